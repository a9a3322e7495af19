// What the runs through a loop's middle show about its kind.
import type { Loop } from "../loops/_loops.ts";
import type { Listener, Run } from "../run/_run.ts";
import type { Step } from "../run/_steps.ts";

/** Counts a loop's rounds, and those of any like it, from a position on. */
export class RoundCounter implements Listener {
  count = 0;
  readonly takesRepeats = true;
  readonly #loop: Loop;
  readonly #from: number;
  #isCounting = false;

  constructor(loop: Loop, from: number) {
    this.#loop = loop;
    this.#from = from;
  }

  reset(): this {
    this.count = 0;
    return this;
  }

  step({ position, depth, phase }: Run, { token }: Step): void {
    const loop = this.#loop;
    this.#isCounting = token === loop.anchor && depth === loop.depth &&
      phase === "main";
    if (this.#isCounting && position > this.#from) this.count++;
  }

  repeated(count: number): void {
    if (this.#isCounting) this.count += count;
  }
}

/** Finds what a loop changes in its middle rounds. */
export class Changes implements Listener {
  readonly words: Set<number> = new Set();
  /** It changes what hardware or another task may read at any time. */
  isShared = false;
  readonly takesRepeats = true;
  readonly #loop: Loop;
  readonly #stored = new Map<number, number | undefined>();

  constructor(loop: Loop) {
    this.#loop = loop;
  }

  step(run: Run, { effect, address, value, operation }: Step): void {
    if (effect !== "store" || !this.#isInMiddle(run)) return;
    const { memory, usesProcessStack } = run.machine;
    if (address === undefined) {
      this.isShared ||= operation !== "__SEV";
      return;
    }
    const before = this.#stored.get(address) ?? value;
    this.#stored.set(address, value);
    if (before === value) return;
    this.words.add(address - address % 4);
    this.isShared ||= usesProcessStack ||
      memory.regionAt(address) === undefined;
  }

  /** A loop of steps lets no time pass, so its own steps have started the handler. */
  entered(run: Run): void {
    const { anchor, ending, from, to, depth } = this.#loop;
    this.isShared ||= anchor !== undefined && ending !== "time" &&
      run.depth === depth + 1 && run.position > from && run.position < to;
  }

  #isInMiddle({ position, depth, phase }: Run): boolean {
    const loop = this.#loop;
    return phase === "main" && depth === loop.depth && position > loop.from &&
      position <= loop.to;
  }
}
