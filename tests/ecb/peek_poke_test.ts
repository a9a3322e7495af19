import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { runInNewContext } from "node:vm";
import * as ecb from "../../ecb/mod.ts";
import { bitPattern, forAll } from "../support/property.ts";

for (
  const [width, accessor] of [[16, "Uint16"], [32, "Uint32"], [64, "BigUint64"]]
) {
  for (const order of ["", "le_", "be_"]) {
    const peek = ecb[`ecb_peek_${order}u${width}_u`];
    const poke = ecb[`ecb_poke_${order}u${width}_u`];
    const typed = width === 64 ? BigInt : Number;
    const size = width / 8;

    describe(`${peek.name} and ${poke.name}`, () => {
      it("equal DataView, on a subarray", () => {
        forAll(
          bitPattern(width),
          fc.nat(5),
          fc.nat(5),
          (pattern, start, offset) => {
            const actual = new Uint8Array(20).fill(0xaa);
            const expected = actual.slice();
            new DataView(expected.buffer)[`set${accessor}`](
              start + offset,
              typed(pattern),
              order !== "be_",
            );
            poke(
              actual.subarray(start),
              offset,
              typed(pattern - 2n ** BigInt(width)),
            );
            assertEquals(actual, expected);
            assertEquals(
              peek(expected.subarray(start), offset),
              typed(pattern),
            );
          },
        );
      });

      it("take bytes from another realm", () => {
        const bytes = runInNewContext(`new Uint8Array(${size})`);
        poke(bytes, 0, typed(0x1234));
        assertEquals(peek(bytes, 0), typed(0x1234));
      });

      it("stay inside the bytes and write nothing otherwise", () => {
        const backing = new Uint8Array(16);
        const bytes = backing.subarray(2, 2 + size + 1);
        assertEquals(peek(bytes, 1), typed(0));
        for (const offset of [2, -1, 0.5, NaN, 2 ** 32, "0", undefined]) {
          assertThrows(() => peek(bytes, offset), RangeError, "0..1");
          assertThrows(
            () => poke(bytes, offset, typed(-1)),
            RangeError,
            poke.name,
          );
        }
        assertThrows(
          () => peek(new Uint8Array(1), 0),
          RangeError,
          `${size} of 1 bytes`,
        );
        assertThrows(() => poke(bytes, 0, width === 64 ? 1 : 1n), TypeError);
        for (const wrong of [new Uint16Array(8), Array(8).fill(0), null]) {
          assertThrows(() => peek(wrong, 0), TypeError, "a Uint8Array");
          assertThrows(
            () => poke(wrong, 0, typed(0)),
            TypeError,
            "a Uint8Array",
          );
        }
        assertEquals(backing, new Uint8Array(16));
      });
    });
  }
}
