// The search as a whole: its budget, its order, and when it is over.
import type { Run } from "../run/_run.ts";
import { Assumptions, type Census } from "./_assumptions.ts";
import { type Branch, ROOT } from "./_branch.ts";
import { hasNotes } from "./_state_aware.ts";
import { LeftOut, type Shortfall } from "./_left_out.ts";
import { type Budgets, Middles } from "./_middles.ts";
import { Reduction } from "./_reduction.ts";
import type { Finished, Runner } from "./_runner.ts";
import { Sampler } from "./_sample.ts";
import { isSimpler, shrink } from "./_shrink.ts";
import { type Tree, type Visit, walk } from "./_walks.ts";

/** With a failure in hand, what to spend on finding a simpler one. */
const SIMPLIFY_STEPS = 0x400_0000;
const SIMPLIFY_SCHEDULES = 20_000;
/** A long search stops for samples at this count, and each time it doubles. */
const FIRST_SAMPLES_AT = 4096;
/** They are this share of the schedules so far, and no fewer at the limit. */
const SAMPLE_SHARE = 0.0625;
const LEAST_SAMPLES = 1000;
/** Samples end early after that share of the steps, but not before this many for each. */
const LEAST_STEPS_PER_SAMPLE = 400;
/** The schedules that are still tried once the search is known to be too large. */
const SCHEDULES_AFTER_OVERFLOW = 100;

/** The arrivals of schedules that have more than this count against the budget too. */
const MANY_ARRIVALS = 1000;
const ARRIVALS_PER_SCHEDULE = 10;
/** These resumed passes, and then this share of the steps, are run again from `setup`. */
const FIRST_CONFIRMATIONS = 16;
const CONFIRMATION_SHARE = 0.0625;

/** The sizes that are no options. */
export interface Sizes {
  readonly states: number;
  readonly budgets: Budgets;
}

/** What looks for races beside the search. */
export interface RaceSource {
  readonly census: Census;
  /** Reports what the runs so far have found. It may throw. */
  settle(): void;
}

/** Why a search stopped short. */
export interface CutOff {
  /** The depth that was finished. */
  readonly finishedDepth: number;
  /** It had more branches than it can hold. */
  readonly overflowed: boolean;
  readonly ranOutOfStates: boolean;
}

/** How a search ended. */
export interface Outcome {
  readonly failing?: Finished;
  readonly cutOff?: CutOff;
  /** The last run that went to its end. */
  readonly last?: Finished;
  readonly isComplete?: boolean;
  readonly shortfalls?: readonly Shortfall[];
  readonly states?: number;
}

/** What a run with very many arrivals costs beside itself, in schedules. */
function extraCost({ sources }: Run): number {
  const arrivals = sources.reduce(
    (sum, { times, left }) => sum + times - left,
    0,
  );
  return arrivals > MANY_ARRIVALS ? arrivals / ARRIVALS_PER_SCHEDULE : 0;
}

export class Search implements Tree {
  readonly runner: Runner;
  leftOut: LeftOut;
  reduction: Reduction | undefined = undefined;
  readonly #sizes: Sizes;
  readonly #sampler: Sampler;
  readonly #assumptions: Assumptions;
  readonly #races: RaceSource | undefined;
  #failing: Finished | undefined = undefined;
  #last: Finished | undefined = undefined;
  #stepsAtFailure = 0;
  #visitsSinceFailure = 0;
  #budget: number;
  #overflowed = false;
  #nextSamplesAt = FIRST_SAMPLES_AT;
  #depth = 0;
  #confirmations = 0;
  #confirmationSteps = 0;

  constructor(runner: Runner, sizes: Sizes, races?: RaceSource) {
    this.#races = races;
    this.runner = runner;
    this.leftOut = new LeftOut(false, runner.session.readers);
    this.#assumptions = new Assumptions(runner, races?.census);
    this.#sizes = sizes;
    this.#sampler = new Sampler(runner, 0);
    this.#budget = runner.session.maxSchedules;
  }

  get isStale(): boolean {
    return this.#assumptions.areStale(false);
  }

  get hasRoom(): boolean {
    return this.runner.session.schedules < this.#budget && !this.#overflowed;
  }

  get #leavesArrivals(): boolean {
    const { session } = this.runner;
    return session.maxArrivals < Infinity &&
      session.sources().reduce((sum, { times }) => sum + times, 0) >
        session.maxArrivals;
  }

  /** Tries every schedule, and finds the failure with the fewest preemptions. */
  exhaust(): Outcome {
    do {
      const isFinished = this.#tryAllButMiddles();
      if (!isFinished && !this.#failing) this.#sample(LEAST_SAMPLES);
      if (!isFinished && !this.#failing) return this.#cutOff();
      if (!this.#failing && !this.isStale) {
        this.#follow(new Middles(this, this.#sizes.budgets).visits(), true);
      }
      if (this.#failing) return { failing: this.#failing };
    } while (this.isStale);
    return {
      last: this.#last,
      isComplete: !this.leftOut.isBounded && !this.#leavesArrivals,
      shortfalls: this.leftOut.shortfalls(),
      states: this.reduction?.states.count,
    };
  }

  /** Tries `runs` random schedules, and simplifies the first that fails. */
  sample(runs: number, seed: number): Outcome {
    const { runner } = this;
    const sampler = new Sampler(runner, seed);
    while (runner.session.schedules < runs) {
      runner.shareStack();
      this.#last = sampler.next();
      this.#races?.settle();
      if (this.#last.run.failure !== undefined) {
        this.#noteFailure(shrink(runner, this.#last));
        this.#tryAllButMiddles();
        break;
      }
      runner.session.countSchedule();
    }
    return { failing: this.#failing, last: this.#last };
  }

  isWanted({ optionalArrivals, preemptions }: Branch): boolean {
    const { maxPreemptions = Infinity } = this.runner.session.options;
    this.leftOut.isBounded ||= optionalArrivals > maxPreemptions;
    return optionalArrivals <= maxPreemptions &&
      preemptions <= (this.#failing?.run.preemptions ?? Infinity);
  }

  noteOverflow(): void {
    const { schedules } = this.runner.session;
    this.#overflowed = true;
    this.#budget = Math.min(this.#budget, schedules + SCHEDULES_AFTER_OVERFLOW);
  }

  /** Starts over until it relies on nothing stale. False if the budget ended first. */
  #tryAllButMiddles(): boolean {
    const { options, readers } = this.runner.session;
    for (;;) {
      this.#assumptions.renew(this.#failing !== undefined);
      this.reduction?.restart();
      this.leftOut = new LeftOut(options.lateEffects === true, readers);
      if (!this.#follow(this.#visits(), false)) return false;
      const hasFailure = this.#failing !== undefined;
      const goesAgain = this.#assumptions.areStale(hasFailure) &&
        !(hasFailure && this.#hasSimplifiedEnough);
      if (!goesAgain) return !this.#overflowed;
    }
  }

  /** Only a run shows whether the scenario has notes. */
  *#visits(): Generator<Visit> {
    for (const visit of walk(this, [ROOT])) {
      if (this.reduction === undefined && hasNotes(visit.finished.run)) {
        const isBounded =
          this.runner.session.options.maxPreemptions !== undefined;
        this.reduction = new Reduction(this.#sizes.states, isBounded);
        this.#assumptions.footprints = this.reduction.footprints;
        return yield* walk(this, [ROOT]);
      }
      yield visit;
    }
  }

  /** Returns false if the budget ended first. Those that `areMiddles` keep to it themselves. */
  #follow(visits: Iterable<Visit>, areMiddles: boolean): boolean {
    for (const visit of visits) {
      const { finished, isNew } = visit;
      this.#races?.settle();
      this.#depth = visit.depth;
      this.#budget -= extraCost(finished.run);
      if (finished.run.failure !== undefined) this.#noteFailure(finished);
      if (this.#failing !== undefined) {
        this.#visitsSinceFailure++;
        if (this.#isSimplest(visit)) break;
      } else if (isNew) {
        if (this.runner.session.schedules >= this.#budget) return false;
        this.#count(finished, areMiddles);
      }
    }
    return true;
  }

  /** No schedule has fewer preemptions than its depth. */
  #isSimplest({ finished, depth }: Visit): boolean {
    const { preemptions } = this.#failing!.run;
    return preemptions < depth ||
      (finished === this.#failing && preemptions === depth) ||
      this.#hasSimplifiedEnough;
  }

  get #hasSimplifiedEnough(): boolean {
    return this.#visitsSinceFailure > SIMPLIFY_SCHEDULES ||
      this.runner.steps - this.#stepsAtFailure > SIMPLIFY_STEPS;
  }

  #noteFailure(finished: Finished): void {
    if (this.#failing === undefined) this.#stepsAtFailure = this.runner.steps;
    if (isSimpler(finished.run, this.#failing?.run)) this.#failing = finished;
  }

  #count(finished: Finished, isMiddle: boolean): void {
    const { session } = this.runner;
    const { run } = finished;
    if (run.abandoned === undefined) this.#last = finished;
    if (run.resumedFrom !== undefined) this.#confirm(finished);
    session.countSchedule();
    if (session.schedules === this.#nextSamplesAt) {
      this.#nextSamplesAt *= 2;
      if (!isMiddle) this.#sample(0);
    }
  }

  #confirm(finished: Finished): void {
    const { runner } = this;
    const isDue = this.#confirmations < FIRST_CONFIRMATIONS ||
      this.#confirmationSteps < runner.steps * CONFIRMATION_SHARE;
    if (!isDue) return;
    const before = runner.steps;
    runner.confirm(finished);
    this.#confirmations++;
    this.#confirmationSteps += runner.steps - before;
  }

  #cutOff(): Outcome {
    const overflowed = this.#overflowed;
    return {
      last: this.#last ?? this.runner.follow(ROOT),
      cutOff: {
        finishedDepth: overflowed ? 0 : this.#depth - 1,
        overflowed,
        ranOutOfStates: this.reduction?.states.isFull ?? false,
      },
    };
  }

  /** Deep bugs are far down the order, and a bug beats no answer. */
  #sample(least: number): void {
    const { runner } = this;
    const runs = Math.max(least, runner.session.schedules * SAMPLE_SHARE);
    const steps = Math.max(
      runner.steps * SAMPLE_SHARE,
      runs * LEAST_STEPS_PER_SAMPLE,
    );
    for (
      let i = 0, end = runner.steps + steps;
      i < runs && runner.steps < end;
      i++
    ) {
      const finished = this.#sampler.next();
      this.#races?.settle();
      if (finished.run.failure === undefined) continue;
      return this.#noteFailure(shrink(runner, finished));
    }
  }
}
