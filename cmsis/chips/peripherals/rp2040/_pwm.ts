import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range, wordOf } from "../_build.ts";
import { interruptRegisters } from "./_interrupts.ts";

const SLICES = /* @__PURE__ */ range(8);

/** The counters and their wraps. It drives no pins. */
export function pwm(): Description {
  const interrupts = interruptRegisters(0xa8);
  return {
    name: "PWM",
    base: 0x40050000,
    registers: {
      ...merged(SLICES, (n) => ({
        [`CH${n}_CSR`]: {
          at: 20 * n,
          bits: "EN 0, PH_CORRECT 1, DIVMODE 5:4, PHASE 7:6 w",
        },
        [`CH${n}_DIV`]: { at: 20 * n + 4, reset: 0x10 },
        [`CH${n}_CTR`]: { at: 20 * n + 8 },
        [`CH${n}_CC`]: {
          at: 20 * n + 12,
          dma: { write: `wrapped & ${1 << n}` },
        },
        [`CH${n}_TOP`]: { at: 20 * n + 16, reset: 0xffff },
      })),
      EN: { at: 0xa0, access: "r" },
      INTR: { at: 0xa4, access: "rc_w1" },
      ...interrupts.registers,
    },
    // A bit for each slice.
    state: { wrapped: 0, falling: 0 },
    mirrors: { ...interrupts.mirrors, EN: wordOf(8, (n) => `CH${n}_CSR.EN`) },
    lines: [{ irq: 4, while: "INTS", periodic: "EN & INTE" }],
    rules: [
      {
        on: "write EN",
        do: SLICES.map((n) => `CH${n}_CSR.EN = value >> ${n}`).join(";"),
      },
      ...SLICES.map((n) => ({
        on: `write CH${n}_CC`,
        do: `wrapped &= ~${1 << n}`,
      })),
    ],
    counters: SLICES.map((n) => {
      const [CSR, bit] = [`CH${n}_CSR`, 1 << n];
      return {
        name: `slice ${n} wraps`,
        count: `CH${n}_CTR`,
        while: `${CSR}.EN && !${CSR}.DIVMODE`,
        cycles: `CH${n}_DIV < 16 ? 256 : CH${n}_DIV / 16`,
        top: `CH${n}_TOP`,
        max: 0xffff,
        down: `falling & ${bit}`,
        onWrap: `if (${CSR}.PH_CORRECT || falling & ${bit}) {
            falling ^= ${bit};
            CH${n}_CTR = falling & ${bit} ? CH${n}_TOP : 0;
          }
          if (!(falling & ${bit})) { INTR |= ${bit}; wrapped |= ${bit} }`,
      };
    }),
    lacks: {
      "counting a pin's level or edges": SLICES.map((n) => `CH${n}_CSR.DIVMODE`)
        .join(" || "),
    },
  };
}
