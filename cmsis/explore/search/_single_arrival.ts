import type { Hash } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import type { Branch } from "./_branch.ts";
import { StateAwareChoices } from "./_state_aware.ts";
import type { Reduction } from "./_reduction.ts";
import type { StateTracker } from "./_state_tracker.ts";

/** How many of its states each such run leaves for the next to meet. */
const MAX_STATES = 4096;

/** Takes a branch to its end with no further preemption, or until it reaches the state of another run. */
export class SingleArrival extends StateAwareChoices {
  override readonly skipsKnownWaits = true;
  readonly #branch: Branch;
  readonly #reduction: Reduction | undefined;
  readonly #prepare: ((run: Run) => void) | undefined;
  #tracker: StateTracker | undefined = undefined;
  /** The halves of each state that it has passed. */
  readonly #passed: number[] = [];

  /** `prepare` may add listeners. */
  constructor(
    branch: Branch,
    reduction: Reduction | undefined,
    prepare?: (run: Run) => void,
  ) {
    super();
    this.#branch = branch;
    this.#reduction = reduction;
    this.#prepare = prepare;
  }

  /** Call it when the run is over. */
  finish(): void {
    const passed = this.#passed;
    for (let i = 0; i < passed.length; i += 2) {
      this.#reduction!.passed.add(passed[i], passed[i + 1], 0);
    }
  }

  override listen(run: Run): void {
    this.#tracker = this.#reduction?.track(run);
    if (this.#tracker === undefined) super.listen(run);
    this.#prepare?.(run);
  }

  /** A port's state has all its past in it, so it seldom joins another. */
  override wantsOffers({ machine }: Run): boolean {
    if (this.#tracker === undefined) return false;
    this.#tracker.isLearning = true;
    return machine.processor !== undefined;
  }

  override offer(run: Run, moment: "step" | "nap"): undefined {
    if (this.#joins(moment)) run.abandon("repeats");
  }

  override knowsRound({ machine }: Run): boolean {
    return this.#tracker !== undefined && machine.processor !== undefined &&
      this.#joins("round");
  }

  override state(): Hash | undefined {
    this.#tracker?.reachPlace();
    return this.#tracker?.state(-1) ?? super.state();
  }

  #joins(tag: "step" | "nap" | "round"): boolean {
    const reduction = this.#reduction!;
    this.#tracker!.reachPlace();
    const state = reduction.stateOf(this.#tracker!, tag, this.#branch);
    const isKnown = reduction.states.get(state) !== undefined ||
      reduction.passed.get(state) !== undefined;
    if (!isKnown && this.#passed.length < 2 * MAX_STATES) {
      this.#passed.push(state.low, state.high);
    }
    return isKnown;
  }
}
