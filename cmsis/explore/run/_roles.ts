// Those who steer a run, and those who follow it. `R` is the run.
import type { Restore } from "../../core/_saving.ts";
import type {
  LateEffect,
  LateKind,
} from "../../core/exceptions/_late_effects.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { Decision } from "./_schedule.ts";
import type { Step } from "./_steps.ts";

/** Makes a run's decisions. Each method returns true if it made one. */
export interface SchedulerOf<R> {
  /** It says with `run.stopAt` when to call it again, but may be called earlier. */
  beforeStep(run: R): boolean;
  whileAsleep(run: R, moment: "nap" | "sleep"): boolean;
  /** Unless it `isLast`, it is asked again even if it declines. */
  atEnd(run: R, isLast: boolean): boolean;
  /** By how many steps an effect of the step under way is late. Only a plan may go on if not `isOpen`. */
  lateness(run: R, kind: LateKind, isOpen: boolean): number;
}

/** Follows a run without steering it. */
export interface ListenerOf<R> {
  step(run: R, step: Step): void;
  /** Whether `repeated` may now stand for further steps that equal the last. */
  readonly takesRepeats?: boolean;
  repeated?(count: number): void;
  entered?(run: R, exception: Exception): void;
  /** With no exception, `main` has returned. */
  returned?(run: R, exception?: Exception): void;
  /** Before the decision takes effect. */
  decided?(run: R, decision: Decision): void;
  landed?(run: R, effect: LateEffect): void;
  failed?(run: R): void;
  /** An `onRaise` or an event has run. */
  acted?(run: R): void;
  /** The core is asleep. */
  slept?(run: R): void;
  /** `waitUntil` begins. The result is called after each round that fails. */
  declaredWait?(): () => void;
}

/** A listener that is part of a run's state, and so is saved with it. */
export interface TrackerOf<R> extends ListenerOf<R> {
  /** It is to follow `run`, from `setup` or from where it was restored to. */
  attach(run: R): void;
  save(): Restore;
}

/** A tracker that judges what it hears, so its memory decides how the run goes on. */
export interface JudgeOf<R> extends TrackerOf<R> {
  describeState(add: (word: number) => void): void;
}
