import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";

const SPINLOCKS = /* @__PURE__ */ range(32);

function withAliases(name: string, at: number): Description["registers"] {
  return {
    [name]: at,
    [`${name}_SET`]: { at: at + 4, access: "w", sets: name },
    [`${name}_CLR`]: { at: at + 8, access: "w", clears: name },
    [`${name}_XOR`]: { at: at + 12, access: "w", toggles: name },
  };
}

/** Dividing by 0 gives all ones, or 1 for a negative dividend, and leaves the dividend. */
function divide(dividend: string, divisor: string): string {
  return `DIV_QUOTIENT = ${divisor} ? trunc(${dividend} / ${divisor}) : ${dividend} < 0 ? 1 : -1;
    DIV_REMAINDER = ${divisor} ? ${dividend} % ${divisor} : ${dividend};
    DIRTY = 1`;
}

/** Core 0's. The divider answers at once. */
export function sio(): Description {
  const unsigned = divide("DIV_UDIVIDEND", "DIV_UDIVISOR");
  const signed = divide("signed(DIV_UDIVIDEND)", "signed(DIV_UDIVISOR)");
  return {
    name: "SIO",
    base: 0xd0000000,
    registers: {
      CPUID: { at: 0x000, access: "r" },
      GPIO_IN: { at: 0x004, access: "r" },
      ...withAliases("GPIO_OUT", 0x010),
      ...withAliases("GPIO_OE", 0x020),
      FIFO_ST: { at: 0x050, reset: 2, access: "r" },
      FIFO_WR: 0x054,
      SPINLOCK_ST: { at: 0x05c, access: "r" },
      DIV_UDIVIDEND: 0x060,
      DIV_UDIVISOR: 0x064,
      DIV_SDIVIDEND: { at: 0x068, alias: "DIV_UDIVIDEND" },
      DIV_SDIVISOR: { at: 0x06c, alias: "DIV_UDIVISOR" },
      DIV_QUOTIENT: 0x070,
      DIV_REMAINDER: 0x074,
      DIV_CSR: { at: 0x078, reset: 1, access: "r", bits: "DIRTY 1" },
      INTERP0_CTRL_LANE0: 0x0ac,
      INTERP1_CTRL_LANE0: 0x0ec,
      ...merged(SPINLOCKS, (n) => ({
        [`SPINLOCK${n}`]: { at: 0x100 + 4 * n, access: "r" as const },
      })),
    },
    state: { callsCore1: 0 },
    mirrors: {
      GPIO_IN: "IO_BANK0.levels",
      ...merged(
        SPINLOCKS,
        (n) => ({ [`SPINLOCK${n}`]: `~SPINLOCK_ST & ${2 ** n}` }),
      ),
    },
    rules: [
      { on: "write DIV_UDIVIDEND", do: unsigned },
      { on: "write DIV_UDIVISOR", do: unsigned },
      { on: "write DIV_SDIVIDEND", do: signed },
      { on: "write DIV_SDIVISOR", do: signed },
      { on: "write DIV_QUOTIENT", do: "DIRTY = 1" },
      { on: "write DIV_REMAINDER", do: "DIRTY = 1" },
      { on: "read DIV_QUOTIENT", do: "DIRTY = 0" },
      { on: "write FIFO_WR", do: "callsCore1 = 1" },
      ...SPINLOCKS.flatMap((n) => [
        { on: `read SPINLOCK${n}`, do: `SPINLOCK_ST |= ${2 ** n}` },
        { on: `write SPINLOCK${n}`, do: `SPINLOCK_ST &= ~${2 ** n}` },
      ]),
    ],
    lacks: {
      "the second core": "callsCore1",
      "an interpolator": "INTERP0_CTRL_LANE0 || INTERP1_CTRL_LANE0",
    },
  };
}
