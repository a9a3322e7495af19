import type { Frame } from "../core/frame.ts";
import type { RaceRule } from "../rules/race_rule.ts";

export type { RaceRule };

/**
 * Why {@linkcode explore} failed.
 *
 * - `"assertion"`: the scenario's code threw, or an assertion in compiled code failed.
 * - `"fault"`: the chip would fault.
 * - `"sleep"`: the core would sleep for ever.
 * - `"hang"`: the code does not end, or interrupts storm.
 * - `"reset"`: the code reset the chip, and `core.onReset` is not set.
 * - `"race"`: the option `races` found one.
 * - `"unreached"`: a condition of `sometimes` held in no schedule.
 * - `"limit"`: `maxSchedules` cut the search off.
 */
export type ExploreErrorKind =
  | "assertion"
  | "fault"
  | "sleep"
  | "hang"
  | "reset"
  | "race"
  | "unreached"
  | "limit";

/** A race that the option `races` found. */
export interface Race {
  /** The rule that it breaks. */
  readonly rule: RaceRule;
  /** The variable or register, or the stack or the mutexes. */
  readonly target: string;
  /** The `file:line` of each access in it, in order. */
  readonly at: readonly string[];
  /** The backtrace of each of those. One that compiled code did not make is empty. */
  readonly frames?: readonly (readonly Frame[])[];
}

/** One row of a schedule's timeline. */
export interface TraceEvent {
  /**
   * Who acts: `"main"`, `"check"`, the name of an interrupt or event, or
   * `"hardware"` inside `onRaise` and `run`. A task has a name too.
   */
  context: string;
  /** The number of active handlers. */
  nesting: number;
  /**
   * `"read"`, `"write"` or an intrinsic's name for a step. Otherwise
   * `"arrives"`, `"starts"`, `"returns"`, `"fails"`, `"time passes"`, `"lands"`
   * for a late effect, `"idles"` where an endless `main` is ended, or `"omitted"`.
   */
  operation: string;
  /**
   * The variable, register or interrupt that is acted on. An unnamed variable
   * goes by its address.
   */
  name?: string;
  /** The value that was read or written. */
  value?: number;
  /**
   * The scenario's `file:line`. After the first 1,000 rows, only compiled code's
   * and those in the message have one.
   */
  location?: string;
}

/**
 * A schedule that breaks the scenario, or a search that was cut off. The
 * message holds the verdict, the timeline and how to replay.
 *
 * @example
 * ```ts
 * import { __WFI, explore, ExploreError } from "@firmbits/firmbits/cmsis";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const error = assertThrows(() => explore(() => ({ main: __WFI })), ExploreError);
 * assertEquals(error.kind, "sleep");
 * assertEquals(error.trace[0].operation, "__WFI");
 * ```
 */
export class ExploreError extends Error {
  /** Always `"ExploreError"`. */
  override readonly name: string = "ExploreError";
  /** What went wrong. What the code threw is the `cause`. */
  readonly kind: ExploreErrorKind;
  /** Set if the kind is `"race"`. */
  declare readonly race?: Race;
  readonly #frames: readonly Frame[];
  readonly #trace: readonly TraceEvent[];
  /**
   * A string for the `replay` option. For `"limit"` and `"unreached"`, the last
   * schedule tried.
   */
  readonly schedule: string;

  /** Made by {@linkcode explore}. */
  constructor(
    message: string,
    details: {
      kind: ExploreErrorKind;
      trace: readonly TraceEvent[];
      schedule: string;
      cause?: unknown;
      race?: Race;
      frames?: readonly Frame[];
    },
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.kind = details.kind;
    this.schedule = details.schedule;
    if (details.race !== undefined) this.race = details.race;
    this.#trace = details.trace;
    this.#frames = details.frames ?? [];
  }

  /** The backtrace of the compiled code that failed, innermost first. Otherwise it is empty. */
  get frames(): readonly Frame[] {
    return this.#frames;
  }

  /**
   * The timeline with nothing folded. Past 200,000 steps, an `"omitted"` row
   * stands for the `value` steps of each quiet stretch.
   */
  get trace(): readonly TraceEvent[] {
    // A getter, so that a runtime that prints the error does not dump it.
    return this.#trace;
  }
}
