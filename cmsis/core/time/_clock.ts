// The core's one time line. Whatever happens by itself is an alarm on it.
import { HangError } from "../_faults.ts";
import { inTurn, type Restore, saveFields } from "../_saving.ts";

/** More alarms at one instant can only be setting one another. */
const MAX_RINGS_AT_ONCE = 100_000;

/** Whether it would make a difference to the caller if this exception became pending. */
export type Matters = (irq: number) => boolean;

/** Hardware that counts cycles. */
export interface Timer {
  /** The cycles in one of its rounds. Infinity while it is stopped. */
  readonly period: number;
  /** Whether the register at `address` shows its count. */
  isCounterAt(address: number): boolean;
  count(cycles: number): void;
  describeState(add: (word: number) => void): void;
  save(): Restore;
}

/** An alarm that comes round again. It counts any number of rounds at once. */
export interface PeriodicAlarm extends Timer {
  /** With `matters`, it is Infinity unless the alarm pends an exception that does. */
  cyclesToAlarm(matters?: Matters): number;
}

/** Something that happens once for each time that it is set. */
export interface Alarm {
  /** Stands for what it does, in a hash of the state. */
  readonly identity: readonly number[];
  /** It runs a function of the user's, which may have data of its own. */
  readonly isUsers: boolean;
  ring(): void;
}

interface Setting {
  readonly alarm: Alarm;
  readonly at: number;
}

/** Its fields are replaced, never changed, so that saving it is cheap. */
export class Clock {
  /** The cycles since the core was made. No hash may depend on it. */
  now = 0;
  /** Compiled code pauses at this time. */
  limit = Infinity;
  timers: readonly Timer[];
  /** Earliest first, and else in the order in which they were set. */
  settings: readonly Setting[] = [];
  /** Counts the reads of timers since time last passed. */
  frozenReads = 0;
  /** How many alarms have rung. */
  rings = 0;
  /** How many alarms the user has set, and how often they have read `now`. */
  usersAlarms = 0;
  usersReads = 0;
  /** Those of the user's functions that have been set as alarms. */
  identities: WeakMap<object, readonly number[]> | undefined = undefined;
  readonly #tick: PeriodicAlarm;

  constructor(tick: PeriodicAlarm, ...timers: Timer[]) {
    this.#tick = tick;
    this.timers = [tick, ...timers];
  }

  /** The shortest round of any timer. Infinity if none runs. */
  get period(): number {
    let period = Infinity;
    for (const timer of this.timers) period = Math.min(period, timer.period);
    return period;
  }

  get nextOfUsers(): Alarm | undefined {
    return this.settings.find(({ alarm }) => alarm.isUsers)?.alarm;
  }

  isCounterAt(address: number): boolean {
    return this.timers.some((timer) => timer.isCounterAt(address));
  }

  /** Infinity if there is none. An alarm that may do anything always `matters`. */
  cyclesToAlarm(matters?: Matters): number {
    return Math.min(this.#tick.cyclesToAlarm(matters), this.#cyclesToSetting);
  }

  isSet(alarm: Alarm): boolean {
    for (const it of this.settings) if (it.alarm === alarm) return true;
    return false;
  }

  isDue(alarm: Alarm): boolean {
    return this.settings.some((it) => it.alarm === alarm && it.at === this.now);
  }

  /** If it is set already, it moves. With Infinity it is cancelled. */
  set(alarm: Alarm, cycles: number): void {
    const at = this.now + cycles;
    const old = this.settings.find((it) => it.alarm === alarm);
    if (at === (old?.at ?? Infinity)) return;
    const settings = this.settings.filter((it) => it !== old);
    const place = settings.findLastIndex((it) => it.at <= at) + 1;
    if (at < Infinity) settings.splice(place, 0, { alarm, at });
    this.settings = settings;
  }

  /** Lets time pass, and rings the alarms on the way. No handler runs. */
  pass(cycles: number): void {
    this.frozenReads = 0;
    for (let rings = 0; this.#cyclesToSetting <= cycles; rings++) {
      const stretch = this.#cyclesToSetting;
      if (stretch > 0) rings = 0;
      if (rings === MAX_RINGS_AT_ONCE) {
        throw new HangError(
          `${rings} alarms have rung with no time between them; one that sets itself again needs a delay of at least 1`,
        );
      }
      this.#count(stretch);
      cycles -= stretch;
      this.ringNow(this.settings[0].alarm);
    }
    this.#count(cycles);
  }

  ringNow(alarm: Alarm): void {
    this.set(alarm, Infinity);
    this.rings++;
    alarm.ring();
  }

  /**
   * Makes the tick come now. Time passes up to it if it is next. If not, it comes
   * early, since the handlers of the alarms before it would have no chance to run.
   */
  hastenTick(): void {
    const cycles = this.#tick.cyclesToAlarm();
    if (cycles < this.#cyclesToSetting) this.pass(cycles);
    else if (cycles < Infinity) this.#tick.count(cycles);
  }

  /** The same for an alarm that is set. */
  hasten(alarm: Alarm): void {
    const cycles = this.#cyclesToSetting;
    const isNext = alarm === this.settings[0].alarm &&
      cycles < this.#tick.cyclesToAlarm();
    if (isNext) this.#count(cycles);
    this.ringNow(alarm);
  }

  describeState(add: (word: number) => void): void {
    for (const timer of this.timers) timer.describeState(add);
    for (const { alarm, at } of this.settings) {
      for (const word of alarm.identity) add(word);
      add(at - this.now | 0), add((at - this.now) / 2 ** 32 | 0);
    }
  }

  save(): Restore {
    return inTurn(saveFields(this), ...this.timers.map((it) => it.save()));
  }

  get #cyclesToSetting(): number {
    const { settings, now } = this;
    return settings.length === 0 ? Infinity : settings[0].at - now;
  }

  #count(cycles: number): void {
    const { timers } = this;
    this.now += cycles;
    for (let i = 0; i < timers.length; i++) timers[i].count(cycles);
  }
}
