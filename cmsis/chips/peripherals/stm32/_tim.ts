import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";

export interface TimerOptions {
  /** The core's cycles for one of the timer's clock. */
  readonly clock: string;
  readonly bits: number;
  readonly channels: number;
  /** One, or that of the update and that of the compares. */
  readonly irqs: readonly number[];
}

/** Any of them: basic, general-purpose or advanced. */
export function tim(
  name: string,
  base: number,
  { clock, bits, channels, irqs: [update, compare = update] }: TimerOptions,
): Description {
  const max = 2 ** bits - 1;
  const all = range(channels, 1);
  const served = { write: "request" };
  const reload = "prescaler = PSC; period = ARR; repeats = RCR & 0xffff";
  const flag = "UIF = 1; if (UDE) request = 1";
  const overflow = `
    if (repeats) repeats -= 1;
    else if (!UDIS) {
      ${reload}; ${flag};
      if (MMS == 2) trigger ^= 1;
      if (OPM) CEN = 0;
    }`;
  return {
    name,
    base,
    registers: {
      CR1: {
        at: 0x00,
        bits: "CEN 0, UDIS 1, URS 2, OPM 3, DIR 4, CMS 6:5, ARPE 7",
      },
      CR2: { at: 0x04, bits: "MMS 6:4" },
      SMCR: { at: 0x08, bits: "SMS 2:0, ECE 14" },
      DIER: { at: 0x0c, bits: "UIE 0, UDE 8" },
      SR: { at: 0x10, access: "rc_w0", bits: "UIF 0" },
      EGR: { at: 0x14, access: "w", bits: "UG 0" },
      CCMR1: { at: 0x18, bits: "CC1S 1:0, CC2S 9:8" },
      CCMR2: { at: 0x1c, bits: "CC3S 1:0, CC4S 9:8" },
      CCER: 0x20,
      CNT: 0x24,
      PSC: 0x28,
      ARR: { at: 0x2c, reset: max, dma: served },
      RCR: 0x30,
      ...merged(
        all,
        (n) => ({ [`CCR${n}`]: { at: 0x30 + 4 * n, dma: served } }),
      ),
      BDTR: 0x44,
    },
    // `trigger` toggles with each pulse of TRGO.
    state: { prescaler: 0, period: max, repeats: 0, request: 0, trigger: 0 },
    defines: { top: "ARPE ? period : ARR" },
    lines: [
      { irq: update, while: "UIF && UIE", periodic: "CEN && UIE && !OPM" },
      { irq: compare, while: "SR & DIER & 0x1e" },
    ],
    rules: [
      {
        on: "write UG",
        do: `${reload}; CNT = DIR && !CMS ? ARR : 0;
          if (CMS) DIR = 0;
          if (!URS && !UDIS) { ${flag} }`,
      },
      { on: "write EGR", do: "SR |= value & 0x1e" },
      { on: "write CNT", do: `CNT &= ${max}` },
      { on: "write PSC", do: "PSC &= 0xffff" },
      { on: "write ARR", do: `ARR &= ${max}; request = 0` },
      ...all.map((n) => ({
        on: `write CCR${n}`,
        do: `CCR${n} &= ${max}; request = 0`,
      })),
    ],
    counters: [{
      count: "CNT",
      while: "CEN && top && !ECE && (SMS == 0 || SMS == 4 || SMS == 6)",
      cycles: `(prescaler + 1) * ${clock}`,
      // Centre-aligned, it turns round on reaching `top`, and on reaching 0.
      top: "CMS && !DIR ? top - 1 : top",
      max,
      down: "DIR",
      onWrap: `if (CMS) { CNT = top; DIR = 1 } ${overflow}`,
      compares: [
        { at: "CMS && DIR ? 0 : -1", do: `DIR = 0; ${overflow}` },
        ...all.map((n) => ({
          at:
            `CC${n}S || CMS == (DIR ? 2 : 1) ? -1 : CCR${n} > top ? 0 : CCR${n}`,
          do: `SR |= ${1 << n}; if (DIER & ${0x100 << n}) request = 1`,
        })),
      ],
    }],
    lacks: {
      "a slave mode or an external clock": "CEN && (SMS || ECE)",
      "input capture": "CEN && (CC1S || CC2S || CC3S || CC4S)",
    },
  };
}
