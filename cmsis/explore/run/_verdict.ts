// How a run ends early, and how its code is made to notice.
import { classify, type Failure } from "./_failure.ts";

/** Why a run was given up before its end. */
export type Abandonment =
  /** It left its plan. */
  | "strayed"
  /** It has learnt about a loop, and must be made again. */
  | "retry"
  /** It waits for an arrival, so its branches go on in its place. */
  | "stuck"
  /** It waits for an arrival that `maxArrivals` forbids. */
  | "capped"
  /** The rest of it repeats another run, or is of no interest. */
  | "repeats";

/** Unwinds the scenario's code. It is no `Error`, since stacks cost time. */
const UNWIND = { message: "explore has ended this schedule" };
/** More cannot all come from `finally` blocks. */
const MAX_THROWS = 1000;

/** The first ending stands, even if the scenario catches what is thrown for it. */
export class Verdict {
  failure: Failure | undefined = undefined;
  abandoned: Abandonment | undefined = undefined;
  /** `main` is being unwound, and `check` is to follow. */
  isCuttingShort = false;
  #throws = 0;

  get isIn(): boolean {
    return this.failure !== undefined || this.abandoned !== undefined ||
      this.isCuttingShort;
  }

  /** The code has caught it again and again. */
  get isIgnored(): boolean {
    return this.#throws > MAX_THROWS;
  }

  fail(error: unknown): void {
    this.failure = { kind: classify(error), error };
  }

  unwind(): never {
    this.#throws++;
    throw this.failure === undefined ? UNWIND : this.failure.error;
  }
}
