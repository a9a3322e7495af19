// The bits of the System Control Block's registers, under their CMSIS names.

/**
 * Pends NMI, which no mask holds back.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   NonMaskableInt_IRQn,
 *   NVIC_SetVector,
 *   SCB,
 *   SCB_ICSR_NMIPENDSET_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let runs = 0;
 * NVIC_SetVector(NonMaskableInt_IRQn, () => runs++);
 * __disable_irq();
 * SCB.ICSR = SCB_ICSR_NMIPENDSET_Msk;
 * assertEquals(runs, 1);
 * ```
 */
export const SCB_ICSR_NMIPENDSET_Msk = 0x80000000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_NMIPENDSET_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_NMIPENDSET_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_NMIPENDSET_Pos, 0x80000000);
 * ```
 */
export const SCB_ICSR_NMIPENDSET_Pos = 31;

/**
 * Pends PendSV. Reads as 1 while it is pending.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   SCB,
 *   SCB_ICSR_PENDSVSET_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_irq();
 * SCB.ICSR = SCB_ICSR_PENDSVSET_Msk;
 * assertEquals(SCB.ICSR & SCB_ICSR_PENDSVSET_Msk, 0x10000000);
 * ```
 */
export const SCB_ICSR_PENDSVSET_Msk = 0x10000000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_PENDSVSET_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_PENDSVSET_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_PENDSVSET_Pos, 0x10000000);
 * ```
 */
export const SCB_ICSR_PENDSVSET_Pos = 28;

/**
 * Withdraws a pending PendSV. Reads as 0.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   SCB,
 *   SCB_ICSR_PENDSVCLR_Msk,
 *   SCB_ICSR_PENDSVSET_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_irq();
 * SCB.ICSR = SCB_ICSR_PENDSVSET_Msk;
 * SCB.ICSR = SCB_ICSR_PENDSVCLR_Msk;
 * assertEquals(SCB.ICSR & SCB_ICSR_PENDSVSET_Msk, 0);
 * ```
 */
export const SCB_ICSR_PENDSVCLR_Msk = 0x8000000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_PENDSVCLR_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_PENDSVCLR_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_PENDSVCLR_Pos, 0x8000000);
 * ```
 */
export const SCB_ICSR_PENDSVCLR_Pos = 27;

/**
 * Pends SysTick. Reads as 1 while it is pending.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   SCB,
 *   SCB_ICSR_PENDSTSET_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_irq();
 * SCB.ICSR = SCB_ICSR_PENDSTSET_Msk;
 * assertEquals(SCB.ICSR & SCB_ICSR_PENDSTSET_Msk, 0x4000000);
 * ```
 */
export const SCB_ICSR_PENDSTSET_Msk = 0x4000000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_PENDSTSET_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_PENDSTSET_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_PENDSTSET_Pos, 0x4000000);
 * ```
 */
export const SCB_ICSR_PENDSTSET_Pos = 26;

/**
 * Withdraws a pending SysTick. Reads as 0.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   SCB,
 *   SCB_ICSR_PENDSTCLR_Msk,
 *   SCB_ICSR_PENDSTSET_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_irq();
 * SCB.ICSR = SCB_ICSR_PENDSTSET_Msk;
 * SCB.ICSR = SCB_ICSR_PENDSTCLR_Msk;
 * assertEquals(SCB.ICSR & SCB_ICSR_PENDSTSET_Msk, 0);
 * ```
 */
export const SCB_ICSR_PENDSTCLR_Msk = 0x2000000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_PENDSTCLR_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_PENDSTCLR_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_PENDSTCLR_Pos, 0x2000000);
 * ```
 */
export const SCB_ICSR_PENDSTCLR_Pos = 25;

/**
 * Reads as 1 while a device interrupt is pending, enabled or not.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_SetPendingIRQ,
 *   SCB,
 *   SCB_ICSR_ISRPENDING_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC_SetPendingIRQ(3);
 * assertEquals(SCB.ICSR & SCB_ICSR_ISRPENDING_Msk, 0x400000);
 * ```
 */
export const SCB_ICSR_ISRPENDING_Msk = 0x400000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_ISRPENDING_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_ISRPENDING_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_ISRPENDING_Pos, 0x400000);
 * ```
 */
export const SCB_ICSR_ISRPENDING_Pos = 22;

/**
 * The exception number that is next in line, or 0. BASEPRI and FAULTMASK hide
 * it; PRIMASK does not.
 *
 * @example
 * ```ts
 * import {
 *   __disable_irq,
 *   SCB,
 *   SCB_ICSR_PENDSVSET_Msk,
 *   SCB_ICSR_VECTPENDING_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * __disable_irq();
 * SCB.ICSR = SCB_ICSR_PENDSVSET_Msk;
 * assertEquals((SCB.ICSR & SCB_ICSR_VECTPENDING_Msk) >>> 12, 14);
 * ```
 */
export const SCB_ICSR_VECTPENDING_Msk = 0x1ff000;

/**
 * The lowest bit of {@linkcode SCB_ICSR_VECTPENDING_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_VECTPENDING_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_VECTPENDING_Pos, 0x1000);
 * ```
 */
export const SCB_ICSR_VECTPENDING_Pos = 12;

/**
 * The number of the running exception, or 0 in thread mode.
 *
 * @example
 * ```ts
 * import { SCB, SCB_ICSR_VECTACTIVE_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB.ICSR & SCB_ICSR_VECTACTIVE_Msk, 0);
 * ```
 */
export const SCB_ICSR_VECTACTIVE_Msk = 0x1ff;

/**
 * The lowest bit of {@linkcode SCB_ICSR_VECTACTIVE_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_VECTACTIVE_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_VECTACTIVE_Pos, 0x1);
 * ```
 */
export const SCB_ICSR_VECTACTIVE_Pos = 0;

/**
 * Reads as 1 in a handler that preempted no other. Always 0 in thread mode, and
 * on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_SetVector,
 *   PendSV_IRQn,
 *   SCB,
 *   SCB_ICSR_RETTOBASE_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let icsr = 0;
 * NVIC_SetVector(PendSV_IRQn, () => icsr = SCB.ICSR);
 * SCB.ICSR = 1 << 28;
 * assertEquals(icsr & SCB_ICSR_RETTOBASE_Msk, 0x800);
 * ```
 */
export const SCB_ICSR_RETTOBASE_Msk = 0x800;

/**
 * The lowest bit of {@linkcode SCB_ICSR_RETTOBASE_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_ICSR_RETTOBASE_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_ICSR_RETTOBASE_Pos, 0x800);
 * ```
 */
export const SCB_ICSR_RETTOBASE_Pos = 11;

/**
 * A write is dropped unless these bits hold 0x05fa. They read as 0xfa05.
 *
 * @example
 * ```ts
 * import { SCB, SCB_AIRCR_VECTKEY_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals((SCB.AIRCR & SCB_AIRCR_VECTKEY_Msk) >>> 16, 0xfa05);
 * ```
 */
export const SCB_AIRCR_VECTKEY_Msk = 0xffff0000;

/**
 * The lowest bit of {@linkcode SCB_AIRCR_VECTKEY_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_AIRCR_VECTKEY_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_AIRCR_VECTKEY_Pos, 0x10000);
 * ```
 */
export const SCB_AIRCR_VECTKEY_Pos = 16;

/**
 * The priority grouping. Always 0 on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_SetPriorityGrouping,
 *   SCB,
 *   SCB_AIRCR_PRIGROUP_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC_SetPriorityGrouping(5);
 * assertEquals(SCB.AIRCR & SCB_AIRCR_PRIGROUP_Msk, 0x500);
 * ```
 */
export const SCB_AIRCR_PRIGROUP_Msk = 0x700;

/**
 * The lowest bit of {@linkcode SCB_AIRCR_PRIGROUP_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_AIRCR_PRIGROUP_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_AIRCR_PRIGROUP_Pos, 0x100);
 * ```
 */
export const SCB_AIRCR_PRIGROUP_Pos = 8;

/**
 * Resets the chip, which throws a `ResetError`.
 *
 * @example
 * ```ts
 * import {
 *   ResetError,
 *   SCB,
 *   SCB_AIRCR_SYSRESETREQ_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * const request = 0x05fa0000 | SCB_AIRCR_SYSRESETREQ_Msk;
 * assertThrows(() => SCB.AIRCR = request, ResetError);
 * ```
 */
export const SCB_AIRCR_SYSRESETREQ_Msk = 0x4;

/**
 * The lowest bit of {@linkcode SCB_AIRCR_SYSRESETREQ_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_AIRCR_SYSRESETREQ_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_AIRCR_SYSRESETREQ_Pos, 0x4);
 * ```
 */
export const SCB_AIRCR_SYSRESETREQ_Pos = 2;

/**
 * Makes an interrupt that becomes pending end a `__WFE`, even a disabled one.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SCR_SEVONPEND_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.SCR |= SCB_SCR_SEVONPEND_Msk;
 * assertEquals(SCB.SCR & SCB_SCR_SEVONPEND_Msk, SCB_SCR_SEVONPEND_Msk);
 * ```
 */
export const SCB_SCR_SEVONPEND_Msk = 0x10;

/**
 * The lowest bit of {@linkcode SCB_SCR_SEVONPEND_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SCR_SEVONPEND_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SCR_SEVONPEND_Pos, 0x10);
 * ```
 */
export const SCB_SCR_SEVONPEND_Pos = 4;

/**
 * Asks the device for deep sleep. It reads back, but the core sleeps as usual.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SCR_SLEEPDEEP_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.SCR |= SCB_SCR_SLEEPDEEP_Msk;
 * assertEquals(SCB.SCR & SCB_SCR_SLEEPDEEP_Msk, SCB_SCR_SLEEPDEEP_Msk);
 * ```
 */
export const SCB_SCR_SLEEPDEEP_Msk = 0x4;

/**
 * The lowest bit of {@linkcode SCB_SCR_SLEEPDEEP_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SCR_SLEEPDEEP_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SCR_SLEEPDEEP_Pos, 0x4);
 * ```
 */
export const SCB_SCR_SLEEPDEEP_Pos = 2;

/**
 * Makes the core sleep where a handler would return to thread mode, until a
 * handler clears it.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SCR_SLEEPONEXIT_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.SCR = SCB_SCR_SLEEPONEXIT_Msk;
 * assertEquals(SCB.SCR, 2);
 * ```
 */
export const SCB_SCR_SLEEPONEXIT_Msk = 0x2;

/**
 * The lowest bit of {@linkcode SCB_SCR_SLEEPONEXIT_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SCR_SLEEPONEXIT_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SCR_SLEEPONEXIT_Pos, 0x2);
 * ```
 */
export const SCB_SCR_SLEEPONEXIT_Pos = 1;

/**
 * Makes unaligned accesses fault. Always set on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   __LDRT,
 *   Fault,
 *   SCB,
 *   SCB_CCR_UNALIGN_TRP_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * SCB.CCR |= SCB_CCR_UNALIGN_TRP_Msk;
 * assertThrows(() => __LDRT(0x20000001), Fault, "unaligned");
 * ```
 */
export const SCB_CCR_UNALIGN_TRP_Msk = 0x8;

/**
 * The lowest bit of {@linkcode SCB_CCR_UNALIGN_TRP_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_CCR_UNALIGN_TRP_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_CCR_UNALIGN_TRP_Pos, 0x8);
 * ```
 */
export const SCB_CCR_UNALIGN_TRP_Pos = 3;

/**
 * Makes division by zero fault. Always clear on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   Fault,
 *   SCB,
 *   SCB_CCR_DIV_0_TRP_Msk,
 *   udiv,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * SCB.CCR |= SCB_CCR_DIV_0_TRP_Msk;
 * assertThrows(() => udiv(1, 0), Fault, "by zero");
 * ```
 */
export const SCB_CCR_DIV_0_TRP_Msk = 0x10;

/**
 * The lowest bit of {@linkcode SCB_CCR_DIV_0_TRP_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_CCR_DIV_0_TRP_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_CCR_DIV_0_TRP_Pos, 0x10);
 * ```
 */
export const SCB_CCR_DIV_0_TRP_Pos = 4;

/**
 * Lets unprivileged code write `NVIC.STIR`.
 *
 * @example
 * ```ts
 * import {
 *   __get_CONTROL,
 *   __set_CONTROL,
 *   NVIC,
 *   SCB,
 *   SCB_CCR_USERSETMPEND_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.CCR |= SCB_CCR_USERSETMPEND_Msk;
 * __set_CONTROL(1);
 * NVIC.STIR = 3;
 * assertEquals(__get_CONTROL(), 1);
 * ```
 */
export const SCB_CCR_USERSETMPEND_Msk = 0x2;

/**
 * The lowest bit of {@linkcode SCB_CCR_USERSETMPEND_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_CCR_USERSETMPEND_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_CCR_USERSETMPEND_Pos, 0x2);
 * ```
 */
export const SCB_CCR_USERSETMPEND_Pos = 1;

/**
 * Aligns exception frames to 8 bytes. Always set.
 *
 * @example
 * ```ts
 * import { SCB, SCB_CCR_STKALIGN_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB.CCR & SCB_CCR_STKALIGN_Msk, 0x200);
 * ```
 */
export const SCB_CCR_STKALIGN_Msk = 0x200;

/**
 * The lowest bit of {@linkcode SCB_CCR_STKALIGN_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_CCR_STKALIGN_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_CCR_STKALIGN_Pos, 0x200);
 * ```
 */
export const SCB_CCR_STKALIGN_Pos = 9;

/**
 * The address of compiled code's vector table.
 *
 * @example
 * ```ts
 * import { SCB, SCB_VTOR_TBLOFF_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.VTOR = -1;
 * assertEquals(SCB.VTOR, SCB_VTOR_TBLOFF_Msk);
 * ```
 */
export const SCB_VTOR_TBLOFF_Msk = 0xffffff80;

/**
 * The lowest bit of {@linkcode SCB_VTOR_TBLOFF_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_VTOR_TBLOFF_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_VTOR_TBLOFF_Pos, 0x80);
 * ```
 */
export const SCB_VTOR_TBLOFF_Pos = 7;

/**
 * Enables UsageFault. It reads back, but a fault is thrown either way.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SHCSR_USGFAULTENA_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.SHCSR |= SCB_SHCSR_USGFAULTENA_Msk;
 * assertEquals(SCB.SHCSR, 0x40000);
 * ```
 */
export const SCB_SHCSR_USGFAULTENA_Msk = 0x40000;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_USGFAULTENA_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_USGFAULTENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_USGFAULTENA_Pos, 0x40000);
 * ```
 */
export const SCB_SHCSR_USGFAULTENA_Pos = 18;

/**
 * Enables BusFault. It reads back, but a fault is thrown either way.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SHCSR_BUSFAULTENA_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.SHCSR |= SCB_SHCSR_BUSFAULTENA_Msk;
 * assertEquals(SCB.SHCSR, 0x20000);
 * ```
 */
export const SCB_SHCSR_BUSFAULTENA_Msk = 0x20000;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_BUSFAULTENA_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_BUSFAULTENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_BUSFAULTENA_Pos, 0x20000);
 * ```
 */
export const SCB_SHCSR_BUSFAULTENA_Pos = 17;

/**
 * Enables MemManage. It reads back, but a fault is thrown either way.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SHCSR_MEMFAULTENA_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SCB.SHCSR |= SCB_SHCSR_MEMFAULTENA_Msk;
 * assertEquals(SCB.SHCSR, 0x10000);
 * ```
 */
export const SCB_SHCSR_MEMFAULTENA_Msk = 0x10000;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_MEMFAULTENA_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_MEMFAULTENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_MEMFAULTENA_Pos, 0x10000);
 * ```
 */
export const SCB_SHCSR_MEMFAULTENA_Pos = 16;

/**
 * Reads as 1 while SVCall is pending.
 *
 * @example
 * ```ts
 * import { SCB, SCB_SHCSR_SVCALLPENDED_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB.SHCSR & SCB_SHCSR_SVCALLPENDED_Msk, 0);
 * ```
 */
export const SCB_SHCSR_SVCALLPENDED_Msk = 0x8000;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_SVCALLPENDED_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_SVCALLPENDED_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_SVCALLPENDED_Pos, 0x8000);
 * ```
 */
export const SCB_SHCSR_SVCALLPENDED_Pos = 15;

/**
 * Reads as 1 while SysTick's handler runs or is preempted.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   NVIC_SetVector,
 *   SCB,
 *   SCB_SHCSR_SYSTICKACT_Msk,
 *   SysTick_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let shcsr = 0;
 * NVIC_SetVector(SysTick_IRQn, () => shcsr = SCB.SHCSR);
 * currentCore().raise(SysTick_IRQn);
 * assertEquals(shcsr, SCB_SHCSR_SYSTICKACT_Msk);
 * ```
 */
export const SCB_SHCSR_SYSTICKACT_Msk = 0x800;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_SYSTICKACT_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_SYSTICKACT_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_SYSTICKACT_Pos, 0x800);
 * ```
 */
export const SCB_SHCSR_SYSTICKACT_Pos = 11;

/**
 * Reads as 1 while PendSV's handler runs or is preempted.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   NVIC_SetVector,
 *   PendSV_IRQn,
 *   SCB,
 *   SCB_SHCSR_PENDSVACT_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let shcsr = 0;
 * NVIC_SetVector(PendSV_IRQn, () => shcsr = SCB.SHCSR);
 * currentCore().raise(PendSV_IRQn);
 * assertEquals(shcsr, SCB_SHCSR_PENDSVACT_Msk);
 * ```
 */
export const SCB_SHCSR_PENDSVACT_Msk = 0x400;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_PENDSVACT_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_PENDSVACT_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_PENDSVACT_Pos, 0x400);
 * ```
 */
export const SCB_SHCSR_PENDSVACT_Pos = 10;

/**
 * Reads as 1 while SVCall's handler runs or is preempted.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   NVIC_SetVector,
 *   SCB,
 *   SCB_SHCSR_SVCALLACT_Msk,
 *   SVCall_IRQn,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let shcsr = 0;
 * NVIC_SetVector(SVCall_IRQn, () => shcsr = SCB.SHCSR);
 * currentCore().raise(SVCall_IRQn);
 * assertEquals(shcsr, SCB_SHCSR_SVCALLACT_Msk);
 * ```
 */
export const SCB_SHCSR_SVCALLACT_Msk = 0x80;

/**
 * The lowest bit of {@linkcode SCB_SHCSR_SVCALLACT_Msk}.
 *
 * @example
 * ```ts
 * import { SCB_SHCSR_SVCALLACT_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SCB_SHCSR_SVCALLACT_Pos, 0x80);
 * ```
 */
export const SCB_SHCSR_SVCALLACT_Pos = 7;
