import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { explore, ExploreError } from "../../../cmsis/mod.ts";
import * as scenarios from "../../support/stored_scenarios.ts";

const M0 = { core: { model: "cortex-m0" } };

// Users keep such strings in their tests, so no row may ever be edited. Each is
// [scenario, string, options, what was thrown, rows in the trace].
const V1 = [
  ["stall", "v1:1c4ve1u:3@100000", {}, "polled 100000 times", 100_007],
  ["stall", "v1:2gn3tu:3@500", { maxSteps: 500 }, "polled 500 times", 507],
  ["hang", "v1:1p4pgbm:3@0", { maxSteps: 300 }, "after 300 steps", 304],
  ["nap", "v1:biv4oq:1@16", {}, "2 ticks, VAL 0", 43],
  ["nap", "v1:ux82qc:1@end", {}, "4 ticks, VAL 493", 41],
  ["tickArrival", "v1:10024m7:-1@2", {}, "n is 1, VAL 990", 13],
  ["setPriority", "v1:rc6e25:1@6", M0, "n is 1", 15],
  ["disabledInSetup", "v1:vfziff:2@0", {}, "priority 0", 5],
];

const LATE = { lateEffects: true };
const V2 = [
  ["hang", "v2:1p4pgbm:3@0", {}, "it waits for ever", 30],
  ["timeout", "v2:c5hnh7:t@41+4x50", {}, "timed out", 489],
  ["cycleDelay", "v2:1b7mdt1:t1@24+6x44", {}, "547 cycles", 329],
  ["countedWait", "v2:n6jv69:t@24+6x3", {}, "3 ticks", 53],
  ["hurriedWait", "v2:1ugow8:T@24", {}, "a tick came", 34],
  ["compiled", "v2:a2co8p:6@1", {}, "lost", 10],
  ["hardwareEvent", "v2:gbxlca:e0@1,e0@end", {}, "n is 2", 12],
  ["lateWrite", "v2:10rvqyp:2@end,w1@4", LATE, "n is 2", 18],
  ["lateEntry", "v2:160nyzh:i1@1", LATE, "not yet", 3],
  ["lateDisable", "v2:1hx6t90:d1@1,2@end", LATE, "freed", 8],
  ["mangled", "v2:5futcb:0@1", {}, "lost", 10],
  ["compressed", "v2:ai9133:0@1", {}, "lost", 9],
];

const V3 = [["idles", "v3:1ob9bs:0@2,x@6", {}, "no flag", 12]];

describe("a stored replay string", () => {
  for (const [name, replay, options, text, rows] of [...V1, ...V2, ...V3]) {
    it(`${replay} replays ${name}`, () => {
      const error = assertThrows(
        () => explore(scenarios[name], { ...options, replay }),
        ExploreError,
        text,
      );
      assertEquals([error.schedule, error.trace.length], [replay, rows]);
    });
  }
});
