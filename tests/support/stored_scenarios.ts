// Scenarios whose replay strings are pinned. Editing one breaks its strings.
import * as c from "../../cmsis/mod.ts";
import { example, fixture } from "./firmware.ts";

function failIf(condition, text) {
  if (condition) throw new Error(text);
}

export function stall(core) {
  const flag = core.u8(0, "flag");
  let polls = 0;
  return {
    main() {
      while (!flag.value) polls++;
    },
    interrupts: [{ irq: 3, handler: () => flag.value = 1 }],
    check: () => failIf(polls > 10, `polled ${polls} times`),
  };
}

export function hang(core) {
  const flag = core.u8(0, "flag");
  return {
    main() {
      flag.value = 0;
      while (!flag.value);
    },
    interrupts: [{ irq: 3, handler: () => flag.value = 1 }],
  };
}

export function nap(core) {
  const ticks = core.u32(0, "ticks");
  let seen;
  c.NVIC_SetVector(c.SysTick_IRQn, () => {
    ticks.value++;
    c.SysTick.LOAD += 100;
  });
  c.SysTick_Config(100);
  return {
    main() {
      while (ticks.value < 4) c.__WFI();
      core.advance(7);
    },
    interrupts: [{
      irq: 1,
      handler: () => seen = `${ticks.value} ticks, VAL ${c.SysTick.VAL}`,
    }],
    check: () => failIf(/^2|^4.*VAL [1-9]/.test(seen), seen),
  };
}

export function tickArrival(core) {
  const n = core.u32(0, "n");
  c.SysTick_Config(1000);
  core.advance(10);
  return {
    main() {
      c.SysTick.CTRL = 5;
      n.value++;
      c.SysTick.CTRL = 7;
    },
    interrupts: [{ irq: c.SysTick_IRQn, handler: () => n.value++ }],
    check: () => failIf(n.value === 1, `n is 1, VAL ${c.SysTick.VAL}`),
  };
}

export function setPriority(core) {
  const n = core.u32(0, "n");
  return {
    main() {
      c.NVIC_SetPriority(0, 1);
      c.SysTick_Config(1000);
      n.value++;
    },
    interrupts: [{ irq: 1, handler: () => n.value++ }],
    check: () => failIf(n.value === 1, "n is 1"),
  };
}

export function disabledInSetup(core) {
  const ready = core.u8(0, "ready");
  c.NVIC_DisableIRQ(2);
  c.NVIC_SetPriority(2, 3);
  return {
    main: () => (ready.value = 1, c.NVIC_EnableIRQ(2)),
    interrupts: [{
      irq: 2,
      handler: () => failIf(!ready.value, `priority ${c.NVIC_GetPriority(2)}`),
    }],
  };
}

export function timeout(core) {
  const ticks = core.u32(0, "ticks");
  const flag = core.u8(0, "flag");
  c.SysTick_Config(1000);
  return {
    main() {
      while (!flag.value) failIf(ticks.value >= 50, "timed out");
    },
    interrupts: [{ irq: c.SysTick_IRQn, handler: () => ticks.value++ }],
    events: [{ run: () => flag.value = 1 }],
  };
}

export function cycleDelay() {
  c.CoreDebug.DEMCR = c.CoreDebug_DEMCR_TRCENA_Msk;
  c.DWT.CTRL = c.DWT_CTRL_CYCCNTENA_Msk;
  return {
    main() {
      while (c.DWT.CYCCNT < 500);
      failIf(true, `${c.DWT.CYCCNT} cycles`);
    },
  };
}

export function countedWait(core) {
  const ticks = core.u32(0, "ticks");
  c.SysTick_Config(100);
  return {
    main() {
      for (let i = 0; i < 10_000; i++) failIf(ticks.value === 3, "3 ticks");
    },
    interrupts: [{ irq: c.SysTick_IRQn, handler: () => ticks.value++ }],
  };
}

/** The wait is too short to be sure of a tick, and long enough for one. */
export function hurriedWait(core) {
  const ticks = core.u32(0, "ticks");
  c.SysTick_Config(1000);
  return {
    main() {
      for (let i = 0; i < 100; i++) if (ticks.value) return ticks.value = 9;
    },
    interrupts: [{
      irq: c.SysTick_IRQn,
      times: 0,
      handler: () => ticks.value++,
    }],
    check: () => failIf(ticks.value === 9, "a tick came"),
  };
}

/** Rebuilding the file with another compiler may change its steps. */
export function compiled(core) {
  const loaded = example("events").load(core);
  let taken = 0;
  return {
    main: () => taken = loaded.call("take_events"),
    interrupts: [{ irq: 6, handler: loaded.handler("EXTI0_IRQHandler") }],
    check: () => failIf(taken + loaded.variable("events").value !== 1, "lost"),
  };
}

export function hardwareEvent(core) {
  const n = core.u32(0, "n");
  return {
    main: () => n.value++,
    events: [{ times: 2, run: () => n.value++ }],
    check: () => failIf(n.value !== 3, `n is ${n.value}`),
  };
}

export function lateWrite(core) {
  const SR = core.register(0x40000000, {
    write: () => core.setIrqLine(2, false),
  }, "SR");
  const n = core.u32(0, "n");
  return {
    main: c.__NOP,
    interrupts: [{
      irq: 2,
      onRaise: () => core.setIrqLine(2, true),
      handler: () => (n.value++, SR.value = 0),
    }],
    check: () => failIf(n.value !== 1, `n is ${n.value}`),
  };
}

export function lateEntry(core) {
  const n = core.u32(0, "n");
  return {
    main() {
      c.NVIC_SetPendingIRQ(2);
      failIf(n.value === 0, "not yet");
    },
    interrupts: [{ irq: 2, times: 0, handler: () => n.value++ }],
  };
}

export function lateDisable(core) {
  const isFreed = core.u8(0, "isFreed");
  return {
    main: () => (c.NVIC.ICER.set(0, 4), isFreed.value = 1),
    interrupts: [{ irq: 2, handler: () => failIf(isFreed.value, "freed") }],
  };
}

/** Its variable has a mangled name. */
export function mangled(core) {
  const loaded = fixture("classes").load(core);
  const ticks = loaded.variable("_ZN2hw5ticksE");
  const add = () => void loaded.call("_ZN2hw7Counter3addEi", ticks, 1);
  return {
    main: add,
    interrupts: [{ irq: 0, handler: add }],
    check: () => failIf(ticks.count !== 2, "lost"),
  };
}

/** Its string was made without the types in compressed sections. */
export function compressed(core) {
  const words = fixture("variety").load(core).variable("origin", "u32");
  return {
    main: () => words.set(1, words.get(1) + 1),
    interrupts: [{ irq: 0, handler: () => words.set(1, 0) }],
    check: () => failIf(words.get(1) > 1, "lost"),
  };
}

export function idles(core) {
  const loaded = fixture("races_m4_O2").load(core);
  return {
    main: loaded.entry("sleeper"),
    interrupts: [{ irq: 0, handler: loaded.handler("counter_irq") }],
    endless: true,
    state: {},
    check: () => failIf(loaded.variable("flag").value === 0, "no flag"),
  };
}
