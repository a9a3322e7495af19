// The System Control Block: its registers for exceptions, sleep and traps.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import { ResetError } from "../errors.ts";
import { NMI, PENDSV, SYSTICK } from "../exceptions/_irq.ts";
import type { Register, Registers } from "./_register.ts";
import { holding, storeBits, storedBits } from "./_stored.ts";
import { priorityWord } from "./nvic.ts";
import {
  SCB_AIRCR_PRIGROUP_Pos,
  SCB_AIRCR_SYSRESETREQ_Msk,
  SCB_AIRCR_VECTKEY_Pos,
  SCB_CCR_DIV_0_TRP_Msk,
  SCB_CCR_STKALIGN_Msk,
  SCB_CCR_UNALIGN_TRP_Msk,
  SCB_CCR_USERSETMPEND_Msk,
  SCB_ICSR_ISRPENDING_Msk,
  SCB_ICSR_NMIPENDSET_Msk,
  SCB_ICSR_PENDSTCLR_Msk,
  SCB_ICSR_PENDSTSET_Msk,
  SCB_ICSR_PENDSVCLR_Msk,
  SCB_ICSR_PENDSVSET_Msk,
  SCB_ICSR_RETTOBASE_Msk,
  SCB_ICSR_VECTPENDING_Pos,
  SCB_SCR_SEVONPEND_Msk,
  SCB_SCR_SLEEPDEEP_Msk,
  SCB_SCR_SLEEPONEXIT_Msk,
  SCB_VTOR_TBLOFF_Msk,
} from "./scb_bits.ts";

export const ICSR = 0xe000ed04;
export const VTOR = 0xe000ed08;
export const AIRCR = 0xe000ed0c;
export const SCR = 0xe000ed10;
export const CCR = 0xe000ed14;
export const SHPR = 0xe000ed18;

export const AIRCR_WRITE_KEY = 0x05fa;
const AIRCR_READ_KEY = 0xfa05;
/** DC and IC. */
const CCR_CACHES = 0x30000;
const CCR_DATA_CACHE = 0x10000;

function readIcsr({ nvic, ipsr, model }: Machine): number {
  const bitIfPending = (irq: number, bit: number) =>
    nvic.exception(irq).pending ? bit : 0;
  const waiting = nvic.mostUrgentPending();
  const vectPending = waiting === undefined || nvic.isBelowMasks(waiting)
    ? 0
    : waiting.irq + 16;
  const anyIrqPending = nvic.exceptions.some(({ irq, pending }) =>
    irq >= 0 && pending
  );
  const returnsToBase = model.mainline &&
    nvic.exceptions.filter(({ active }) => active).length === 1;
  return bitIfPending(NMI, SCB_ICSR_NMIPENDSET_Msk) |
    bitIfPending(PENDSV, SCB_ICSR_PENDSVSET_Msk) |
    bitIfPending(SYSTICK, SCB_ICSR_PENDSTSET_Msk) |
    (anyIrqPending ? SCB_ICSR_ISRPENDING_Msk : 0) |
    vectPending << SCB_ICSR_VECTPENDING_Pos |
    (returnsToBase ? SCB_ICSR_RETTOBASE_Msk : 0) |
    ipsr;
}

function writeIcsr(machine: Machine, value: number): void {
  const { nvic } = machine;
  if (value & SCB_ICSR_PENDSVCLR_Msk) nvic.exception(PENDSV).pending = false;
  if (value & SCB_ICSR_PENDSTCLR_Msk) nvic.exception(SYSTICK).pending = false;
  if (value & SCB_ICSR_NMIPENDSET_Msk) machine.pend(nvic.exception(NMI));
  if (value & SCB_ICSR_PENDSVSET_Msk) machine.pend(nvic.exception(PENDSV));
  if (value & SCB_ICSR_PENDSTSET_Msk) machine.pend(nvic.exception(SYSTICK));
}

function writeAircr({ nvic, model, core }: Machine, value: number): void {
  if (value >>> SCB_AIRCR_VECTKEY_Pos !== AIRCR_WRITE_KEY) return;
  if (value & SCB_AIRCR_SYSRESETREQ_Msk) {
    core.onReset?.();
    throw new ResetError("the code reset the chip with SYSRESETREQ");
  }
  if (model.mainline) nvic.prigroup = value >>> SCB_AIRCR_PRIGROUP_Pos & 7;
}

function writeScr(machine: Machine, value: number): void {
  machine.sevOnPend = (value & SCB_SCR_SEVONPEND_Msk) !== 0;
  machine.sleepsOnExit = (value & SCB_SCR_SLEEPONEXIT_Msk) !== 0;
  const held = SCB_SCR_SEVONPEND_Msk | SCB_SCR_SLEEPONEXIT_Msk |
    SCB_SCR_SLEEPDEEP_Msk;
  storeBits(machine, SCR, value & held);
}

function readCcr(machine: Machine): number {
  // Armv8-M reserves bit 0 as 1.
  return storedBits(machine, CCR) | SCB_CCR_STKALIGN_Msk | +machine.model.v8 |
    (machine.trapsUnaligned ? SCB_CCR_UNALIGN_TRP_Msk : 0);
}

function writeCcr(machine: Machine, value: number): void {
  const { mainline, name } = machine.model;
  if (!mainline) return;
  machine.trapsUnaligned = (value & SCB_CCR_UNALIGN_TRP_Msk) !== 0;
  machine.trapsDivideByZero = (value & SCB_CCR_DIV_0_TRP_Msk) !== 0;
  const held = SCB_CCR_DIV_0_TRP_Msk | SCB_CCR_USERSETMPEND_Msk |
    (name === "cortex-m7" ? CCR_CACHES : 0);
  storeBits(machine, CCR, value & held);
  if (value & held & CCR_DATA_CACHE) noteDataCache(machine);
}

/** What `SCB_EnableDCache` and `SCB_DisableDCache` do to CCR. */
export function switchDataCache(machine: Machine, isOn: boolean): void {
  if (isOn) noteDataCache(machine);
  if (machine.model.name !== "cortex-m7") return;
  storeBits(
    machine,
    CCR,
    storedBits(machine, CCR) & ~CCR_DATA_CACHE | (isOn ? CCR_DATA_CACHE : 0),
  );
}

export function hasDataCacheOn(machine: Machine): boolean {
  return (storedBits(machine, CCR) & CCR_DATA_CACHE) !== 0;
}

function noteDataCache({ warn, onCache, model }: Machine): void {
  if (onCache !== undefined && model.name === "cortex-m7") return;
  warn?.(
    "the code turns the data cache on, but memory here is always coherent, so a missing clean or invalidate goes unnoticed. On the cortex-m7, the option races finds those.",
  );
}

export function letsUserPend(machine: Machine): boolean {
  return (storedBits(machine, CCR) & SCB_CCR_USERSETMPEND_Msk) !== 0;
}

export function scbRegisters(model: Model): Registers<Machine> {
  const priorities = (word: number): Register<Machine> => {
    // CMSIS counts in words from the second on the cores with no byte access.
    const index = model.mainline ? `${4 * word}..${4 * word + 3}` : word - 1;
    return priorityWord(`SCB.SHPR[${index}]`, 4 * word - 12);
  };
  const common: Registers<Machine> = {
    [ICSR]: { name: "SCB.ICSR", read: readIcsr, write: writeIcsr },
    ...holding(
      "SCB.VTOR",
      VTOR,
      model.name === "cortex-m0" ? 0 : SCB_VTOR_TBLOFF_Msk,
    ),
    [AIRCR]: {
      name: "SCB.AIRCR",
      read: ({ nvic }) => AIRCR_READ_KEY << 16 | nvic.prigroup << 8,
      write: writeAircr,
    },
    [SCR]: {
      name: "SCB.SCR",
      read: (machine) => storedBits(machine, SCR),
      write: writeScr,
    },
    [CCR]: { name: "SCB.CCR", read: readCcr, write: writeCcr },
    [SHPR + 4]: priorities(1),
    [SHPR + 8]: priorities(2),
  };
  return model.mainline ? { ...common, [SHPR]: priorities(0) } : common;
}
