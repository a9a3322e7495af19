import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { Core, explore, ExploreError } from "../../../cmsis/mod.ts";

describe("core.after", () => {
  it("rings at its time, in order, unless it is cancelled", () => {
    const core = new Core();
    const log = [];
    const set = (cycles, name) =>
      core.after(cycles, () => log.push(`${name}@${core.now}`));
    set(30, "c"), set(10, "a"), set(10, "b"), set(20, "x")();
    core.advance(29);
    assertEquals(log, ["a@10", "b@10"]);
    core.advance(5);
    assertEquals([log.at(-1), core.now], ["c@30", 34]);
  });

  it("ends a sleep, however long, and its handler runs at that time", () => {
    const core = new Core();
    let at;
    core.run(() => {
      c.NVIC_SetVector(3, () => at = core.now);
      c.NVIC_EnableIRQ(3);
      core.after(2 ** 40, () => core.raise(3));
      c.__WFI();
    });
    assertEquals(at, 2 ** 40);
  });

  it("refuses bad arguments, and an alarm that never lets time pass", () => {
    const core = new Core();
    assertThrows(() => core.after(-1, () => {}), RangeError, "cycles");
    assertThrows(() => core.after(1, 5), TypeError, "fn");
    const again = () => void core.after(0, again);
    again();
    assertThrows(() => core.advance(1), Error, "no time between them");
  });

  const counting = (alarms) => (core) => {
    const count = core.u32(0, "count");
    core.after(1000, () => core.raise(0));
    return {
      main() {
        count.value++;
        while (count.value < 2) c.__WFI();
      },
      interrupts: [{ irq: 0, times: 0, handler: () => count.value++ }],
      alarms,
    };
  };

  it("is placed in running code by explore, and replays", () => {
    const error = assertThrows(() => explore(counting(1)), ExploreError);
    assertEquals(error.kind, "sleep");
    const replay = error.schedule;
    assertThrows(() => explore(counting(1), { replay }), ExploreError);
  });

  it("draws a warning where it can ring only in waits", () => {
    const warnings = [];
    const onWarning = (text) => warnings.push(text);
    assert(explore(counting(undefined), { onWarning }).complete);
    assertMatch(warnings.join(), /alarms: 1 or more/);
  });
});

describe("the core's options", () => {
  it("give the MPU its regions", () => {
    const regions = (options) =>
      new Core(options).run(() => c.MPU.TYPE >> 8 & 0xff);
    assertEquals(regions({ model: "cortex-m7", mpuRegions: 8 }), 8);
    assertEquals(regions({ model: "cortex-m4", mpuRegions: 16 }), 16);
    assertThrows(() => new Core({ mpuRegions: 17 }), RangeError, "mpuRegions");
  });
});
