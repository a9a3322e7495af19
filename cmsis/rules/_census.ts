// Who touches each word, as a search learns it. The search keeps notes only on words
// that a rule is concerned with, so that the others cost little and split no states.
// It starts over when it finds one more.
import type { Machine } from "../core/_machine.ts";
import { type Context, type Rule, type Usage } from "./_rule.ts";
import { widerScalarAt } from "./_scalars.ts";

const NOBODY = -1;
const SEVERAL = -2;

class Word {
  /** A context's `id`, or one of the two above. */
  toucher = NOBODY;
  writer = NOBODY;
  isWrittenByWaker = false;
  isWrittenByTick = false;
  isBeyondCache = false;
  hasPieces = false;
  /** The fewest bytes that an access has moved. */
  narrowest = Infinity;
  /** A bit for each rule that is concerned with it. */
  concerns = 0;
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

  /** Gives a bit for each rule that is concerned with the word. */
  count(
    address: number,
    by: Context,
    isWrite: boolean,
    isByTick: boolean,
    isBeyondCache: boolean,
  ): number {
    const word = this.#wordAt(address);
    const toucher = joined(word.toucher, by.id);
    const writer = isWrite ? joined(word.writer, by.id) : word.writer;
    const wakes = isWrite && by.kind === "handler" && !isByTick;
    const isNews = toucher !== word.toucher || writer !== word.writer ||
      (wakes && !word.isWrittenByWaker) ||
      (isByTick && !word.isWrittenByTick) ||
      (isBeyondCache && !word.isBeyondCache);
    if (isNews) {
      word.toucher = toucher;
      word.writer = writer;
      word.isWrittenByWaker ||= wakes;
      word.isWrittenByTick ||= isByTick;
      word.isBeyondCache ||= isBeyondCache;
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

  mayEndSleep(address: number): boolean {
    const word = this.#wordAt(address);
    return this.#sleeps &&
      (word.isWrittenByWaker || (word.isWrittenByTick && this.#hasWaker));
  }

  isTicking(address: number): boolean {
    return this.#wordAt(address).isWrittenByTick;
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

  #judge(word: Word): void {
    const isShared = word.toucher === SEVERAL && word.writer !== NOBODY;
    const hasSharedPieces = this.#hasSharedPieces ||
      (isShared && word.hasPieces);
    const hasWaker = this.#hasWaker || word.isWrittenByWaker;
    if (
      hasSharedPieces !== this.#hasSharedPieces || hasWaker !== this.#hasWaker
    ) {
      [this.#hasSharedPieces, this.#hasWaker] = [hasSharedPieces, hasWaker];
      for (const it of this.#words.values()) this.#judge(it);
    }
    const usage: Usage = {
      hasSeveralWriters: word.writer === SEVERAL,
      isShared,
      someScalarIsInPieces: hasSharedPieces,
      hasPieces: word.hasPieces,
      mayEndSleep: this.#sleeps &&
        (word.isWrittenByWaker || (word.isWrittenByTick && hasWaker)),
      isBeyondCache: word.isBeyondCache,
    };
    const concerns = this.#rules.reduce(
      (bits, rule, i) => bits | +(rule.concerns?.(usage) ?? false) << i,
      0,
    );
    if (concerns === word.concerns) return;
    this.isStale = true;
    this.version++;
    word.concerns = concerns;
  }
}
