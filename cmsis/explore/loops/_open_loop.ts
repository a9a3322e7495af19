// One loop in one run, from when it is recognised until it ends.
import type { Ending, Loop, Stall } from "./_loops.ts";
import { type Pattern, READS_COUNTER, WORKS } from "./_round_log.ts";
import type { Site } from "./_sites.ts";

/**
 * The rounds at each end that are no middle: of a loop of steps, and of one of
 * ticks or inner loops. The latter has an odd round before and after it too.
 */
const STEP_EDGES = { first: 3, last: 2 };
const OUTER_EDGES = { first: 1, last: 1 };

export class OpenLoop {
  readonly pattern: Pattern;
  /** 0 for a loop of steps. Above that, its items are ticks and ended loops. */
  readonly level: number;
  readonly depth: number;
  readonly period: number;
  /** Its items so far, and at how many it next needs attention. */
  items: number;
  due: number;
  /** These are set at the first attention. */
  site: Site | undefined = undefined;
  ordinal = 0;
  stall: Stall | undefined = undefined;
  attendedAt = 0;
  mayIdle = false;
  itemsAtStart = 0;
  ticksAtStart = 0;
  /** The loads on the way to it, and the polls or ticks that it is followed for. */
  loadsBefore: Iterable<number> = [];
  distance = Infinity;
  /** Its steps that the core repeated, which cost next to nothing. */
  repeatedSteps = 0;
  /** No places are offered in it. */
  skipsOffers = false;
  /** Set if it makes time pass: after this many rounds each time. */
  roundsPerTick = 0;
  itemsAtTick = -1;
  /** While time is only being tried on it: its steps without, and the cycles so far. */
  trialSteps = 0;
  cycles = 0;
  slice = 0;
  /** A hash of the state when it was last compared. */
  lastState = "";
  /** The sites of the loops in its rounds, by shape. Reading the stack is slow. */
  innerSites: Map<number, Site> | undefined = undefined;
  #phase = 0;
  /** Where its latest items ended. Only a loop above level 0 keeps them. */
  readonly #ends: number[];

  /** Its last item has ended at `position`. */
  constructor(
    pattern: Pattern,
    level: number,
    depth: number,
    position: number,
  ) {
    const { tokens, positions } = pattern;
    this.pattern = pattern;
    this.level = level;
    this.depth = depth;
    this.period = Math.max(tokens.length, 1);
    this.items = positions.length;
    // Always the same item of the round, so that its place has one name.
    this.due = this.items + Math.max(tokens.indexOf(Math.min(...tokens)), 0);
    this.#ends = [...positions.slice(-this.period), position];
  }

  /** The same for all passes through one loop. */
  get kind(): string {
    return `${this.level} ${this.pattern.shape}`;
  }

  get start(): number {
    return this.pattern.positions[0];
  }

  get rounds(): number {
    return Math.floor(this.items / this.period);
  }

  /** Those since its first attention. */
  get roundsFollowed(): number {
    return (this.items - this.itemsAtStart) / this.period;
  }

  get isTimed(): boolean {
    return this.roundsPerTick > 0;
  }

  get readsCounter(): boolean {
    return (this.pattern.traits & READS_COUNTER) !== 0;
  }

  /** Where its first rounds end. */
  get middleStart(): number {
    return this.pattern.positions[this.#edges.first * this.period];
  }

  /** The run's steps in a round, those of handlers included. */
  get stride(): number {
    return this.#ends.at(-1)! - this.#ends[0];
  }

  /** Whether the next item belongs to it. Time may change what a poll reads. */
  takes(token: number, value: number): boolean {
    const { tokens, values } = this.pattern;
    const phase = this.#phase;
    if (token !== tokens[phase] && tokens.length > 0) return false;
    if (values && value !== values[phase] && !this.isTimed) return false;
    this.#phase = phase + 1 === this.period ? 0 : phase + 1;
    this.items++;
    return true;
  }

  noteItemEnd(position: number): void {
    this.#ends.push(position);
    this.#ends.shift();
  }

  /** The record of it, given that its last item ended at `end`. */
  close(ending: Ending, end: number, hasLastRounds: boolean): Loop {
    const { last } = this.#edges;
    // Without last rounds, the one in which it stalls is among the first.
    const first = Math.max(this.#edges.first - +!hasLastRounds, 1);
    const lastStart = this.level === 0
      ? end - last * this.stride
      : this.#ends[0];
    const rounds = this.rounds;
    return this.record({
      ending,
      from: this.pattern.positions[first * this.period],
      to: hasLastRounds ? Math.max(lastStart, this.middleStart) : end + 1,
      rounds,
      firstRounds: first,
      middleRounds: Math.max(rounds - first - (hasLastRounds ? last : 0), 1),
    });
  }

  record(
    part: Pick<
      Loop,
      "ending" | "from" | "to" | "rounds" | "firstRounds" | "middleRounds"
    >,
  ): Loop {
    const { tokens, traits } = this.pattern;
    return {
      ending: part.ending,
      from: part.from,
      to: part.to,
      rounds: part.rounds,
      firstRounds: part.firstRounds,
      middleRounds: part.middleRounds,
      site: this.site!,
      ordinal: this.ordinal,
      depth: this.depth,
      anchor: this.level === 0 ? tokens[0] : undefined,
      mayWork: (traits & WORKS) !== 0,
      isIrregular: tokens.length === 0,
      isIdle: this.mayIdle && part.ending === "never",
      ready: this.stall?.ready ?? [],
    };
  }

  get #edges(): { first: number; last: number } {
    return this.level === 0 ? STEP_EDGES : OUTER_EDGES;
  }
}
