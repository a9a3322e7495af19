// Ends a loop that polls a register with no model, by trying other values in it.
import { ecb_popcount32 } from "../../../ecb/count.ts";
import { type Restore, saveFields } from "../_saving.ts";
import type { Guess } from "../options.ts";

/** The reads by one instruction after which it counts as waiting. */
const READS_BEFORE_GUESSING = 16;
/** The instructions that are followed at a time. */
const MAX_POLLS = 8;
/** A round of a wait is taken to need no more cycles than this. */
const CYCLES_PER_ROUND = 256;
/** A store this close to a polled register counts as acting on its peripheral. */
const PERIPHERAL_SHIFT = 10;

/** Who reads: the exception's number, and a hash of the place in the code. */
export interface Reader {
  readonly context: number;
  readonly site: number;
  where(): string;
  /** A hash of its registers and locals, if those can be seen. */
  locals(): number | undefined;
}

/** The registers, by aligned address. */
export interface Words {
  peek(word: number): number;
  /** Whether it differs from its value at reset. */
  isChanged(word: number): boolean;
  flip(word: number, bits: number): void;
}

/** One instruction's reads of one register, since the code last moved on. */
interface Poll {
  readonly context: number;
  readonly site: number;
  readonly address: number;
  readonly size: number;
  readonly reads: number;
  /** The code has since stored to the peripheral what that held already. */
  readonly isNudged?: boolean;
  /** At the last read that came after such a store. */
  readonly locals?: number;
}

/** Bits that are flipped in an aligned word. */
interface Flip {
  readonly word: number;
  readonly bits: number;
}

/** A loop in which one value is tried in each round. */
interface Trial {
  /** Its read begins a round. */
  readonly leader: Poll;
  /** One poll for each register that the loop reads. */
  readonly suspects: readonly Poll[];
  readonly attempt: number;
  readonly flip?: Flip;
  readonly guess?: Guess;
}

const flipsBySize: (readonly number[])[] = [];

/** The bits to flip, fewest first: any one or two, more within a field, and all. */
function flipsFor(size: number): readonly number[] {
  if (flipsBySize[size]) return flipsBySize[size];
  const width = 8 * size;
  const all = -1 >>> 32 - width;
  const flips = new Set<number>();
  for (let gap = 0; gap < width; gap++) {
    for (let low = 0; low + gap < width; low++) {
      flips.add(1 << low | 1 << low + gap);
    }
  }
  for (let low = 0; low + 4 <= width; low++) {
    for (let field = 1; field < 16; field++) flips.add(field << low);
  }
  for (let byte = 1; byte < 256; byte++) flips.add(byte);
  flips.add(all | 0);
  return flipsBySize[size] = [...flips].sort((a, b) =>
    ecb_popcount32(a) - ecb_popcount32(b)
  );
}

/** Single bits of each register come first. Undefined once all has been tried. */
function flipOf({ suspects, attempt }: Trial): Flip | undefined {
  for (const isSingle of [true, false]) {
    for (const { address, size } of suspects) {
      const flips = flipsFor(size);
      const [from, to] = isSingle ? [0, 8 * size] : [8 * size, flips.length];
      if (attempt < to - from) {
        return {
          word: address - address % 4,
          bits: flips[from + attempt] << (address << 3),
        };
      }
      attempt -= to - from;
    }
  }
}

/** Its fields are replaced, never changed, so that saving it is cheap. */
export class Guesser {
  words: Words | undefined = undefined;
  guesses: readonly Guess[] = [];
  polls: readonly Poll[] = [];
  trials: readonly Trial[] = [];
  /** The polls that no value ended. */
  hopeless: readonly Poll[] = [];
  /** Counts the reads that may yet be given another value. */
  rounds = 0;
  /** The cycles of compiled code that are not to count as time. */
  stillCycles = 0;

  /** The bits that `context` sees flipped in the word. No other context sees a trial. */
  flippedFor(context: number, word: number): number {
    const flip = this.#trialIn(context)?.flip;
    return flip?.word === word ? flip.bits : 0;
  }

  beforeRead(reader: Reader, address: number, size: number): void {
    const { context, site } = reader;
    const isSame = (it: Poll) =>
      it.site === site && it.address === address && it.context === context;
    if (this.hopeless.some(isSame)) return;
    this.rounds++;
    const last = this.polls.find(isSame);
    const trial = this.#trialIn(context);
    if (last === undefined) {
      // A loop has shown all its instructions before it is guessed at, so it has ended.
      if (trial !== undefined) this.returned(context);
      this.polls = [...this.polls.slice(1 - MAX_POLLS), {
        context,
        site,
        address,
        size,
        reads: 1,
      }];
      return;
    }
    if (last.reads > 1 || trial) this.stillCycles = CYCLES_PER_ROUND;
    if (trial !== undefined) {
      if (isSame(trial.leader)) {
        this.#advance(
          trial,
          { ...trial, attempt: trial.attempt + 1 },
          reader,
        );
      }
    } else if (last.reads < READS_BEFORE_GUESSING) {
      // A loop that sends equal bytes counts them, and one that asks again does not.
      const locals = last.isNudged ? reader.locals() : undefined;
      const isStuck = !last.isNudged ||
        (locals !== undefined && locals === last.locals);
      const next = {
        context,
        site,
        address,
        size,
        locals,
        reads: isStuck ? last.reads + 1 : 1,
      };
      this.polls = this.polls.map((it) => it === last ? next : it);
    } else {
      const inLoop = this.polls.filter((it) =>
        it.context === context && 2 * it.reads >= last.reads
      );
      const registers = [
        ...new Map([last, ...inLoop].map((it) => [it.address, it])).values(),
      ];
      const suspects = registers.sort((a, b) =>
        +this.#isSetUp(a) - +this.#isSetUp(b)
      );
      this.#advance(
        undefined,
        { leader: last, suspects, attempt: 0 },
        reader,
      );
    }
  }

  wrote(context: number, address: number, isChange: boolean): void {
    const isNear = (it: Poll) =>
      it.context === context &&
      (it.address ^ address) >>> PERIPHERAL_SHIFT === 0;
    const trial = this.#trialIn(context);
    // What the code writes back, as in `ODR |= LED`, it does not wait for.
    const isOutput = (it: Poll) => (it.address ^ address) >>> 2 === 0;
    if (
      isChange ||
      (trial && isNear(trial.leader) && trial.leader.locals === undefined)
    ) return this.#forget(isNear);
    this.polls = this.polls.map((it) =>
      isNear(it)
        ? { ...it, isNudged: true, reads: isOutput(it) ? 1 : it.reads }
        : it
    );
  }

  /** A handler that reads a register in each of its runs does not wait for it. */
  returned(context: number): void {
    this.#forget((it) => it.context === context);
  }

  /** What is left of `cycles` as time. */
  timeIn(cycles: number): number {
    const still = Math.min(cycles, this.stillCycles);
    this.stillCycles -= still;
    return cycles - still;
  }

  save(): Restore {
    return saveFields(this);
  }

  describeState(add: (word: number) => void): void {
    for (const polls of [this.polls, this.hopeless]) {
      add(polls.length);
      for (const { context, site, address, reads, isNudged, locals } of polls) {
        add(site ^ (locals ?? 0)),
          add(address),
          add(reads << 10 | context << 1 | +!!isNudged);
      }
    }
    for (const { leader, attempt } of this.trials) {
      add(leader.site), add(attempt);
    }
  }

  #trialIn(context: number): Trial | undefined {
    return this.trials.find(({ leader }) => leader.context === context);
  }

  /** A register that the code has put a value in is less likely to be the one waited for. */
  #isSetUp({ address }: Poll): boolean {
    const word = address - address % 4;
    const value = this.words!.peek(word) >>> 0;
    return this.words!.isChanged(word) &&
      !this.guesses.some((it) => it.address === word && it.value === value);
  }

  /** Drops the value that did not end the loop, and tries the next. */
  #advance(failed: Trial | undefined, next: Trial, reader: Reader): void {
    this.guesses = this.guesses.filter((it) => it !== failed?.guess);
    this.trials = this.trials.filter((it) => it !== failed);
    const flip = flipOf(next);
    if (flip === undefined) {
      const given = this.polls.filter((it) =>
        it.context === reader.context && 2 * it.reads >= READS_BEFORE_GUESSING
      );
      this.hopeless = [...this.hopeless, ...given];
      return this.returned(reader.context);
    }
    const value = (this.words!.peek(flip.word) ^ flip.bits) >>> 0;
    const guess = { address: flip.word, value, where: reader.where() };
    this.guesses = [...this.guesses, guess];
    this.trials = [...this.trials, { ...next, flip, guess }];
  }

  /** A loop that is over has been ended by the value on trial, which therefore stays. */
  #forget(isOver: (poll: Poll) => boolean): void {
    if (!this.polls.some(isOver)) return;
    this.polls = this.polls.filter((it) => !isOver(it));
    const ended = this.trials.filter(({ leader }) => isOver(leader));
    if (ended.length === 0) return;
    this.trials = this.trials.filter((it) => !ended.includes(it));
    for (const { flip } of ended) this.words!.flip(flip!.word, flip!.bits);
    // The same guess is listed once, however often it is made.
    const keyOf = ({ address, value, where }: Guess) =>
      `${address} ${value} ${where}`;
    if (this.trials.length === 0) {
      this.guesses = [
        ...new Map(this.guesses.map((it) => [keyOf(it), it])).values(),
      ];
    }
  }
}
