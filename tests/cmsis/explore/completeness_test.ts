import { assert } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { checkLoopProgram } from "../../support/loop_soundness.ts";
import { checkRaceProgram } from "../../support/race_soundness.ts";
import { checkProgram, KINDS } from "../../support/soundness.ts";
import { slow } from "../../support/slow.ts";

describe("explore, with notes and without, agrees with a naive enumerator", () => {
  for (const kind of KINDS) {
    it(`on ${kind} programs`, () => {
      for (let seed = 0; seed < 10; seed++) {
        checkProgram(seed, kind, seed % 5 === 0);
      }
    });
  }

  slow("on programs with long loops: ported, compiled and resumed", () => {
    for (let seed = 1; seed < 4; seed++) checkLoopProgram(seed);
  });

  slow("on the races of programs, in each form", () => {
    assert([0, 1].flatMap(checkRaceProgram).includes("lost-update"));
  });

  it("where look-alike reads follow only the second call of a poll", () => {
    checkProgram(756, "waits", false);
  });

  it("where one line calls three polls in a row", () => {
    checkProgram(770, "waits", false);
  });
});
