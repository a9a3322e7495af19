import type { Frame } from "./frame.ts";

/** The cause of a {@linkcode Fault}, before any escalation to HardFault. */
export type FaultKind =
  | "UsageFault"
  | "BusFault"
  | "MemManage"
  | "HardFault"
  | "Unpredictable";

/**
 * Thrown where the chip would fault. No fault handler runs. The M0, M0+ and M23
 * have no UsageFault, so there its causes are a HardFault.
 *
 * @example
 * ```ts
 * import { __LDREXW, Fault } from "@firmbits/firmbits/cmsis";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const fault = assertThrows(() => __LDREXW(0x10000000), Fault);
 * assertEquals(fault.kind, "BusFault");
 * assertEquals(fault.address, 0x10000000);
 * ```
 */
export class Fault extends Error {
  /** Always `"Fault"`. */
  override readonly name: string = "Fault";
  /** The cause, before any escalation. */
  readonly kind: FaultKind;
  /** The address, if a memory access faulted. */
  readonly address: number | undefined;
  /** The backtrace, innermost first, if compiled code has faulted. Its other errors have one too. */
  declare readonly frames?: readonly Frame[];

  /** Makes a fault, as a peripheral model may for an access that it refuses. */
  constructor(kind: FaultKind, message: string, address?: number) {
    super(`${kind}: ${message}`);
    this.kind = kind;
    this.address = address;
  }
}

/**
 * Thrown by `__WFI` and `__WFE` where the chip would sleep for ever.
 *
 * @example
 * ```ts
 * import { __WFI, SleepError } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => __WFI(), SleepError);
 * ```
 */
export class SleepError extends Error {
  /** Always `"SleepError"`. */
  override readonly name: string = "SleepError";
}

/**
 * Thrown by `NVIC_SystemReset` and by a write of SYSRESETREQ, since the code
 * after them never runs. The core keeps its state, so that a test can look at
 * it.
 *
 * Under `explore` it is a failure of kind `"reset"`, unless `core.onReset` is
 * set.
 *
 * @example
 * ```ts
 * import { NVIC_SystemReset, ResetError } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(NVIC_SystemReset, ResetError);
 * ```
 */
export class ResetError extends Error {
  /** Always `"ResetError"`. */
  override readonly name: string = "ResetError";
}
