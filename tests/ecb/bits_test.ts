// The models here work on strings of binary digits.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import * as ecb from "../../ecb/mod.ts";
import { bitPattern, forAll } from "../support/property.ts";

const ones = (bits) => bits.replaceAll("0", "").length;
const rotateLeft = (bits, count) => {
  const split = (count % bits.length + bits.length) % bits.length;
  return bits.slice(split) + bits.slice(0, split);
};
const leadingZeros = (bits) => bits.match(/^0*/)[0].length;

const MODELS = [
  ["ctz", [32, 64], (bits) => bits.match(/0*$/)[0].length],
  ["clz", [32, 64], leadingZeros],
  ["ld", [32, 64], (bits) => bits.length - 1 - leadingZeros(bits)],
  ["popcount", [32, 64], ones],
  ["is_pot", [32, 64], (bits) => ones(bits) <= 1],
  ["bitrev", [8, 16, 32], (bits) => [...bits].reverse().join("")],
  ["bswap", [16, 32, 64], (bits) => bits.match(/.{8}/g).reverse().join("")],
  ["rotl", [8, 16, 32, 64], rotateLeft],
  ["rotr", [8, 16, 32, 64], (bits, count) => rotateLeft(bits, -count)],
  [
    "gray_encode",
    [8, 16, 32, 64],
    (bits) =>
      bits.replace(/./g, (bit, i) => bit === (bits[i - 1] ?? "0") ? 0 : 1),
  ],
  [
    "gray_decode",
    [8, 16, 32, 64],
    (bits) => bits.replace(/./g, (_, i) => ones(bits.slice(0, i + 1)) % 2),
  ],
];

describe("bit functions equal a naive model, and wrap their operand", () => {
  for (const [stem, widths, model] of MODELS) {
    for (const width of widths) {
      const typed = width === 64 ? BigInt : Number;
      const check = (value, count, laps) => {
        const expected = model(value.toString(2).padStart(width, "0"), count);
        assertEquals(
          ecb[`ecb_${stem}${width}`](
            typed(value + (laps << BigInt(width))),
            count,
          ),
          typeof expected === "string" ? typed(`0b${expected}`) : expected,
        );
      };
      it(`ecb_${stem}${width}`, () => {
        check(0n, 0, 0n);
        check(1n, width, 0n);
        forAll(
          bitPattern(width),
          fc.integer({ min: -200, max: 200 }),
          fc.bigInt(-2n, 2n),
          check,
        );
      });
    }
  }

  it("truncates a fraction first, as a C conversion does", () => {
    assertEquals(ecb.ecb_ctz32(0.5), 32);
    assertEquals(ecb.ecb_is_pot32(-0.5), true);
    assertEquals(ecb.ecb_popcount32(-2.5), 31);
  });
});

describe("mixers", () => {
  it("unmix undoes mix", () => {
    forAll(bitPattern(64), (x) => {
      const low = Number(BigInt.asUintN(32, x));
      assertEquals(ecb.ecb_unmix32(ecb.ecb_mix32(low)), low);
      assertEquals(ecb.ecb_unmix64(ecb.ecb_mix64(x)), x);
      assertEquals(ecb.ecb_mix64(x - 2n ** 64n), ecb.ecb_mix64(x));
    });
  });
});
