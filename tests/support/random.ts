import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** A repeatable stream of unsigned 32-bit words. */
export function seededRandom(seed: number): () => number {
  const generator = xoroshiro128plus(seed);
  return () => generator.next() >>> 0;
}
