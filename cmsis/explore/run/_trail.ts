/** A load's slot is the top six bits of its hash. */
const SLOT_SHIFT = 26;
const SLOTS = 64;
const RECENT_LOADS = 192;
/** Runs never overlap, so they share it: the successors, then the recent loads. */
const words = /* @__PURE__ */ new Int32Array(SLOTS + RECENT_LOADS);

/**
 * The latest loads, as hashes of their targets and values. It leaves out those
 * that follow one another as they did last time, so a loop does not flood it.
 */
export class Trail {
  #last = 0;
  #count = 0;

  constructor() {
    words.fill(0, 0, SLOTS);
  }

  add(load: number): void {
    const slot = this.#last >>> SLOT_SHIFT;
    this.#last = load;
    if (words[slot] === load) return;
    words[slot] = load;
    words[SLOTS + this.#count++ % RECENT_LOADS] = load;
  }

  get recent(): Int32Array {
    return words.subarray(SLOTS, SLOTS + this.#count);
  }

  /** Gives a function that makes another trail what this one is now. */
  copy(): (to: Trail) => void {
    const recent = Array.from(this.recent);
    return (to) => {
      words.set(recent, SLOTS);
      to.#count = recent.length;
    };
  }
}
