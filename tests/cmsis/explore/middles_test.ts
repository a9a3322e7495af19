// The middle rounds of loops: each is tried, or the search says that it was not.
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { twentyWaits } from "../../../bench/support/scenarios.ts";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  outcomesOf,
  summaryOf,
  warningsOf,
} from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";

const withAndWithoutNotes = (test) => [undefined, () => []].forEach(test);
const setting = (flag, irq = 0) => ({ irq, handler: () => flag.value = 1 });

describe("a loop that does work", () => {
  const stepping = (bound, notes) => (core) => {
    const [low, high, stop] = [core.u8(0), core.u8(0), core.u8(0)];
    const whole = core.u16(0);
    return {
      main() {
        for (let i = 1; i <= bound && !stop.value; i++) {
          [low.value, high.value, whole.value] = [i, i >> 8, i];
        }
      },
      interrupts: [setting(stop), {
        irq: 1,
        handler: () => assert((high.value << 8 | low.value) >= whole.value),
      }],
      notes,
    };
  };

  slow("is tried in its middle though an interrupt can end it", () => {
    withAndWithoutNotes((notes) =>
      assertFails(stepping(1000, notes), "assertion")
    );
  });

  slow("is tried there though it has no end", () => {
    assertFails(stepping(Infinity, undefined), "assertion");
  });

  slow("gets two arrivals in its middle, though one of them can end it", () => {
    assertFails((core) => {
      const [position, stop] = [core.u8(0), core.u8(0)];
      const seen = [];
      return {
        main() {
          for (let i = 0; i < 200 && !stop.value; i++) position.value = i;
        },
        interrupts: [setting(stop), {
          irq: 1,
          times: 2,
          handler: () => seen.push(position.value),
        }],
        check: () => String(seen) !== "40,170",
        notes: () => [seen],
      };
    }, "assertion");
  });

  it("is proved whole, however long, if the arrival commutes with it", () => {
    const summary = summaryOf((core) => {
      const other = core.u32(0);
      return {
        main() {
          for (let i = 0; i < 10_000; i++) c.__NOP();
        },
        interrupts: [{ irq: 0, handler: () => other.value++ }],
        notes: () => [],
      };
    });
    assertEquals(summary.shortened, []);
    assert(summary.schedules < 10 && summary.states > 0);
  });
});

describe("a wait", () => {
  for (const how of ["polls", "spins on ticks", "sleeps"]) {
    slow(`that ${how} gets an arrival in a middle round`, () => {
      assertFails((core) => {
        const [ticks, released] = [core.u32(0), core.u8(0)];
        let held = 0;
        c.NVIC_SetVector(c.SysTick_IRQn, () => ticks.value++);
        if (how !== "polls") c.SysTick_Config(1000);
        return {
          main() {
            while (!released.value && held < 100) {
              if (how === "sleeps") c.__WFI();
              held = how === "polls" ? held + 1 : ticks.value;
            }
          },
          interrupts: [setting(released)],
          check: () => held !== 57,
        };
      }, "assertion");
    });
  }

  slow(
    "is ended by a device that a handler starts, after it has had no end",
    () => {
      for (const hasNotes of [false, true]) {
        const outcomes = outcomesOf((core) => {
          let left = -1;
          const SR = core.register(0x40000000, {
            read: () => left > 0 ? (left--, 0) : +(left === 0),
          });
          const count = core.u32(0);
          return {
            main() {
              while (!SR.value);
              count.value++;
            },
            interrupts: [{ irq: 0, handler: () => left &&= 600 }, {
              irq: 1,
              when: () => left === 0,
              handler: () => count.value++,
            }],
            notes: hasNotes ? () => [left] : undefined,
            outcome: () => count.value,
          };
        });
        assertEquals(outcomes, [1, 2]);
      }
    },
  );

  const polling = (limit) => (core) => {
    const flag = core.u8(0);
    return {
      main() {
        for (let i = 0; i < limit && !flag.value; i++);
      },
      interrupts: [setting(flag)],
    };
  };

  it("of 1,024 rounds is tried whole, and quietly", () => {
    assertEquals(summaryOf(polling(1024)), {
      schedules: 1025,
      states: 0,
      shortened: [],
    });
    assertEquals(warningsOf(polling(1024)), []);
  });

  it("of a million is listed, and warned of with the cure", () => {
    const [{ where, rounds, tried }, ...others] =
      summaryOf(polling(1e6)).shortened;
    assertMatch(where, /middles_test\.ts:\d+$/);
    assertEquals([rounds, others], [1e6, []]);
    assert(tried > 50 && tried < 1e6);
    assertMatch(warningsOf(polling(1e6)).join(), /1,000,000 rounds.*waitUntil/);
  });

  it("with no end is listed, but not warned of", () => {
    assertEquals(summaryOf(polling(Infinity)).shortened[0].rounds, Infinity);
    assertEquals(warningsOf(polling(Infinity)), []);
  });

  it("counts as endless past the horizon", () => {
    const delay = (core) => {
      const ticks = core.u32(0);
      c.NVIC_SetVector(c.SysTick_IRQn, () => ticks.value++);
      c.SysTick_Config(1000);
      return {
        main() {
          while (ticks.value < 100) c.__WFI();
        },
      };
    };
    assertPasses(delay, { horizon: 100 });
    assertFails(delay, "hang", { horizon: 50 });
    assertThrows(() => c.explore(delay, { horizon: 0 }), RangeError, "horizon");
  });

  it("that unmasks for one step cannot hold its interrupt back for ever", () => {
    assertPasses((core) => {
      const flag = core.u8(0);
      return {
        main() {
          c.__disable_irq();
          while (!flag.value) c.__WFI(), c.__enable_irq(), c.__disable_irq();
          c.__enable_irq();
        },
        interrupts: [setting(flag)],
      };
    }, { lateEffects: true });
  });
});

describe("waitUntil", () => {
  it("makes twenty waits in a row a small search, with nothing left out", () => {
    const { schedules, shortened } = summaryOf(twentyWaits);
    assertEquals(shortened, []);
    assert(schedules < 1000);
  });

  it("gets an arrival between the reads of its condition", () => {
    assertFails((core) => {
      const [low, high] = [core.u8(0), core.u8(0)];
      let seen;
      return {
        main: () => c.waitUntil(() => seen = low.value | high.value << 8),
        interrupts: [{ irq: 0, handler: () => low.value = high.value = 1 }],
        check: () => seen === 0x101,
        notes: () => [seen],
      };
    }, "assertion");
  });

  it("lets time pass, and gets an arrival at each tick", () => {
    const ticksWaited = outcomesOf((core) => {
      const [ticks, flag] = [core.u32(0), core.u8(0)];
      c.NVIC_SetVector(c.SysTick_IRQn, () => ticks.value++);
      c.SysTick_Config(1000);
      return {
        main: () => c.waitUntil(() => flag.value || ticks.value >= 50),
        interrupts: [setting(flag)],
        outcome: () => ticks.value,
      };
    });
    assertEquals(ticksWaited, Array.from({ length: 51 }, (_, i) => i));
  });

  it("waits for a condition that takes no step", () => {
    assertPasses(() => {
      let isReady = false;
      return {
        main: () => c.waitUntil(() => isReady),
        events: [{ run: () => isReady = true }],
      };
    });
  });

  slow("hangs if nothing can end it", () => {
    assertFails((core) => {
      const flag = core.u8(0);
      return { main: () => c.waitUntil(() => flag.value) };
    }, "hang");
  });

  it("lets SysTick run outside explore, and throws in place of hanging", () => {
    new c.Core().run(() => {
      let ticks = 0;
      assertThrows(() => c.waitUntil(() => ticks), Error, "still false");
      c.NVIC_SetVector(c.SysTick_IRQn, () => ticks++);
      c.SysTick_Config(1000);
      c.waitUntil(() => ticks === 5);
      assertEquals(ticks, 5);
    });
  });
});

describe("a reset", () => {
  it("commutes with no step", () => {
    withAndWithoutNotes((notes) =>
      assertFails((core) => {
        const [isValid, data] = [core.u8(0), core.u8(0)];
        core.onReset = () => {};
        return {
          main: () => (isValid.value = 1, data.value = 42),
          interrupts: [{ irq: 0, handler: c.NVIC_SystemReset }],
          check: () => !isValid.value || data.value === 42,
          notes,
        };
      }, "assertion")
    );
  });

  it("may follow masking, with no warning", () => {
    const warnings = warningsOf((core) => {
      core.onReset = () => {};
      return {
        main: () => (c.__disable_irq(), c.NVIC_SystemReset()),
        interrupts: [setting(core.u8(0))],
      };
    });
    assertEquals(warnings, []);
  });
});
