// Runs a schedule again, to see the places that it went past inside its loops.
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import type { Choices } from "../loops/_loops.ts";
import type { Successor } from "../run/_follow_plan.ts";
import type { Run, Scheduler } from "../run/_run.ts";
import type { Range } from "../run/_schedule.ts";

/** After its plan, a revisit makes no decision. It ends where one is needed. */
export const NO_DECISIONS: Successor = {
  takesRepeats: true,
  begin() {},
  step() {},
  finish() {},
  beforeStep(run: Run): boolean {
    run.stopAt(Infinity);
    return false;
  },
  whileAsleep: (run, moment) => moment === "sleep" && run.abandon("repeats"),
  atEnd: (run) => run.abandon("repeats"),
  lateness: () => 0,
};

/** Lets `plan` steer, and offers `choices` the places in `ranges`. */
export class Revisit implements Scheduler {
  readonly #plan: Scheduler;
  readonly #ranges: readonly Range[];
  readonly #choices: Choices;
  #index = 0;

  constructor(plan: Scheduler, ranges: readonly Range[], choices: Choices) {
    this.#plan = plan;
    this.#ranges = ranges;
    this.#choices = choices;
  }

  beforeStep(run: Run): boolean {
    const isInRange = this.#isInRange(run);
    if (this.#plan.beforeStep(run)) return true;
    if (isInRange && this.#choices.wantsOffers(run)) {
      this.#choices.offer(run, "step");
    }
    run.stopAt(Math.min(run.nextStop, this.#ranges[this.#index].from));
    return false;
  }

  whileAsleep(run: Run, moment: "nap" | "sleep"): boolean {
    const isOffered = this.#isInRange(run) && moment === "nap";
    if (isOffered && this.#choices.wantsOffers(run)) {
      this.#choices.offer(run, moment);
    }
    return this.#plan.whileAsleep(run, moment);
  }

  atEnd(run: Run, isLast: boolean): boolean {
    return this.#plan.atEnd(run, isLast);
  }

  lateness(run: Run, kind: LateKind, isOpen: boolean): number {
    const steps = this.#plan.lateness(run, kind, isOpen);
    const { from, to } = this.#ranges[this.#index];
    if (steps === 0 && isOpen && run.position >= from && run.position <= to) {
      this.#choices.offerLateness(run, kind);
    }
    return steps;
  }

  /** Ends the run when it is past them all. */
  #isInRange(run: Run): boolean {
    const ranges = this.#ranges;
    while (run.position >= ranges[this.#index].to) {
      if (this.#index === ranges.length - 1) run.abandon("repeats");
      this.#index++;
    }
    return run.position >= ranges[this.#index].from;
  }
}
