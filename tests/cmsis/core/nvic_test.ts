import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertSpyCalls, spy } from "@std/testing/mock";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFault,
  install,
  installLoggers,
  onCore,
} from "../../support/core.ts";

function raiseTogether(core, ...irqs) {
  c.__disable_irq();
  for (const irq of irqs) core.raise(irq);
  c.__enable_irq();
}

describe("exception order", () => {
  it(
    "goes by priority, then by exception number",
    onCore((core, log) => {
      installLoggers(log, { 0: 2, 1: 2, 2: 1, "-1": 2, "-2": 2 });
      raiseTogether(core, 1, 0, -1, -2, 2);
      assertEquals(log, [2, -2, -1, 0, 1]);
    }),
  );

  it(
    "preempts only for a strictly more urgent group",
    onCore((core, log) => {
      installLoggers(log, { 1: 4, 2: 5, 3: 6 });
      install(0, 5, () => {
        for (const irq of [3, 2, 1]) core.raise(irq);
        log.push("end");
      });
      core.raise(0);
      assertEquals(log, [1, "end", 2, 3]);
    }),
  );

  it("orders by sub-priority without preempting", () => {
    for (
      const [group, outer, expected] of [
        [0, 1, ["end", 2, 1]],
        [0, 2, [1, 2, "end"]],
        [5, 0x3f, ["end", 2, 1]],
        [5, 0x40, [1, 2, "end"]],
        [7, 0xff, ["end", 2, 1]],
      ]
    ) {
      onCore((core, log) => {
        c.NVIC_SetPriorityGrouping(group);
        installLoggers(log, { 1: 1, 2: 0 });
        install(0, outer, () => {
          core.raise(1);
          core.raise(2);
          log.push("end");
        });
        core.raise(0);
        assertEquals(log, expected);
      }, { priorityBits: 8 })();
    }
  });

  it(
    "follows priorities live",
    onCore((core, log) => {
      installLoggers(log, { 1: 5 });
      install(0, 1, () => {
        core.raise(1);
        log.push("lowering");
        c.NVIC_SetPriority(0, 9);
        log.push("end");
      });
      core.raise(0);
      assertEquals(log, ["lowering", 1, "end"]);
    }),
  );

  it(
    "follows the grouping live",
    onCore((core, log) => {
      installLoggers(log, { 1: 1 });
      c.NVIC_SetPriorityGrouping(7);
      install(0, 2, () => {
        core.raise(1);
        log.push("regrouping");
        c.NVIC_SetPriorityGrouping(0);
        log.push("end");
      });
      core.raise(0);
      assertEquals(log, ["regrouping", 1, "end"]);
    }),
  );

  it(
    "picks afresh when it tail-chains",
    onCore((core, log) => {
      installLoggers(log, { 1: 5, 2: 3 });
      install(0, 1, () => core.raise(2));
      raiseTogether(core, 0, 1);
      assertEquals(log, [2, 1]);
    }),
  );

  it(
    "runs a handler that pends itself once more, never inside itself",
    onCore((_, log) => {
      install(0, 0, () => {
        log.push(c.NVIC_GetPendingIRQ(0));
        if (log.length === 1) [0, 0].forEach(c.NVIC_SetPendingIRQ);
        log.push(
          `active ${c.NVIC_GetActive(0)}, pending ${c.NVIC_GetPendingIRQ(0)}`,
        );
      });
      c.NVIC_SetPendingIRQ(0);
      assertEquals(log, [0, "active 1, pending 1", 0, "active 1, pending 0"]);
    }),
  );

  it(
    "latches while disabled, until enabled or cleared",
    onCore((core, log) => {
      installLoggers(log, { 0: 0, 1: 0, 2: 5 });
      [0, 1].forEach(c.NVIC_DisableIRQ);
      for (const irq of [0, 0, 1, 2]) core.raise(irq);
      c.NVIC_ClearPendingIRQ(1);
      assertEquals(log, [2]);
      [0, 1].forEach(c.NVIC_EnableIRQ);
      assertEquals(log, [2, 0]);
    }),
  );
});

describe("a handler", () => {
  it(
    "sees its own number, and the preempted one stays active",
    onCore((core, log) => {
      install(7, 0, () =>
        log.push(
          c.__get_IPSR(),
          c.NVIC_GetActive(3),
          c.SCB.ICSR & c.SCB_ICSR_VECTACTIVE_Msk,
        ));
      install(3, 1, () => {
        core.raise(7);
        log.push(c.__get_xPSR(), c.__get_PRIMASK());
      });
      core.apsr = 0x80000000;
      core.raise(3);
      assertEquals([log, c.__get_IPSR(), c.NVIC_GetActive(3)], [
        [23, 1, 23, 0x80000013, 0],
        0,
        0,
      ]);
    }),
  );

  it(
    "starts with the interrupted flags and leaks none of its own",
    onCore((core, log) => {
      install(0, 0, () => {
        log.push(core.apsr);
        core.apsr = ~core.apsr;
      });
      core.apsr = 0xa0050000;
      core.raise(0);
      assertEquals([log, core.apsr], [[0xa0050000], 0xa0050000]);
    }),
  );

  it(
    "unwinds its active state when it throws",
    onCore((core) => {
      const inner = spy(() => {
        throw new Error("broken");
      });
      install(1, 0, inner);
      install(0, 1, () => core.raise(1));
      for (let i = 0; i < 2; i++) {
        assertThrows(() => core.raise(0), Error, "broken");
      }
      assertSpyCalls(inner, 2);
      assertEquals([c.__get_IPSR(), c.NVIC_GetActive(0), c.NVIC_GetActive(1)], [
        0,
        0,
        0,
      ]);
    }),
  );

  it(
    "is required once its interrupt is taken",
    onCore((core) => {
      assertStrictEquals(c.NVIC_GetVector(4), undefined);
      c.NVIC_EnableIRQ(4);
      assertFault(() => core.raise(4), "HardFault");
      const handler = spy();
      c.NVIC_SetVector(4, handler);
      assertStrictEquals(c.NVIC_GetVector(4), handler);
      assertSpyCalls(handler, 0);
    }),
  );
});

describe("a level-sensitive line", () => {
  it(
    "pends again at each return while it is high",
    onCore((core, log) => {
      install(0, 0, () => {
        core.setIrqLine(0, log.length < 2);
        c.NVIC_ClearPendingIRQ(0);
        log.push(c.NVIC_GetPendingIRQ(0));
      });
      core.setIrqLine(0, true);
      assertEquals(log, [0, 0, 0]);
    }),
  );

  it(
    "resists clear-pending while high, and stays latched when lowered",
    onCore((core) => {
      core.setIrqLine(0, true);
      c.NVIC_ClearPendingIRQ(0);
      core.setIrqLine(0, false);
      assertEquals(c.NVIC_GetPendingIRQ(0), 1);
      c.NVIC_ClearPendingIRQ(0);
      assertEquals(c.NVIC_GetPendingIRQ(0), 0);
    }),
  );

  it(
    "pends on a new edge during its handler, which clear-pending undoes",
    onCore((core, log) => {
      install(0, 0, () => {
        if (log.length > 0) return;
        core.setIrqLine(0, false);
        core.setIrqLine(0, true);
        log.push(c.NVIC_GetPendingIRQ(0));
        c.NVIC_ClearPendingIRQ(0);
        log.push(c.NVIC_GetPendingIRQ(0));
        core.setIrqLine(0, false);
      });
      core.setIrqLine(0, true);
      assertEquals(log, [1, 0]);
    }),
  );

  it(
    "is a storm if nobody lowers it",
    onCore((core) => {
      install(5, 0, () => {});
      assertThrows(() => core.setIrqLine(5, true), Error, "storm: IRQ5");
    }),
  );
});

describe("system exceptions", () => {
  it(
    "are ignored by the NVIC's enable and pending bits",
    onCore((core, log) => {
      installLoggers(log, { "-2": 3 });
      c.NVIC_SetPendingIRQ(c.PendSV_IRQn);
      assertEquals(log, []);
      c.__disable_irq();
      core.raise(c.PendSV_IRQn);
      c.NVIC_DisableIRQ(c.PendSV_IRQn);
      c.NVIC_ClearPendingIRQ(c.PendSV_IRQn);
      assertEquals(
        [
          c.NVIC_GetEnableIRQ,
          c.NVIC_GetPendingIRQ,
          c.NVIC_GetActive,
          c.NVIC_GetPriority,
        ].map((fn) => fn(-2)),
        [0, 0, 0, 3],
      );
      c.__enable_irq();
      assertEquals(log, [-2]);
    }),
  );

  it(
    "are pended, cleared and reported by ICSR",
    onCore((core, log) => {
      installLoggers(log, { "-2": 3, "-1": 2 });
      c.NVIC_SetVector(c.NonMaskableInt_IRQn, () => log.push("NMI"));
      c.__disable_irq();
      c.SCB.ICSR = 1 << 31 | 1 << 28 | 1 << 26;
      assertEquals(c.SCB.ICSR, 1 << 28 | 1 << 26 | 15 << 12);
      c.SCB.ICSR = 1 << 25;
      core.raise(9);
      assertEquals(c.SCB.ICSR, 1 << 28 | 1 << 22 | 14 << 12);
      c.__set_BASEPRI(0x30);
      assertEquals(c.SCB.ICSR, 1 << 28 | 1 << 22);
      c.SCB.ICSR = 1 << 27;
      c.__set_BASEPRI(0);
      c.__enable_irq();
      assertEquals(log, ["NMI"]);
    }),
  );
});

describe("priority registers", () => {
  it(
    "wrap an oversized priority, and refuse fixed ones",
    onCore(() => {
      c.NVIC_SetPriority(0, 17);
      assertEquals(c.NVIC_GetPriority(0), 1);
      for (const irq of [c.NonMaskableInt_IRQn, c.HardFault_IRQn]) {
        assertThrows(
          () => c.NVIC_SetPriority(irq, 0),
          RangeError,
          "fixed priority",
        );
        assertThrows(
          () => c.NVIC_GetPriority(irq),
          RangeError,
          "fixed priority",
        );
      }
    }),
  );

  it(
    "drop an AIRCR write without the key",
    onCore(() => {
      c.SCB.AIRCR = 0x05fa0500;
      c.SCB.AIRCR = c.SCB.AIRCR | 0x700;
      assertEquals(c.NVIC_GetPriorityGrouping(), 5);
    }),
  );

  it(
    "encode and decode with each field cut to size",
    onCore(() => {
      const subBits = [0, 0, 0, 0, 1, 2, 3, 4];
      subBits.forEach((bits, group) => {
        const encoded = c.NVIC_EncodePriority(group + 8, 0xff, 0);
        assertEquals([encoded, c.NVIC_EncodePriority(group, 0, 0xff)], [
          16 - 2 ** bits,
          2 ** bits - 1,
        ]);
        assertEquals(c.NVIC_DecodePriority(0xf9, group), {
          preemptPriority: Math.floor(9 / 2 ** bits),
          subPriority: 9 % 2 ** bits,
        });
      });
    }),
  );
});

describe("a bad IRQ number", () => {
  it(
    "is a RangeError that changes nothing",
    onCore((core) => {
      const takers = Object.keys(c).filter((name) =>
        /^NVIC_(\w+IRQ|GetActive|[GS]et(Priority|Vector))$/.test(name)
      );
      assertEquals(takers.length, 11);
      for (const irq of [480, -3, -15, 0.5, NaN, "0", undefined]) {
        for (const name of takers) {
          assertThrows(() => c[name](irq, () => {}), RangeError, name);
        }
        assertThrows(
          () => core.raise(irq),
          RangeError,
          "0..479",
        );
        assertThrows(() => core.setIrqLine(irq, true), RangeError, "0..479");
      }
      assertThrows(() => core.setIrqLine(0), TypeError, "a boolean");
      assertEquals([c.SCB.ICSR, c.NVIC_GetEnableIRQ(0), c.NVIC_GetVector(0)], [
        0,
        0,
        undefined,
      ]);
    }),
  );
});
