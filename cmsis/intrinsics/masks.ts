import { currentMachine } from "../core/_current.ts";
import { hasFixedPriority } from "../core/exceptions/_irq.ts";
import type { Machine } from "../core/_machine.ts";
import { checkValue } from "./_operands.ts";
import { machineWith } from "./_require.ts";

type Mask = "primask" | "faultmask" | "basepri";

function readMask(machine: Machine, operation: string, mask: Mask): number {
  machine.observer?.beforeStep();
  const value = machine.isPrivileged ? machine.nvic[mask] : 0;
  machine.finishStep(operation, "control", value);
  return value;
}

function writePrimask(operation: string, bit: number, shown?: number): void {
  const machine = currentMachine();
  machine.observer?.beforeStep();
  if (machine.isPrivileged) machine.nvic.primask = bit;
  machine.finishStep(operation, "control", shown);
}

function writeFaultmask(operation: string, bit: number, shown?: number): void {
  const machine = machineWith("mainline", operation);
  const { handling, nvic } = machine;
  machine.observer?.beforeStep();
  const isRefused = bit === 1 && handling !== undefined &&
    hasFixedPriority(handling.irq);
  if (machine.isPrivileged && !isRefused) nvic.faultmask = bit;
  machine.finishStep(operation, "control", shown);
}

function writeBasepri(
  operation: string,
  value: number,
  onlyRaise: boolean,
): void {
  const machine = machineWith("mainline", operation);
  const { nvic } = machine;
  checkValue(operation, value);
  const byte = value & 0xff;
  machine.observer?.beforeStep();
  const raises = byte !== 0 && (nvic.basepri === 0 || byte < nvic.basepri);
  if (machine.isPrivileged && (raises || !onlyRaise)) {
    nvic.basepri = machine.keptPriority(byte);
  }
  // The timeline shows what the register holds, which exposes lost bits.
  machine.finishStep(operation, "control", nvic.basepri);
}

/**
 * Sets PRIMASK, which holds back all but NMI and HardFault. It does not nest,
 * and is ignored without privilege.
 *
 * @example
 * ```ts
 * import { __disable_irq, __get_PRIMASK } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_irq();
 * assertEquals(__get_PRIMASK(), 1);
 * ```
 */
export function __disable_irq(): void {
  writePrimask("__disable_irq", 1);
}

/**
 * Clears PRIMASK. What was waiting runs before this returns. Ignored without
 * privilege.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   __enable_irq,
 *   NVIC_EnableIRQ,
 *   NVIC_SetPendingIRQ,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let runs = 0;
 * NVIC_SetVector(0, () => runs++);
 * NVIC_EnableIRQ(0);
 * __disable_irq();
 * NVIC_SetPendingIRQ(0);
 * assertEquals(runs, 0);
 * __enable_irq();
 * assertEquals(runs, 1);
 * ```
 */
export function __enable_irq(): void {
  writePrimask("__enable_irq", 0);
}

/**
 * PRIMASK: 0 or 1. Always 0 without privilege.
 *
 * @example
 * ```ts
 * import { __get_PRIMASK } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(__get_PRIMASK(), 0);
 * ```
 */
export function __get_PRIMASK(): number {
  return readMask(currentMachine(), "__get_PRIMASK", "primask");
}

/**
 * Writes PRIMASK from bit 0 of `value`. Ignored without privilege.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   __get_PRIMASK,
 *   __set_PRIMASK,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const saved = __get_PRIMASK();
 * __disable_irq();
 * __set_PRIMASK(saved);
 * assertEquals(__get_PRIMASK(), 0);
 * ```
 */
export function __set_PRIMASK(value: number): void {
  checkValue("__set_PRIMASK", value);
  writePrimask("__set_PRIMASK", value & 1, value & 1);
}

/**
 * Sets FAULTMASK, which holds back all but NMI until it is cleared or a handler
 * returns. Ignored without privilege and in NMI or HardFault. Not on the M0,
 * M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __disable_fault_irq,
 *   __get_FAULTMASK,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_fault_irq();
 * assertEquals(__get_FAULTMASK(), 1);
 * ```
 */
export function __disable_fault_irq(): void {
  writeFaultmask("__disable_fault_irq", 1);
}

/**
 * Clears FAULTMASK. Ignored without privilege. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __disable_fault_irq,
 *   __enable_fault_irq,
 *   __get_FAULTMASK,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_fault_irq();
 * __enable_fault_irq();
 * assertEquals(__get_FAULTMASK(), 0);
 * ```
 */
export function __enable_fault_irq(): void {
  writeFaultmask("__enable_fault_irq", 0);
}

/**
 * FAULTMASK: 0 or 1. Always 0 without privilege. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import { __get_FAULTMASK } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(__get_FAULTMASK(), 0);
 * ```
 */
export function __get_FAULTMASK(): number {
  return readMask(
    machineWith("mainline", "__get_FAULTMASK"),
    "__get_FAULTMASK",
    "faultmask",
  );
}

/**
 * Writes FAULTMASK from bit 0 of `value`, with the limits of
 * {@linkcode __disable_fault_irq}.
 *
 * @example
 * ```ts
 * import { __get_FAULTMASK, __set_FAULTMASK } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_FAULTMASK(3);
 * assertEquals(__get_FAULTMASK(), 1);
 * ```
 */
export function __set_FAULTMASK(value: number): void {
  checkValue("__set_FAULTMASK", value);
  writeFaultmask("__set_FAULTMASK", value & 1, value & 1);
}

/**
 * BASEPRI, as a raw byte. Always 0 without privilege. Not on the M0, M0+ and
 * M23.
 *
 * @example
 * ```ts
 * import { __get_BASEPRI, __set_BASEPRI } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_BASEPRI(0xff);
 * assertEquals(__get_BASEPRI(), 0xf0);
 * ```
 */
export function __get_BASEPRI(): number {
  return readMask(
    machineWith("mainline", "__get_BASEPRI"),
    "__get_BASEPRI",
    "basepri",
  );
}

/**
 * Holds back priorities from `value` down; 0 holds back none. Unlike
 * `NVIC_SetPriority` it does not shift, so the unimplemented low bits are lost.
 * Ignored without privilege. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import { __get_BASEPRI, __set_BASEPRI } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_BASEPRI(5); // With 4 priority bits, level 5 is 0x50.
 * assertEquals(__get_BASEPRI(), 0);
 * ```
 */
export function __set_BASEPRI(value: number): void {
  writeBasepri("__set_BASEPRI", value, false);
}

/**
 * {@linkcode __set_BASEPRI}, but only if the low byte of `value` is not 0 and
 * masks more than now.
 *
 * @example
 * ```ts
 * import { __get_BASEPRI, __set_BASEPRI_MAX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_BASEPRI_MAX(0x40);
 * __set_BASEPRI_MAX(0x80);
 * assertEquals(__get_BASEPRI(), 0x40);
 * ```
 */
export function __set_BASEPRI_MAX(value: number): void {
  writeBasepri("__set_BASEPRI_MAX", value, true);
}
