// The registers that turn the FPU on, and say how exceptions save its state.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import type { Registers } from "./_register.ts";
import { constant, holding, storeBits, storedBits } from "./_stored.ts";

export const CPACR = 0xe000ed88;
export const FPDSCR = 0xe000ef3c;
const FPCCR = 0xe000ef34;
const FPCAR = 0xe000ef38;

/** CP10 and CP11, which are the FPU. */
export const CPACR_FPU = 0xf00000;
export const ASPEN = 0x8000_0000;
export const LSPEN = 0x4000_0000;
/** The bits of FPCCR that exception entry sets. */
export const LSPACT = 1;
export const USER = 2;
export const THREAD = 8;
export const HFRDY = 0x10;
export const MMRDY = 0x20;
export const BFRDY = 0x40;
const STATUS = 0x7b;

/** ASPEN and LSPEN, both set at reset. */
export function stackingMode(machine: Machine): number {
  return storedBits(machine, FPCCR, ASPEN | LSPEN);
}

/** MVFR0 to MVFR2. */
function mediaFeatures({ doubles, fpv5 }: Model): number[] {
  return doubles
    ? [0x10110221, 0x12000011, 0x40]
    : [0x10110021, 0x11000011, fpv5 ? 0x40 : 0];
}

export function fpuRegisters(model: Model): Registers<Machine> {
  const [mvfr0, mvfr1, mvfr2] = model.fpu ? mediaFeatures(model) : [];
  const common = {
    ...holding("SCB.CPACR", CPACR, model.fpu ? CPACR_FPU : 0),
    ...constant("FPU.MVFR0", 0xe000ef40, mvfr0),
    ...constant("FPU.MVFR1", 0xe000ef44, mvfr1),
    ...constant("FPU.MVFR2", 0xe000ef48, mvfr2),
  };
  if (!model.fpu) return common;
  return {
    ...common,
    [FPCCR]: {
      name: "FPU.FPCCR",
      read: (machine) => stackingMode(machine) | machine.lazyStatus,
      write(machine, value) {
        storeBits(machine, FPCCR, value & (ASPEN | LSPEN));
        machine.lazyStatus = value & STATUS;
      },
    },
    [FPCAR]: {
      name: "FPU.FPCAR",
      read: (machine) => machine.lazyAddress,
      write: (machine, value) => machine.lazyAddress = value & ~7,
    },
    ...holding("FPU.FPDSCR", FPDSCR, 0x07c00000),
  };
}
