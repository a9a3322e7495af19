import { NotSynchronousError } from "../../core/_checks.ts";
import { HangError } from "../../core/_faults.ts";
import { Fault, ResetError, SleepError } from "../../core/errors.ts";
import { ForeignPointerError } from "../../core/memory/_pointer.ts";

/** Why a run failed. A mistake is in how the scenario is written. */
export interface Failure {
  readonly kind:
    | "assertion"
    | "fault"
    | "sleep"
    | "hang"
    | "reset"
    | "race"
    | "mistake";
  readonly error: unknown;
}

/** A misuse of `explore` that is found while a scenario runs. */
export class ScenarioError extends Error {}

/** What a `when` or `notes` threw. The user gets the `cause` as it is. */
export class CallbackError extends ScenarioError {
  constructor(cause: unknown) {
    super("a callback threw", { cause });
  }
}

/** Ends the run that shows a race. */
export class RaceError extends Error {}

/** A schedule that is longer than the explorer can follow. */
export class TooLongError extends RangeError {}

/** Engines differ in the class and the words. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /^(Range|Internal)Error$/.test(error.name) &&
    /call stack size|too much recursion/i.test(error.message);
}

export function classify(error: unknown): Failure["kind"] {
  if (error instanceof Fault) return "fault";
  if (error instanceof RaceError) return "race";
  if (error instanceof SleepError) return "sleep";
  if (error instanceof ResetError) return "reset";
  if (error instanceof HangError || isStackOverflow(error)) return "hang";
  const isMistake = error instanceof ScenarioError ||
    error instanceof TooLongError || error instanceof NotSynchronousError ||
    error instanceof ForeignPointerError;
  return isMistake ? "mistake" : "assertion";
}

export function nondeterminismError(cause?: unknown): Error {
  return new Error(
    "explore: the scenario is not deterministic: it behaved differently on the same schedule. " +
      "Is state kept outside setup? Make every variable inside setup, and use no clock or random numbers.",
    cause === undefined ? undefined : { cause },
  );
}

export function incompleteStateError(cause?: unknown): Error {
  return new Error(
    "explore: state leaves something out: a schedule went differently when it was resumed than from setup. " +
      "Put every JavaScript variable that a hook, an event, a handler or check changes into state.",
    cause === undefined ? undefined : { cause },
  );
}
