import { currentMachine } from "../../core/_current.ts";
import { enterScenario } from "../../core/_location.ts";
import { Core } from "../../core/core.ts";
import type { ExploreOptions, Scenario } from "../scenario.ts";
import { Coverage } from "./_coverage.ts";
import { CATCH_ADVICE } from "./_escape.ts";
import { execute } from "./_execute.ts";
import { nondeterminismError, ScenarioError } from "./_failure.ts";
import { Plan, type Successor } from "./_follow_plan.ts";
import {
  type Judge,
  Run,
  type Saved,
  type Scheduler,
  type Surroundings,
} from "./_run.ts";
import { Readers } from "./_readers.ts";
import { nearestSaved, SavedPoints } from "./_saved.ts";
import type { History } from "./_schedule.ts";
import { SharedWords } from "./_shared_stack.ts";
import { adviceFor } from "./_slow_search.ts";
import { installSources, type Source } from "./_sources.ts";
import { applyV1Rules, V1Ending } from "./_v1_rules.ts";
import { checkScenario } from "./_validate.ts";

const DEFAULT_MAX_SCHEDULES = 1_000_000;
const DEFAULT_MAX_STEPS = 100_000;
const PROGRESS_INTERVAL = 1000;

/** The version of the replay string whose rules a run follows. */
export type Version = 1 | 2 | 3 | 4;

/** What must be the same in every run. */
function timingOf(
  { interrupts = [], events = [], alarms }: Scenario,
): unknown[] {
  const timing: unknown[] = [typeof alarms === "number" && alarms];
  for (const it of interrupts) timing.push(it.irq, it.times, it.priority);
  for (const it of events) timing.push(it.times);
  return timing;
}

/** Tells the core, during `setup`, that a judge will follow its cache. */
function beforeJudging(): void {}

/** How to make one run. */
export interface RunOptions {
  readonly plan: History;
  readonly successor: Successor;
  /** A point on the way of the plan. Without one, it starts from `setup`. */
  readonly from?: Saved;
  /** Called just before its first step, to add listeners. */
  readonly listen?: (run: Run) => void;
  readonly version?: Version;
}

/** One call of `explore`: it runs the scenario again and again, and counts. */
export class Session implements Surroundings {
  readonly options: ExploreOptions;
  readonly maxSchedules: number;
  readonly maxSteps: number;
  readonly maxArrivals: number;
  readonly coverage: Coverage = new Coverage();
  readonly taken: Set<number> = this.coverage.taken;
  readonly savedPoints: SavedPoints<Run>;
  sharedWords: SharedWords = new SharedWords();
  readonly readers: Readers = new Readers();
  schedules = 0;
  /** A run was cut off before it could reach a verdict. */
  isIncomplete = false;
  /** A run has met a loop that only polls. */
  hasWaits = false;
  /** Gives a run that starts from `setup` its judge. */
  makeJudge: ((run: Run) => Judge) | undefined = undefined;
  readonly #setup: (core: Core) => Scenario;
  /** That of the first run, which was checked in full. */
  #timing: unknown[] | undefined = undefined;
  /** When to say what would make it faster, and what was said. */
  #adviceDueAt: number;
  #advice: string | undefined = undefined;

  constructor(
    setup: (core: Core) => Scenario,
    options: ExploreOptions,
    maxSaved: number,
    patienceMs: number,
  ) {
    this.#setup = setup;
    this.options = options;
    this.maxSchedules = options.maxSchedules ?? DEFAULT_MAX_SCHEDULES;
    this.maxSteps = options.maxSteps ?? DEFAULT_MAX_STEPS;
    this.maxArrivals = options.maxArrivals ?? Infinity;
    this.savedPoints = new SavedPoints(maxSaved);
    this.#adviceDueAt = Date.now() + patienceMs;
  }

  /** Runs a schedule. A mistake in the scenario is thrown. */
  run(options: RunOptions): Run {
    const { successor, listen, version = 4 } = options;
    const patience = version === 1 ? this.maxSteps : undefined;
    const plan = new Plan(options.plan, successor, patience);
    const use = (run: Run) => {
      this.readers.run = run;
      run.judge ??= this.makeJudge?.(run);
      listen?.(run);
      run.judge?.attach(run);
      plan.begin(run);
      enterScenario(() => execute(run));
      run.machine.observer = null;
      this.readers.run = undefined;
      plan.finish(run);
      if (run.failure === undefined) this.coverage.note(run);
      return run;
    };
    const from = nearestSaved(options.from);
    const run = from === undefined
      ? this.#start(plan, version, use)
      : this.#resume(plan, from, use);
    if (run.verdict.isIgnored) {
      throw new ScenarioError(`explore: ${CATCH_ADVICE}`);
    }
    this.#adviseIfSlow(run);
    if (run.failure?.kind !== "mistake") return run;
    throw run.failure.error;
  }

  /** Those of a run that gets no further than `setup`. */
  sources(): readonly Source[] {
    return this.#start(new V1Ending(), 4, (run) => run.sources);
  }

  readonly warn = (text: string): void => this.coverage.warn(text);

  alarm(text: string): void {
    if (this.options.onWarning === undefined) console.warn(`explore: ${text}`);
  }

  get isReplay(): boolean {
    return this.options.replay !== undefined;
  }

  noteIncomplete(reason: string): void {
    this.isIncomplete = true;
    this.warn(reason);
  }

  countSchedule(): void {
    if (++this.schedules % PROGRESS_INTERVAL === 0) this.#reportProgress();
  }

  reportLastProgress(): void {
    if (this.schedules % PROGRESS_INTERVAL !== 0) this.#reportProgress();
  }

  /** Calls `setup` on a fresh core, and then `use` while that core is current. */
  #start<T>(scheduler: Scheduler, version: Version, use: (run: Run) => T): T {
    const { options } = this;
    const core = new Core(options.core);
    return core.run(() => {
      const machine = currentMachine();
      if (version === 1) applyV1Rules(machine);
      if (version >= 3) machine.sharedStack = this.sharedWords;
      machine.tasksHavePrivateFrames = version >= 4;
      machine.warn = this.warn;
      machine.memory.spies.push(this.readers.spy);
      if (this.makeJudge) machine.onCache = beforeJudging;
      const run = new Run(machine, scheduler, this);
      const scenario = run.unscheduled("setup", () => this.#setup(core));
      this.#check(run, scenario);
      const lateEffects = version > 1 && options.lateEffects === true;
      run.prepare(scenario, installSources(machine, scenario), lateEffects);
      return use(run);
    });
  }

  #resume<T>(scheduler: Scheduler, from: Saved, use: (run: Run) => T): T {
    return from.machine.run(() => {
      const run = new Run(from.machine, scheduler, this);
      from.resume!(run);
      run.saved = run.resumedFrom = from;
      return use(run);
    });
  }

  /** It depends on the machine's speed, so it is kept out of `onWarning`, which tests check. */
  #adviseIfSlow(run: Run): void {
    if (this.isReplay || Date.now() < this.#adviceDueAt) return;
    this.#advice = adviceFor(run, this.hasWaits);
    if (this.#advice === undefined) return;
    this.#adviceDueAt = Infinity;
    this.alarm(this.#advice);
  }

  #reportProgress(): void {
    const advice = this.#advice;
    this.options.onProgress?.({
      schedules: this.schedules,
      ...advice && { advice },
    });
  }

  #check(run: Run, scenario: Scenario): void {
    const first = this.#timing;
    if (first === undefined) {
      checkScenario(run.machine, scenario, this.warn);
      this.#timing = timingOf(scenario);
      return;
    }
    const timing = timingOf(scenario);
    if (
      timing.length !== first.length || timing.some((it, i) => it !== first[i])
    ) throw nondeterminismError();
  }
}
