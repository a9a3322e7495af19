import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as cmsis from "../../../cmsis/mod.ts";
import { onCore } from "../../support/core.ts";
import { laneModel, PREFIXES, SUFFIXES } from "../../support/lane_model.ts";
import { forAll, word } from "../../support/property.ts";

describe("lane operations equal a lane-by-lane model", () => {
  for (const prefix of PREFIXES) {
    for (const suffix of SUFFIXES) {
      it(
        `__${prefix}${suffix}`,
        onCore((core) => {
          forAll(word, word, word, (a, b, apsr) => {
            const { value, ge } = laneModel(prefix, suffix, a, b);
            core.apsr = apsr;
            const expected = ge === undefined
              ? core.apsr
              : (core.apsr & ~0xf0000 | ge << 16) >>> 0;
            assertEquals([cmsis[`__${prefix}${suffix}`](a, b), core.apsr], [
              value,
              expected,
            ]);
          });
        }),
      );
    }
  }
});
