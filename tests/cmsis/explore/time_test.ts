// Timeouts, ticks and long loops: the places where a pass once meant too little.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  bugAndFix,
  outcomesOf,
  warningsOf,
} from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";
import { countedWait } from "../../support/stored_scenarios.ts";

/** Starts SysTick, and returns its variable and its entry in `interrupts`. */
function ticking(core, times = 1) {
  const tick = core.u32(0, "tick");
  c.SysTick_Config(1000);
  return [tick, { irq: c.SysTick_IRQn, times, handler: () => tick.value++ }];
}

/** A transfer whose timeout, unless `fixed`, leaves `busy` set. */
const transfer = (wait, hasClock, placedTicks = 1) => (core, fixed) => {
  const [busy, done] = [core.u8(0, "busy"), core.u8(0, "done")];
  const [tick, sysTick] = hasClock ? ticking(core, placedTicks) : [];
  let timedOut = false;
  return {
    main() {
      busy.value = 1;
      timedOut = !wait(done, tick, core);
      if (fixed || !timedOut) busy.value = 0;
    },
    interrupts: [
      { irq: 0, handler: () => done.value = 1 },
      ...hasClock ? [sysTick] : [],
    ],
    check: () => busy.value === 0,
    sometimes: { "timed out": () => timedOut, done: () => !timedOut },
  };
};

const polls = (limit) => (done) => {
  for (let k = limit; !done.value;) if (--k === 0) return false;
  return true;
};
const ticks = (limit, idle) => (done, tick, core) => {
  while (!done.value) {
    if (tick.value >= limit) return false;
    idle(core);
  }
  return true;
};

bugAndFix("a timeout of 0x1ffff polls", "assertion", transfer(polls(0x1ffff)));
bugAndFix("a timeout past maxSteps", "assertion", transfer(polls(1000)), {
  maxSteps: 10,
});
bugAndFix(
  "a timeout of 30,000 ticks in __WFE",
  "assertion",
  transfer(ticks(30_000, c.__WFE), true, 0),
);
bugAndFix(
  "a timeout of 10 ticks in a spin",
  "assertion",
  transfer(ticks(10, () => {}), true),
);
bugAndFix(
  "a timeout whose rounds hold a delay loop",
  "assertion",
  transfer(
    ticks(3, () => {
      for (let i = 0; i < 30; i++) c.__NOP();
    }),
    true,
    0,
  ),
);
bugAndFix(
  "a timeout that counts in memory",
  "assertion",
  transfer((done, _, core) => {
    const left = core.u32(200_000, "left");
    while (!done.value) if (--left.value === 0) return false;
    return true;
  }),
);

bugAndFix("time that runs backwards at a tick", "assertion", (core, fixed) => {
  const [tick, sysTick] = ticking(core);
  core.advance(990);
  const now = () => {
    for (;;) {
      const [before, count] = [tick.value, c.SysTick.VAL];
      if (!fixed || before === tick.value) return before * 1000 + 999 - count;
    }
  };
  return { main: () => assert(now() <= now()), interrupts: [sysTick] };
});

for (
  const [title, round] of Object.entries({
    "a scan of 32 bits": (w, bit) => w.value & 1 << bit,
    "a scan that does more once a bit is set": (w, bit) => {
      const word = w.value;
      if (word) c.__NOP();
      return word & 1 << bit;
    },
    "a scan that masks each read": (w, bit) => {
      c.__disable_irq();
      const word = w.value;
      c.__enable_irq();
      return word & 1 << bit;
    },
  })
) {
  bugAndFix(`a torn word in ${title}`, "assertion", (core, fixed) => {
    const w = core.u32(0, "w");
    let seen = 0;
    return {
      main() {
        if (fixed) seen = w.value;
        else for (let bit = 0; bit < 32; bit++) seen |= round(w, bit);
      },
      interrupts: [{ irq: 0, handler: () => w.value = 0x180 }],
      check: () => seen === 0 || seen === 0x180,
    };
  });
}

for (const laterReads of [2, 30]) {
  bugAndFix(
    `ready in the last round, with ${laterReads} more reads after it`,
    "assertion",
    (core, fixed) => {
      const SR = core.u32(0, "SR");
      return {
        main() {
          let [k, ok] = [100, 0];
          do ok = SR.value & 1; while (--k && !ok);
          const timedOut = fixed ? !ok : k === 0;
          for (let i = 0; i < laterReads; i++) SR.value;
          assert(!(timedOut && ok));
        },
        interrupts: [{ irq: 0, handler: () => SR.value = 1 }],
      };
    },
  );
}

/** What `main(flag, core)` returns, over all timings of one arrival. */
function resultsOf(main, options = {}) {
  return outcomesOf((core) => {
    const flag = core.u8(0, "flag");
    let result;
    return {
      main: () => result = main(flag, core),
      interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
      outcome: () => result,
    };
  }, options);
}

describe("a loop", () => {
  it("that pops equal bytes, or only masks, gets an arrival in each round", () => {
    for (const masks of [false, true]) {
      const rounds = outcomesOf((core) => {
        const FIFO = core.register(0x40000000, { read: () => 7 });
        let [round, seen] = [0, 0];
        return {
          main() {
            for (; round < 60; round++) {
              if (masks) c.__disable_irq(), c.__enable_irq();
              else FIFO.value;
            }
          },
          interrupts: [{ irq: 0, handler: () => seen = round }],
          outcome: () => seen,
        };
      });
      assertEquals(rounds.length, 61);
    }
  });

  slow("reaches a timeout of 2^24 polls", () => {
    assertFails((core) => transfer(polls(2 ** 24))(core, false), "assertion");
  });

  slow("reaches a timeout of 2^17 ticks", () => {
    assertFails(
      (core) => transfer(ticks(2 ** 17, c.__WFI), true)(core, false),
      "assertion",
    );
  });

  slow("passes with a timeout of 130,000 ticks", () => {
    assertPasses((core) =>
      transfer(ticks(130_000, c.__WFE), true, 0)(core, true)
    );
  });

  it("is told from an endless wait that follows it", () => {
    assertEquals(
      resultsOf((flag) => {
        let k = 5000;
        while (!flag.value && --k);
        while (!flag.value);
        return k;
      }).filter((k) => k < 2 || k === 5000),
      [0, 1, 5000],
    );
  });

  it("is told from reads that come before it", () => {
    assertEquals(
      resultsOf((flag) => {
        let early = 0;
        for (let i = 0; i < 6; i++) early += flag.value;
        let rounds = 0;
        while (!flag.value) rounds++;
        return early > 0 ? -1 : Math.min(rounds, 3);
      }),
      [-1, 0, 1, 2, 3],
    );
  });

  slow("times out where an earlier arrival has given it a limit", () => {
    assertFails((core) => {
      const [limit, done] = [core.u32(0, "limit"), core.u8(0, "done")];
      return {
        main: () => assert(polls(limit.value || Infinity)(done)),
        interrupts: [
          { irq: 0, handler: () => done.value = 1 },
          { irq: 1, handler: () => limit.value = 300_000 },
        ],
      };
    }, "assertion");
  });

  for (const [unit, most] of [["polls", 3_000_000], ["ticks", 100_000]]) {
    slow(
      `times out in ${unit} where only the last of many variants has a limit`,
      () => {
        assertFails((core) => {
          const [limit, done, n] = [core.u32(0), core.u8(0), core.u32(0)];
          const [tick, sysTick] = unit === "ticks" ? ticking(core, 0) : [];
          let hasStarted = false;
          return {
            main() {
              for (let i = 0; i < 3; i++) n.value;
              const length = limit.value || Infinity;
              hasStarted = true;
              const wait = tick ? ticks(length, c.__WFE) : polls(length);
              assert(wait(done, tick));
            },
            interrupts: [
              { irq: 0, when: () => hasStarted, handler: () => done.value = 1 },
              {
                irq: 1,
                times: 2,
                when: () => !hasStarted,
                handler: () => n.value++,
              },
              {
                irq: 2,
                when: () => !hasStarted && n.value === 2,
                handler: () => limit.value = most,
              },
              ...tick ? [sysTick] : [],
            ],
          };
        }, "assertion");
      },
    );
  }

  it("is ended both by its count and by a timer", () => {
    const results = outcomesOf((core) => {
      const [tick, sysTick] = ticking(core, 0);
      let result;
      return {
        main() {
          let k = 2000;
          while (tick.value < 5 && --k);
          result = k ? "ticks" : "polls";
        },
        interrupts: [sysTick],
        outcome: () => result,
      };
    });
    assertEquals(results, ["polls", "ticks"]);
  });

  it("gets no ticks if it ends by itself and time cannot end it", () => {
    assertPasses((core) => {
      const [tick, sysTick] = ticking(core);
      return {
        main() {
          for (let i = 0; i < 200; i++) c.__NOP();
        },
        interrupts: [sysTick],
        check: () => tick.value === 1,
      };
    });
  });
});

describe("a wait that kicks a watchdog every 5,000 polls", () => {
  const kicking = (isOver, limit = Infinity) => (core) => {
    const [done, watchdog] = [core.u8(0, "done"), core.u32(0, "watchdog")];
    const tick = core.u32(0, "tick");
    c.NVIC_SetVector(c.SysTick_IRQn, () => tick.value++);
    if (isOver === "in time") c.SysTick_Config(10_000_000);
    const ends = isOver === "in time" ? tick : done;
    let polls = 0;
    return {
      main() {
        while (!ends.value && ++polls < limit) {
          if (polls % 5000 === 0) watchdog.value = 1;
        }
      },
      interrupts: isOver === "by an arrival"
        ? [{ irq: 0, handler: () => done.value = 1 }]
        : [],
      outcome: () => polls === limit,
    };
  };

  slow("is ended by an arrival, or by time", () => {
    assertPasses(kicking("by an arrival"));
    assertPasses(kicking("in time"));
  });

  slow("hangs with neither", () => {
    assertFails(kicking("never"), "hang");
  });

  slow("reaches its timeout, and warns if that leaves rounds out", () => {
    assertEquals(outcomesOf(kicking("by an arrival", 300_000)), [false, true]);
    const [warning] = warningsOf(kicking("by an arrival", 1_600_000));
    assert(warning.includes("too long to try whole"), warning);
  });
});

describe("a running SysTick", () => {
  const startCounter = () => {
    c.CoreDebug.DEMCR |= c.CoreDebug_DEMCR_TRCENA_Msk;
    c.DWT.CTRL |= c.DWT_CTRL_CYCCNTENA_Msk;
  };
  const DELAYS = {
    "a tick variable": (tick) => {
      const start = tick.value;
      while (tick.value - start < 50);
    },
    COUNTFLAG() {
      for (let ms = 50; ms > 0;) {
        if (c.SysTick.CTRL & c.SysTick_CTRL_COUNTFLAG_Msk) ms--;
      }
    },
    VAL() {
      for (let [passed, last] = [0, c.SysTick.VAL]; passed < 50_000;) {
        const now = c.SysTick.VAL;
        [passed, last] = [passed + (last - now + 1000) % 1000, now];
      }
    },
    CYCCNT() {
      const start = c.DWT.CYCCNT;
      while (c.u32(c.DWT.CYCCNT - start) < 50_000);
    },
  };
  for (const [clock, delay] of Object.entries(DELAYS)) {
    slow(`ends a delay that spins on ${clock}, on time`, () => {
      const cycles = outcomesOf((core) => {
        const [tick, sysTick] = ticking(core, 0);
        startCounter();
        return {
          main: () => delay(tick),
          interrupts: [sysTick, { irq: 0, handler() {} }],
          outcome: () => c.DWT.CYCCNT,
        };
      });
      assert(cycles.every((it) => it >= 50_000 && it <= 51_000), `${cycles}`);
    });
  }

  slow("is not needed for a delay on CYCCNT", () => {
    const [cycles] = outcomesOf(() => {
      startCounter();
      return { main: DELAYS.CYCCNT, outcome: () => c.DWT.CYCCNT };
    });
    assert(cycles >= 50_000 && cycles < 56_000, `${cycles}`);
  });

  slow("gives no tick to the reads that follow a wait", () => {
    assertPasses((core) => {
      const [tick, sysTick] = ticking(core, 0);
      const flag = core.u8(0);
      return {
        main() {
          while (!flag.value && tick.value < 3);
          assertEquals([flag.value, tick.value], [0, 3]);
          c.__NOP();
        },
        interrupts: [sysTick],
        check: () => tick.value === 3,
      };
    });
  });

  it("pends nothing while TICKINT or ENABLE is clear", () => {
    for (const control of [5, 6]) {
      assertPasses((core) => {
        const n = core.u32(0, "n");
        let runs = 0;
        c.SysTick_Config(1000);
        return {
          main: () => (c.SysTick.CTRL = control, n.value++, c.SysTick.CTRL = 7),
          interrupts: [{
            irq: c.SysTick_IRQn,
            handler: () => (runs++, n.value++),
          }],
          check: () => n.value === runs + 1,
        };
      });
    }
  });

  slow("does not end a delay with interrupts masked", () => {
    const { message } = assertFails((core) => {
      const [tick, sysTick] = ticking(core);
      return {
        main: () => (c.__disable_irq(), DELAYS["a tick variable"](tick)),
        interrupts: [sysTick],
      };
    }, "hang");
    assert(message.includes("neither time nor an arrival"));
  });

  slow("has an arrival tried around a tick that does something new", () => {
    assertFails((core) => {
      const [tick, n] = [core.u32(0, "tick"), core.u32(0, "n")];
      c.SysTick_Config(1000);
      return {
        main() {
          while (tick.value < 200);
        },
        interrupts: [
          {
            irq: c.SysTick_IRQn,
            handler: () => ++tick.value === 100 && n.value++,
          },
          { irq: 0, handler: () => n.value++ },
        ],
        check: () => n.value === 2,
      };
    }, "assertion");
  });

  slow("is placed at a carry in the middle of a wait", () => {
    assertFails((core) => {
      const [low, high] = [core.u8(0, "low"), core.u8(0, "high")];
      const now = () => low.value | high.value << 8;
      c.SysTick_Config(1000);
      return {
        main() {
          for (let last = 0, time; (time = now()) < 600; last = time) {
            assert(time <= last + 2, "the clock jumped");
          }
        },
        interrupts: [{
          irq: c.SysTick_IRQn,
          handler() {
            const next = now() + 1;
            [low.value, high.value] = [next, next >> 8];
          },
        }],
      };
    }, "assertion");
  });

  slow(
    "waits for an arrival that only becomes possible after many ticks",
    () => {
      assertEquals(
        warningsOf((core) => {
          const [tick, sysTick] = ticking(core);
          const flag = core.u8(0);
          return {
            main() {
              while (!flag.value) c.__WFE();
            },
            interrupts: [sysTick, {
              irq: 0,
              when: () => tick.value > 500,
              handler: () => flag.value = 1,
            }],
          };
        }),
        [],
      );
    },
  );
});

describe("a counted loop that throws on a tick", () => {
  it("fails, though it would end with no time passing", () => {
    assertFails(countedWait, "assertion");
  });
});
