// What a scenario can say: setup, when, events, sometimes, and its warnings.
import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../mod.ts";
import {
  assertFails,
  assertPasses,
  bugAndFix,
  lostUpdate,
  warningsOf,
} from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";

for (const first of [1, c.SysTick_IRQn]) {
  bugAndFix(
    `a race by the priority that setup gave IRQ ${first}`,
    "assertion",
    (core, fixed) => {
      const n = core.u32(0, "n");
      if (first === 1) c.NVIC_SetPriority(1, 3);
      else c.SysTick_Config(1000);
      c.NVIC_SetPriority(2, 1);
      const handler = () => n.value++;
      return {
        main() {},
        interrupts: [{ irq: first, handler, priority: fixed ? 1 : undefined }, {
          irq: 2,
          handler,
        }],
        check: () => n.value === 2,
      };
    },
  );
}

for (const model of ["cortex-m0", "cortex-m0plus", "cortex-m23"]) {
  bugAndFix(
    `priorities that share a word on the ${model}`,
    "assertion",
    (_, fixed) => ({
      main() {
        if (fixed) c.__disable_irq();
        c.NVIC_SetPriority(0, 1);
        c.__enable_irq();
      },
      interrupts: [{ irq: 5, handler: () => c.NVIC_SetPriority(1, 2) }],
      check: () => assertEquals([0, 1].map(c.NVIC_GetPriority), [1, 2]),
    }),
    { core: { model } },
  );
}

bugAndFix("two edges that are counted as one", "assertion", (core, fixed) => {
  const count = core.u32(0, "count");
  let edges = 0;
  const EDGES = core.register(0x40000000, { read: () => edges }, "EDGES");
  return {
    main: () => (c.__disable_irq(), c.__enable_irq()),
    interrupts: [{
      irq: 6,
      times: 0,
      handler: () => fixed ? count.value = EDGES.value : count.value++,
    }],
    events: [{ name: "edge", times: 2, run: () => (edges++, core.raise(6)) }],
    check: () => count.value === 2,
  };
});

bugAndFix(
  "a handler that runs before its data is ready",
  "assertion",
  (core, fixed) => {
    const ready = core.u8(0, "ready");
    if (fixed) c.NVIC_DisableIRQ(0);
    return {
      main: () => (ready.value = 1, c.NVIC_EnableIRQ(0)),
      interrupts: [{ irq: 0, handler: () => assert(ready.value) }],
    };
  },
);

bugAndFix(
  "an arrival that is spent before its conversion starts",
  "sleep",
  (core, fixed) => {
    let isStarted = false;
    const START = core.register(0x40000000, { write: () => isStarted = true });
    const done = core.u8(0, "done");
    return {
      main() {
        done.value = 0;
        START.value = 1;
        while (!done.value) c.__WFE();
      },
      interrupts: [{
        irq: 0,
        when: () => !fixed || isStarted,
        handler: () => done.value = 1,
      }],
    };
  },
);

describe("check", () => {
  it("fails by returning false, and by no other value", () => {
    const returning = (value) => (core) => ({
      ...lostUpdate(core),
      check: () => value,
    });
    assertStringIncludes(
      assertFails(returning(false), "assertion").message,
      "check returned false",
    );
    for (const value of [0, null, "", true]) assertPasses(returning(value));
  });

  it("cannot be misspelt away, and nor can interrupts", () => {
    for (const key of ["checks", "Check", "chekc"]) {
      assertThrows(
        () =>
          c.explore((core) => ({
            ...lostUpdate(core),
            check: undefined,
            [key]() {},
          })),
        TypeError,
        "did you mean check?",
      );
    }
    assertThrows(
      () => c.explore(() => ({ main() {}, irqs: [{ irq: 0, handler() {} }] })),
      TypeError,
      "did you mean interrupts?",
    );
  });
});

describe("sometimes", () => {
  const scenario = (times) => (core) => {
    const { main, interrupts } = lostUpdate(core, { times });
    const count = core.pointer("u32", 0x20000000);
    return {
      main,
      interrupts,
      sometimes: {
        one: () => count.value === 1,
        three: () => count.value === 3,
      },
    };
  };

  it("fails a search that never reaches it, but not a replay", () => {
    assertPasses(scenario(2));
    const error = assertThrows(
      () => c.explore(scenario(1)),
      c.ExploreError,
      '"three" held in none',
    );
    assertEquals(error.kind, "unreached");
    assertEquals(
      c.explore(scenario(1), { replay: error.schedule }).schedules,
      1,
    );
  });

  it("is judged in a sample too", () => {
    assertThrows(
      () => c.explore(scenario(1), { sample: { runs: 20, seed: 1 } }),
      c.ExploreError,
      "three",
    );
  });
});

describe("maxPreemptions", () => {
  it("bounds the search, and says whether it cut anything off", () => {
    const passing = (core) => ({
      ...lostUpdate(core, { times: 2 }),
      check() {},
    });
    for (const notes of [undefined, () => []]) {
      const complete = [0, 1, 2, 3].map((maxPreemptions) =>
        c.explore((core) => ({ ...passing(core), notes }), { maxPreemptions })
          .complete
      );
      assertEquals(complete, [false, false, true, true]);
    }
    assertEquals(c.explore(lostUpdate, { maxPreemptions: 0 }), {
      schedules: 1,
      complete: false,
    });
    assertFails(lostUpdate, "assertion", { maxPreemptions: 1 });
  });
});

describe("a warning", () => {
  const quiet = (core, more = {}) => ({
    ...lostUpdate(core),
    check() {},
    ...more,
  });
  const CASES = {
    "no simulated step": () => {
      const timers = new Uint8Array(2);
      return {
        main: () => c.UcuBmListDecZf8SmNc(timers, 2),
        interrupts: [{ irq: 0, handler: () => timers[0]++ }],
      };
    },
    "the handler of TIM2 never ran": (
      core,
    ) => (c.NVIC_DisableIRQ(0), quiet(core)),
    "the event edge never happened": (core) =>
      quiet(core, { events: [{ name: "edge", when: () => false, run() {} }] }),
    "interrupts masked and TIM2 pending": (core) =>
      quiet(core, { main: c.__disable_irq }),
    "SysTick runs with times: 0": (core) => {
      c.SysTick_Config(1000);
      return {
        ...lostUpdate(core, { irq: c.SysTick_IRQn, name: undefined, times: 0 }),
      };
    },
    "is too long to try whole": (core) => {
      const w = core.u32(0);
      return quiet(core, {
        main() {
          for (let i = 0; i < 100_000; i++) w.value;
        },
      });
    },
    "check returned 0, which passes": (core) => quiet(core, { check: () => 0 }),
    "check returned null, which passes": (core) =>
      quiet(core, { check: () => null }),
    "turns the data cache on": (core) => (c.SCB_EnableDCache(), quiet(core)),
    '"maxSteps" is an option': (core) => quiet(core, { maxSteps: 5 }),
    "if you meant events": (core) => quiet(core, { event: [] }),
  };
  for (const [text, scenario] of Object.entries(CASES)) {
    it(`says once: ${text}`, () => {
      const warnings = warningsOf(scenario);
      assertEquals(warnings.length, 1, warnings.join("\n"));
      assertStringIncludes(warnings[0], text);
    });
  }

  it("says that the budget ended among the middle rounds", () => {
    const [warning] = warningsOf((core) => ({
      main() {
        for (let i = 0; i < 200; i++) c.__NOP();
      },
      interrupts: lostUpdate(core).interrupts,
    }), { maxSchedules: 50 });
    assertStringIncludes(warning, "ended among the middle rounds");
  });

  it("is not given for a wait, or for keys of the user's own", () => {
    assertEquals(
      warningsOf((core) => {
        const flag = core.u8(0);
        return {
          main() {
            for (let k = 5000; !flag.value && --k;);
          },
          interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
          outcome: flag,
        };
      }),
      [],
    );
  });

  it("goes to console.warn by default", () => {
    const [{ warn }, seen] = [console, []];
    console.warn = (text) => seen.push(text);
    try {
      c.explore(() => ({ main() {} }));
    } finally {
      console.warn = warn;
    }
    assertMatch(seen.join(), /^explore: .*no simulated step/);
  });
});

describe("limits", () => {
  it("refuse a huge times at once", () => {
    assertThrows(
      () =>
        c.explore((core) => lostUpdate(core, { times: 1e9 }), {
          maxSchedules: 10,
        }),
      RangeError,
      "0..100000",
    );
  });

  slow("stop a search whose one schedule has too many branches", () => {
    const error = assertThrows(
      () =>
        c.explore((core) => {
          const cells = core.u8(new Uint8Array(600_000));
          return {
            main() {
              for (let i = 0; i < 600_000; i++) cells.get(i);
            },
            interrupts: [{ irq: 0, handler() {} }],
          };
        }, { maxSteps: 1e6, maxSchedules: 3 }),
      c.ExploreError,
      "more branches than it can hold",
    );
    assertEquals(error.kind, "limit");
  });
});

describe("a reset", () => {
  const watchdog = (isExpected) => (core) => {
    let resets = 0;
    if (isExpected) core.onReset = () => resets++;
    const n = core.u32(0);
    return {
      main: () => (n.value = 1, n.value = 2),
      interrupts: [{ irq: 0, handler: c.NVIC_SystemReset }],
      check: () => resets === 1,
      sometimes: { "cut main short": () => n.value === 1 },
    };
  };

  it("fails a schedule unless it is expected, and then check follows", () => {
    assertStringIncludes(
      assertFails(watchdog(false), "reset").message,
      "core.onReset",
    );
    assertPasses(watchdog(true));
  });
});
