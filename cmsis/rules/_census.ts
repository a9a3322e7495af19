// Who touches each word, as a search learns it. The search keeps notes only on words
// that a rule is concerned with, so that the others cost little and split no states.
// It starts over when it finds one more.
import type { Machine } from "../core/_machine.ts";
import { isTick, type Rule, type Touch, type Usage } from "./_rule.ts";
import { widerScalarAt } from "./_scalars.ts";

const NOBODY = -1;
const SEVERAL = -2;

class Word implements Usage {
  /** A context's `id`, or one of the two above. */
  toucher = NOBODY;
  /** The same for each byte. */
  readonly writers = [NOBODY, NOBODY, NOBODY, NOBODY];
  /** The last write that was counted, since most repeat it. */
  lastWriter = NOBODY;
  lastLanes = 0;
  /** The lanes that several write, and those that compiled code writes 0 to. */
  contested = 0;
  zeroed = 0;
  isWrittenByWaker = false;
  isWrittenByTick = false;
  /** The fewest bytes that an access has moved. */
  narrowest = Infinity;
  /** A bit for each rule that is concerned with it. */
  concerns = 0;
  hasSeveralWriters = false;
  clearedLanes = 0;
  isShared = false;
  hasPieces = false;
  someScalarIsInPieces = false;
  mayEndSleep = false;
  isBeyondCache = false;
}

function joined(known: number, id: number): number {
  return known === NOBODY || known === id ? id : SEVERAL;
}

export class Census {
  /** A rule has come to be concerned with a word, on which it kept no notes. */
  isStale = false;
  /** It counts those changes. */
  version = 0;
  readonly #rules: readonly Rule[];
  readonly #words = new Map<number, Word>();
  // These hold for the program as a whole.
  #sleeps = false;
  #hasWaker = false;
  #hasSharedPieces = false;
  #lastAddress = -1;
  #lastWord: Word | undefined = undefined;

  constructor(rules: readonly Rule[]) {
    this.#rules = rules;
  }

  usageOf(address: number): Usage {
    return this.#wordAt(address);
  }

  /** Gives a bit for each rule that is concerned with the word. A write may not count yet. */
  count(touch: Touch, countsAsWrite: boolean, machine: Machine): number {
    const word = this.#wordAt(touch.word);
    const toucher = joined(word.toucher, touch.by.id);
    const isNews = toucher !== word.toucher;
    word.toucher = toucher;
    if ((countsAsWrite && this.#countWrite(word, touch, machine)) || isNews) {
      this.#judge(word);
    }
    return word.concerns;
  }

  /** Call it for the code's own accesses, before `count`. */
  measure(machine: Machine, address: number, size: number): void {
    const word = this.#wordAt(address - address % 4);
    if (size >= word.narrowest) return;
    word.narrowest = size;
    const start = address - address % 4;
    word.hasPieces ||= [0, 1, 2, 3].some((byte) =>
      widerScalarAt(machine, start + byte, size)
    );
    this.#judge(word);
  }

  noteBeyondCache(address: number): void {
    const word = this.#wordAt(address);
    if (word.isBeyondCache) return;
    word.isBeyondCache = true;
    this.#judge(word);
  }

  noteSleep(): void {
    if (this.#sleeps) return;
    this.#sleeps = true;
    for (const word of this.#words.values()) this.#judge(word);
  }

  #wordAt(address: number): Word {
    if (address === this.#lastAddress) return this.#lastWord!;
    let word = this.#words.get(address);
    if (word === undefined) this.#words.set(address, word = new Word());
    this.#lastAddress = address;
    return this.#lastWord = word;
  }

  /** Returns whether it may be news. */
  #countWrite(
    word: Word,
    { by, lanes, value, isCompiled }: Touch,
    machine: Machine,
  ): boolean {
    const zeroed = word.zeroed |
      (isCompiled && (value & lanes) === 0 ? lanes : 0);
    const ticks = isTick(by, machine);
    const wakes = by.kind === "handler" && !ticks;
    const isKnown = by.id === word.lastWriter && lanes === word.lastLanes &&
      zeroed === word.zeroed && (!ticks || word.isWrittenByTick) &&
      (!wakes || word.isWrittenByWaker);
    if (isKnown) return false;
    [word.lastWriter, word.lastLanes] = [by.id, lanes];
    const { contested, isWrittenByTick, isWrittenByWaker, writers } = word;
    let isNews = zeroed !== word.zeroed || (ticks && !isWrittenByTick) ||
      (wakes && !isWrittenByWaker);
    for (let byte = 0; byte < 4; byte++) {
      if ((lanes >>> 8 * byte & 0xff) === 0) continue;
      isNews ||= writers[byte] === NOBODY;
      writers[byte] = joined(writers[byte], by.id);
      if (writers[byte] === SEVERAL) word.contested |= 0xff << 8 * byte;
    }
    word.zeroed = zeroed;
    word.isWrittenByTick ||= ticks;
    word.isWrittenByWaker ||= wakes;
    return isNews || contested !== word.contested;
  }

  #judge(word: Word): void {
    word.isShared = word.toucher === SEVERAL && word.lastWriter !== NOBODY;
    const hasSharedPieces = this.#hasSharedPieces ||
      (word.isShared && word.hasPieces);
    const hasWaker = this.#hasWaker || word.isWrittenByWaker;
    if (
      hasSharedPieces !== this.#hasSharedPieces || hasWaker !== this.#hasWaker
    ) {
      [this.#hasSharedPieces, this.#hasWaker] = [hasSharedPieces, hasWaker];
      for (const it of this.#words.values()) this.#judge(it);
    }
    const { clearedLanes } = word;
    word.hasSeveralWriters = word.contested !== 0;
    word.clearedLanes = word.contested & word.zeroed;
    word.someScalarIsInPieces = hasSharedPieces;
    word.mayEndSleep = this.#sleeps &&
      (word.isWrittenByWaker || (word.isWrittenByTick && hasWaker));
    const concerns = this.#rules.reduce(
      (bits, rule, i) => bits | +(rule.concerns?.(word) ?? false) << i,
      0,
    );
    if (concerns === word.concerns && clearedLanes === word.clearedLanes) {
      return;
    }
    word.concerns = concerns;
    this.isStale = true;
    this.version++;
  }
}
