// Code on which a search can easily give a false pass or a false failure.
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  exploreWithin,
  LIMITS,
} from "../../../cmsis/explore/_explore_within.ts";
import * as c from "../../../cmsis/mod.ts";
import { checkEndlessProgram } from "../../support/endless_soundness.ts";
import {
  assertFails,
  assertPasses,
  lostUpdate,
  outcomesOf,
} from "../../support/explore.ts";
import { fixture, M4 } from "../../support/firmware.ts";
import { checkLoopProgram } from "../../support/loop_soundness.ts";
import { slow } from "../../support/slow.ts";

const firmware = fixture("endless");

describe("a search", () => {
  slow(
    "combines arrivals in a loop whose reader needs another arrival first",
    () => checkLoopProgram(3),
  );

  slow(
    "sees start-up code through, and checks an endless main between rounds",
    () => {
      for (let seed = 0; seed < 6; seed++) checkEndlessProgram(seed);
    },
  );

  it("finds a spoilt float register, with state as without", () => {
    for (const more of [{}, { state: {} }]) {
      const outcomes = outcomesOf((core) => {
        const loaded = firmware.load(core);
        const interrupts = [{
          irq: 0,
          handler: loaded.handler("Spoiling_Handler"),
        }];
        return {
          main: loaded.entry("hold_float"),
          interrupts,
          outcome: () => loaded.variable("seen").value,
          ...more,
        };
      }, M4);
      assertEquals(outcomes, [0, 2]);
    }
  });

  it("is incomplete, not hung, when maxArrivals is used up", () => {
    for (const wait of [c.__WFI, () => {}]) {
      const waitingFor = (wanted) => (core) => {
        const count = core.u32(0);
        const main = () => {
          while (count.value < wanted) wait();
        };
        return {
          main,
          interrupts: [{ irq: 0, times: 2, handler: () => count.value++ }],
        };
      };
      const warnings = [];
      const limits = { ...LIMITS, horizon: { polls: 2000, ticks: 2000 } };
      const { complete } = exploreWithin(limits, waitingFor(2), {
        maxArrivals: 1,
        onWarning: (it) => warnings.push(it),
      });
      assertEquals(complete, false);
      assertMatch(warnings.join(), /used up maxArrivals/);
      assertThrows(
        () => exploreWithin(limits, waitingFor(3), { maxArrivals: 2 }),
        c.ExploreError,
      );
    }
  });

  it("gives onRaise the stack pointer of the running code", () => {
    assertPasses((core) => {
      const loaded = firmware.load(core);
      let inOnRaise, inCode;
      const when = () => loaded.variable("opened").value === 1;
      return {
        main: () => inCode = loaded.call("stack_pointer_at_store"),
        interrupts: [{
          irq: 0,
          when,
          handler() {},
          onRaise: () => inOnRaise = c.__get_MSP(),
        }],
        check: () => inOnRaise === undefined || inOnRaise === inCode,
      };
    }, M4);
  });

  it("fails on a semihosting exit with an error", () => {
    const exitingWith = (status) => (core) => ({
      main: firmware.load(core, { onOutput() {} }).entry(
        "semihost",
        0x20,
        core.u32([0x20026, status]),
      ),
    });
    assertPasses(exitingWith(0), M4);
    assertMatch(
      assertFails(exitingWith(3), "assertion", M4).message,
      /the status 3/,
    );
  });

  it("takes frozen arrays in state, and sees each change to a typed array", () => {
    const outcomesWith = (hasState) =>
      outcomesOf((core) => {
        const loaded = firmware.load(core);
        const state = {
          frozen: Object.freeze([{ count: 0 }]),
          log: new Uint8Array(4096),
        };
        const note = (irq) => () =>
          state.log[4000 + state.frozen[0].count++] = 2 * irq +
            loaded.variable("opened").value;
        return {
          main: loaded.entry("stack_pointer_at_store"),
          interrupts: [1, 2].map((irq) => ({
            irq,
            handler: loaded.handler("SysTick_Handler"),
            onRaise: note(irq),
          })),
          outcome: () => state.log.slice(4000, 4002).join(),
          ...hasState && { state },
        };
      }, M4);
    assertEquals(outcomesWith(true), outcomesWith(false));
    assertEquals(outcomesWith(true).length, 8);
  });

  it("says what would make it faster, once it is slow", () => {
    const adviceFor = (setup, patienceMs = 0) => {
      let advice;
      exploreWithin({ ...LIMITS, patienceMs }, setup, {
        ...M4,
        onWarning() {},
        onProgress: (it) => advice = it.advice,
      });
      return advice;
    };
    const calling = (core) => {
      const loaded = firmware.load(core);
      return { main: () => loaded.call("hold_float") };
    };
    const polling = (core) => {
      const flag = core.u32(0);
      const main = () => {
        for (let i = 0; i < 50 && !flag.value; i++);
      };
      return {
        main,
        interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
        notes: () => [],
      };
    };
    assertMatch(adviceFor(calling), /c\.entry.*state/);
    assertMatch(adviceFor(polling), /faster, write .* waitUntil/);
    assert(
      !adviceFor((core) => ({
        main: firmware.load(core).entry("hold_float"),
        state: {},
      })),
    );
    assert(
      !adviceFor((core) => ({ ...lostUpdate(core), check() {} }), Infinity),
    );
  });
});
