// The registers that say which core this is, and those that tune it.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import type { Registers } from "./_register.ts";
import { arrayOfRegisters, constant, holding } from "./_stored.ts";

export const CPUID = 0xe000ed00;

/** Each is revision r0p0. */
const CPU_IDS: Readonly<Record<Model["name"], number>> = {
  "cortex-m0": 0x410cc200,
  "cortex-m0plus": 0x410cc600,
  "cortex-m3": 0x410fc230,
  "cortex-m4": 0x410fc240,
  "cortex-m7": 0x410fc270,
  "cortex-m23": 0x410cd200,
  "cortex-m33": 0x410fd210,
};

const FEATURE_NAMES =
  "PFR0 PFR1 DFR0 AFR0 MMFR0 MMFR1 MMFR2 MMFR3 ISAR0 ISAR1 ISAR2 ISAR3 ISAR4 ISAR5";

// deno-fmt-ignore
const FEATURES: Readonly<Partial<Record<Model["name"], readonly number[]>>> = {
  "cortex-m3": [0x30, 0x200, 0x100000, 0, 0x30, 0, 0, 0, 0x1141110, 0x2111000, 0x21112231, 0x1111110, 0x1310102, 0],
  "cortex-m4": [0x30, 0x200, 0x100000, 0, 0x30, 0, 0, 0, 0x1141110, 0x2111000, 0x21112231, 0x1111110, 0x1310102, 0],
  "cortex-m7": [0x30, 0x200, 0x100000, 0, 0x100030, 0, 0x1000000, 0, 0x1101110, 0x2112000, 0x20232231, 0x1111131, 0x1310132, 0],
  "cortex-m33": [0x30, 0x200, 0x200000, 0, 0x101f40, 0, 0x1000000, 0, 0x1101110, 0x2212000, 0x20232232, 0x1111131, 0x1310132, 0],
};

function featureRegisters({ name }: Model): Registers<Machine> {
  const registers = FEATURE_NAMES.split(" ").map((feature, i) =>
    constant(`SCB.ID_${feature}`, 0xe000ed40 + 4 * i, FEATURES[name]![i])
  );
  return Object.assign({}, ...registers);
}

/** With no TrustZone they read as 0, but start-up code for either state touches them. */
function securityRegisters(): Registers<Machine> {
  return {
    ...constant("SCnSCB.CPPWR", 0xe000e00c),
    ...arrayOfRegisters(constant, "NVIC.ITNS", 0xe000e380, 16),
    ...constant("SCB.NSACR", 0xe000ed8c),
    ...constant("SAU.CTRL", 0xe000edd0),
    ...constant("SAU.TYPE", 0xe000edd4),
    ...constant("SAU.RNR", 0xe000edd8),
    ...constant("SAU.RBAR", 0xe000eddc),
    ...constant("SAU.RLAR", 0xe000ede0),
    ...constant("SAU.SFSR", 0xe000ede4),
    ...constant("SAU.SFAR", 0xe000ede8),
  };
}

export function identificationRegisters(model: Model): Registers<Machine> {
  const lines = Math.ceil(model.irqCount / 32) - 1;
  return {
    ...constant("SCB.CPUID", CPUID, CPU_IDS[model.name]),
    ...constant("SysTick.CALIB", 0xe000e01c),
    ...constant("SCnSCB.ACTLR", 0xe000e008),
    ...model.v7 && constant("SCnSCB.ICTR", 0xe000e004, lines),
    ...model.mainline && featureRegisters(model),
    ...model.v8 && securityRegisters(),
    ...model.name === "cortex-m7" && {
      ...holding("SCB.ITCMCR", 0xe000ef90, 7),
      ...holding("SCB.DTCMCR", 0xe000ef94, 7),
      ...holding("SCB.AHBPCR", 0xe000ef98, 1),
      ...holding("SCB.AHBSCR", 0xe000efa0, 0xffff, 0x800),
      ...constant("SCB.ABFSR", 0xe000efa8),
    },
  };
}
