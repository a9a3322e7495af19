// Resets, oscillators and clocks. Each is ready as soon as it is asked.
import type { PeripheralDescription as Description } from "../../description.ts";
import { inRow, merged } from "../_build.ts";

const SLICES =
  /* @__PURE__ */ "GPOUT0 GPOUT1 GPOUT2 GPOUT3 REF SYS PERI USB ADC RTC".split(
    " ",
  );

export function resets(): Description {
  return {
    name: "RESETS",
    base: 0x4000c000,
    registers: {
      RESET: { at: 0x0, reset: 0x1ffffff },
      WDSEL: 0x4,
      RESET_DONE: { at: 0x8, access: "r" },
    },
    mirrors: { RESET_DONE: "~RESET & 0x1ffffff" },
  };
}

export function xosc(): Description {
  return {
    name: "XOSC",
    base: 0x40024000,
    registers: {
      CTRL: { at: 0x0, bits: "ENABLE 23:12" },
      STATUS: { at: 0x4, access: "r", bits: "ENABLED 12, STABLE 31" },
      STARTUP: 0xc,
    },
    mirrors: { ENABLED: "ENABLE == 0xfab", STABLE: "ENABLED" },
  };
}

export function pll(name: string, base: number, crystal: number): Description {
  return {
    name,
    base,
    registers: {
      CS: { at: 0x0, reset: 1, bits: "REFDIV 5:0, LOCK 31 r" },
      PWR: { at: 0x4, reset: 0x2d, bits: "PD 0, VCOPD 5" },
      FBDIV_INT: 0x8,
      PRIM: { at: 0xc, reset: 0x77000, bits: "POSTDIV2 14:12, POSTDIV1 18:16" },
    },
    defines: { hertz: `${crystal} / REFDIV * FBDIV_INT / POSTDIV1 / POSTDIV2` },
    mirrors: { LOCK: "!PD && !VCOPD" },
  };
}

/** It defines the frequency of each clock, that of the core as `hertz`. */
export function clocks(crystal: number): Description {
  const divided = (slice: string) =>
    `* 256 / (CLK_${slice}_DIV ? CLK_${slice}_DIV : 0x10000)`;
  const fromUsbPll = (slice: string) =>
    `CLK_${slice}_CTRL.ENABLE * pick(CLK_${slice}_CTRL.AUXSRC, PLL_USB.hertz, PLL_SYS.hertz, ring, ${crystal}) ${
      divided(slice)
    }`;
  return {
    name: "CLOCKS",
    base: 0x40008000,
    registers: {
      ...merged(SLICES, (it, i) => ({
        [`CLK_${it}_CTRL`]: {
          at: 12 * i,
          bits: "SRC 1:0, AUXSRC 7:5, ENABLE 11",
        },
        [`CLK_${it}_DIV`]: { at: 12 * i + 4, reset: 0x100 },
        [`CLK_${it}_SELECTED`]: {
          at: 12 * i + 8,
          reset: 1,
          access: "r" as const,
        },
      })),
      ...inRow(0x94, "FC0_SRC"),
      FC0_STATUS: { at: 0x98, access: "r" },
      FC0_RESULT: { at: 0x9c, access: "r" },
    },
    defines: {
      ring: 6.5e6,
      ref: `pick(CLK_REF_CTRL.SRC, ring, PLL_USB.hertz, ${crystal}) ${
        divided("REF")
      }`,
      hertz:
        `(CLK_SYS_CTRL.SRC ? pick(CLK_SYS_CTRL.AUXSRC, PLL_SYS.hertz, PLL_USB.hertz, ring, ${crystal}) : ref) ${
          divided("SYS")
        }`,
      peri:
        `pick(CLK_PERI_CTRL.AUXSRC, hertz, PLL_SYS.hertz, PLL_USB.hertz, ring, ${crystal})`,
      measured:
        `pick(FC0_SRC, 0, PLL_SYS.LOCK * PLL_SYS.hertz, PLL_USB.LOCK * PLL_USB.hertz,
        ring, ring, ${crystal}, 0, 0, ref, hertz, peri, ${
          ["USB", "ADC", "RTC"].map(fromUsbPll)
        })`,
    },
    mirrors: {
      CLK_REF_SELECTED: "1 << CLK_REF_CTRL.SRC",
      CLK_SYS_SELECTED: "1 << CLK_SYS_CTRL.SRC",
      FC0_STATUS: "FC0_SRC ? 0x11 : 0",
      FC0_RESULT: "measured / 1000 * 32",
    },
  };
}

/** Its tick paces the timer. It never bites. */
export function watchdog(): Description {
  return {
    name: "WATCHDOG",
    base: 0x40058000,
    registers: {
      CTRL: { at: 0x00, reset: 0x07000000, bits: "ENABLE 30, TRIGGER 31" },
      LOAD: { at: 0x04, access: "w" },
      REASON: { at: 0x08, access: "r" },
      TICK: {
        at: 0x2c,
        reset: 0x200,
        bits: "CYCLES 8:0, TICKS 9, RUNNING 10 r",
      },
    },
    mirrors: { RUNNING: "TICKS && CYCLES" },
    lacks: { "resetting the chip": "ENABLE || TRIGGER" },
  };
}
