import { checkNumber } from "../core/_checks.ts";
import { currentMachine } from "../core/_current.ts";
import type { Machine } from "../core/_machine.ts";
import { checkPriorityIsConfigurable } from "../core/exceptions/_irq.ts";
import { WORD } from "../core/memory/_access.ts";
import { load, store } from "../core/memory/_bus.ts";
import { IPR } from "../core/system/nvic.ts";
import { SHCSR } from "../core/system/faults.ts";
import { AIRCR } from "../core/system/scb.ts";
import { beginPrivilegedStep, machineWithIrq } from "./_nvic_step.ts";

/** The address of a priority byte. Those of system exceptions end at SHCSR. */
function priorityByte(operation: string, irq: number): [Machine, number] {
  const machine = machineWithIrq(operation, irq);
  checkPriorityIsConfigurable(operation, irq);
  return [machine, (irq < 0 ? SHCSR : IPR) + irq];
}

/**
 * Sets a priority; 0 is the most urgent. It takes effect at once. As in CMSIS,
 * one that does not fit the core's priority bits wraps. The M0, M0+ and M23 read
 * and rewrite the word that four priorities share, so a handler can come between.
 *
 * @throws {RangeError} For NMI and HardFault, whose priorities are fixed.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_GetPriority,
 *   NVIC_SetPriority,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC_SetPriority(3, 16); // The default core has 4 bits.
 * assertEquals(NVIC_GetPriority(3), 0);
 * ```
 */
export function NVIC_SetPriority(irq: number, priority: number): void {
  const [machine, byte] = priorityByte("NVIC_SetPriority", irq);
  checkNumber("NVIC_SetPriority", "priority", priority);
  if (!machine.model.mainline && !machine.hasV1Steps && machine.isPrivileged) {
    const [address, shift] = [byte - byte % 4, 8 * (byte % 4)];
    const others = load(machine, WORD.read, address) & ~(0xff << shift);
    const word = others | machine.rawPriority(priority) << shift;
    store(machine, WORD.write, address, word);
    return;
  }
  beginPrivilegedStep(machine, "NVIC_SetPriority", byte);
  machine.nvic.exception(irq).priority = machine.rawPriority(priority);
  machine.finishStep("NVIC_SetPriority", "control", priority >>> 0, irq);
}

/**
 * The priority, in the units of {@linkcode NVIC_SetPriority}.
 *
 * @throws {RangeError} For NMI and HardFault.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_GetPriority,
 *   NVIC_SetPriority,
 *   PendSV_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC_SetPriority(PendSV_IRQn, 15);
 * assertEquals(NVIC_GetPriority(PendSV_IRQn), 15);
 * ```
 */
export function NVIC_GetPriority(irq: number): number {
  const [machine, byte] = priorityByte("NVIC_GetPriority", irq);
  beginPrivilegedStep(machine, "NVIC_GetPriority", byte);
  const priority = machine.nvic.exception(irq).priority >>>
    8 - machine.priorityBits;
  machine.finishStep("NVIC_GetPriority", "control", priority, irq);
  return priority;
}

/**
 * Makes the low `group + 1` bits of each priority byte a sub-priority, which
 * orders but never preempts. It uses the low 3 bits of `group`, and does
 * nothing on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_GetPriorityGrouping,
 *   NVIC_SetPriorityGrouping,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC_SetPriorityGrouping(5);
 * assertEquals(NVIC_GetPriorityGrouping(), 5);
 * ```
 */
export function NVIC_SetPriorityGrouping(group: number): void {
  checkNumber("NVIC_SetPriorityGrouping", "group", group);
  const machine = currentMachine();
  if (!machine.model.mainline) return;
  beginPrivilegedStep(machine, "NVIC_SetPriorityGrouping", AIRCR);
  machine.nvic.prigroup = group & 7;
  machine.finishStep("NVIC_SetPriorityGrouping", "control", group & 7);
}

/**
 * The priority grouping, 0..7. Always 0 on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import { NVIC_GetPriorityGrouping } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(NVIC_GetPriorityGrouping(), 0);
 * ```
 */
export function NVIC_GetPriorityGrouping(): number {
  const machine = currentMachine();
  if (!machine.model.mainline) return 0;
  beginPrivilegedStep(machine, "NVIC_GetPriorityGrouping", AIRCR);
  const { prigroup } = machine.nvic;
  machine.finishStep("NVIC_GetPriorityGrouping", "control", prigroup);
  return prigroup;
}

function fieldsOf(
  group: number,
): { preemptMask: number; subMask: number; subBits: number } {
  const { priorityBits } = currentMachine();
  const preemptBits = Math.min(7 - (group & 7), priorityBits);
  const subBits = priorityBits - preemptBits;
  return {
    preemptMask: (1 << preemptBits) - 1,
    subMask: (1 << subBits) - 1,
    subBits,
  };
}

/**
 * Joins the two parts of a priority for {@linkcode NVIC_SetPriority}. Each is
 * cut to the bits that `group` gives it on the current core.
 *
 * @example
 * ```ts
 * import { NVIC_EncodePriority } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(NVIC_EncodePriority(5, 2, 1), 0b10_01);
 * ```
 */
export function NVIC_EncodePriority(
  group: number,
  preemptPriority: number,
  subPriority: number,
): number {
  const { preemptMask, subMask, subBits } = fieldsOf(group);
  return (preemptPriority & preemptMask) << subBits | subPriority & subMask;
}

/**
 * The inverse of {@linkcode NVIC_EncodePriority}. C's two out-parameters are
 * the fields of the result.
 *
 * @example
 * ```ts
 * import { NVIC_DecodePriority } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(
 *   NVIC_DecodePriority(0b10_01, 5),
 *   { preemptPriority: 2, subPriority: 1 },
 * );
 * ```
 */
export function NVIC_DecodePriority(
  priority: number,
  group: number,
): { preemptPriority: number; subPriority: number } {
  const { preemptMask, subMask, subBits } = fieldsOf(group);
  return {
    preemptPriority: priority >>> subBits & preemptMask,
    subPriority: priority & subMask,
  };
}
