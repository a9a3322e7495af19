// Who touches each word, as a search learns it. The search keeps notes only on words
// that a rule is concerned with, so that the others cost little and split no states.
// It starts over when it finds one more.
import type { Machine } from "../../core/_machine.ts";
import { type Context, isWaker, type Rule, type Usage } from "./_rule.ts";
import { widerScalarAt } from "./_scalars.ts";

const NOBODY = -1;
const SEVERAL = -2;

class Word {
  /** A context's `id`, or one of the two above. */
  toucher = NOBODY;
  writer = NOBODY;
  isWrittenByWaker = false;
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
  readonly #rules: readonly Rule[];
  readonly #words = new Map<number, Word>();
  #sleeps = false;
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
    isBeyondCache: boolean,
  ): number {
    const word = this.#wordAt(address);
    const toucher = joined(word.toucher, by.id);
    const writer = isWrite ? joined(word.writer, by.id) : word.writer;
    const wakes = isWrite && isWaker(by);
    const isNews = toucher !== word.toucher || writer !== word.writer ||
      (wakes && !word.isWrittenByWaker) ||
      (isBeyondCache && !word.isBeyondCache);
    if (isNews) {
      word.toucher = toucher;
      word.writer = writer;
      word.isWrittenByWaker ||= wakes;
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

  noteInvalidated(address: number): void {
    const word = this.#wordAt(address);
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
    const usage: Usage = {
      hasSeveralWriters: word.writer === SEVERAL,
      isShared: word.toucher === SEVERAL && word.writer !== NOBODY,
      hasPieces: word.hasPieces,
      mayEndSleep: word.isWrittenByWaker && this.#sleeps,
      isBeyondCache: word.isBeyondCache,
    };
    const concerns = this.#rules.reduce(
      (bits, rule, i) => bits | +rule.concerns(usage) << i,
      0,
    );
    this.isStale ||= concerns !== word.concerns;
    word.concerns = concerns;
  }
}
