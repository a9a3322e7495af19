import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as ecb from "../../ecb/mod.ts";
import { readVectors } from "../support/vectors.ts";

describe("ecb matches the C library's outputs", () => {
  for (const [name, rows] of readVectors("libecb.json")) {
    it(name, () => {
      for (const [args, result] of rows) {
        assertEquals(ecb[name](...args), result, `${name}(${args})`);
      }
    });
  }
});
