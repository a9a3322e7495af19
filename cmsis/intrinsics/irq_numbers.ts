/**
 * NMI. Its priority is fixed at -2, above every mask.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   NonMaskableInt_IRQn,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(NonMaskableInt_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(NonMaskableInt_IRQn);
 * assertEquals(ipsr, 2);
 * ```
 */
export const NonMaskableInt_IRQn: number = -14;

/**
 * HardFault. Its priority is fixed at -1. Only `core.raise` runs its handler.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   HardFault_IRQn,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(HardFault_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(HardFault_IRQn);
 * assertEquals(ipsr, 3);
 * ```
 */
export const HardFault_IRQn: number = -13;

/**
 * MemManage. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   MemoryManagement_IRQn,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(MemoryManagement_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(MemoryManagement_IRQn);
 * assertEquals(ipsr, 4);
 * ```
 */
export const MemoryManagement_IRQn: number = -12;

/**
 * BusFault. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   BusFault_IRQn,
 *   currentCore,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(BusFault_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(BusFault_IRQn);
 * assertEquals(ipsr, 5);
 * ```
 */
export const BusFault_IRQn: number = -11;

/**
 * UsageFault. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   NVIC_SetVector,
 *   UsageFault_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(UsageFault_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(UsageFault_IRQn);
 * assertEquals(ipsr, 6);
 * ```
 */
export const UsageFault_IRQn: number = -10;

/**
 * SecureFault. Only on the M33.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   NVIC_SetVector,
 *   SecureFault_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(SecureFault_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(SecureFault_IRQn);
 * assertEquals(ipsr, 7);
 * ```
 */
export const SecureFault_IRQn: number = -9;

/**
 * SVCall. There is no SVC instruction here: use `core.raise`.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   NVIC_SetVector,
 *   SVCall_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(SVCall_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(SVCall_IRQn);
 * assertEquals(ipsr, 11);
 * ```
 */
export const SVCall_IRQn: number = -5;

/**
 * DebugMonitor. Not on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   DebugMonitor_IRQn,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(DebugMonitor_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(DebugMonitor_IRQn);
 * assertEquals(ipsr, 12);
 * ```
 */
export const DebugMonitor_IRQn: number = -4;

/**
 * PendSV. Pend it through `SCB.ICSR`: `NVIC_SetPendingIRQ` ignores it.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   NVIC_SetVector,
 *   PendSV_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(PendSV_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(PendSV_IRQn);
 * assertEquals(ipsr, 14);
 * ```
 */
export const PendSV_IRQn: number = -2;

/**
 * SysTick. `NVIC_EnableIRQ` and `NVIC_DisableIRQ` ignore it.
 *
 * @example
 * ```ts
 * import {
 *   __get_IPSR,
 *   currentCore,
 *   NVIC_SetVector,
 *   SysTick_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let ipsr = 0;
 * NVIC_SetVector(SysTick_IRQn, () => ipsr = __get_IPSR());
 * currentCore().raise(SysTick_IRQn);
 * assertEquals(ipsr, 15);
 * ```
 */
export const SysTick_IRQn: number = -1;
