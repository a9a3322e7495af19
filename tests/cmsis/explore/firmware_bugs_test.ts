// Small models of interrupt bugs that real firmware had, each with its fix.
import { assert, assertEquals } from "@std/assert";
import * as c from "../../../cmsis/mod.ts";
import { bugAndFix as race } from "../../support/explore.ts";

const interrupt = (handler, rest = {}) => ({
  irq: 0,
  priority: 1,
  handler,
  ...rest,
});

race(
  "a lost read-modify-write on a UART control register",
  "assertion",
  (core, fixed) => {
    const [TX_ON, RX_ON] = [1, 2];
    let control = TX_ON;
    const driveLine = () => core.setIrqLine(0, (control & TX_ON) !== 0);
    const CTRL = core.register(0x40000000, {
      read: () => control,
      write(value) {
        control = value;
        if (sent.value > 0) driveLine();
      },
    }, "CTRL");
    const [left, sent] = [core.u16(1, "left"), core.u32(0, "sent")];
    return {
      main() {
        if (fixed) { while (c.__STREXW(c.__LDREXW(CTRL) | RX_ON, CTRL)); }
        else CTRL.value |= RX_ON;
      },
      interrupts: [interrupt(() => {
        assert(++sent.value <= 1, "a byte was sent twice");
        if (--left.value === 0) CTRL.value &= ~TX_ON;
      }, { onRaise: driveLine })],
    };
  },
);

race("a torn 64-bit tick count", "assertion", (core, fixed) => {
  const ticks = core.u64(0xffffffffn, "ticks");
  const high = ticks.cast("u32").add(1);
  return {
    main() {
      let before, now;
      do [before, now] = [high.value, ticks.value]; while (
        fixed && BigInt(before) !== now >> 32n
      );
      assert(now === 0xffffffffn || now === 0x100000000n);
    },
    interrupts: [interrupt(() => ticks.value++)],
  };
});

race("a ring index published before the data", "assertion", (core, fixed) => {
  const [slots, w, r] = [core.u8([9, 9, 9, 9]), core.u32(0), core.u32(0)];
  return {
    main() {
      const i = w.value;
      if (!fixed) w.value = i + 1;
      slots.set(i % 4, 42);
      if (fixed) w.value = i + 1;
    },
    interrupts: [interrupt(() => {
      if (r.value !== w.value) assertEquals(slots.get(r.value++ % 4), 42);
    })],
  };
});

race(
  "an element count written by both ends of a ring",
  "assertion",
  (core, fixed) => {
    const [slots, w, r, n] = [
      core.u8([7, 0, 0, 0]),
      core.u32(1),
      core.u32(0),
      core.u32(1),
    ];
    const queued = () => fixed ? w.value - r.value : n.value;
    return {
      main() {
        if (queued() === 0) return;
        slots.get(r.value++ % 4);
        if (!fixed) n.value--;
      },
      interrupts: [interrupt(() => {
        if (queued() === 4) return;
        slots.set(w.value++ % 4, 8);
        if (!fixed) n.value++;
      })],
      check: () => assertEquals(queued(), 1),
    };
  },
);

for (
  const [fix, wait] of Object.entries({
    "WFE": (ready) => {
      while (!ready.value) c.__WFE();
    },
    "PRIMASK around WFI": (ready) => {
      c.__disable_irq();
      if (!ready.value) c.__WFI();
      c.__enable_irq();
    },
  })
) {
  race(`check, then sleep (fixed by ${fix})`, "sleep", (core, fixed) => {
    const ready = core.u8(0);
    return {
      main() {
        if (fixed) wait(ready);
        else while (!ready.value) c.__WFI();
        assert(ready.value);
      },
      interrupts: [interrupt(() => ready.value = 1)],
    };
  });
}

race(
  "an inner critical section that unmasks the outer one",
  "assertion",
  (core, fixed) => {
    const [a, b, other] = [core.u32(0), core.u32(0), core.u32(0)];
    const critical = (body) => {
      const saved = fixed ? c.__get_PRIMASK() : 0;
      c.__disable_irq();
      body();
      c.__set_PRIMASK(saved);
    };
    return {
      main: () =>
        critical(() => {
          a.value = 1;
          critical(() => other.value++);
          b.value = 1;
        }),
      interrupts: [interrupt(() => assertEquals(a.value, b.value))],
    };
  },
);

race("an unshifted BASEPRI that masks nothing", "assertion", (core, fixed) => {
  const n = core.u32(0);
  return {
    main() {
      c.__set_BASEPRI(fixed ? 0x50 : 5);
      n.value++;
      c.__set_BASEPRI(0);
    },
    interrupts: [interrupt(() => n.value++, { priority: 6 })],
    check: () => assertEquals(n.value, 2),
  };
});

race(
  "a handler above the mask that makes a deadline pass",
  "assertion",
  (core, fixed) => {
    const TIMER = 1;
    let [count, match, fired] = [10, 0, false];
    const COUNT = core.register(0x40000000, { read: () => count });
    const MATCH = core.register(0x40000004, {
      write: (value) => match = value,
    });
    const spendTime = () => {
      for (let i = 0; i < 10; i++) if (++count === match) core.raise(TIMER);
    };
    return {
      main() {
        c.__set_BASEPRI(0x20);
        const deadline = COUNT.value + 3;
        MATCH.value = deadline;
        if (fixed && COUNT.value >= deadline) c.NVIC_SetPendingIRQ(TIMER);
        c.__set_BASEPRI(0);
      },
      interrupts: [
        interrupt(spendTime, { priority: 0 }),
        interrupt(() => fired = true, { irq: TIMER, priority: 3, times: 0 }),
      ],
      check: () => assert(fired || match > count),
    };
  },
);

race("a STREX with no retry", "assertion", (core, fixed) => {
  const held = core.u8(0);
  const tryLock = () => {
    do {
      if (c.__LDREXB(held) !== 0) return false;
      if (c.__STREXB(1, held) === 0) return true;
    } while (fixed);
    return false;
  };
  return { main: () => assert(tryLock()), interrupts: [interrupt(() => {})] };
});

race(
  "micros() running backwards while SysTick is blocked",
  "assertion",
  (core, fixed) => {
    let [sub, wrapped] = [999, 0];
    const SUB = core.register(0x40000000, { read: () => sub });
    const WRAPPED = core.register(0x40000004, {
      read() {
        const was = wrapped;
        wrapped = 0;
        return was;
      },
    });
    const [ms, overdue] = [core.u32(5), core.u8(0)];
    const retrying = () => {
      let m, s;
      do [m, s] = [ms.value, SUB.value]; while (m !== ms.value);
      return 1000 * m + s;
    };
    const latching = () => {
      let s = SUB.value;
      if (WRAPPED.value) [overdue.value, s] = [1, SUB.value];
      return 1000 * (ms.value + overdue.value) + s;
    };
    const micros = fixed ? latching : retrying;
    return {
      main() {
        c.__set_BASEPRI(0x40);
        assert(micros() <= micros());
        c.__set_BASEPRI(0);
      },
      interrupts: [interrupt(() => {
        ms.value += WRAPPED.value | overdue.value;
        overdue.value = 0;
      }, {
        irq: c.SysTick_IRQn,
        priority: 15,
        onRaise: () => [sub, wrapped] = [0, 1],
      })],
      check: () => assertEquals(micros(), 6000),
    };
  },
);

race(
  "write-1-to-clear flags wiped by a read-modify-write",
  "assertion",
  (core, fixed) => {
    const [CLOCK, PIN] = [1, 2];
    let [flags, served] = [CLOCK, 0];
    const FLAGS = core.register(0x40000000, {
      read: () => flags,
      write: (value) => flags &= ~value,
    });
    return {
      main: () => core.raise(0),
      interrupts: [
        interrupt(() => FLAGS.value = fixed ? CLOCK : FLAGS.value | CLOCK, {
          times: 0,
        }),
        interrupt(() => {
          if (!(FLAGS.value & PIN)) return;
          FLAGS.value = PIN;
          served++;
        }, { irq: 1, onRaise: () => flags |= PIN }),
      ],
      check: () => assertEquals(served, 1),
    };
  },
);

race(
  "a HAL lock held by main when the handler needs it",
  "assertion",
  (core, fixed) => {
    const [busy, armed] = [core.u8(0), core.u8(1)];
    const whileLocked = (body) => {
      if (busy.value) return;
      busy.value = 1;
      body();
      busy.value = 0;
    };
    return {
      main() {
        if (fixed) c.NVIC_DisableIRQ(0);
        whileLocked(c.__NOP);
        c.NVIC_EnableIRQ(0);
      },
      interrupts: [interrupt(() => {
        armed.value = 0;
        whileLocked(() => armed.value = 1);
      })],
      check: () => assertEquals(armed.value, 1),
    };
  },
);
