import * as fc from "fast-check";

/** Checks a property on 300 seeded cases: `forAll(...arbitraries, check)`. */
export function forAll(...args) {
  fc.assert(fc.property(...args), { seed: 0xf1b175, numRuns: 300 });
}

const edgeByte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255));

/** Unsigned words whose bytes often sit at the edge of a lane. */
export const word = fc.tuple(edgeByte, edgeByte, edgeByte, edgeByte)
  .map((bytes) => bytes.reduce((sum, byte) => sum * 256 + byte));

/** Unsigned values of `bits` bits, as bigints. */
export function bitPattern(bits: number) {
  return fc.tuple(word, word, fc.nat(bits - 1), fc.constantFrom(-1n, 0n, 1n))
    .map(
      ([high, low, shift, direction]) =>
        BigInt.asUintN(
          bits,
          BigInt.asUintN(bits, BigInt(high) << 32n | BigInt(low)) <<
            direction * BigInt(shift),
        ),
    );
}
