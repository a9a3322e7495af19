// Who reads which word, in all the runs of a search. One schedule is not enough to
// tell, since a handler may read a word only after another has come.
import type { Run } from "./_run.ts";

export class Readers {
  /** The run that is under way. */
  run: Run | undefined = undefined;
  /** By word: the most handlers that were active at a read. Hardware counts as Infinity. */
  readonly #depths = new Map<number, number>();

  /** Hears of each access to shared memory. */
  readonly spy = (word: number, _lanes: number, isWrite: boolean): void => {
    const { run } = this;
    if (isWrite || run === undefined || run.phase === "check") return;
    const depth = run.isAsking || run.phase === "hardware"
      ? Infinity
      : run.depth;
    if (depth > 0 && !this.canSee(word, depth - 1)) {
      this.#depths.set(word, depth);
    }
  };

  /** Whether something that can break into code at `depth` has read the word. */
  canSee(word: number, depth: number): boolean {
    return (this.#depths.get(word) ?? 0) > depth;
  }
}
