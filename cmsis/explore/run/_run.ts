import { checkNotPromise } from "../../core/_checks.ts";
import { ExitError, HangError } from "../../core/_faults.ts";
import type { Machine } from "../../core/_machine.ts";
import type { Effect, Observer } from "../../core/_observer.ts";
import { ResetError } from "../../core/errors.ts";
import {
  type LateChooser,
  type LateEffect,
  LateEffects,
  type LateKind,
} from "../../core/exceptions/_late_effects.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { Access } from "../../core/memory/_access.ts";
import { LastPoll } from "../../core/memory/_last_poll.ts";
import type { Scenario } from "../scenario.ts";
import { DeclaredWaits } from "./_declared_waits.ts";
import { CATCH_ADVICE, Escape } from "./_escape.ts";
import { classify, type Failure, TooLongError } from "./_failure.ts";
import { countRepeats, EQUAL_LOADS, grantRepeats } from "./_repeated_loads.ts";
import type { JudgeOf, ListenerOf, SchedulerOf, TrackerOf } from "./_roles.ts";
import type { SavedOf, SavedPoints } from "./_saved.ts";
import {
  cyclesInSlice,
  type Decision,
  decision,
  followedBy,
  followedByTime,
  type History,
  isPreemption,
  type Moment,
  NEVER,
} from "./_schedule.ts";
import { canArrive, isClock, type Source } from "./_sources.ts";
import { Steps } from "./_steps.ts";
import { describeStorm, HandlerRow, STORM_RUNS } from "./_storm.ts";
import { type Abandonment, Verdict } from "./_verdict.ts";

export type Scheduler = SchedulerOf<Run>;
export type Listener = ListenerOf<Run>;
export type Tracker = TrackerOf<Run>;
export type Judge = JudgeOf<Run>;
export type Saved = SavedOf<Run>;

/** The least that `setup`, `onRaise` and `check` may take before they hang. */
const MIN_UNSCHEDULED_STEPS = 1_000_000;
const MAX_SCHEDULE_STEPS = 0x1000_0000;
/** Else a loop that unmasks for one step could hold an exception back for ever. */
const MAX_LATE_ENTRIES = 4;

/** What all runs of one call of `explore` share. */
export interface Surroundings {
  readonly maxSteps: number;
  readonly maxArrivals: number;
  /** The IRQ number of each handler that starts is added to it. */
  readonly taken: Set<number>;
  readonly savedPoints: SavedPoints<Run>;
  readonly isReplay: boolean;
  warn(text: string): void;
  /** Warns, and keeps the search from calling itself complete. */
  noteIncomplete(reason: string): void;
  /** Warns at once, since the search may not get to its end. */
  alarm(text: string): void;
}

/** A place in a run at which a decision could be made. */
export interface Place {
  readonly moment: Moment;
  readonly position: number;
  readonly digest: number;
  readonly history: History;
  readonly preemptions: number;
  readonly saved: Saved | undefined;
}

/** Executes one schedule. It observes the core, and acts for its scheduler. */
export class Run implements Observer, LateChooser {
  readonly machine: Machine;
  readonly maxSteps: number;
  readonly savedPoints: SavedPoints<Run>;
  /** The last step, and hashes of them all. */
  readonly steps: Steps = new Steps();
  readonly verdict: Verdict = new Verdict();
  scheduler: Scheduler;
  scenario: Scenario | undefined = undefined;
  sources: readonly Source[] = [];
  lateEffects = false;
  /** Hears of the steps in `main` and its handlers, for the scheduler. */
  follower: Listener | undefined = undefined;
  /** These hear of every step. */
  listeners: Listener[] = [];
  tracker: Tracker | undefined = undefined;
  judge: Judge | undefined = undefined;
  /** Only `"main"`, with the handlers around it, can be interrupted. */
  phase: "setup" | "main" | "hardware" | "check" = "setup";
  position = 0;
  /** The number of active handlers. */
  depth = 0;
  history: History = undefined;
  /** Where the handlers that the last decision released had all returned. */
  resumedAt: number = NEVER;
  /** The depth at which the last decision was made, until `resumedAt` is set. */
  decidedAtDepth = -1;
  /** The exception entries in a row that were held back. */
  lateEntries = 0;
  /** Preempting arrivals and late effects: what makes a failure hard to read. */
  preemptions = 0;
  arrivalsLeft = 0;
  /** Counts decisions, handlers and late effects. While it stays the same, only steps have happened. */
  incidents = 0;
  /** A `when` is running. */
  isAsking = false;
  /** A reset, or idling, has ended `main`. */
  wasCutShort = false;
  /** The scenario has read `core.now`, between `setup` and `check`. */
  hasReadTime = false;
  /** The last point that was saved, and the one that it started from. */
  saved: Saved | undefined = undefined;
  resumedFrom: Saved | undefined = undefined;
  readonly surroundings: Surroundings;
  readonly waits: DeclaredWaits = new DeclaredWaits();
  #nextStop = 0;
  readonly #row = new HandlerRow();
  readonly #lastPoll = new LastPoll();
  /** The loads that the core may repeat unseen. */
  #granted = 0;

  constructor(machine: Machine, scheduler: Scheduler, all: Surroundings) {
    this.machine = machine;
    this.scheduler = scheduler;
    this.maxSteps = all.maxSteps;
    this.savedPoints = all.savedPoints;
    this.surroundings = all;
    machine.observer = this;
  }

  /** A hash of all steps so far. */
  get digest(): number {
    return this.steps.digest;
  }

  /** The decisions so far, each repeat counting as one. */
  get made(): number {
    return this.history?.made ?? 0;
  }

  get failure(): Failure | undefined {
    return this.verdict.failure;
  }

  get abandoned(): Abandonment | undefined {
    return this.verdict.abandoned;
  }

  get inStorm(): boolean {
    return this.depth > 0 && this.#row.length >= STORM_RUNS;
  }

  /** Steps before this position need no attention. */
  get nextStop(): number {
    return this.#nextStop;
  }

  /** Has the scheduler asked before the step at `position`, or with 0 before the next. */
  stopAt(position: number): void {
    this.#nextStop = position;
  }

  place(moment: Moment): Place {
    const { position, digest, history, preemptions, saved } = this;
    return { moment, position, digest, history, preemptions, saved };
  }

  /** Calls code in which nothing arrives. Its steps have no position. */
  unscheduled<T>(phase: "setup" | "hardware" | "check", fn: () => T): T {
    const { phase: outerPhase, position, follower } = this;
    this.phase = phase;
    this.position = 0;
    this.follower = undefined;
    this.stopAt(Math.max(this.maxSteps, MIN_UNSCHEDULED_STEPS));
    try {
      return fn();
    } catch (error) {
      this.noteFailure(error);
      throw error;
    } finally {
      this.phase = outerPhase;
      this.position = position;
      this.follower = follower;
      this.stopAt(0);
    }
  }

  prepare(scenario: Scenario, sources: Source[], lateEffects: boolean): void {
    this.scenario = scenario;
    this.sources = sources;
    const arrivals = sources.reduce((sum, { times }) => sum + times, 0);
    this.arrivalsLeft = Math.min(arrivals, this.surroundings.maxArrivals);
    this.lateEffects = lateEffects;
    if (lateEffects) this.machine.late = new LateEffects(this);
  }

  /** The sources that can arrive now. */
  ready(): Source[] {
    return this.sources.filter((source) => this.canArrive(source));
  }

  canArrive(source: Source): boolean {
    if (this.arrivalsLeft === 0) return false;
    if (source.when === undefined) return canArrive(this.machine, source);
    this.isAsking = true;
    try {
      return canArrive(this.machine, source);
    } catch (error) {
      this.noteFailure(error);
      throw error;
    } finally {
      this.isAsking = false;
    }
  }

  /** Unless the core is asleep, the handlers that it releases come next. */
  arrive(source: Source, moment: Moment): void {
    const { machine } = this;
    const { act, exception, index } = source;
    source.left--;
    this.arrivalsLeft--;
    this.#row.length = 0;
    if (isPreemption(moment)) this.preemptions++;
    this.#decide(
      decision("arrival", moment, this.position, index, this.digest),
    );
    if (act !== undefined) {
      const subject = exception ? "explore: onRaise" : "explore: an event";
      this.#actAsHardware(() => checkNotPromise(subject, act()));
    }
    if (isClock(machine, source)) machine.clock.hastenTick();
    else if (exception !== undefined) machine.pend(exception);
    if (moment !== "nap" && moment !== "sleep") this.#dispatch();
  }

  /** The cycles that `passTime` would let pass. */
  cyclesIn(slice: number): number {
    const { clock } = this.machine;
    const toAlarm = clock.cyclesToAlarm();
    return slice === 0 ? toAlarm : cyclesInSlice(slice, toAlarm, clock.period);
  }

  /** Lets a spinning wait's time pass. */
  passTime(slice: number, moment: Moment): void {
    const { position, history } = this;
    const cycles = this.cyclesIn(slice);
    if (cycles === Infinity) this.abandon("strayed");
    const time = decision("time", moment, position, slice);
    this.#decide(
      time,
      followedByTime(history, time, position - this.resumedAt),
    );
    this.machine.clock.pass(cycles);
    this.#dispatch();
  }

  /** Ends an endless `main` here, for `check` to follow. */
  idle(moment: Moment): never {
    this.#decide(decision("idle", moment, this.position, 0, this.digest));
    const { processor } = this.machine;
    if (processor?.isRunning && processor.hasGivenUp) {
      this.failWith(new ExitError("the code has given up"));
    }
    this.verdict.isCuttingShort = true;
    return this.verdict.unwind();
  }

  abandon(reason: Abandonment): never {
    if (!this.verdict.isIn) this.verdict.abandoned = reason;
    this.stopAt(0);
    return this.verdict.unwind();
  }

  hang(reason: string): never {
    const { machine, sources } = this;
    const text = this.inStorm
      ? describeStorm(machine.handling!, sources)
      : reason + this.#lastPoll.describe(machine, this.position);
    return this.failWith(new HangError(text));
  }

  failWith(error: Error): never {
    this.noteFailure(error);
    return this.verdict.unwind();
  }

  beforeStep(): void {
    if (this.position >= this.#nextStop) this.#stop();
    this.position++;
  }

  accessed(
    access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    this.steps.addAccess(access, effect, address, value);
    if (address >>> 30 !== 0 && effect === "load") {
      this.#lastPoll.note(address, this.position);
    }
    this.#report();
    if (this.steps.equalCount >= EQUAL_LOADS) {
      this.#granted = grantRepeats(this);
    }
  }

  executed(
    operation: string,
    effect: Effect,
    value?: number,
    irq?: number,
  ): void {
    this.steps.addOperation(operation, effect, value, irq);
    this.#report();
  }

  entered(exception: Exception): void {
    this.depth++;
    this.incidents++;
    this.lateEntries = 0;
    this.surroundings.taken.add(exception.irq);
    for (const it of this.listeners) it.entered?.(this, exception);
    if (this.phase === "main") this.stopAt(0);
    this.follower?.entered?.(this, exception);
    this.#row.entered(this.position);
    // A storm of handlers that take no step would never reach a deadline.
    if (this.#row.length > Math.max(this.maxSteps, STORM_RUNS)) this.hang("");
  }

  returned(exception: Exception): void {
    this.stopIfOver();
    this.incidents++;
    this.follower?.returned?.(this, exception);
    for (const it of this.listeners) it.returned?.(this, exception);
    this.depth--;
    this.#row.returned(this.position);
    if (this.phase === "main") this.stopAt(0);
  }

  /** On the chip, the interrupted code cannot catch what a handler throws. */
  handlerThrew(error: unknown): void {
    this.noteFailure(error);
  }

  whileAsleep(alarmMayWake: boolean): boolean {
    this.stopIfOver();
    if (this.phase !== "main") {
      this.beforeStep();
      return false;
    }
    for (const it of this.listeners) it.slept?.(this);
    const moment = alarmMayWake ? "nap" : "sleep";
    this.stopAt(0);
    this.#row.length = 0;
    if (this.scheduler.whileAsleep(this, moment)) return true;
    this.position++;
    return false;
  }

  alarm(fn: () => void): void {
    if (this.phase !== "main") return this.machine.asHardware(fn, this);
    this.incidents++;
    this.#actAsHardware(fn);
  }

  declareWait(): () => void {
    return this.waits.begin(this);
  }

  lateness(kind: LateKind): number {
    const isSpent = kind === "entry" && this.lateEntries >= MAX_LATE_ENTRIES;
    const steps = this.scheduler.lateness(this, kind, !isSpent);
    if (steps === 0) return 0;
    if (kind === "entry") this.lateEntries++;
    this.preemptions++;
    this.#decide(decision("late", kind, this.position, steps, this.digest));
    return steps;
  }

  landed(effect: LateEffect): void {
    this.incidents++;
    for (const it of this.listeners) it.landed?.(this, effect);
  }

  #actAsHardware(act: () => void): void {
    this.unscheduled("hardware", () => {
      this.machine.asHardware(act, this);
      for (const it of this.listeners) it.acted?.(this);
    });
  }

  #report(): void {
    const { steps, listeners } = this;
    for (let i = 0; i < listeners.length; i++) listeners[i].step(this, steps);
    this.machine.late?.afterStep(steps.operation);
    this.follower?.step(this, steps);
  }

  #countRepeats(): void {
    const granted = this.#granted;
    this.#granted = 0;
    countRepeats(this, granted);
  }

  #stop(): void {
    const { machine } = this;
    if (this.phase === "main" && this.position >= MAX_SCHEDULE_STEPS) {
      this.noteFailure(
        new TooLongError(
          `explore: a schedule is longer than ${MAX_SCHEDULE_STEPS} steps, the most that it follows; shorten main or its timeouts`,
        ),
      );
    }
    this.stopIfOver();
    if (this.phase !== "main") {
      this.hang(
        `${this.phase} is still running after ${this.position} steps; raise maxSteps if it needs more`,
      );
    }
    if (machine.late?.landEntry(true)) this.#takeHandlers();
    for (let asked = -1; asked !== this.position;) {
      while (this.#ask()) machine.processor?.giveWay();
      asked = this.position;
      if (machine.late?.landDue()) this.#takeHandlers();
    }
    this.stopAt(
      machine.late?.pending.length
        ? 0
        : Math.min(this.nextStop, MAX_SCHEDULE_STEPS),
    );
  }

  #ask(): boolean {
    if (this.depth <= this.decidedAtDepth) {
      this.decidedAtDepth = -1;
      this.resumedAt = this.position;
    }
    return this.scheduler.beforeStep(this);
  }

  /** Compiled code leaves its instruction for them, and starts it again after. */
  #takeHandlers(): void {
    this.stopAt(0);
    this.machine.dispatch();
    this.machine.processor?.giveWay();
  }

  #decide(made: Decision, history = followedBy(this.history, made)): void {
    this.history = history;
    this.resumedAt = NEVER;
    this.decidedAtDepth = this.depth;
    this.incidents++;
    this.stopAt(0);
    for (const it of this.listeners) it.decided?.(this, made);
    this.follower?.decided?.(this, made);
  }

  #dispatch(): void {
    // The pipeline cannot hold one exception back while it takes another.
    this.machine.late?.landEntry(false);
    this.machine.dispatch();
  }

  /** Only the first counts. It does not unwind the code. */
  noteFailure(error: unknown): void {
    const { verdict, phase, machine } = this;
    if (this.#granted > 0) this.#countRepeats();
    if (verdict.isIn) return;
    this.stopAt(0);
    verdict.isCuttingShort = error instanceof ResetError && phase !== "check" &&
      phase !== "setup" && machine.core.onReset !== undefined;
    if (verdict.isCuttingShort) return machine.memory.watcher?.redirected();
    if (this.#needsOneMoreArrival(error)) {
      verdict.abandoned = "capped";
      return this.surroundings.noteIncomplete(
        `some schedules used up maxArrivals (${this.surroundings.maxArrivals}) while the code still waited, so they did not reach check. Raise it.`,
      );
    }
    verdict.fail(error);
    for (const it of this.listeners) it.failed?.(this);
    this.listeners = [];
    this.follower = undefined;
  }

  /** Whether the run only hangs because `maxArrivals` holds an arrival back. */
  #needsOneMoreArrival(error: unknown): boolean {
    const isWait = ["hang", "sleep"].includes(classify(error)) &&
      this.phase === "main" && !this.inStorm;
    return isWait && this.arrivalsLeft === 0 && !this.surroundings.isReplay &&
      this.sources.some((it) =>
        !isClock(this.machine, it) && canArrive(this.machine, it)
      );
  }

  /** Unwinds the scenario's code if the run has ended. */
  stopIfOver(): void {
    const { verdict, machine } = this;
    if (this.#granted > 0) this.#countRepeats();
    if (!verdict.isIn) return;
    if (verdict.isIgnored && machine.observer === this) {
      this.surroundings.alarm(CATCH_ADVICE);
      machine.observer = new Escape(machine, this.sources);
    }
    verdict.unwind();
  }
}
