// The arithmetic of a counter. It moves any number of counts at once, and needs an
// alarm only for the next wrap or compare that would change something.
import type { Action, Get } from "./_compiler.ts";
import type { Context } from "./_functions.ts";

// The words that a counter keeps, from its `firstSlot`.
/** The cycles for one count, or 0 while it is stopped. */
const CYCLES = 0;
/** The cycles since it last counted. */
const PHASE = 1;
const TOP = 2;
const MAX = 3;
const DOWN = 4;
/** A bit for each milestone that its alarm is set for. */
const DUE = 5;
export const COUNTER_WORDS = 6;

/** Cycles for a count may be a fraction, whose rounding errors are far below this. */
const TOLERANCE = 1e-4;

export interface Counter {
  readonly name: string;
  readonly countSlot: number;
  readonly firstSlot: number;
  readonly runs: Get;
  readonly cycles: Get;
  readonly top: Get;
  readonly max: Get;
  readonly down: Get;
  /** The wrap, which has no `at`, and the compares. */
  readonly milestones: readonly { at: Get | undefined; action: Action }[];
}

/** A peripheral whose words can be changed with nothing else set off. */
export interface Counting extends Context {
  put(slot: number, value: number): void;
}

/** Infinity while it is stopped. */
export function periodOf({ firstSlot }: Counter, { words }: Counting): number {
  return words[firstSlot + CYCLES] * (words[firstSlot + TOP] + 1) || Infinity;
}

/** The fewest cycles from reading one value until it has another. Infinity if it never has. */
export function cyclesBetween(
  { firstSlot }: Counter,
  { words }: Counting,
  from: number,
  to: number,
): number {
  const range = Math.min(words[firstSlot + TOP] + 1, 2 ** 32);
  const ahead = words[firstSlot + DOWN] ? from - to : to - from;
  const counts = (ahead % range + range) % range;
  const each = words[firstSlot + CYCLES];
  // It may count just after the read.
  return each === 0 || counts === 0
    ? Infinity
    : Math.ceil((counts - 1) * each) + 1;
}

/** Takes the counter's settings from the registers. */
export function configure(counter: Counter, it: Counting): void {
  const { firstSlot: first } = counter;
  const cycles = counter.runs(it) ? Math.max(counter.cycles(it), 1) : Infinity;
  const runs = cycles < Infinity;
  if (!runs || it.words[first + PHASE] >= cycles) it.put(first + PHASE, 0);
  it.put(first + CYCLES, runs ? cycles : 0);
  if (!runs) return;
  it.put(first + TOP, Math.max(Math.floor(counter.top(it)), 0) || 0);
  it.put(first + MAX, counter.max(it));
  it.put(first + DOWN, counter.down(it));
}

export function passCycles(
  counter: Counter,
  it: Counting,
  cycles: number,
): void {
  const { firstSlot: first } = counter;
  const each = it.words[first + CYCLES];
  if (each === 0) return;
  const total = it.words[first + PHASE] + cycles;
  const counts = Math.floor((total + TOLERANCE) / each);
  it.put(first + PHASE, total - counts * each);
  if (counts > 0) moveBy(counter, it, counts);
}

/** The cycles to the next milestone that matters, which it notes as due. Else Infinity. */
export function planAlarm(counter: Counter, it: Counting): number {
  const { firstSlot: first } = counter;
  const each = it.words[first + CYCLES];
  const counts = each === 0 ? Infinity : planCounts(counter, it);
  if (counts === Infinity) return Infinity;
  const cycles = counts * each - it.words[first + PHASE];
  return Math.max(Math.ceil(cycles - TOLERANCE / 2), 1);
}

/** Moves it on to the milestone that is due, with no time passing. */
export function skipToAlarm(counter: Counter, it: Counting): void {
  moveBy(counter, it, planCounts(counter, it));
  it.put(counter.firstSlot + PHASE, 0);
}

export function runDue({ milestones, firstSlot }: Counter, it: Counting): void {
  const due = it.words[firstSlot + DUE];
  milestones.forEach(({ action }, i) => due >> i & 1 && action.run(it));
}

function planCounts(counter: Counter, it: Counting): number {
  const distances = counter.milestones.map(({ at }) =>
    countsTo(counter, it, at?.(it))
  );
  let nearest = Infinity;
  counter.milestones.forEach(({ action }, i) => {
    if (distances[i] < nearest && action.wouldChange(it)) {
      nearest = distances[i];
    }
  });
  const due = distances.reduce((bits, d, i) => bits | +(d === nearest) << i, 0);
  it.put(counter.firstSlot + DUE, due);
  return nearest;
}

/** Until it next becomes `target`, or wraps if that is undefined. */
function countsTo(
  { countSlot, firstSlot }: Counter,
  { words }: Counting,
  target: number | undefined,
): number {
  const [count, top] = [words[countSlot], words[firstSlot + TOP]];
  const isReachable = target !== undefined && target >= 0 && target <= top;
  if (words[firstSlot + DOWN]) {
    if (target === undefined) return count + 1;
    if (target >= 0 && target < count) return count - target;
    return isReachable ? count + 1 + top - target : Infinity;
  }
  const last = count > top ? Math.max(words[firstSlot + MAX], count) : top;
  const toZero = last + 1 - count;
  if (target === undefined) return count > top ? toZero + top + 1 : toZero;
  if (target > count && target <= last) return target - count;
  return isReachable ? toZero + target : Infinity;
}

function moveBy(counter: Counter, it: Counting, counts: number): void {
  const { countSlot, firstSlot } = counter;
  const [count, top] = [it.words[countSlot], it.words[firstSlot + TOP]];
  const isDown = it.words[firstSlot + DOWN] !== 0;
  const toEnd = isDown ? count + 1 : countsTo(counter, it, 0);
  const past = (counts - toEnd) % (top + 1);
  if (counts < toEnd) it.put(countSlot, count + (isDown ? -counts : counts));
  else it.put(countSlot, isDown ? top - past : past);
}
