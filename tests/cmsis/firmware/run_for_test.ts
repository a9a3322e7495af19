import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Core, explore, Fault } from "../../../cmsis/mod.ts";
import { fixture, lineOf } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const BUILDS = ["timed_m4_O2", "timed_m0plus_O0"].map(fixture);
const [SLEEP, SLEEP_ON_EXIT, STUCK, RESET, FAULT] = [7, 8, 9, 10, 11];

function start(mode, period, firmware = BUILDS[0]) {
  const core = new Core({ model: firmware.model });
  const c = firmware.load(core);
  c.variable("mode").value = mode;
  c.variable("period").value = period;
  const read = (...names) => names.map((it) => c.variable(it).value);
  return { core, c, read };
}

describe("runFor", () => {
  slow(
    "leaves all as running every instruction does, whatever the slices",
    () => {
      const CYCLES = 700_001;
      const NAMES = ["ticks", "rounds", "seen", "counter"];
      for (const firmware of BUILDS) {
        for (let mode = 0; mode < 7; mode++) {
          const plain = start(mode, 20_010, firmware);
          plain.core.after(CYCLES, () => plain.c.stop());
          plain.c.reset();
          for (const slices of [[CYCLES], [1, 0, 299_999, 400_001]]) {
            const { core, c, read } = start(mode, 20_010, firmware);
            for (const cycles of slices) c.runFor(cycles);
            assertEquals(
              [mode, core.now, ...read(...NAMES)],
              [mode, CYCLES, ...plain.read(...NAMES)],
            );
          }
        }
      }
    },
  );

  it("jumps over more idle time than it could run", () => {
    for (const mode of [4, 5, SLEEP, SLEEP_ON_EXIT]) {
      const { c, read } = start(mode, 2 ** 24 - 1);
      assertEquals(c.runFor(2 ** 33 + 1000).state, "running");
      assertEquals(read("ticks"), [512]);
    }
  });

  it("is idle until the outside world wakes it, once for each interrupt", () => {
    for (const [mode, rounds] of [[SLEEP, 2], [SLEEP_ON_EXIT, 0], [4, 0]]) {
      const { core, c, read } = start(mode, 0);
      for (let i = 0; i < 2; i++) {
        assertEquals(c.runFor(1e12).state, "idle");
        core.raise(0);
        assertEquals(read("ticks"), [i]);
      }
      c.runFor(1000);
      assertEquals(read("ticks", "rounds"), [2, rounds]);
    }
  });

  it("lets a function be called in between", () => {
    const [plain, called] = [start(1, 999), start(1, 999)];
    called.c.runFor(5003);
    const before = called.core.now;
    assertEquals(called.c.call("twice", 21), 42);
    const spent = called.core.now - before;
    called.c.runFor(100 + spent);
    plain.c.runFor(5103 + spent);
    assertEquals(called.read("counter"), plain.read("counter"));
  });

  it("says where it is stuck", () => {
    assertEquals(start(STUCK, 999).c.runFor(1e12), {
      state: "stuck",
      where: lineOf("tests/cmsis/firmware/c/timed.c", "stuck"),
      function: "Reset_Handler",
      resets: 0,
    });
  });

  it("boots again after a reset, with the NVIC and SysTick off, and ends in _exit", () => {
    const { c, read } = start(RESET, 999);
    const { state, resets } = c.runFor(10_000);
    assertEquals([state, resets, ...read("boots", "counter")], [
      "ended",
      2,
      3,
      0,
    ]);
    assertEquals(c.runFor(10).state, "ended");
  });

  it("throws a fault, and again when asked to go on", () => {
    const { c } = start(FAULT, 0);
    const fault = assertThrows(() => c.runFor(1000), Fault, "timed.c:");
    assert(assertThrows(() => c.runFor(1), Fault) === fault);
  });

  it("refuses bad cycles, and explore", () => {
    assertThrows(() => start(0, 0).c.runFor(-1), RangeError, "cycles");
    const setup = (core) => BUILDS[0].load(core).runFor(1);
    assertThrows(() => explore(setup), Error, "boot()");
  });
});
