// `waitUntil` promises that its rounds leave no trace. So if a round fails and nothing
// else has happened in it, the next would fail too, and only time or an arrival can help.
import type { Machine } from "../../core/_machine.ts";
import type { Observer } from "../../core/_observer.ts";

/** What it needs of a run. */
interface Run extends Pick<Observer, "beforeStep" | "executed"> {
  readonly machine: Machine;
  readonly listeners: readonly { declaredWait?(): () => void }[];
  readonly phase: string;
  readonly position: number;
  readonly incidents: number;
  stopAt(position: number): void;
}

export class DeclaredWaits {
  /** Where the last such round ended. */
  #idle: { position: number; incidents: number } | undefined = undefined;

  /** A wait begins. The result is to be called after each round that fails. */
  begin(run: Run): () => void {
    const { guesser } = run.machine;
    const rewinds = run.listeners.map((it) => it.declaredWait?.());
    let { position, incidents } = run;
    let guessed = guesser?.rounds;
    return () => {
      if (run.position === position) {
        run.beforeStep();
        run.executed("waitUntil", "control");
      }
      for (const rewind of rewinds) rewind?.();
      const mayGuess = guesser?.rounds !== guessed;
      guessed = guesser?.rounds;
      if (run.phase === "main" && run.incidents === incidents && !mayGuess) {
        this.#idle = { position: run.position, incidents };
        run.stopAt(0);
      }
      ({ position, incidents } = run);
    };
  }

  /** Whether such a round has just ended. It says so once. */
  takeIdleRound({ position, incidents }: Run): boolean {
    const idle = this.#idle;
    this.#idle = undefined;
    return idle?.position === position && idle.incidents === incidents;
  }
}
