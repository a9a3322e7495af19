/** Stirs `word` into a 32-bit hash. It is quick, and good enough for shapes. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ product >>> 15;
}

/** A 64-bit hash of a sequence of words, as two independent halves. */
export class Hash {
  low = 0x243f6a88;
  high = 0x13198a2e;

  reset(): this {
    this.low = 0x243f6a88;
    this.high = 0x13198a2e;
    return this;
  }

  set({ low, high }: Hash): this {
    this.low = low;
    this.high = high;
    return this;
  }

  add(word: number): this {
    let low = Math.imul(this.low ^ word, 0x85ebca6b);
    low = Math.imul(low ^ low >>> 15, 0xc2b2ae35);
    this.low = (low ^ low >>> 16) + 1 | 0;
    let high = Math.imul(this.high + word | 0, 0x7feb352d);
    high = Math.imul(high ^ high >>> 14, 0x846ca68b);
    this.high = (high ^ high >>> 17) + 1 | 0;
    return this;
  }

  addHash({ low, high }: Hash): this {
    return this.add(low).add(high);
  }
}
