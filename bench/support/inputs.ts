import { seededRandom } from "../../tests/support/random.ts";

export const random: () => number = seededRandom(1);
const LENGTH = 16384;

const words = (draw: () => number) =>
  Uint32Array.from({ length: LENGTH }, draw);

/** The operands of the expression benchmarks, by their variable names. */
export const INPUTS = {
  a: words(random),
  b: words(random),
  /** Not zero, with its set bits anywhere. */
  m: words(() => (random() | 1) >>> random() % 32 << random() % 32 || 1),
  /** A shift count. */
  n: words(() => random() % 32),
  /** A sample, of which one in nine is beyond 16 signed bits. */
  s: Int32Array.from(words(() => random() % 73728 - 36864)),
  f: Float32Array.from(
    words(random),
    (x) => (x - 2 ** 31) / 2 ** (16 + x % 30),
  ),
  w: BigUint64Array.from(
    { length: LENGTH },
    () => BigInt(random()) << 32n | BigInt(random()),
  ),
  /** The 64-bit twin of `m`. */
  v: BigUint64Array.from(
    { length: LENGTH },
    () => (BigInt(random()) << 32n | 1n) << BigInt(random() % 64),
  ),
};
