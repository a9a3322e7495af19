import type { PeripheralDescription as Description } from "../../description.ts";

/** The enable, force and status registers that follow a block's INTR. */
export function interruptRegisters(
  at: number,
  suffix = "",
): Pick<Description, "registers" | "mirrors"> {
  return {
    registers: {
      [`INTE${suffix}`]: at,
      [`INTF${suffix}`]: at + 4,
      [`INTS${suffix}`]: { at: at + 8, access: "r" },
    },
    mirrors: { [`INTS${suffix}`]: `INTR & INTE${suffix} | INTF${suffix}` },
  };
}
