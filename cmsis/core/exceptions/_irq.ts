import { show } from "../../../ecb/_errors.ts";
import type { Model } from "../_models.ts";

export const NMI = -14;
export const HARD_FAULT = -13;
export const MEM_MANAGE = -12;
export const BUS_FAULT = -11;
export const USAGE_FAULT = -10;
export const SVCALL = -5;
export const PENDSV = -2;
export const SYSTICK = -1;
const SECURE_FAULT = -9;
const BASELINE_EXCEPTIONS = [NMI, HARD_FAULT, SVCALL, PENDSV, SYSTICK];

const SYSTEM_NAMES: Readonly<Record<number, string>> = {
  "-14": "NMI",
  "-13": "HardFault",
  "-12": "MemManage",
  "-11": "BusFault",
  "-10": "UsageFault",
  "-9": "SecureFault",
  "-5": "SVCall",
  "-4": "DebugMonitor",
  "-2": "PendSV",
  "-1": "SysTick",
};

export function irqName(irq: number): string {
  return SYSTEM_NAMES[irq] ?? `IRQ${irq}`;
}

export function hasSystemException(model: Model, irq: number): boolean {
  if (!model.mainline) return BASELINE_EXCEPTIONS.includes(irq);
  return irq === SECURE_FAULT ? model.v8 : irq in SYSTEM_NAMES;
}

/** Throws unless `model` has an exception with this CMSIS number. */
export function checkIrq(caller: string, model: Model, irq: number): void {
  const exists = Number.isInteger(irq) &&
    (irq >= 0 ? irq < model.irqCount : hasSystemException(model, irq));
  if (exists) return;
  throw new RangeError(
    `${caller}: irq must be an integer in 0..${
      model.irqCount - 1
    } or a system exception of the ${model.name}, got ${show(irq)}`,
  );
}

export function hasFixedPriority(irq: number): boolean {
  return irq === NMI || irq === HARD_FAULT;
}

/** CMSIS would index outside its table for these. */
export function checkPriorityIsConfigurable(caller: string, irq: number): void {
  if (!hasFixedPriority(irq)) return;
  throw new RangeError(
    `${caller}: ${irqName(irq)} (irq ${irq}) has a fixed priority`,
  );
}
