// A hash of memory that is kept up to date word by word.
//
// What a stack no longer holds is dead, and left out: else each timing of an
// interrupt would leave a state of its own behind. Code that is seen to read a
// dead byte makes that word a shared one, which always counts.
import type { Machine } from "../../core/_machine.ts";
import { inTurn, type Restore, saveFields } from "../../core/_saving.ts";
import { Hash } from "../run/_hash.ts";
import { WordTable } from "./_word_table.ts";

const scratch = /* @__PURE__ */ new Hash();

export class MemoryHash {
  /** A sum over the words, so the order of writes does not count. */
  low = 0;
  high = 0;
  readonly #machine: Machine;
  /** The lanes that differ from the start, when only the main stack was dead. */
  readonly #changed = new WordTable();

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  read(word: number, lanes: number): void {
    if ((this.#deadLanes(word) & lanes) === 0) return;
    this.#machine.sharedStack!.noteShared(word >>> 0);
  }

  wrote(word: number, lanes: number, before: number, after: number): void {
    const dead = this.#deadLanes(word);
    this.#change(word, before, dead, after, dead & ~lanes);
  }

  released(start: number, end: number): void {
    const { memory, sharedStack } = this.#machine;
    for (let word = start; word < end; word += 4) {
      if (sharedStack!.has(word)) continue;
      const value = memory.regionAt(word)?.peek(word) ?? 0;
      this.#change(word | 0, value, this.#deadLanes(word), value, -1);
    }
  }

  save(): Restore {
    return inTurn(saveFields(this), this.#changed.save());
  }

  #deadLanes(word: number): number {
    const { processor, sharedStack } = this.#machine;
    if (processor === undefined || sharedStack!.has(word >>> 0)) return 0;
    const { start, end } = processor.mainStack;
    return this.#changed.get(word) ^ -(word >>> 0 >= start && word >>> 0 < end);
  }

  #change(
    word: number,
    before: number,
    deadBefore: number,
    after: number,
    deadAfter: number,
  ): void {
    if (deadBefore !== deadAfter) {
      this.#changed.set(word, this.#changed.get(word) ^ deadBefore ^ deadAfter);
    } else if (before === after) return;
    this.#add(word, before, deadBefore, -1);
    this.#add(word, after, deadAfter, 1);
  }

  #add(word: number, value: number, dead: number, sign: number): void {
    if (dead === -1) return;
    scratch.reset().add(word).add(value & ~dead);
    if (dead !== 0) scratch.add(dead);
    this.low = this.low + sign * scratch.low | 0;
    this.high = this.high + sign * scratch.high | 0;
  }
}
