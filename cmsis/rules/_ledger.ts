// What one rule remembers in one run: notes, by word.
import { ecb_mix32 } from "../../ecb/mix.ts";
import type { Restore } from "../core/_saving.ts";

const NONE: readonly never[] = [];
const NO_NOTES = /* @__PURE__ */ new Map<number, readonly never[]>();

/** A note is replaced, never changed. */
export interface Note {
  readonly word: number;
  /** The `id` of the context with which it ends. */
  readonly owner: number;
  /** It does not end with that context after all. */
  readonly outlives?: boolean;
  /** The word lies in one of the owner's frames, and the note ends with that. */
  readonly isOnStack?: boolean;
}

export function hashOf(...words: (number | boolean | undefined)[]): number {
  let hash = 1;
  for (const word of words) {
    hash = ecb_mix32(hash ^ Number(word ?? 0x5bd1e995)) + 1 | 0;
  }
  return hash;
}

export class Ledger<N extends Note> {
  #notes: Map<number, readonly N[]> = NO_NOTES;
  /** A saved point holds the map too, so it must be copied before a change. */
  #isShared = true;
  #hash: number | undefined = 0;
  #all: readonly N[] | undefined = undefined;
  readonly #hashOf: (note: N) => number;

  constructor(hash: (note: N) => number = () => 0) {
    this.#hashOf = hash;
  }

  get isEmpty(): boolean {
    return this.#notes.size === 0;
  }

  /** It does not depend on their order. */
  get hash(): number {
    return this.#hash ??= this.all().reduce(
      (sum, it) => sum + hashOf(it.word, it.owner, this.#hashOf(it)) | 0,
      0,
    );
  }

  at(word: number): readonly N[] {
    return this.#notes.get(word) ?? NONE;
  }

  all(): readonly N[] {
    if (this.isEmpty) return NONE;
    if (this.#all !== undefined) return this.#all;
    const all: N[] = [];
    for (const notes of this.#notes.values()) {
      for (const it of notes) all.push(it);
    }
    return this.#all = all;
  }

  /** Either may be undefined, to add or remove one. Both must have one word. */
  replace(old: N | undefined, note: N | undefined): void {
    const word = (old ?? note)?.word;
    if (word === undefined) return;
    const notes = this.at(word).filter((it) => it !== old);
    if (note !== undefined) notes.push(note);
    if (this.#isShared) this.#notes = new Map(this.#notes);
    this.#isShared = false;
    this.#hash = this.#all = undefined;
    if (notes.length > 0) this.#notes.set(word, notes);
    else this.#notes.delete(word);
  }

  /** The same, but it leaves the ledger alone if nothing has changed. */
  update(old: N, note: N | undefined): void {
    if (note !== old) this.replace(old, note);
  }

  drop(isOver: (note: N) => boolean): void {
    if (this.isEmpty) return;
    for (const note of this.all()) {
      if (isOver(note)) this.replace(note, undefined);
    }
  }

  clear(): void {
    if (this.isEmpty) return;
    this.#notes = NO_NOTES;
    this.#hash = 0;
    this.#all = undefined;
    this.#isShared = true;
  }

  save(): Restore {
    const [notes, hash] = [this.#notes, this.#hash];
    this.#isShared = true;
    return () => {
      this.#notes = notes;
      this.#hash = hash;
      this.#all = undefined;
      this.#isShared = true;
    };
  }
}

/** Most are empty, and a saved point should be small. */
export function saveLedgers(ledgers: readonly Ledger<Note>[]): Restore {
  const restores = ledgers.filter((it) => !it.isEmpty).map((it) => it.save());
  return () => {
    for (const ledger of ledgers) ledger.clear();
    for (const restore of restores) restore();
  };
}
