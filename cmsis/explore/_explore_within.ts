import { checkFunction } from "../core/_checks.ts";
import type { Core } from "../core/core.ts";
import { RaceFinder } from "./_race_finder.ts";
import { recordingOf, replay } from "./report/_replay.ts";
import { failureError, limitError, unreachedError } from "./report/_report.ts";
import { shortfallWarning } from "./report/_shortfalls.ts";
import { CallbackError, ScenarioError } from "./run/_failure.ts";
import { Session } from "./run/_session.ts";
import { PATIENCE_MS } from "./run/_slow_search.ts";
import { checkOptions } from "./run/_validate.ts";
import { MAX_SAVED } from "./run/_saved.ts";
import { DEFAULT_HORIZON, type Horizon } from "./loops/_sites.ts";
import type { ExploreOptions, ExploreResult, Scenario } from "./scenario.ts";
import { BUDGETS } from "./search/_middles.ts";
import { Runner } from "./search/_runner.ts";
import { type Outcome, Search, type Sizes } from "./search/_search.ts";
import { MAX_STATES } from "./search/_states.ts";

/** The sizes that are no options. Tests shrink them, to reach them quickly. */
export interface Limits extends Sizes {
  readonly horizon: Horizon;
  readonly savedPoints: number;
  readonly patienceMs: number;
}

export const LIMITS: Limits = {
  horizon: DEFAULT_HORIZON,
  states: MAX_STATES,
  savedPoints: MAX_SAVED,
  patienceMs: PATIENCE_MS,
  budgets: BUDGETS,
};

let isExploring = false;

/** Throws unless the search passes. */
function search(runner: Runner, sizes: Sizes, races?: RaceFinder): Outcome {
  const { session } = runner;
  const { sample } = session.options;
  const search = new Search(runner, sizes, races);
  const outcome = sample
    ? search.sample(sample.runs, sample.seed)
    : races?.during(() => search.exhaust()) ?? search.exhaust();
  const { failing, cutOff, last } = outcome;
  if (failing || !sample) runner.repeatFirstPass();
  const recording = failing && recordingOf(runner, failing);
  // A race comes before the failure that it leads to.
  races?.settle();
  if (recording) throw failureError(recording);
  const { schedules, coverage } = session;
  if (cutOff) throw limitError(cutOff, schedules, recordingOf(runner, last!));
  const unreached = coverage.unreached();
  // With no schedule that came to its end, a warning has said why.
  if (unreached.length > 0 && last !== undefined) {
    throw unreachedError(unreached, schedules, recordingOf(runner, last!));
  }
  return outcome;
}

/** Gives the warnings and the summary of a pass. */
function report(
  session: Session,
  { shortfalls = [], states = 0 }: Outcome,
): void {
  const { options, coverage, schedules } = session;
  const isSearch = options.replay === undefined;
  for (const shortfall of shortfalls) {
    const text = shortfallWarning(shortfall, session);
    if (text !== undefined) coverage.warn(text);
  }
  session.reportLastProgress();
  for (const text of coverage.warnings(isSearch)) {
    if (options.onWarning) options.onWarning(text);
    else console.warn(text);
  }
  const shortened = shortfalls.map(({ where, rounds, tried }) => ({
    where,
    rounds,
    tried,
  }));
  options.onSummary?.({ schedules, states, shortened });
}

export function exploreWithin(
  limits: Limits,
  setup: (core: Core) => Scenario,
  options: ExploreOptions,
): ExploreResult {
  if (isExploring) {
    throw new ScenarioError(
      "explore cannot be called inside explore: call it once for each scenario, not nested",
    );
  }
  checkFunction("explore", "setup", setup);
  checkOptions(options);
  const session = new Session(
    setup,
    options,
    limits.savedPoints,
    limits.patienceMs,
  );
  const runner = new Runner(session, limits.horizon);
  const races = options.races
    ? new RaceFinder(runner, options.races)
    : undefined;
  let outcome: Outcome = {};
  isExploring = true;
  try {
    if (options.replay === undefined) outcome = search(runner, limits, races);
    else {
      const recording = replay(runner, options.replay);
      races?.settleReplay(recording);
      if (recording.run.failure) throw failureError(recording);
    }
  } catch (error) {
    throw error instanceof CallbackError ? error.cause : error;
  } finally {
    isExploring = false;
  }
  report(session, outcome);
  return {
    schedules: session.schedules,
    complete: outcome.isComplete === true && !session.isIncomplete,
  };
}
