// Time in a loop that spins. Code takes none, so it passes only if the loop does
// not end without it, or if it could end the loop sooner.
import type { Run } from "../run/_run.ts";
import type { Moment } from "../run/_schedule.ts";
import type { OpenLoop } from "./_open_loop.ts";
import { GUESSES, READS } from "./_round_log.ts";
import type { Horizon } from "./_sites.ts";
import type { LoopTiming } from "./_stretch.ts";

/** One round to see the tick, and one to show that the loop goes on. */
export const ROUNDS_PER_TICK = 2;
const MAX_ROUNDS_PER_TICK = 6;
/** A step takes at least one cycle, and is taken to need at most this many. */
const MAX_CYCLES_PER_STEP = 64;
/** The most that a slice of time counts as. */
export const SLICE_TICKS = 0.125;
/** A timer with a longer period is no tick. A tick is then taken to be about a millisecond. */
const MAX_TICK_CYCLES = 0x100_0000;
const USUAL_TICK_CYCLES = 0x2_0000;
/** However short they are, this many slices reach the horizon. */
const MAX_SLICES = 0x10_0000;

export const TIMED: LoopTiming = {
  kind: "timed",
  roundsPerTick: ROUNDS_PER_TICK,
};
export const FROZEN: LoopTiming = { kind: "frozen", forks: false };

/** Whether time can pass in code that does or does not read a counter. */
export function hasClock(
  { machine: { clock } }: Run,
  readsCounter: boolean,
): boolean {
  return clock.cyclesToAlarm() < Infinity ||
    (readsCounter && clock.period < Infinity);
}

export function nextSlice(loop: OpenLoop): number {
  return loop.readsCounter ? loop.slice + 1 : 0;
}

/** How much of the horizon it uses up. Slice 0 is all the time to the next alarm. */
export function ticksInSlice(
  run: Run,
  slice: number,
  horizon: Horizon,
): number {
  if (slice === 0) return 1;
  const { period } = run.machine.clock;
  const ticks = run.cyclesIn(slice) /
    (period <= MAX_TICK_CYCLES ? period : USUAL_TICK_CYCLES);
  return Math.min(Math.max(ticks, horizon.ticks / MAX_SLICES), SLICE_TICKS);
}

export function tick(run: Run, loop: OpenLoop, moment: Moment = "step"): void {
  const { period, roundsPerTick, level } = loop;
  loop.slice = nextSlice(loop);
  loop.cycles += run.cyclesIn(loop.slice);
  loop.itemsAtTick = loop.items;
  // A round of one step is too short to be told from the code after it.
  loop.due = loop.items + roundsPerTick * (period + +(period + level === 1));
  run.passTime(loop.slice, moment);
}

/** Whether a trial has gone on for as long as the loop does, or can, without time. */
export function isTrialOver(run: Run, loop: OpenLoop): boolean {
  const { trialSteps, items, period, cycles } = loop;
  return trialSteps > 0 && (items + 2 * period >= trialSteps ||
    cycles + run.cyclesIn(nextSlice(loop)) > trialSteps * MAX_CYCLES_PER_STEP);
}

/** What a loop that has just ended shows about its schedule, if that must change. */
export function timingAtEnd(
  run: Run,
  loop: OpenLoop,
  hadTiming: boolean,
): LoopTiming | undefined {
  const { items, period, trialSteps, roundsPerTick } = loop;
  if (loop.isTimed) {
    if (trialSteps > 0 && items + 2 * period >= trialSteps) return FROZEN;
    // With more cycles than steps, the loop could also have run out first.
    if (trialSteps > 0 && loop.cycles >= trialSteps) {
      return { kind: "frozen", forks: true };
    }
    const tickedTooLate = items === loop.itemsAtTick && loop.level === 0;
    return tickedTooLate && roundsPerTick < MAX_ROUNDS_PER_TICK
      ? { kind: "timed", roundsPerTick: roundsPerTick + 1 }
      : undefined;
  }
  const couldSeeTime = !hadTiming && loop.level === 0 &&
    (loop.pattern.traits & (READS | GUESSES)) === READS &&
    hasClock(run, loop.readsCounter) &&
    (loop.readsCounter || items * MAX_CYCLES_PER_STEP >= run.cyclesIn(0));
  return couldSeeTime ? { kind: "trial", steps: items } : undefined;
}
