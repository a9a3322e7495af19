import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  lostUpdate,
  outcomesOf,
} from "../../support/explore.ts";

/** `steps` stores, and an interrupt whose handler takes no step. */
const straightLine = (steps, times) => (core) => {
  const cell = core.u32(0);
  return {
    main() {
      for (let i = 0; i < steps; i++) cell.value = i;
    },
    interrupts: [{ irq: 0, times, handler() {} }],
  };
};

describe("the search", () => {
  it("counts each way to place the arrivals once", () => {
    // Multisets of `times` places among the 5 steps and the end.
    assertEquals(
      [0, 1, 2, 3].map((times) => assertPasses(straightLine(5, times))),
      [1, 6, 21, 56],
    );
  });

  it("gives each schedule a fresh, current core with the given options", () => {
    const cores = [];
    assertPasses((core) => {
      assertStrictEquals(c.currentCore(), core);
      assertThrows(c.__CLREX, c.Fault, "cortex-m0");
      cores.push(core);
      return straightLine(2, 1)(core);
    }, { core: { model: "cortex-m0" } });
    assertEquals(new Set(cores).size, cores.length);
  });

  it("tries an arrival before each kind of step", () => {
    const RAM = 0x20000000;
    for (
      const step of [
        c.__NOP,
        c.__DSB,
        c.__ISB,
        c.__DMB,
        c.__SEV,
        c.__CLREX,
        c.__enable_irq,
        c.__get_PRIMASK,
        c.__enable_fault_irq,
        c.__get_CONTROL,
        c.NVIC_GetPriorityGrouping,
        () => c.__set_CONTROL(0),
        () => c.__set_BASEPRI(0),
        () => c.__LDREXW(RAM),
        () => c.__STREXW(0, RAM),
        () => c.__LDA(RAM),
        () => c.__STRT(0, RAM),
        () => c.NVIC_EnableIRQ(1),
        () => c.NVIC_GetActive(1),
        () => c.NVIC_SetPriority(1, 0),
        () => c.NVIC_GetVector(1),
        () => c.SysTick.VAL,
        (core) => core.raise(1),
        (core) => core.setIrqLine(1, true),
        (core) => core.advance(1),
      ]
    ) {
      assertEquals(
        assertPasses((core) => ({
          main: () => step(core),
          interrupts: [{ irq: 0, handler() {} }],
        })),
        2,
        String(step),
      );
    }
  });

  it("tries one arrival, not many, in a masked stretch of RAM accesses", () => {
    const masked = (onRaise) => (core) => {
      const { main, interrupts } = straightLine(10, 1)(core);
      return {
        main: () => (c.__disable_irq(), main(), c.__enable_irq()),
        interrupts: [{ ...interrupts[0], onRaise }],
      };
    };
    assertEquals([assertPasses(masked()), assertPasses(masked(() => {}))], [
      3,
      13,
    ]);
  });

  it("tries every masked arrival around registers, which can see it", () => {
    assertEquals(
      outcomesOf(() => {
        const seen = [];
        return {
          main() {
            c.__disable_irq();
            for (let i = 0; i < 3; i++) seen.push(c.SCB.ICSR >>> 22);
          },
          interrupts: [{ irq: 0, handler() {} }],
          outcome: () => seen.join(""),
        };
      }),
      ["000", "001", "011", "111"],
    );
  });

  it("finds a simple failure in a space too large to finish", () => {
    const error = assertFails(
      (core) => lostUpdate(core, { times: 200 }),
      "assertion",
    );
    assertEquals(error.schedule.match(/@\d+/g), ["@1"]);
  });

  it("runs what setup left pending, and system exceptions", () => {
    assertEquals(
      outcomesOf(() => {
        let log = "";
        c.NVIC_SetPendingIRQ(3);
        return {
          main: () => (c.__disable_irq(), c.__NOP(), log += "m"),
          interrupts: [{ irq: 3, times: 0, handler: () => log += "3" }, {
            irq: c.NonMaskableInt_IRQn,
            handler: () => log += "N",
          }],
          outcome: () => log,
        };
      }),
      ["3Nm", "3mN"],
    );
  });

  it("lets nothing interrupt onRaise or check", () => {
    assertPasses((core) => {
      const pair = core.u8([0, 0]);
      const assertPaired = () => assertEquals(pair.get(0), pair.get(1));
      let runs = 0;
      return {
        main() {},
        interrupts: [
          {
            irq: 0,
            priority: 1,
            handler: () => runs++,
            onRaise: () => (pair.set(0, 1), core.raise(1), pair.set(1, 1)),
          },
          { irq: 1, times: 0, handler: () => (runs++, assertPaired()) },
        ],
        check: () => (assertEquals(runs, 2), assertPaired()),
      };
    });
  });

  it("keeps what was thrown, even if main catches it", () => {
    for (
      const thrown of [new Error("from the handler"), "a string", undefined]
    ) {
      const error = assertFails((core) => {
        const cell = core.u8(0);
        return {
          main() {
            try {
              cell.value = 1;
            } catch { /* The chip could not catch it. */ }
          },
          interrupts: [{
            irq: 0,
            handler() {
              if (!cell.value) throw thrown;
            },
          }],
        };
      }, "assertion");
      assertStrictEquals(error.cause, thrown);
    }
  });

  it("tells a fault from an assertion", () => {
    const error = assertFails(() => ({ main: () => c.__LDREXW(4) }), "fault");
    assertEquals(error.cause.address, 4);
  });
});

describe("a search that is too large", () => {
  it("never passes, and says how far it got and what to change", () => {
    assertEquals(assertPasses(straightLine(5, 2), { maxSchedules: 21 }), 21);
    const error = assertThrows(
      () => c.explore(straightLine(5, 2), { maxSchedules: 20 }),
      c.ExploreError,
    );
    assertEquals(error.kind, "limit");
    for (
      const text of [
        "after 20 schedules",
        "up to 1 of the 2",
        "times",
        "sample",
        "maxSchedules",
      ]
    ) {
      assertStringIncludes(error.message, text);
    }
    assertEquals(c.explore(straightLine(5, 2), { replay: error.schedule }), {
      schedules: 1,
      complete: false,
    });
    const interrupts = [0, 1].map((irq) => ({ irq, handler() {} }));
    assertThrows(
      () => c.explore(() => ({ main() {}, interrupts }), { maxSchedules: 1 }),
      c.ExploreError,
      "did not finish",
    );
  });

  it("reports progress", () => {
    const reports = [];
    assertPasses(straightLine(63, 2), {
      onProgress: ({ schedules }) => reports.push(schedules),
    });
    assertEquals(reports, [1000, 2000, 2080]);
  });

  it("can be sampled, repeatably, with every arrival delivered", () => {
    const timings = (seed) => {
      const all = [];
      const result = c.explore((core) => {
        const [cell, seen] = [core.u32(0), []];
        return {
          main() {
            for (let i = 0; i < 100; i++) cell.value++;
          },
          interrupts: [{
            irq: 0,
            times: 10,
            handler: () => seen.push(cell.value),
          }],
          check: () => all.push(seen),
        };
      }, { sample: { runs: 200, seed } });
      assertEquals(result, { schedules: 200, complete: false });
      return all;
    };
    const first = timings(1);
    assertEquals(timings(1), first);
    assert(String(timings(2)) !== String(first));
    assert(first.every((seen) => seen.length === 10));
    assertEquals(new Set(first.flat()).size, 101);
  });

  it("simplifies a sampled failure", () => {
    const error = assertFails(
      (core) => lostUpdate(core, { times: 30 }),
      "assertion",
      { sample: { runs: 1000, seed: 7 } },
    );
    assertEquals(error.schedule.match(/@\d+/g), ["@1"]);
  });
});

describe("maxArrivals", () => {
  it("bounds the arrivals of all sources together", () => {
    for (const notes of [undefined, () => []]) {
      const totals = new Set();
      const { complete } = c.explore((core) => {
        const count = core.u32(0);
        const interrupts = [1, 10].map((amount, irq) => ({
          irq,
          times: 2,
          handler: () => void (count.value += amount),
        }));
        return {
          main: () => void count.value,
          interrupts,
          notes,
          check: () => totals.add(count.value),
        };
      }, { maxArrivals: 2 });
      assertEquals([complete, [...totals].sort((a, b) => a - b)], [false, [
        2,
        11,
        20,
      ]]);
    }
  });
});
