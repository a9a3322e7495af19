import { currentMachine } from "../../core/_current.ts";
import { Core } from "../../core/core.ts";
import type { ExploreOptions, Scenario } from "../scenario.ts";
import { Coverage } from "./_coverage.ts";
import { CATCH_ADVICE } from "./_escape.ts";
import { nondeterminismError, ScenarioError } from "./_failure.ts";
import { Plan, type Successor } from "./_follow_plan.ts";
import {
  type Judge,
  Run,
  type Saved,
  type Scheduler,
  type Surroundings,
} from "./_run.ts";
import { nearestSaved, Shelf } from "./_saved.ts";
import type { History } from "./_schedule.ts";
import { SharedWords } from "./_shared_stack.ts";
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
  readonly shelf: Shelf<Run>;
  sharedWords: SharedWords = new SharedWords();
  schedules = 0;
  /** Gives a run that starts from `setup` its judge. */
  makeJudge: ((run: Run) => Judge) | undefined = undefined;
  readonly #setup: (core: Core) => Scenario;
  /** That of the first run, which was checked in full. */
  #timing: unknown[] | undefined = undefined;

  constructor(
    setup: (core: Core) => Scenario,
    options: ExploreOptions,
    maxSaved: number,
  ) {
    this.#setup = setup;
    this.options = options;
    this.maxSchedules = options.maxSchedules ?? DEFAULT_MAX_SCHEDULES;
    this.maxSteps = options.maxSteps ?? DEFAULT_MAX_STEPS;
    this.maxArrivals = options.maxArrivals ?? Infinity;
    this.shelf = new Shelf(maxSaved);
  }

  /** Runs a schedule. A mistake in the scenario is thrown. */
  run(options: RunOptions): Run {
    const { successor, listen, version = 4 } = options;
    const patience = version === 1 ? this.maxSteps : undefined;
    const plan = new Plan(options.plan, successor, patience);
    const execute = (run: Run) => {
      run.judge ??= this.makeJudge?.(run);
      listen?.(run);
      run.judge?.attach(run);
      plan.begin(run);
      run.execute();
      run.machine.observer = null;
      plan.finish(run);
      if (run.failure === undefined) this.coverage.note(run);
      return run;
    };
    const from = nearestSaved(options.from);
    const run = from === undefined
      ? this.#start(plan, version, execute)
      : this.#resume(plan, from, execute);
    if (run.verdict.isIgnored) {
      throw new ScenarioError(`explore: ${CATCH_ADVICE}`);
    }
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

  #reportProgress(): void {
    this.options.onProgress?.({ schedules: this.schedules });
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
