// Finds loops in a sequence of items: the same ones, round after round.
import { mix } from "../run/_hash.ts";

/** Long rounds are costly to detect, so those of up to n items are checked for once in n items. */
const SCALES = [8, 64, 512, 4096];
const MAX_KEPT_ITEMS = 0x4_0000;

/** A step writes, or runs a handler. */
export const WORKS = 1;
export const READS = 2;
/** A step reads the count of a timer, such as SysTick.VAL. */
export const READS_COUNTER = 4;
/** Time passes after it. */
export const TICKS = 8;
/** A step reads a register whose value is being guessed, which takes no time. */
export const GUESSES = 16;

/** A loop that the latest items are in. Its rounds end with the latest. */
export interface Pattern {
  /** Those of one round. With none, the loop has no regular round. */
  readonly tokens: readonly number[];
  /** Their values, if the loop only polls, and reads the same each time. */
  readonly values: readonly number[] | undefined;
  /** The position at which each of its items so far began. */
  readonly positions: readonly number[];
  /** Those of all its items together. */
  readonly traits: number;
  /** The same wherever in the round one starts. */
  readonly shape: number;
}

export class RoundLog {
  /** The items until `findLoop` is next due. */
  untilCheck: number;
  count = 0;
  readonly #leastRounds: number;
  readonly #interval: number;
  readonly #tokens: number[] = [];
  readonly #values: number[] = [];
  readonly #traits: number[] = [];
  readonly #positions: number[] = [];
  readonly #lastCheck = [0, 0, 0, 0];

  /** It checks after each `interval` items, for a loop of over `leastRounds` rounds. */
  constructor(leastRounds: number, interval: number) {
    this.#leastRounds = leastRounds;
    this.#interval = this.untilCheck = interval;
  }

  clear(): void {
    this.count = 0;
    this.untilCheck = this.#interval;
    const lastCheck = this.#lastCheck;
    lastCheck[1] = lastCheck[2] = lastCheck[3] = 0;
  }

  add(token: number, value: number, traits: number, position: number): void {
    if (this.count === MAX_KEPT_ITEMS) this.clear();
    const at = this.count++;
    this.#tokens[at] = token;
    this.#values[at] = value;
    this.#traits[at] = traits;
    this.#positions[at] = position;
    this.untilCheck--;
  }

  noteHandler(): void {
    if (this.count > 0) this.#traits[this.count - 1] |= WORKS;
  }

  /** Looks for a loop, at the scales that are due. */
  findLoop(): Pattern | undefined {
    this.untilCheck = this.#interval;
    let scales = 1;
    while (this.count - this.#lastCheck[scales] >= SCALES[scales]) {
      this.#lastCheck[scales++] = this.count;
    }
    const period = this.#periodOf(this.#leastRounds, SCALES[scales - 1]);
    return period === undefined ? undefined : this.#pattern(period);
  }

  /** The items that a loop which has just begun may need to be found. */
  itemsToFindYoungLoop(): number {
    const period = this.#periodOf(1, SCALES[3]) ?? 0;
    return period && Math.max(4 * this.#leastRounds * period, 1024);
  }

  /** All items so far, as a loop with no regular round. */
  irregular(): Pattern {
    const positions = this.#positions.slice(0, this.count);
    return {
      tokens: [],
      values: undefined,
      positions,
      traits: WORKS,
      shape: 0,
    };
  }

  /** The shortest period with which over `rounds` rounds have just repeated. */
  #periodOf(rounds: number, longest: number): number | undefined {
    const tokens = this.#tokens;
    const last = this.count - 1;
    const most = Math.min(longest, last / rounds);
    for (let period = 1; period <= most; period++) {
      let round = 1;
      while (
        round <= rounds && tokens[last - round * period] === tokens[last]
      ) {
        round++;
      }
      if (round <= rounds) continue;
      if (this.#startOf(tokens, period, 0) <= last - rounds * period) {
        return period;
      }
    }
  }

  /** From where on `items` have that period, but not before `least`. */
  #startOf(items: readonly number[], period: number, least: number): number {
    let start = this.count - period;
    while (start > least && items[start - 1] === items[start - 1 + period]) {
      start--;
    }
    return start;
  }

  #pattern(period: number): Pattern {
    const { count } = this;
    const regular = this.#startOf(this.#tokens, period, 0);
    // What differs before the last rounds is a lead-in, such as `start = tick`.
    const steady = this.#startOf(this.#values, period, regular);
    const isSteady = count - steady > this.#leastRounds / 2 * period;
    let traits = 0;
    for (let i = count - period; i < count; i++) traits |= this.#traits[i];
    const tokens = this.#tokens.slice(count - period, count);
    const polls = isSteady && (traits & WORKS) === 0;
    return {
      tokens,
      values: polls ? this.#values.slice(count - period, count) : undefined,
      positions: this.#positions.slice(isSteady ? steady : regular, count),
      traits,
      shape: tokens.reduce((sum, token) => sum + mix(1, token) | 0, 0),
    };
  }
}
