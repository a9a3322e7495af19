import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import * as ecb from "../../ecb/mod.ts";
import { forAll } from "../support/property.ts";

const halves = new Float16Array(
  Uint16Array.from({ length: 65536 }, (_, i) => i).buffer,
);
const halfBits = (x) => new Uint16Array(Float16Array.of(x).buffer)[0];
const singleBits = (x) => new Uint32Array(Float32Array.of(x).buffer)[0];
const single = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];

describe("half floats", () => {
  it("all 65,536 equal Float16Array and survive a round trip", () => {
    halves.forEach((value, bits) => {
      assert(Object.is(ecb.ecb_binary16_to_float(bits), value), `${bits}`);
      const wide = ecb.ecb_binary16_to_binary32(bits);
      assertEquals(ecb.ecb_binary32_to_binary16(wide), bits);
      if (!Number.isNaN(value)) assertEquals(wide, singleBits(value));
    });
  });

  it("round as Float16Array does on and around every tie", () => {
    for (let bits = 0; bits < 0x7c00; bits++) {
      const above = Math.min(halves[bits + 1], 65536);
      const tie = singleBits((halves[bits] + above) / 2);
      for (const near of [tie - 1, tie, tie + 1]) {
        for (const x of [single(near), -single(near)]) {
          assertEquals(ecb.ecb_float_to_binary16(x), halfBits(x));
        }
      }
    }
  });

  it("round a double to a float first, as C does", () => {
    assertEquals(ecb.ecb_float_to_binary16(1 + 2 ** -11 + 2 ** -40), 0x3c00);
  });

  it("keep a NaN's sign and top payload bits", () => {
    assertEquals(ecb.ecb_binary32_to_binary16(0xffd56000), 0xfeab);
    assertEquals(ecb.ecb_binary32_to_binary16(0x7f801fff), 0x7c01);
    assert(Number.isNaN(halves[ecb.ecb_float_to_binary16(NaN)]));
  });
});

describe("singles and doubles", () => {
  it("equal typed arrays", () => {
    forAll(fc.double({ noNaN: true }), fc.float({ noNaN: true }), (x, y) => {
      const bits = new BigUint64Array(Float64Array.of(x).buffer)[0];
      assertEquals(ecb.ecb_double_to_binary64(x), bits);
      assert(Object.is(ecb.ecb_binary64_to_double(bits), x));
      assertEquals(ecb.ecb_float_to_binary32(x), singleBits(x));
      assert(Object.is(ecb.ecb_binary32_to_float(singleBits(y)), y));
    });
  });

  it("ecb_ldexpf equals repeated doubling, rounded once", () => {
    forAll(fc.float(), fc.integer({ min: -400, max: 400 }), (x, exponent) => {
      let exact = x;
      for (let i = Math.abs(exponent); i > 0; i--) {
        exact *= exponent > 0 ? 2 : 0.5;
      }
      assert(Object.is(ecb.ecb_ldexpf(x, exponent), Math.fround(exact)));
    });
    assertEquals(ecb.ecb_ldexpf(0, 5000), 0);
    assertEquals(ecb.ecb_ldexpf(Infinity, -5000), Infinity);
  });
});
