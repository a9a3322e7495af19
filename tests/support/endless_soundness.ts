// Random firmware with a start-up and a main loop, whose verdict is known from how it is made.
//
// It fills a table, delays on the cycle counter, waits with interrupts masked, and only then
// enables its interrupt. `opened` equals `closed` whenever a round of its main loop is over.
import { assertEquals } from "@std/assert";
import { exploreWithin, LIMITS } from "../../cmsis/explore/_explore_within.ts";
import * as c from "../../cmsis/mod.ts";
import { fixture } from "./firmware.ts";
import { seededRandom } from "./random.ts";

const BUILDS = { "-O2": fixture("endless"), "-O0": fixture("endless_O0") };
/** So low that the table outlasts it. */
const MAX_STEPS = 300;
const QUICK = { ...LIMITS, horizon: { ...LIMITS.horizon, polls: 2000 } };

function asPort({ words, delays, maskedTicks, inner, hasBug }, core) {
  const table = core.u32(new Uint32Array(2048));
  const [opened, closed, polls, ticks, isUp, isBroken] = Array.from({
    length: 6,
  }, () => core.u32(0));
  const close = () => closed.value++;
  c.NVIC_SetVector(c.SysTick_IRQn, () => ticks.value++);
  c.NVIC_DisableIRQ(0);
  const main = () => {
    for (let i = 0; i < words; i++) table.set(i, i);
    c.CoreDebug.DEMCR = 1 << 24, c.DWT.CTRL = 1;
    for (let i = 0; i < delays; i++) {
      for (const start = c.DWT.CYCCNT; c.DWT.CYCCNT - start >>> 0 < 100;);
    }
    c.SysTick_Config(100_000);
    c.__disable_irq();
    while (polls.value < maskedTicks) if (c.SysTick.CTRL >>> 16) polls.value++;
    c.__enable_irq();
    isUp.value = 1;
    c.NVIC_EnableIRQ(0);
    closed.value = 0;
    for (;;) {
      opened.value++;
      for (let i = 0; i < inner; i++) table.set(0, i);
      close();
    }
  };
  return {
    main,
    handler: () => isBroken.value = +hasBug & isUp.value,
    opened,
    closed,
    isUp,
    isBroken,
  };
}

function asCompiled(
  firmware,
  { words, delays, maskedTicks, inner, hasBug },
  core,
) {
  const loaded = firmware.load(core);
  const [opened, closed, isUp, isBroken] = [
    "opened",
    "closed",
    "is_up",
    "is_broken",
  ].map((it) => loaded.variable(it));
  loaded.variable("has_bug").value = +hasBug;
  c.NVIC_SetVector(c.SysTick_IRQn, loaded.handler("SysTick_Handler"));
  c.NVIC_DisableIRQ(0);
  const main = loaded.entry("run", words, delays, maskedTicks, inner);
  return {
    main,
    handler: loaded.handler("Event_Handler"),
    opened,
    closed,
    isUp,
    isBroken,
    state: {},
  };
}

function verdictOf(make, horizon) {
  try {
    return exploreWithin(QUICK, (core) => {
        const { main, handler, opened, closed, isUp, isBroken, state } = make(
          core,
        );
        const check = () => {
          if (isBroken.value) throw new Error("the bug");
          assertEquals([isUp.value, closed.value], [1, opened.value]);
        };
        return {
          main,
          interrupts: [{ irq: 0, handler, when: () => isUp.value }],
          endless: true,
          state,
          check,
        };
      }, {
        core: { model: "cortex-m4" },
        horizon,
        maxSteps: MAX_STEPS,
        onWarning() {},
      }).complete
      ? "passes"
      : "incomplete";
  } catch (error) {
    return error.cause?.message ?? error.message;
  }
}

/** Throws if a form of the program of this `seed` gets a wrong verdict. */
export function checkEndlessProgram(seed: number) {
  const random = seededRandom(Math.imul(seed + 1, 0x9e3779b1));
  const pick = (...list) => list[(random() >>> 8) % list.length];
  const program = {
    words: pick(0, 2000),
    delays: pick(0, 12),
    maskedTicks: pick(0, 0, 40),
    inner: pick(0, 1, 3),
    hasBug: pick(true, false),
  };
  const horizon = pick(10, 13, 21);
  const forms = [["port", (core) => asPort(program, core)]];
  for (const [level, firmware] of Object.entries(BUILDS)) {
    forms.push([level, (core) => asCompiled(firmware, program, core)]);
  }
  for (const [form, make] of forms) {
    assertEquals(
      verdictOf(make, horizon),
      program.hasBug ? "the bug" : "passes",
      `endless ${seed}, ${form}, horizon ${horizon}: ${
        JSON.stringify(program)
      }`,
    );
  }
}
