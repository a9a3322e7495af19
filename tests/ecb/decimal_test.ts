import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as ecb from "../../ecb/mod.ts";
import { bitPattern, forAll } from "../support/property.ts";

/**
 * The text lands at the offset, nothing else changes, and it needs all its
 * room.
 */
function assertWrites(fn, value, text) {
  const bytes = new Uint8Array(text.length + 3).fill(0x2e);
  assertThrows(() => fn(bytes, 4, value), RangeError, fn.name);
  assertEquals(fn(bytes, 2, value), 2 + text.length);
  assertEquals(new TextDecoder().decode(bytes), `..${text}.`);
}

const aroundPowers = (base, count) =>
  Array.from({ length: count }, (_, i) => base ** BigInt(i)).flatMap((
    power,
  ) => [power - 1n, power, -power]);

describe("ecb_i2a equals String(n)", () => {
  for (
    const [type, width, wrap] of [
      ["u32", 32, BigInt.asUintN],
      ["i32", 32, BigInt.asIntN],
      ["u64", 64, BigInt.asUintN],
      ["i64", 64, BigInt.asIntN],
    ]
  ) {
    it(type, () => {
      const check = (value) =>
        assertWrites(
          ecb[`ecb_i2a_${type}`],
          width === 64 ? value : Number(value),
          String(wrap(width, value)),
        );
      aroundPowers(10n, width === 64 ? 20 : 10).forEach(check);
      aroundPowers(2n, width + 1).forEach(check);
      forAll(bitPattern(width), check);
    });
  }

  const limited = [["x5", 59074, 0], ["x10", 2932500665, 0]];
  for (let n = 2; n <= 9; n++) {
    limited.push([`${n}`, 10 ** n - 1, 0], [`0${n}`, 10 ** n - 1, n]);
  }
  for (const [suffix, max, padding] of limited) {
    it(`${suffix}, up to ${max}`, () => {
      const fn = ecb[`ecb_i2a_${suffix}`];
      const check = (value) =>
        assertWrites(fn, value, String(value).padStart(padding, "0"));
      [0, 9, 10, max].forEach(check);
      forAll(bitPattern(32), (value) => check(Number(value) % (max + 1)));
      const bytes = new Uint8Array(12);
      assertThrows(() => fn(bytes, 0, max + 1), RangeError, `0..${max}`);
      assertThrows(() => fn(bytes, 0, -1), RangeError, "got -1");
      assertEquals(bytes, new Uint8Array(12));
    });
  }
});
