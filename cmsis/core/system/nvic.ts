// The NVIC's registers, and what its functions and registers both do.
import type { Machine } from "../_machine.ts";
import { hasSystemException } from "../exceptions/_irq.ts";
import type { Exception } from "../exceptions/_priorities.ts";
import type { Register, Registers } from "./_register.ts";

export const ISER = 0xe000e100;
export const ICER = 0xe000e180;
export const ISPR = 0xe000e200;
export const ICPR = 0xe000e280;
export const IABR = 0xe000e300;
export const IPR = 0xe000e400;
export const STIR = 0xe000ef00;
export const BIT_WORDS = 16;
export const PRIORITY_WORDS = 124;

export function enable(exception: Exception): void {
  exception.enabled = true;
}

export function disable(exception: Exception): void {
  exception.enabled = false;
  exception.wasDisabled = true;
}

export function setPending(exception: Exception, machine: Machine): void {
  machine.pend(exception);
}

/** A line that is still high pends it again at once. */
export function clearPending(exception: Exception): void {
  if (!exception.lineHigh || exception.active) exception.pending = false;
}

function exists({ model }: Machine, irq: number): boolean {
  return irq < 0 ? hasSystemException(model, irq) : irq < model.irqCount;
}

/** The four priority bytes from `firstIrq`. The SCB has such words too. */
export function priorityWord(
  name: string,
  firstIrq: number,
): Register<Machine> {
  return {
    name,
    takesBytes: (model) => model.mainline,
    read: ({ nvic }) =>
      nvic.exceptions.reduce((word, { irq, priority }) => {
        const byte = irq - firstIrq;
        return byte >= 0 && byte < 4 ? word | priority << 8 * byte : word;
      }, 0),
    write(machine, value, lanes) {
      for (let byte = 0; byte < 4; byte++) {
        const irq = firstIrq + byte;
        if ((lanes >>> 8 * byte & 1) === 0 || !exists(machine, irq)) continue;
        machine.nvic.exception(irq).priority = machine.keptPriority(
          value >>> 8 * byte & 0xff,
        );
      }
    },
  };
}

function bitWord(
  name: string,
  index: number,
  shows: "enabled" | "pending" | "active",
  act?: (exception: Exception, machine: Machine) => void,
): Register<Machine> {
  return {
    name: `NVIC.${name}[${index}]`,
    read: ({ nvic }) =>
      nvic.exceptions.reduce(
        (word, it) =>
          it.irq >> 5 === index ? word | +it[shows] << it.irq : word,
        0,
      ),
    write(machine, value) {
      const apply = () => {
        for (let irq = 32 * index; irq < 32 * index + 32; irq++) {
          if ((value >>> irq & 1) === 0 || !exists(machine, irq)) continue;
          act?.(machine.nvic.exception(irq), machine);
        }
      };
      const isLate = act === disable &&
        machine.late?.deferDisable(ICER + 4 * index, value, apply);
      if (!isLate) apply();
    },
  };
}

export function nvicRegisters(
  { v7, mainline }: Machine["model"],
  isStirOpen: (machine: Machine) => boolean,
): Registers<Machine> {
  const registers: Record<number, Register<Machine>> = {};
  for (let i = 0; i < BIT_WORDS; i++) {
    registers[ISER + 4 * i] = bitWord("ISER", i, "enabled", enable);
    registers[ICER + 4 * i] = bitWord("ICER", i, "enabled", disable);
    registers[ISPR + 4 * i] = bitWord("ISPR", i, "pending", setPending);
    registers[ICPR + 4 * i] = bitWord("ICPR", i, "pending", clearPending);
    if (v7) registers[IABR + 4 * i] = bitWord("IABR", i, "active");
  }
  for (let i = 0; i < PRIORITY_WORDS; i++) {
    const index = mainline ? `${4 * i}..${4 * i + 3}` : i;
    registers[IPR + 4 * i] = priorityWord(`NVIC.IPR[${index}]`, 4 * i);
  }
  if (!mainline) return registers;
  registers[STIR] = {
    name: "NVIC.STIR",
    isOpen: isStirOpen,
    read: () => 0,
    write(machine, value) {
      const irq = value & NVIC_STIR_INTID_Msk;
      if (exists(machine, irq)) machine.pend(machine.nvic.exception(irq));
    },
  };
  return registers;
}

/**
 * The interrupt that a write to `NVIC.STIR` pends.
 *
 * @example
 * ```ts
 * import {
 *   NVIC,
 *   NVIC_GetPendingIRQ,
 *   NVIC_STIR_INTID_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC.STIR = 5 & NVIC_STIR_INTID_Msk;
 * assertEquals(NVIC_GetPendingIRQ(5), 1);
 * ```
 */
export const NVIC_STIR_INTID_Msk = 0x1ff;

/**
 * The lowest bit of {@linkcode NVIC_STIR_INTID_Msk}.
 *
 * @example
 * ```ts
 * import { NVIC_STIR_INTID_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** NVIC_STIR_INTID_Pos, 0x1);
 * ```
 */
export const NVIC_STIR_INTID_Pos = 0;

export function describeDeniedPriority(
  { deniedPriority, priorityBits }: Pick<
    Machine,
    "deniedPriority" | "priorityBits"
  >,
): string {
  return `the code uses the priority 0x${
    deniedPriority!.toString(16)
  }, but the core keeps only its top ${priorityBits} bits. If the chip has more, set priorityBits, or name the chip.`;
}
