// How far a loop has gone, and how far it must go to count as having no end.
import type { Run } from "../run/_run.ts";
import type { KnownLoops } from "./_known_loops.ts";
import type { OpenLoop } from "./_open_loop.ts";
import { TICKS } from "./_round_log.ts";
import { type Horizon, HORIZON_STEPS } from "./_sites.ts";
import type { OpenStretch } from "./_stretch.ts";

/** Many waits in a row may take this many horizons together. */
const HORIZONS_IN_A_ROW = 4;
/** A compiled loop is observed this far. The rest of the way costs about this much. */
const STEPS_BEFORE_RUNNING_AHEAD = 0x2_0000;
const RUN_AHEAD_COST = 0x100_0000;

export function hasTimePassed(loop: OpenLoop, stretch: OpenStretch): boolean {
  return (loop.pattern.traits & TICKS) !== 0 ||
    stretch.ticks > loop.ticksAtStart;
}

/** In ticks if time passes in it, and else in polls. */
export function distanceSoFar(
  run: Run,
  loop: OpenLoop,
  stretch: OpenStretch,
): number {
  if (hasTimePassed(loop, stretch)) return stretch.ticks - loop.ticksAtStart;
  return loop.level === 0
    ? loop.roundsFollowed
    : run.position - loop.attendedAt;
}

export function fullDistance(
  loop: OpenLoop,
  stretch: OpenStretch,
  { polls, ticks }: Horizon,
): number {
  if (hasTimePassed(loop, stretch)) {
    return loop.level > 1 ? HORIZONS_IN_A_ROW * ticks : ticks;
  }
  return loop.level > 0 ? polls : Math.min(polls, HORIZON_STEPS / loop.stride);
}

/** Whether all that has run since the last arrival, taken together, is too long. */
export function isStretchAtHorizon(
  run: Run,
  stretch: OpenStretch,
  { ticks }: Horizon,
): boolean {
  const horizons = run.scenario!.endless ? 1 : HORIZONS_IN_A_ROW;
  return stretch.ticks > horizons * ticks ||
    run.position - stretch.start > HORIZON_STEPS;
}

/**
 * Whether a long compiled loop reaches the horizon. It finds out at full speed, with
 * nothing observing, which spoils the run. So the answer is for the next attempt.
 */
function runAhead(
  run: Run,
  loop: OpenLoop,
  { polls }: Horizon,
  { reachesHorizon }: KnownLoops,
): boolean {
  const { processor } = run.machine;
  const isDue = loop.level === 0 && processor?.isRunning &&
    !loop.readsCounter &&
    run.position - loop.attendedAt >= STEPS_BEFORE_RUNNING_AHEAD;
  if (!isDue) return false;
  if (reachesHorizon.has(loop.attendedAt)) {
    return reachesHorizon.get(loop.attendedAt)!;
  }
  reachesHorizon.set(loop.attendedAt, processor.staysInLoop(polls));
  return run.abandon("retry");
}

/** Whether the loop has gone as far as it is to be followed. Its site remembers a full trip. */
export function hasGoneFarEnough(
  run: Run,
  loop: OpenLoop,
  stretch: OpenStretch,
  horizon: Horizon,
  known: KnownLoops,
): boolean {
  const distance = distanceSoFar(run, loop, stretch);
  const isKnownEndless = distance < loop.distance &&
    runAhead(run, loop, horizon, known);
  if (!isKnownEndless && distance < fullDistance(loop, stretch, horizon)) {
    return distance >= loop.distance;
  }
  const steps = isKnownEndless
    ? RUN_AHEAD_COST
    : run.position - loop.start - loop.repeatedSteps;
  loop.site!.noteHorizon(steps, loop.loadsBefore);
  loop.distance = Infinity;
  return true;
}
