import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import * as c from "../../../cmsis/mod.ts";
import { install, installLoggers, onCore } from "../../support/core.ts";
import { forAll } from "../../support/property.ts";

const { SysTick } = c;

/** The timer as the manual words it, one clock at a time. */
class NaiveTimer {
  ctrl = 0;
  load = 0;
  val = 0;
  flag = 0;
  ticks = 0;

  clock() {
    if (!(this.ctrl & 1)) return;
    if (this.val === 0) this.val = this.load;
    else if (--this.val === 0) {
      this.flag = 0x10000;
      if (this.ctrl & 2) this.ticks++;
    }
  }
}

describe("SysTick", () => {
  it("equals a cycle-by-cycle model under any register traffic", () => {
    const actions = fc.array(
      fc.tuple(
        fc.constantFrom("CTRL", "LOAD", "VAL", "read", "run", "run"),
        fc.nat(23),
      ),
      { minLength: 30 },
    );
    forAll(actions, (actions) =>
      onCore((core, log) => {
        installLoggers(log, { "-1": 0 });
        const model = new NaiveTimer();
        for (const [action, n] of actions) {
          if (action === "CTRL") SysTick.CTRL = model.ctrl = n % 8;
          if (action === "LOAD") SysTick.LOAD = model.load = n % 6;
          if (action === "VAL") {
            SysTick.VAL = n;
            model.val = model.flag = 0;
          }
          if (action === "read") {
            assertEquals(SysTick.CTRL, model.ctrl | model.flag);
            model.flag = 0;
          }
          if (action === "run") {
            core.advance(n);
            for (let i = 0; i < n; i++) model.clock();
          }
          assertEquals([SysTick.VAL, log.length], [model.val, model.ticks]);
        }
      })());
  });

  it(
    "is set up by SysTick_Config, or left alone",
    onCore((core) => {
      assertEquals([0, -1, 0x1000001].map(c.SysTick_Config), [1, 1, 1]);
      assertEquals([SysTick.CTRL, SysTick.LOAD], [0, 0]);
      assertEquals(c.SysTick_Config(0x1000000), 0);
      assertEquals([
        SysTick.CTRL,
        SysTick.LOAD,
        SysTick.VAL,
        c.NVIC_GetPriority(c.SysTick_IRQn),
      ], [7, 0xffffff, 0, 15]);
      SysTick.LOAD = 0x1000005;
      assertEquals(core.pointer("u32", 0xe000e014).value, 5);
    }),
  );

  it(
    "merges masked ticks, and stays pending when disabled",
    onCore((core, log) => {
      installLoggers(log, { "-1": 0 });
      c.SysTick_Config(10);
      c.__disable_irq();
      core.advance(10 ** 15 + 3);
      SysTick.CTRL = 0;
      c.__enable_irq();
      assertEquals([log.length, SysTick.VAL], [1, 7]);
    }),
  );

  it(
    "follows a handler that changes the period",
    onCore((core, log) => {
      install(c.SysTick_IRQn, 0, () => log.push(SysTick.LOAD += 10));
      c.SysTick_Config(10);
      core.advance(10 + 20 + 30 + 39);
      assertEquals(log, [19, 29, 39]);
    }),
  );

  it(
    "throws at a delay loop that waits on a stopped clock",
    onCore(() => {
      c.SysTick_Config(10);
      assertThrows(
        () => {
          while (!(SysTick.CTRL & c.SysTick_CTRL_COUNTFLAG_Msk));
        },
        Error,
        "call core.advance",
      );
    }),
  );

  it(
    "rejects a bad cycle count",
    onCore((core) => {
      c.SysTick_Config(10);
      for (const cycles of [-1, 1.5, Infinity]) {
        assertThrows(() => core.advance(cycles), RangeError, "cycles");
      }
      assertEquals(SysTick.VAL, 0);
    }),
  );
});
