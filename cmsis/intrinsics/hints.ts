import { checkRange } from "../../ecb/_errors.ts";
import { runUserCode } from "../core/_user_code.ts";
import { currentMachine } from "../core/_current.ts";
import { withCause } from "../core/_faults.ts";
import { waitForEvent, waitForInterrupt } from "../core/exceptions/_sleep.ts";
import { SVCALL } from "../core/exceptions/_irq.ts";
import { Fault } from "../core/errors.ts";

function idleStep(operation: string): void {
  const machine = currentMachine();
  machine.observer?.beforeStep();
  machine.observer?.executed(operation, "control");
  if (machine.late) machine.release(false);
}

/**
 * Does nothing and takes no time. Under `explore`, an interrupt can arrive
 * here.
 *
 * @example
 * ```ts
 * import { __get_APSR, __NOP } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __NOP();
 * assertEquals(__get_APSR(), 0);
 * ```
 */
export function __NOP(): void {
  idleStep("__NOP");
}

/**
 * An instruction barrier. With `explore`'s `lateEffects`, an exception that
 * software released is taken here at the latest. Otherwise it is a `__NOP`.
 *
 * @example
 * ```ts
 * import {
 *   __get_CONTROL,
 *   __ISB,
 *   __set_CONTROL,
 *   CONTROL_nPRIV_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __set_CONTROL(CONTROL_nPRIV_Msk);
 * __ISB();
 * assertEquals(__get_CONTROL(), 1);
 * ```
 */
export function __ISB(): void {
  idleStep("__ISB");
}

/**
 * A data synchronization barrier. With `explore`'s `lateEffects`, a write
 * reaches its peripheral here at the latest. Otherwise it is a `__NOP`.
 *
 * @example
 * ```ts
 * import {
 *   __DSB,
 *   NVIC_DisableIRQ,
 *   NVIC_GetEnableIRQ,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC_DisableIRQ(0);
 * __DSB();
 * assertEquals(NVIC_GetEnableIRQ(0), 0);
 * ```
 */
export function __DSB(): void {
  idleStep("__DSB");
}

/**
 * A data memory barrier. Accesses are never reordered here, so it acts as
 * {@linkcode __NOP} and a missing one goes unnoticed.
 *
 * @example
 * ```ts
 * import { __DMB, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const data = currentCore().u32(0);
 * data.value = 42;
 * __DMB();
 * assertEquals(data.value, 42);
 * ```
 */
export function __DMB(): void {
  idleStep("__DMB");
}

/**
 * Sleeps until an interrupt is pending that could run if PRIMASK were clear.
 * Time passes meanwhile, from one tick or alarm to the next.
 *
 * @throws {SleepError} If nothing could wake the core.
 *
 * @example
 * ```ts
 * import {
 *   __WFI,
 *   NVIC_SetVector,
 *   SysTick_Config,
 *   SysTick_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ticks = 0;
 * NVIC_SetVector(SysTick_IRQn, () => ticks++);
 * SysTick_Config(1000);
 * __WFI();
 * assertEquals(ticks, 1);
 * ```
 */
export function __WFI(): void {
  const machine = currentMachine();
  machine.observer?.beforeStep();
  machine.observer?.executed("__WFI", "wait");
  waitForInterrupt(machine, "__WFI");
  machine.release(false);
}

/**
 * Clears the event register and goes on if it was set. Otherwise sleeps until
 * an event, or an interrupt that can run. Every handler sets the register, so
 * one that ran just before is not missed.
 *
 * @throws {SleepError} If nothing could wake the core.
 *
 * @example
 * ```ts
 * import { __SEV, __WFE, SleepError } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * __SEV();
 * __WFE();
 * assertThrows(() => __WFE(), SleepError);
 * ```
 */
export function __WFE(): void {
  const machine = currentMachine();
  machine.observer?.beforeStep();
  machine.observer?.executed("__WFE", "wait");
  waitForEvent(machine);
  machine.release(false);
}

/**
 * Sets the event register. It is one bit, so events do not add up.
 *
 * @example
 * ```ts
 * import { __SEV, __WFE, SleepError } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * __SEV();
 * __SEV();
 * __WFE();
 * assertThrows(() => __WFE(), SleepError);
 * ```
 */
export function __SEV(): void {
  const machine = currentMachine();
  machine.observer?.beforeStep();
  machine.event = true;
  machine.finishStep("__SEV", "store");
}

/**
 * Calls the core's `onBreakpoint`, or is a HardFault without one, as on a chip
 * with no debugger.
 *
 * @throws {RangeError} Unless `value` is 0..255.
 *
 * @example
 * ```ts
 * import { __BKPT, Fault } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => __BKPT(1), Fault, "HardFault");
 * ```
 */
export function __BKPT(value = 0): void {
  checkRange("__BKPT", "value", value, 0, 255);
  const { core } = currentMachine();
  if (!core.onBreakpoint) {
    const fault = new Fault(
      "HardFault",
      `__BKPT(${value}) with no debugger; set core.onBreakpoint to catch it`,
    );
    throw withCause(fault, { status: 0, isBreakpoint: true });
  }
  runUserCode(() => core.onBreakpoint!(value));
}

/**
 * Executes `SVC #value`. SVCall's handler gets `value` and runs before this
 * returns. If it cannot preempt, as under PRIMASK or in a handler that is as
 * urgent, that is a HardFault.
 *
 * @throws {RangeError} Unless `value` is 0..255.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   __SVC,
 *   Fault,
 *   NVIC_SetVector,
 *   SVCall_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * let service = 0;
 * NVIC_SetVector(SVCall_IRQn, (number) => service = number);
 * __SVC(7);
 * assertEquals(service, 7);
 * __disable_irq();
 * assertThrows(() => __SVC(7), Fault, "HardFault");
 * ```
 */
export function __SVC(value = 0): void {
  checkRange("__SVC", "value", value, 0, 255);
  const machine = currentMachine();
  machine.observer?.beforeStep();
  const exception = machine.nvic.exception(SVCALL);
  if (!machine.nvic.wouldPreempt(exception)) {
    const fault = new Fault(
      "HardFault",
      `__SVC(${value}) cannot be taken: a mask or an active handler is as urgent as SVCall`,
    );
    throw withCause(fault, { status: 0, returnsTo: "next" });
  }
  machine.svcNumber = value;
  machine.pend(exception);
  machine.observer?.executed("__SVC", "store", value);
  machine.late?.landAll();
  machine.release(false);
}
