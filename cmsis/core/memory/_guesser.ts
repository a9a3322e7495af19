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
}

/** One instruction's reads of one register, since the code last moved on. */
interface Poll {
  readonly context: number;
  readonly site: number;
  readonly address: number;
  readonly reads: number;
  /** The bits that are flipped at present. */
  readonly flipped: number;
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

/** Its arrays are replaced, never changed, so that saving it is cheap. */
export class Guesser {
  guesses: readonly Guess[] = [];
  polls: readonly Poll[] = [];
  /** The polls that no value ended. */
  hopeless: readonly Poll[] = [];
  /** Counts the reads that may yet be given another value. */
  rounds = 0;
  /** The cycles of compiled code that are not to count as time. */
  stillCycles = 0;

  /** The bits to flip in the aligned word, before it is read for `reader`. */
  beforeRead(
    reader: Reader,
    address: number,
    size: number,
    word: number,
  ): number {
    const { context, site } = reader;
    const isSame = (it: Poll) =>
      it.site === site && it.address === address && it.context === context;
    if (this.hopeless.some(isSame)) return 0;
    this.rounds++;
    const last = this.polls.find(isSame);
    if (last === undefined) {
      // A loop has shown all its instructions before it is guessed at.
      this.#forget((it) => it.context === context && it.flipped !== 0);
      const first = { context, site, address, reads: 1, flipped: 0 };
      this.polls = [...this.polls.slice(1 - MAX_POLLS), first];
      return 0;
    }
    this.stillCycles = CYCLES_PER_ROUND;
    const flips = flipsFor(size);
    const attempt = last.reads - READS_BEFORE_GUESSING;
    const flipped = (flips[attempt] ?? 0) << (address << 3);
    const next = { ...last, reads: last.reads + 1, flipped };
    this.polls = this.polls.map((it) => it === last ? next : it);
    if (attempt === flips.length) {
      this.#forget(isSame);
      this.hopeless = [...this.hopeless, next];
    }
    const change = flipped ^ last.flipped;
    if (attempt < 0) return 0;
    const guess = {
      address: address - address % 4,
      value: (word ^ change) >>> 0,
      where: reader.where(),
    };
    const others = this.guesses.filter((it) =>
      it.address !== guess.address || it.where !== guess.where
    );
    this.guesses = flipped === 0 ? others : [...others, guess];
    return change;
  }

  wrote(context: number, address: number): void {
    this.#forget((it) =>
      it.context === context &&
      (it.address ^ address) >>> PERIPHERAL_SHIFT === 0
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
      for (const { context, site, address, reads } of polls) {
        add(site), add(address), add(reads << 9 | context);
      }
    }
  }

  #forget(isOver: (poll: Poll) => boolean): void {
    if (this.polls.some(isOver)) {
      this.polls = this.polls.filter((it) => !isOver(it));
    }
  }
}
