import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  busMaster,
  M0_PLUS,
  superLoop,
} from "../../../bench/support/compiled_scenarios.ts";
import * as f from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  outcomesOf,
  summaryOf,
  warningsOf,
} from "../../support/explore.ts";
import { fixture, M4 } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const [general, stacks] = [fixture("gcc"), fixture("stacks")];

/** Counts to 30, while a hook that a handler reads changes `state` through `change`. */
const counting = (makeState, change) => (core) => {
  const c = general.load(core);
  const state = makeState(core);
  const count = c.variable("count");
  return {
    main: c.entry("count_up", 30),
    events: [{ times: 2, run: () => change(state, count.value) }],
    state,
  };
};

describe("a scenario with state and a compiled main", () => {
  slow("is set up far less often than it has schedules", () => {
    let setups = 0;
    const schedules = assertPasses(
      (core) => (setups++, busMaster(core, 20, 0)),
      M0_PLUS,
    );
    assert(setups * 5 < schedules, `${setups} of ${schedules}`);
  });

  it("has each kind of data restored in place", () => {
    const [first, second] = [() => 1, () => 2];
    const makeState = (core) => {
      const inner = { list: [], bytes: new Uint8Array(2), callback: first };
      return {
        inner,
        map: new Map(),
        set: new Set(),
        cell: core.u8(0),
        alias: inner,
      };
    };
    const change = ({ inner, map, set }, count) => {
      const value = count % 3;
      inner.list.push(value);
      inner.bytes[value % 2]++;
      inner[`key${value}`] = "a string";
      if (value === 2) inner.callback = second;
      map.set(value, { seen: map.size });
      set.add(value);
    };
    const [resumed, replayed] = [true, false].map((isResumed) =>
      outcomesOf((core) => {
        const { state, ...rest } = counting(makeState, change)(core);
        const { inner, map, set, alias } = state;
        return {
          ...rest,
          ...isResumed && { state },
          outcome: () =>
            JSON.stringify([
              inner,
              inner.callback(),
              [...map],
              [...set],
              alias === inner,
            ]),
        };
      }, M4)
    );
    assertEquals([resumed, resumed.length], [replayed, 9]);
  });

  it("refuses what cannot be saved, and gives its path", () => {
    const later = counting(
      () => ({ jobs: [{}] }),
      ({ jobs }) => jobs[0].due = new Date(),
    );
    const atOnce = counting(() => ({ jobs: [{ due: new Date() }] }), () => {});
    for (const setup of [atOnce, later]) {
      assertThrows(
        () => f.explore(setup, M4),
        Error,
        "state.jobs[0].due is a Date",
      );
    }
  });

  it("is told of a variable that it leaves out, and the firmware is not blamed", () => {
    const error = assertThrows(
      () =>
        f.explore((core) => {
          let arrivals = 0;
          return {
            ...counting(() => ({}), () => arrivals++)(core),
            check: () => arrivals === 2,
          };
        }, M4),
      Error,
      "state leaves something out",
    );
    assert(!(error instanceof f.ExploreError));
  });

  it("switches tasks as a replayed one does", () => {
    const [resumed, replayed] = [{ state: {} }, { notes: () => [] }].map((
      more,
    ) =>
      outcomesOf((core) => {
        const c = general.load(core);
        f.NVIC_SetVector(f.SysTick_IRQn, () => core.raise(0));
        f.SysTick_Config(1000);
        c.replace("finished", c.stop);
        const [count, result] = [c.variable("count"), c.variable("result")];
        return {
          main: c.boot(),
          interrupts: [{
            irq: 0,
            priority: 15,
            when: () => f.NVIC_GetEnableIRQ(0) && !result.value && !count.value,
            handler: c.handler("Switch_Handler"),
          }],
          outcome: () => count.value,
          ...more,
        };
      }, M4)
    );
    assertEquals([resumed, replayed], [[1, 2], [1, 2]]);
  });

  it("takes a handler from the vector table, and needs one elsewhere", () => {
    const setup = (irq) => (core) => {
      const main = general.load(core).entry("poll", 3);
      return {
        main,
        interrupts: [{ irq }],
        state: {},
        outcome: () => main.result,
      };
    };
    assertEquals(outcomesOf(setup(f.PendSV_IRQn), M4), [0, 1]);
    assertThrows(
      () => f.explore(setup(f.SVCall_IRQn), M4),
      TypeError,
      "handler",
    );
  });
});

describe("entry", () => {
  it("checks its call at once, and has a result once it has run", () => {
    const c = general.load(new f.Core(M4.core));
    assertThrows(() => c.entry("widen", 1), TypeError, "takes 2 arguments");
    const job = c.entry("widen", 1, 2n);
    assertEquals([job.result, job(), job.result], [undefined, undefined, 3n]);
  });
});

describe("an endless main", () => {
  const serving = (name, more) => (core) => {
    const c = stacks.load(core);
    return {
      main: c.entry(name),
      interrupts: [{ irq: 0, times: 3, handler: c.handler("count_Handler") }],
      endless: true,
      check: () => c.variable("result").value === 3,
      ...more,
    };
  };

  for (
    const [form, more] of Object.entries({ resumed: { state: {} }, plain: {} })
  ) {
    it(`is checked once it idles, ${form}`, () => {
      const { schedule, trace } = assertFails(
        serving("lose_counts", more),
        "assertion",
        M4,
      );
      assertMatch(schedule, /^v3:.*,x@\d+$/);
      assert(trace.some(({ operation }) => operation === "idles"));
      assertEquals(warningsOf(serving("keep_counts", more), M4), []);
    });
  }

  it("hangs if it idles with interrupts masked, or is not declared", () => {
    const { message } = assertFails(
      serving("idle_masked", { state: {} }),
      "hang",
      M4,
    );
    assertMatch(message, /interrupts masked/);
    assertFails(serving("keep_counts", { endless: false }), "sleep", M4);
  });

  it("may be a port, with state in place of notes", () => {
    const { states, shortened } = summaryOf((core) => {
      const posted = core.u8(0);
      const state = { served: 0 };
      return {
        main() {
          for (;; state.served++) {
            f.waitUntil(() => posted.value > state.served || f.__WFE());
          }
        },
        interrupts: [{ irq: 0, times: 2, handler: () => posted.value++ }],
        endless: true,
        state,
        check: () => state.served === 2,
      };
    });
    assert(states > 0);
    assertEquals(shortened, []);
  });

  slow(
    "boots, gets only the interrupts that it has enabled, and ends at the horizon",
    () => {
      const options = { ...M0_PLUS, horizon: 40 };
      const warnings = warningsOf((core) => {
        const scenario = superLoop(core);
        return {
          ...scenario,
          interrupts: [...scenario.interrupts, { irq: 5 }],
        };
      }, options);
      assertEquals(warnings.length, 1);
      assertMatch(warnings[0], /IRQ5 never ran/);
    },
  );
});
