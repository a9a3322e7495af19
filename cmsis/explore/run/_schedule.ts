// What a schedule is made of.
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import { mix } from "./_hash.ts";

/** A position that no run reaches. */
export const NEVER = 0x3fffffff;

/** When a decision is made. */
export type Moment =
  /** Before a step. */
  | "step"
  /** In a sleep that an alarm may end otherwise. */
  | "nap"
  /** In a sleep that only an arrival can end. */
  | "sleep"
  /** Before a step, in a wait that would go on otherwise. */
  | "stall"
  /** After `main` has returned. */
  | "end"
  /** In a step, about an effect of this kind. */
  | LateKind;

/** Whether an arrival breaks into code that was not asleep for it. */
export function isPreemption(moment: Moment): boolean {
  return moment !== "sleep" && moment !== "end";
}

/** A schedule is a list of these. */
export interface Decision {
  /** With `"idle"`, an endless `main` has done all that it will, and is ended. */
  readonly kind: "arrival" | "time" | "late" | "idle";
  readonly moment: Moment;
  /**
   * The steps so far, those of handlers included. A sleep that no arrival ended
   * adds one.
   */
  readonly position: number;
  /**
   * For an arrival, the index of its source. For time, the slice, where 0 is all
   * the time to the next alarm. For a late effect, its steps.
   */
  readonly amount: number;
  /** What the run's digest is at that point, if it is known. */
  readonly digest: number | undefined;
  /** Time passes this often, `gap` steps after its last handler returned. */
  readonly repeats: number;
  readonly gap: number;
}

export function decision(
  kind: Decision["kind"],
  moment: Moment,
  position: number,
  amount: number,
  digest?: number,
): Decision {
  return { kind, moment, position, amount, digest, repeats: 1, gap: 0 };
}

/** The decisions up to some point, last first, so that schedules share their start. */
export type History = undefined | {
  readonly last: Decision;
  readonly earlier: History;
  /** How many there are, each repeat counting as one. */
  readonly made: number;
  /** A hash of them all. */
  readonly hash: number;
};

const KINDS: readonly Decision["kind"][] = ["arrival", "time", "late", "idle"];

export function followedBy(earlier: History, last: Decision): History {
  const { kind, position, amount, repeats } = last;
  let hash = mix(earlier?.hash ?? 0, KINDS.indexOf(kind) + 1);
  hash = mix(
    mix(mix(hash, last.moment === "end" ? -1 : position), amount),
    repeats,
  );
  return { last, earlier, made: (earlier?.made ?? 0) + repeats, hash };
}

export function historyOf(decisions: readonly Decision[]): History {
  return decisions.reduce(followedBy, undefined);
}

export function decisionsIn(history: History): Decision[] {
  const decisions: Decision[] = [];
  for (; history; history = history.earlier) decisions.push(history.last);
  return decisions.reverse();
}

/** Without the ticks at its end, which a wait brings about again by itself. */
export function withoutLastTicks(history: History): History {
  while (history?.last.kind === "time" && history.last.moment !== "stall") {
    history = history.earlier;
  }
  return history;
}

/** Adds time that passes `gap` steps after the last decision's handlers. */
export function followedByTime(
  history: History,
  time: Decision,
  gap: number,
): History {
  const last = history?.last;
  const isRepeat = last?.kind === "time" && gap > 0 &&
    last.moment === "step" && time.moment === "step" &&
    time.amount === (last.amount && last.amount + last.repeats) &&
    (last.repeats === 1 || gap === last.gap);
  if (!isRepeat) return followedBy(history, time);
  const { kind, moment, position, amount, digest } = last;
  const repeats = last.repeats + 1;
  return followedBy(history!.earlier, {
    kind,
    moment,
    position,
    amount,
    digest,
    repeats,
    gap,
  });
}

/** The positions from `from` up to `to`. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/**
 * The cycles in slice number `slice`, from 1. They double every eight slices,
 * so a delay overshoots by a tenth at most. A slice is at most a quarter of
 * any timer's period, and stops a cycle before an alarm and again at it.
 */
export function cyclesInSlice(
  slice: number,
  toAlarm: number,
  period: number,
): number {
  const doublings = Math.min(slice >> 3, 27);
  const cycles = Math.floor((8 + slice % 8) * 2 ** doublings / 8);
  return Math.max(Math.min(cycles, Math.floor(period / 4), toAlarm - 1), 1);
}
