import {
  assert,
  assertEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  outcomesOf,
  warningsOf,
} from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";

/**
 * The rounds after which a loop of `round(flag, core)` sees the interrupt's
 * flag.
 */
function roundsWaited(round, limit, options = { maxSteps: 2000 }) {
  return outcomesOf((core) => {
    const flag = core.u8(0);
    const other = core.u32(0);
    let rounds = 0;
    return {
      main() {
        while (rounds < limit && !round(flag, other, core)) rounds++;
      },
      interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
      outcome: () => rounds,
    };
  }, options);
}

const upTo = (last) => Array.from({ length: last + 1 }, (_, i) => i);

describe("polling", () => {
  it("tries 1,024 rounds of an endless loop, and those beside later powers of two", () => {
    const rounds = roundsWaited((flag) => flag.value, Infinity, {});
    assertEquals(rounds.slice(0, 1025), upTo(1024));
    for (const round of [4095, 4096, 65_535, 65_536, 131_072]) {
      assert(rounds.includes(round), `${round}`);
    }
  });

  it("reaches a timeout, and every round before it", () => {
    assertEquals(roundsWaited((flag) => flag.value, 1000), upTo(1000));
  });

  it("misses nothing between a long timeout and an endless wait", () => {
    assertEquals(
      outcomesOf((core) => {
        const [flag, stage] = [core.u8(0), core.u8(0)];
        let seen;
        return {
          main() {
            for (let i = 0; i < 2000 && !flag.value; i++);
            stage.value = 1;
            stage.value = 2;
            while (!flag.value);
          },
          interrupts: [{
            irq: 0,
            handler: () => [flag.value, seen] = [1, stage.value],
          }],
          outcome: () => seen,
        };
      }),
      [0, 1, 2],
    );
  });

  it("tries every round of a short loop", () => {
    assertEquals(roundsWaited((flag) => flag.value, 16), upTo(16));
  });

  slow(
    "takes loops that mask, read twice, or kick a watchdog for waits",
    () => {
      for (
        const round of [
          (flag) => (c.__disable_irq(), [flag.value, c.__enable_irq()][0]),
          (flag, other) => other.value + other.value + flag.value,
          (flag, other) => (other.value = 0xaaaa, flag.value),
          (flag) => (c.__NOP(), c.__LDREXB(flag)),
        ]
      ) {
        const onWarning = (text) => assert(false, text);
        const rounds = roundsWaited(round, Infinity, { onWarning });
        assertEquals(rounds.slice(0, 1025), upTo(1024));
      }
    },
  );

  it("does not shorten a loop that does work", () => {
    assertEquals(
      roundsWaited((flag, other) => (other.value = 1, flag.value), 40),
      upTo(40),
    );
    assertEquals(
      roundsWaited((flag, other) => (other.value++, flag.value), 40),
      upTo(40),
    );
  });

  it("does not shorten a loop that reads changing values", () => {
    const rounds = outcomesOf((core) => {
      let [next, seen] = [0, -1];
      const FIFO = core.register(0x40000000, { read: () => next++ });
      return {
        main() {
          while (FIFO.value < 39);
        },
        interrupts: [{ irq: 0, handler: () => seen = next }],
        outcome: () => seen,
      };
    });
    assertEquals(rounds, upTo(40));
  });

  it("does not shorten a loop whose reads run a handler", () => {
    assertEquals(
      outcomesOf((core) => {
        let [runs, seen] = [0, -1];
        const TRIGGER = core.register(0x40000000, {
          read: () => (core.raise(1), 0),
        });
        return {
          main() {
            while (runs < 40) TRIGGER.value;
          },
          interrupts: [{ irq: 0, handler: () => seen = runs }, {
            irq: 1,
            times: 0,
            handler: () => runs++,
          }],
          outcome: () => seen,
        };
      }),
      upTo(40),
    );
  });

  it("finds a race that follows a wait, with the shortest wait", () => {
    const error = assertFails(
      (core) => {
        const [ready, count] = [core.u8(0), core.u32(0)];
        return {
          main() {
            while (!ready.value);
            count.value++;
          },
          interrupts: [{ irq: 0, times: 2, handler: () => count.value++ }, {
            irq: 1,
            handler: () => ready.value = 1,
          }],
          check: () => assertEquals(count.value, 3),
        };
      },
      "assertion",
      { maxSteps: 500 },
    );
    assertEquals(error.schedule.split(":")[2], "1@0,0@3,0@end");
  });

  it("lets any remaining interrupt end a stall", () => {
    assertEquals(
      outcomesOf((core) => {
        const flag = core.u8(0);
        let [rounds, winner] = [0, 0];
        return {
          main() {
            while (!(winner = flag.value)) rounds++;
          },
          interrupts: [1, 2].map((irq) => ({
            irq,
            handler: () => flag.value ||= irq,
          })),
          outcome: () => rounds > 16 ? winner : 0,
        };
      }, { maxSteps: 100 }),
      [0, 1, 2],
    );
  });
});

describe("a long spin on RAM, which skips the bus,", () => {
  const Flags = c.struct("Flags", { a: "u8", b: "i8" });
  /** A pointer that is made anew for each load has nothing to repeat. */
  const readerOf = (flags, way) => {
    const kept = c.addressOf(flags, "a");
    const pointer = () => way === "bus" ? c.addressOf(flags, "a") : kept;
    return () => way === "field" ? flags.a : pointer().value;
  };
  const timesOut = (way, hasNotes) => (core) => {
    const flags = core.alloc(Flags, { b: -5 }, "flags");
    const read = readerOf(flags, way);
    let [polls, other] = [0, 0];
    return {
      main() {
        while (polls < 6000 && !read()) polls++;
        other = flags.b;
        flags.a = 7;
        other += 100 * read();
      },
      interrupts: [{ irq: 0, handler: () => flags.a++ }],
      notes: hasNotes ? () => [polls, other] : undefined,
      outcome: () => `${polls} ${other}`,
      check: () => polls !== 5999,
    };
  };
  const throws = (way) => (core) => {
    const read = readerOf(core.alloc(Flags, {}, "flags"), way);
    return {
      main() {
        for (let polls = 0; !read(); polls++) assert(polls < 6000);
      },
    };
  };

  const messageOf = (setup) =>
    assertThrows(() => c.explore(setup), c.ExploreError).message;

  slow("goes by a pointer or a field as on the bus", () => {
    const [plain, ...quick] = ["bus", "pointer", "field"].map((way) => [
      outcomesOf(timesOut(way, false)),
      outcomesOf(timesOut(way, true)),
      messageOf(timesOut(way, false)),
      messageOf(throws(way)),
    ]);
    assertEquals(quick, [plain, plain]);
  });
});

describe("a wait that one line calls again, with no step between", () => {
  /** `after(attempt, log)` runs once the flag is seen. */
  const retries = (attempts, polls, after) => (core) => {
    const flag = core.u8(0, "flag");
    const log = core.u32(0, "log");
    const isReady = () => {
      for (let left = polls; left > 0; left--) if (flag.value) return true;
    };
    return {
      main() {
        for (let attempt = 0; attempt < attempts; attempt++) {
          if (isReady()) return after(attempt, log);
        }
      },
      interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
      check: () => log.value !== 2,
    };
  };

  for (const polls of [20, 1000, 100_000]) {
    slow(`gets an arrival in a middle attempt of ${polls} polls`, () => {
      const stores = (attempt, log) => log.value = attempt;
      const branches = (attempt, log) => attempt === 2 && (log.value = 2);
      assertFails(retries(5, polls, stores), "assertion");
      assertFails(retries(5, polls, branches), "assertion");
    });
  }

  it("gets two arrivals around the end of an attempt", () => {
    assertFails((core) => {
      const flag = core.u8(0, "flag");
      const seen = [];
      let polls = 0;
      const poll = (limit) => {
        for (polls = 1; polls <= limit; polls++) if (flag.value) break;
        return polls;
      };
      return {
        main() {
          for (const limit of [40, 30]) seen.push(poll(limit));
        },
        interrupts: [{ irq: 0, times: 2, handler: () => flag.value ^= 1 }],
        check: () => !(seen[0] === 40 && seen[1] > 30),
      };
    }, "assertion");
  });

  slow("gets an arrival in each of a hundred attempts", () => {
    const branches = (attempt, log) => attempt === 83 && (log.value = 2);
    assertFails(retries(100, 20, branches), "assertion");
  });

  slow("is not mistaken for one that stores or shares its count", () => {
    const setup = (core) => {
      const [first, second, left] = [core.u8(0), core.u8(0), core.u32(0)];
      return {
        main() {
          let k = 5000;
          while (!first.value && --k > 0);
          left.value = k;
          while (!second.value && --k > 0);
        },
        interrupts: [{ irq: 0, handler: () => first.value = 1 }],
      };
    };
    assertEquals(warningsOf(setup), []);
  });
});

describe("a hang", () => {
  const options = { maxSteps: 300 };
  const spin = (cell) => () => {
    while (cell.value !== 2);
  };

  slow("is reported only once no arrival is left", () => {
    const scenario = (times) => (core) => {
      const cell = core.u8(0);
      return {
        main: spin(cell),
        interrupts: [{ irq: 0, times, handler: () => cell.value++ }],
      };
    };
    assertPasses(scenario(2), options);
    assertEquals(
      assertFails(scenario(1), "hang", options).schedule.split(":")[2],
      "0@0",
    );
  });

  slow("includes waiting for an interrupt that cannot preempt", () => {
    const error = assertFails(
      (core) => {
        const cell = core.u8(0);
        return {
          main() {},
          interrupts: [{ irq: 0, name: "waiter", handler: spin(cell) }, {
            irq: 1,
            times: 2,
            handler: () => cell.value = 2,
          }],
        };
      },
      "hang",
      options,
    );
    assertStringIncludes(error.message, "waiter hung");
  });

  slow("includes a storm, an empty loop and a check that never ends", () => {
    assertFails(
      (core) => ({
        main: () => core.setIrqLine(0, true),
        interrupts: [{ irq: 0, times: 0, handler() {} }],
      }),
      "hang",
      options,
    );
    assertFails(
      () => ({
        main() {
          for (;;) c.__NOP();
        },
      }),
      "hang",
      options,
    );
    assertThrows(
      () => c.explore((core) => ({ main() {}, check: spin(core.u8(0)) })),
      c.ExploreError,
      "check hung",
    );
  });

  slow("stands even if main catches it", () => {
    assertFails(
      (core) => ({
        main() {
          try {
            spin(core.u8(0))();
          } catch { /* The verdict is already in. */ }
        },
      }),
      "hang",
      options,
    );
  });
});

describe("sleep", () => {
  it("takes any remaining arrival, and goes on if that cannot wake it", () => {
    assertEquals(
      outcomesOf(() => {
        let log = "";
        c.__set_BASEPRI(0x20);
        c.__disable_irq();
        return {
          main: () => (c.__WFI(), c.__enable_irq(), log += "m"),
          interrupts: [3, 1, 0].map((irq) => ({
            irq,
            priority: irq,
            handler: () => log += irq,
          })),
          outcome: () => log,
        };
      }),
      ["01m", "0m1", "1m0"],
    );
  });

  it("fails in check, where nothing arrives", () => {
    assertFails(() => ({ main() {}, check: c.__WFI }), "sleep");
  });

  for (
    const [title, wait] of [["__WFI", c.__WFI], [
      "core.advance",
      () => c.currentCore().advance(100),
    ]]
  ) {
    slow(`in ${title} races SysTick against the arrival`, () => {
      const ticksWaited = (timeout) =>
        outcomesOf((core) => {
          const [ticks, flag] = [core.u32(0), core.u8(0)];
          c.NVIC_SetVector(c.SysTick_IRQn, () => ticks.value++);
          c.SysTick_Config(100);
          return {
            main() {
              while (!flag.value && ticks.value < timeout) wait();
            },
            interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
            outcome: () => ticks.value,
          };
        }, { maxSteps: 2000 });
      assertEquals(ticksWaited(30), upTo(30));
      const endless = ticksWaited(Infinity);
      assertEquals(endless.slice(0, 1025), upTo(1024));
      assert(endless.includes(4096));
    });
  }

  it("can be ended by an arrival before the next tick", () => {
    assertEquals(
      outcomesOf(() => {
        let log = "";
        c.NVIC_SetVector(c.SysTick_IRQn, () => log += "t");
        c.SysTick_Config(100);
        return {
          main: () => (c.__WFI(), log += "m"),
          interrupts: [{ irq: 0, handler: () => log += "i" }],
          outcome: () => log,
        };
      }),
      ["im", "itm", "tmi"],
    );
  });
});
