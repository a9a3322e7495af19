import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { install, installLoggers, onCore } from "../../support/core.ts";

function wakes(sleep) {
  try {
    sleep();
    return true;
  } catch (error) {
    if (error instanceof c.SleepError) return false;
    throw error;
  }
}

describe("what ends a sleep", () => {
  for (
    const [reason, hold, endsWfi] of [
      ["PRIMASK", c.__disable_irq, true],
      ["BASEPRI", () => c.__set_BASEPRI(0x10), false],
      ["FAULTMASK", c.__disable_fault_irq, false],
    ]
  ) {
    for (
      const [source, start] of [["an interrupt", (core) => core.raise(0)], [
        "SysTick",
        () => c.SysTick_Config(10),
      ]]
    ) {
      it(
        `${source} held back by ${reason}`,
        onCore((core, log) => {
          installLoggers(log, { 0: 1, "-1": 1 });
          hold();
          start(core);
          assertEquals([wakes(c.__WFE), wakes(c.__WFI), log], [
            false,
            endsWfi,
            [],
          ]);
        }),
      );
    }
  }

  it(
    "not a disabled interrupt",
    onCore((core) => {
      core.raise(0);
      assertEquals([wakes(c.__WFI), wakes(c.__WFE)], [false, false]);
    }),
  );

  it(
    "not one that is no more urgent than the running handler",
    onCore((core, log) => {
      install(1, 1, () => {});
      install(0, 1, () => {
        core.raise(1);
        // The first WFE uses up the event that exception entry set.
        log.push(wakes(c.__WFI), wakes(c.__WFE), wakes(c.__WFE));
      });
      core.raise(0);
      assertEquals(log, [false, true, false]);
      assertEquals(wakes(c.__WFE), true);
    }),
  );

  it(
    "a serviced interrupt ends one WFE, and no WFI",
    onCore((core) => {
      install(0, 0, () => c.__WFE());
      core.raise(0);
      assertThrows(c.__WFI, c.SleepError, "__WFI would sleep for ever");
      assertEquals([wakes(c.__WFE), wakes(c.__WFE)], [true, false]);
    }),
  );

  it(
    "SEV ends one WFE, however often it was sent",
    onCore(() => {
      c.__SEV();
      c.__SEV();
      assertEquals([wakes(c.__WFI), wakes(c.__WFE), wakes(c.__WFE)], [
        false,
        true,
        false,
      ]);
    }),
  );

  it(
    "with SEVONPEND, only a change to pending",
    onCore((core) => {
      c.SCB.SCR = c.SCB_SCR_SEVONPEND_Msk;
      core.raise(0);
      assertEquals(wakes(c.__WFE), true);
      core.raise(0);
      assertEquals(wakes(c.__WFE), false);
      c.__disable_irq();
      c.SysTick_Config(10);
      assertEquals([wakes(c.__WFE), wakes(c.__WFE)], [true, false]);
    }),
  );

  it(
    "SysTick, run forward; its return lets the next WFE through",
    onCore((_, log) => {
      installLoggers(log, { "-1": 0 });
      c.SysTick_Config(0x1000000);
      const ticksAfter = (sleep) => (sleep(), log.length);
      assertEquals([c.__WFE, c.__WFE, c.__WFE, c.__WFI].map(ticksAfter), [
        1,
        1,
        2,
        3,
      ]);
    }),
  );

  it(
    "not a SysTick that never interrupts",
    onCore(() => {
      c.SysTick_Config(1);
      assertEquals(wakes(c.__WFI), false);
      c.SysTick_Config(10);
      c.SysTick.CTRL = c.SysTick_CTRL_ENABLE_Msk;
      assertEquals(wakes(c.__WFI), false);
    }),
  );
});
