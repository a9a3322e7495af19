// The fast paths for long arrays, each against the plain loop.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { decrementWithSimd } from "../../uculib/_simd.ts";
import {
  UcuAmU16aDnbzU16nRxn,
  UcuAmU32aDnbzU16nRxn,
  UcuAmU8aDnbzU16nRxn,
} from "../../uculib/mod.ts";
import { seededRandom } from "../support/random.ts";

const random = seededRandom(5);

function assertDecrements(type, counts, decrement) {
  const topBit = 2 ** (8 * type.BYTES_PER_ELEMENT - 1);
  for (const count of counts) {
    for (let start = 0; start < 4; start++) {
      const actual = type.from(
        { length: start + count + 17 },
        () => [0, 0, 1, 0x100, topBit, -1, random()][random() % 7],
      );
      const expected = actual.slice();
      for (let i = start; i < start + count; i++) {
        if (expected[i] !== 0) expected[i]--;
      }
      decrement(actual.subarray(start), count);
      assertEquals(actual, expected);
    }
  }
}

describe("the long decrement", () => {
  it("equals the plain loop in WebAssembly SIMD", () => {
    for (const type of [Uint8Array, Uint16Array]) {
      assertDecrements(
        type,
        [1024, 1025, 1039, 65535],
        (array, count) => assert(decrementWithSimd(array, count)),
      );
    }
  });

  it("equals it in words, on both sides of each threshold", () => {
    const counts = [255, 256, 257, 258, 259, 1023, 1024];
    assertDecrements(Uint8Array, counts, UcuAmU8aDnbzU16nRxn);
    assertDecrements(Uint16Array, counts, UcuAmU16aDnbzU16nRxn);
  });

  // Each width is compiled on first use, and 32 bits has not been used yet.
  it("falls back to JavaScript where WebAssembly is missing", () => {
    const { WebAssembly } = globalThis;
    globalThis.WebAssembly = undefined;
    try {
      assertEquals(decrementWithSimd(new Uint32Array(1024), 1024), false);
      assertDecrements(Uint32Array, [1024, 65535], UcuAmU32aDnbzU16nRxn);
    } finally {
      globalThis.WebAssembly = WebAssembly;
    }
  });
});
