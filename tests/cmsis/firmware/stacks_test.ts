// What a compiled handler does to the code that it preempts, beside its accesses.
import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as f from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  outcomesOf,
} from "../../support/explore.ts";
import { fixture, M4 } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const firmware = fixture("stacks");

for (
  const [form, more] of Object.entries({
    plain: {},
    notes: { notes: () => [] },
    state: { state: {} },
  })
) {
  const scenario = (main, handler, check, times = 1) => (core) => {
    const c = firmware.load(core);
    const job = c.entry(main);
    return {
      main: job,
      interrupts: [{ irq: 0, times, handler: c.handler(handler) }],
      check: () => check(job.result, c),
      ...more,
    };
  };

  describe(`explore, ${form},`, () => {
    it("finds a handler that spoils a register", () => {
      assertFails(
        scenario("add", "spoiling_Handler", (sum) => sum === 3),
        "assertion",
        M4,
      );
    });

    it("finds a pointer into a dead frame", () => {
      assertFails(
        scenario("read_dead_frame", "count_Handler", (sum) => sum === 3),
        "assertion",
        M4,
      );
    });

    it("finds a local that is read before it is set", () => {
      assertFails(
        scenario("read_unset_local", "count_Handler", (word) => word === 0),
        "assertion",
        M4,
      );
    });

    it("finds a stack that fits main or the handler, but not both", () => {
      const { message, schedule } = assertFails((core) => {
        const made = scenario("go_deep", "deep_Handler", () => {})(core);
        f.__set_MSPLIM(f.__get_MSP() - 512);
        return made;
      }, "fault");
      assertMatch(message, /overflows/);
      assertMatch(schedule, /^v3:/);
    });

    it("does not blame the notes for what old frames have left", () => {
      assertPasses(
        scenario("overwrite_old_frames", "count_Handler", () => {}, 2),
        M4,
      );
    });

    for (const cause of ["handler", "event"]) {
      it(`stops the code anywhere from a ${cause}`, () => {
        const outcomes = outcomesOf((core) => {
          const c = firmware.load(core);
          const when = () => !c.variable("result").value;
          const main = c.entry("save_record");
          return {
            main,
            ...cause === "event"
              ? { events: [{ when, run: c.stop }] }
              : { interrupts: [{ irq: 0, when, handler: c.stop }] },
            outcome: () =>
              `${c.variable("flag").value} ${c.variable("result").value}`,
            ...more,
          };
        }, M4);
        assertEquals(outcomes, ["0 0", "1 0", "1 42"]);
      });
    }
  });
}

describe("a frame that has returned", () => {
  it("splits no states, so each is a place and a count of arrivals", () => {
    const statesPerCount = (times) => {
      let states;
      f.explore((core) => {
        const c = firmware.load(core);
        const handler = c.handler("count_Handler");
        return {
          main: c.entry("save_record"),
          interrupts: [{ irq: 0, times, handler }],
          state: {},
        };
      }, { ...M4, onSummary: (summary) => states = summary.states });
      return states / (times + 1);
    };
    assertEquals(statesPerCount(8), statesPerCount(1));
  });
});

describe("a compiled loop that is followed at full speed", () => {
  const scenario = (...call) => (core) => {
    const c = firmware.load(core);
    return {
      main: c.entry(...call),
      interrupts: [{ irq: 0, handler: c.handler("flag_Handler") }],
      check: () => call.length === 1 || c.variable("result").value !== 0,
      state: {},
    };
  };

  slow("gets its arrival if it has no end", () => {
    assertPasses(scenario("count_until_flag"), M4);
  });

  slow("still reaches a timeout", () => {
    assertThrows(
      () => f.explore(scenario("count_down", 200_000), M4),
      f.ExploreError,
      "check",
    );
  });
});
