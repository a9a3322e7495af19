// The registers that enable faults and say why one came, and how a fault escalates.
import { causeOf, STATUS } from "../_faults.ts";
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import { Fault } from "../errors.ts";
import {
  BUS_FAULT,
  HARD_FAULT,
  irqName,
  MEM_MANAGE,
  NMI,
  PENDSV,
  SVCALL,
  SYSTICK,
  USAGE_FAULT,
} from "../exceptions/_irq.ts";
import type { Exception } from "../exceptions/_priorities.ts";
import type { Registers } from "./_register.ts";
import { constant, holding, storeBits, storedBits } from "./_stored.ts";

export const SHCSR = 0xe000ed24;
export const CFSR = 0xe000ed28;
export const HFSR = 0xe000ed2c;
const DFSR = 0xe000ed30;
export const MMFAR = 0xe000ed34;
export const BFAR = 0xe000ed38;

const HFSR_FORCED = 0x4000_0000;
const HFSR_DEBUGEVT = 0x8000_0000;
const DFSR_BKPT = 2;
const ENABLES = 0x70000;

/** Exceptions, each with its bit in SHCSR. */
type Bits = readonly (readonly [irq: number, bit: number])[];

// deno-fmt-ignore
const ACTIVE: Bits = [[MEM_MANAGE, 0], [BUS_FAULT, 1], [USAGE_FAULT, 3], [SVCALL, 7], [PENDSV, 10], [SYSTICK, 11]];
const ACTIVE_IN_V8: Bits = [[HARD_FAULT, 2], [NMI, 5]];
// deno-fmt-ignore
const PENDING: Bits = [[USAGE_FAULT, 12], [MEM_MANAGE, 13], [BUS_FAULT, 14], [SVCALL, 15]];

function readShcsr(machine: Machine): number {
  const { nvic, model } = machine;
  const collect = (bits: Bits, state: "active" | "pending") =>
    bits.reduce(
      (word, [irq, bit]) => word | +nvic.exception(irq)[state] << bit,
      0,
    );
  return storedBits(machine, SHCSR) | collect(PENDING, "pending") |
    collect(ACTIVE, "active") |
    (model.v8 ? collect(ACTIVE_IN_V8, "active") : 0);
}

function writeShcsr(machine: Machine, value: number): void {
  const { nvic, model } = machine;
  if (model.mainline) storeBits(machine, SHCSR, value & ENABLES);
  for (const [irq, bit] of PENDING) {
    if (!model.mainline && irq !== SVCALL) continue;
    if (value >>> bit & 1) machine.pend(nvic.exception(irq));
    else nvic.exception(irq).pending = false;
  }
}

/** A register whose bits are cleared by writing ones. */
function sticky(name: string, address: number): Registers<Machine> {
  return {
    [address]: {
      name,
      takesBytes: () => true,
      read: (machine) => storedBits(machine, address),
      write: (machine, value) =>
        storeBits(machine, address, storedBits(machine, address) & ~value),
    },
  };
}

export function faultRegisters({ mainline }: Model): Registers<Machine> {
  return {
    [SHCSR]: { name: "SCB.SHCSR", read: readShcsr, write: writeShcsr },
    ...sticky("SCB.DFSR", DFSR),
    ...mainline && {
      ...sticky("SCB.CFSR", CFSR),
      ...sticky("SCB.HFSR", HFSR),
      ...holding("SCB.MMFAR", MMFAR),
      ...holding("SCB.BFAR", BFAR),
      ...constant("SCB.AFSR", 0xe000ed3c),
    },
  };
}

/** Whether a fault's own handler, or HardFault's, would start now. */
export function canTake(machine: Machine, irq: number): boolean {
  const isEnabled = irq === HARD_FAULT ||
    (storedBits(machine, SHCSR) >>> 16 + irq - MEM_MANAGE & 1) !== 0;
  return isEnabled && machine.nvic.wouldPreempt(machine.nvic.exception(irq));
}

function setBits(machine: Machine, address: number, bits: number): void {
  storeBits(machine, address, storedBits(machine, address) | bits);
}

/**
 * Records `fault` in the status registers and gives its exception or HardFault.
 *
 * @throws {Fault} If the core locks up.
 */
export function recordFault(machine: Machine, fault: Fault): Exception {
  const { status, isBreakpoint } = causeOf(fault);
  const own = status & 0xff
    ? MEM_MANAGE
    : status & 0xff00
    ? BUS_FAULT
    : USAGE_FAULT;
  const irq = status !== 0 && canTake(machine, own) ? own : HARD_FAULT;
  if (!canTake(machine, irq)) {
    const { handling, nvic } = machine;
    const place = nvic.faultmask || !handling
      ? "with FAULTMASK set"
      : `in the ${irqName(handling.irq)} handler`;
    throw new Fault(
      "HardFault",
      `the core locks up, since it faults ${place}: ${fault.message}`,
      fault.address,
    );
  }
  setBits(machine, CFSR, status);
  if (status & STATUS.MMARVALID) storeBits(machine, MMFAR, fault.address!);
  if (status & STATUS.BFARVALID) storeBits(machine, BFAR, fault.address!);
  if (isBreakpoint) setBits(machine, DFSR, DFSR_BKPT);
  if (irq === HARD_FAULT) {
    setBits(machine, HFSR, isBreakpoint ? HFSR_DEBUGEVT : HFSR_FORCED);
  }
  return machine.nvic.exception(irq);
}
