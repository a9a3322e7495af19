import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as cmsis from "../../../cmsis/mod.ts";
import { readVectors } from "../../support/vectors.ts";

const asSigned = (x) => typeof x === "bigint" ? BigInt.asIntN(64, x) : x | 0;
const asUnsigned = (x) =>
  typeof x === "bigint" ? BigInt.asUintN(64, x) : x >>> 0;

describe("intrinsics match real instructions in value and flags", () => {
  for (const [name, rows] of readVectors("cortex-m4.json")) {
    it(name, () => {
      const core = new cmsis.Core({ model: "cortex-m4" });
      for (const [args, result, before, after] of rows) {
        for (const spelling of [asSigned, asUnsigned]) {
          core.apsr = before;
          const actual = core.run(() => cmsis[name](...args.map(spelling)));
          assertEquals(
            [actual, core.apsr],
            [result, after],
            `${name}(${args})`,
          );
        }
      }
    });
  }
});
