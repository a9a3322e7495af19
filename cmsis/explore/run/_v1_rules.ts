import type { Machine } from "../../core/_machine.ts";
import type { Successor } from "./_follow_plan.ts";
import type { Run } from "./_run.ts";
import type { Moment } from "./_schedule.ts";

/** Makes a fresh core keep time and count steps as version 1 strings expect. */
export function applyV1Rules(machine: Machine): void {
  machine.hasV1Steps = true;
  machine.sysTick.reloadsAtOnce = false;
}

/**
 * How a version 1 schedule goes on after its list: spinning lets no time pass,
 * and an arrival comes only where the run cannot do without one.
 */
export class V1Ending implements Successor {
  #deadline = 0;

  begin(run: Run): void {
    this.#deadline = run.position + run.maxSteps;
  }

  step(): void {}

  finish(): void {}

  beforeStep(run: Run): boolean {
    run.stopAt(this.#deadline);
    if (run.position < this.#deadline) return false;
    return this.#deliver(run, "stall") || run.hang(
      `still running after ${run.maxSteps} steps (maxSteps), and no interrupt can arrive any more`,
    );
  }

  whileAsleep(run: Run, moment: "nap" | "sleep"): boolean {
    return moment === "sleep" && this.#deliver(run, moment);
  }

  atEnd(run: Run): boolean {
    return this.#deliver(run, "end");
  }

  lateness(): number {
    return 0;
  }

  #deliver(run: Run, moment: Moment): boolean {
    const [source] = run.ready();
    if (source === undefined) return false;
    this.begin(run);
    run.arrive(source, moment);
    return true;
  }
}
