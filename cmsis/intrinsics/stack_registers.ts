// The stack pointers and their limits. A port's locals are on no such stack.
import { currentMachine } from "../core/_current.ts";
import { missingIntrinsic } from "../core/_faults.ts";
import type { Machine } from "../core/_machine.ts";
import { checkValue } from "./_operands.ts";

type StackRegister = "msp" | "psp" | "msplim" | "psplim";

function beginStep(operation: string, register: StackRegister): Machine {
  const machine = currentMachine();
  if (register.endsWith("lim") && !machine.model.v8) {
    throw missingIntrinsic(machine.model, operation);
  }
  machine.observer?.beforeStep();
  return machine;
}

/** Running compiled code keeps its stack pointer in r13, where hardware's side must look for it. */
function valueOf(machine: Machine, register: StackRegister): number {
  const { processor, inHardware, usesProcessStack, handling } = machine;
  const inUse = usesProcessStack && !handling ? "psp" : "msp";
  return inHardware && processor?.isRunning && register === inUse
    ? processor.sp
    : machine[register];
}

function read(operation: string, register: StackRegister): number {
  const machine = beginStep(operation, register);
  const value = machine.isPrivileged ? valueOf(machine, register) >>> 0 : 0;
  machine.finishStep(operation, "control", value);
  return value;
}

function write(
  operation: string,
  register: StackRegister,
  value: number,
): void {
  checkValue(operation, value);
  const machine = beginStep(operation, register);
  const limitBits = machine.model.mainline ? ~7 : 0;
  const bits = value & (register.endsWith("lim") ? limitBits : ~3);
  if (machine.isPrivileged) machine[register] = bits;
  machine.finishStep(operation, "control", bits >>> 0);
}

/**
 * The main stack pointer. Always 0 without privilege. It starts at the top of
 * RAM.
 *
 * @example
 * ```ts
 * import { __get_MSP, __set_MSP } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_MSP(0x20001007);
 * assertEquals(__get_MSP(), 0x20001004);
 * ```
 */
export function __get_MSP(): number {
  return read("__get_MSP", "msp");
}

/**
 * Writes the main stack pointer, aligned down to 4 bytes. Ignored without
 * privilege.
 *
 * @example
 * ```ts
 * import { __get_MSP, __set_MSP } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_MSP(0x20001007);
 * assertEquals(__get_MSP(), 0x20001004);
 * ```
 */
export function __set_MSP(value: number): void {
  write("__set_MSP", "msp", value);
}

/**
 * The process stack pointer. Always 0 without privilege.
 *
 * @example
 * ```ts
 * import { __get_PSP, __set_PSP } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_PSP(0x20001007);
 * assertEquals(__get_PSP(), 0x20001004);
 * ```
 */
export function __get_PSP(): number {
  return read("__get_PSP", "psp");
}

/**
 * Writes the process stack pointer, aligned down to 4 bytes. Ignored without
 * privilege.
 *
 * @example
 * ```ts
 * import { __get_PSP, __set_PSP } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_PSP(0x20001007);
 * assertEquals(__get_PSP(), 0x20001004);
 * ```
 */
export function __set_PSP(value: number): void {
  write("__set_PSP", "psp", value);
}

/**
 * The main stack's limit. Always 0 without privilege. Only on the M33, and on
 * the M23, where it stays 0.
 *
 * @example
 * ```ts
 * import { __get_MSPLIM, __set_MSPLIM } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_MSPLIM(0x20001007);
 * assertEquals(__get_MSPLIM(), 0x20001000);
 * ```
 */
export function __get_MSPLIM(): number {
  return read("__get_MSPLIM", "msplim");
}

/**
 * Writes the main stack's limit, aligned down to 8 bytes. Ignored without
 * privilege. Compiled code that goes below it is a UsageFault.
 *
 * @example
 * ```ts
 * import { __get_MSPLIM, __set_MSPLIM } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_MSPLIM(0x20001007);
 * assertEquals(__get_MSPLIM(), 0x20001000);
 * ```
 */
export function __set_MSPLIM(value: number): void {
  write("__set_MSPLIM", "msplim", value);
}

/**
 * The process stack's limit. Always 0 without privilege. Only on the M33, and
 * on the M23, where it stays 0.
 *
 * @example
 * ```ts
 * import { __get_PSPLIM, __set_PSPLIM } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_PSPLIM(0x20001007);
 * assertEquals(__get_PSPLIM(), 0x20001000);
 * ```
 */
export function __get_PSPLIM(): number {
  return read("__get_PSPLIM", "psplim");
}

/**
 * Writes the process stack's limit, aligned down to 8 bytes. Ignored without
 * privilege. Compiled code that goes below it is a UsageFault.
 *
 * @example
 * ```ts
 * import { __get_PSPLIM, __set_PSPLIM } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_PSPLIM(0x20001007);
 * assertEquals(__get_PSPLIM(), 0x20001000);
 * ```
 */
export function __set_PSPLIM(value: number): void {
  write("__set_PSPLIM", "psplim", value);
}
