import type { PeripheralDescription as Description } from "../../description.ts";

export const UICR = 0x10001000;
export const PAGE_BYTES = 0x1000;

export function nvmc(flashSize: number): Description {
  const erases = { if: "WEN == 2" };
  return {
    name: "NVMC",
    base: 0x4001e000,
    registers: {
      READY: { at: 0x400, reset: 1, access: "r" },
      READYNEXT: { at: 0x408, reset: 1, access: "r" },
      CONFIG: { at: 0x504, bits: "WEN 1:0" },
      ERASEPAGE: { at: 0x508, access: "w" },
      ERASEALL: { at: 0x50c, access: "w" },
      ERASEUICR: { at: 0x514, access: "w" },
    },
    rules: [
      {
        on: "write flash",
        if: "WEN == 1",
        do: "program(address, size, value)",
      },
      { on: "write ERASEPAGE", ...erases, do: `erase(value, ${PAGE_BYTES})` },
      { on: "write ERASEUICR", ...erases, do: `erase(${UICR}, ${PAGE_BYTES})` },
      {
        on: "write ERASEALL",
        ...erases,
        do: `erase(0, ${flashSize}); erase(${UICR}, ${PAGE_BYTES})`,
      },
    ],
  };
}
