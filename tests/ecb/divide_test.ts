import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { ecb_div_rd, ecb_div_ru, ecb_mod } from "../../ecb/mod.ts";
import { forAll } from "../support/property.ts";

const ALL = [ecb_mod, ecb_div_rd, ecb_div_ru];

describe("rounding division", () => {
  it("meets its definition on bigints", () => {
    forAll(
      fc.bigInt(),
      fc.oneof(fc.bigInt(1n, 4n), fc.bigInt(1n, 2n ** 80n)),
      (value, divisor) => {
        const remainder = ecb_mod(value, divisor);
        assert(remainder >= 0n && remainder < divisor);
        assertEquals(ecb_div_rd(value, divisor) * divisor + remainder, value);
        const excess = ecb_div_ru(value, divisor) * divisor - value;
        assert(excess >= 0n && excess < divisor);
      },
    );
  });

  it("is exact on safe integers and never gives -0", () => {
    const values = fc.oneof(
      fc.maxSafeInteger(),
      fc.integer({ min: -9, max: 9 }),
    );
    forAll(values, values, (value, other) => {
      const divisor = Math.abs(other) || 1;
      for (const fn of ALL) {
        assertEquals(
          fn(value, divisor),
          Number(fn(BigInt(value), BigInt(divisor))),
        );
      }
    });
    for (const fn of ALL) assert(Object.is(fn(-0, 3), 0));
  });

  it("rejects bad operands by name", () => {
    for (const fn of ALL) {
      for (const divisor of [0, -1, 0.5, 1.5, NaN, 2 ** 53]) {
        assertThrows(() => fn(1, divisor), RangeError, `${fn.name}: divisor`);
      }
      assertThrows(() => fn(1n, 0n), RangeError, "got 0n");
      assertThrows(() => fn(2 ** 53, 3), RangeError, "safe integer");
      assertThrows(() => fn(1, 2n), TypeError, "a number too");
      assertThrows(() => fn("1", 2), TypeError, 'got "1"');
    }
  });
});
