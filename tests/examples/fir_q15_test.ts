import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { firInit, firStep } from "../../examples/fir_q15.ts";
import { Core } from "../../mod.ts";
import { forAll } from "../support/property.ts";

function assertMatchesModel(coefficients, samples) {
  const exact = samples.map((_, n) =>
    Number(
      coefficients.reduce(
        (sum, h, k) => sum + BigInt(h) * BigInt(samples[n - k] ?? 0),
        0n,
      ) >> 15n,
    )
  );
  const clamped = exact.map((y) => Math.max(-32768, Math.min(32767, y)));
  const core = new Core({ model: "cortex-m4" });
  const output = core.run(() => {
    const fir = firInit(Int16Array.from(coefficients));
    return samples.map((sample) => firStep(fir, sample));
  });
  assertEquals(output, clamped);
  assertEquals(core.apsr !== 0, String(exact) !== String(clamped));
}

describe("the Q15 FIR port equals a bigint model, Q included", () => {
  it("on random signals", () => {
    const q15 = fc.integer({ min: -32768, max: 32767 });
    forAll(
      fc.array(q15, { minLength: 1 }),
      fc.array(q15, { minLength: 20 }),
      assertMatchesModel,
    );
  });

  it("at full scale", () => {
    for (const h of [-32768, 32767]) {
      for (const x of [-32768, 32767]) {
        for (const taps of [1, 2, 65]) {
          assertMatchesModel(Array(taps).fill(h), Array(70).fill(x));
        }
      }
    }
    // The running sum leaves 32 bits and comes back.
    assertMatchesModel(
      [...Array(4).fill(-32768), ...Array(4).fill(32767)],
      Array(9).fill(-32768),
    );
  });
});
