// The core's register blocks under their CMSIS names.
import { ecb_ctz32 } from "../../ecb/count.ts";
import { ecb_unreachable } from "../../ecb/hints.ts";
import { arrayLayout, NUMBERS } from "../c/_layout.ts";
import type { Ptr } from "../c/ptr.ts";
import { checkNumber } from "../core/_checks.ts";
import { currentMachine } from "../core/_current.ts";
import { valuesOf } from "../core/core.ts";
import { currentCore } from "../core/current_core.ts";
import { SYSTICK } from "../core/exceptions/_irq.ts";
import { DEMCR, DWT_CTRL, DWT_CYCCNT } from "../core/system/dwt.ts";
import * as nvic from "../core/system/nvic.ts";
import * as faults from "../core/system/faults.ts";
import { CPACR } from "../core/system/fpu.ts";
import { CPUID } from "../core/system/identification.ts";
import * as scb from "../core/system/scb.ts";
import {
  SCB_AIRCR_SYSRESETREQ_Msk,
  SCB_AIRCR_VECTKEY_Pos,
} from "../core/system/scb_bits.ts";
import {
  SYST_CSR,
  SYST_CVR,
  SYST_RVR,
  SysTick_CTRL_CLKSOURCE_Msk,
  SysTick_CTRL_ENABLE_Msk,
  SysTick_CTRL_TICKINT_Msk,
  SysTick_LOAD_RELOAD_Msk,
} from "../core/system/systick.ts";
import { registerBlock } from "./_register_block.ts";
import { __DSB } from "./hints.ts";
import { NVIC_SetPriority } from "./priority.ts";

function registerArray(type: string, address: number, length: number): Ptr {
  const layout = arrayLayout(NUMBERS[type], length);
  return valuesOf("a register array", currentCore()).at(layout, address) as Ptr;
}

/** As in CMSIS, they are words on the cores that have no byte access. */
function priorities(bytesAt: number, wordsAt: number, end: number): Ptr {
  return currentMachine().model.mainline
    ? registerArray("u8", bytesAt, end - bytesAt)
    : registerArray("u32", wordsAt, (end - wordsAt) / 4);
}

/**
 * The current core's SysTick registers. Each read or write is one privileged
 * bus access. The counter moves in `core.advance`, in sleep, in compiled code,
 * and in a wait under `explore`.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SysTick,
 *   SysTick_Config,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick_Config(100);
 * currentCore().advance(10);
 * assertEquals(SysTick.VAL, 90);
 * ```
 */
export const SysTick: {
  /** Control and status. Reading it clears COUNTFLAG. */
  CTRL: number;
  /** The 24-bit reload value: the period minus one. */
  LOAD: number;
  /** The counter. Any write zeroes it and clears COUNTFLAG. */
  VAL: number;
} = /* @__PURE__ */ registerBlock("SysTick", () => ({
  CTRL: SYST_CSR,
  LOAD: SYST_RVR,
  VAL: SYST_CVR,
}));

/**
 * The current core's System Control Block. Each read or write is one privileged
 * bus access. The bits with a `_Msk` constant are modelled, and the rest read
 * as 0. A register that the model lacks is a BusFault.
 *
 * @example
 * ```ts
 * import {
 *   NVIC_SetVector,
 *   PendSV_IRQn,
 *   SCB,
 *   SCB_ICSR_PENDSVSET_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * let switches = 0;
 * NVIC_SetVector(PendSV_IRQn, () => switches++);
 * SCB.ICSR = SCB_ICSR_PENDSVSET_Msk;
 * assertEquals(switches, 1);
 * ```
 */
export const SCB: {
  /** Pends and reports NMI, PendSV and SysTick. */
  ICSR: number;
  /** Sleep options. */
  SCR: number;
  /** Traps for unaligned access and division by zero. */
  CCR: number;
  /** The priority grouping. A write needs 0x05fa in the high halfword. */
  AIRCR: number;
  /** Which core it is. Writes are ignored. */
  CPUID: number;
  /** Where compiled code's vector table is. Always 0 on the M0. */
  VTOR: number;
  /** Which system exceptions are active, and which faults enabled. */
  SHCSR: number;
  /** Why compiled code took a fault. Writing ones clears. Not on the M0, M0+ and M23. */
  CFSR: number;
  /** Why it took a HardFault. Likewise. */
  HFSR: number;
  /** The address of a MemManage fault. */
  MMFAR: number;
  /** The address of a BusFault. */
  BFAR: number;
  /** Access to the FPU. Not on the M0, M0+ and M23. */
  CPACR: number;
  /** The system exceptions' priorities: 12 bytes, or 2 words on those three. */
  readonly SHPR: Ptr;
} = /* @__PURE__ */ registerBlock("SCB", () => ({
  ICSR: scb.ICSR,
  SCR: scb.SCR,
  CCR: scb.CCR,
  AIRCR: scb.AIRCR,
  CPUID,
  VTOR: scb.VTOR,
  SHCSR: faults.SHCSR,
  CFSR: faults.CFSR,
  HFSR: faults.HFSR,
  MMFAR: faults.MMFAR,
  BFAR: faults.BFAR,
  CPACR,
  SHPR: () => priorities(scb.SHPR, scb.SHPR + 4, faults.SHCSR),
}));

/**
 * The current core's NVIC registers. An array is a `Ptr`, so C's `NVIC->ISER[0]
 * = bits` is `NVIC.ISER.set(0, bits)`. Bits of interrupts that the model lacks
 * read as 0.
 *
 * @example
 * ```ts
 * import { NVIC, NVIC_GetEnableIRQ } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * NVIC.ISER.set(1, 1 << 5);
 * assertEquals(NVIC_GetEnableIRQ(37), 1);
 * ```
 */
export const NVIC: {
  /** Writing ones enables interrupts. */
  readonly ISER: Ptr;
  /** Writing ones disables them. It has no barrier, so it can be late. */
  readonly ICER: Ptr;
  /** Writing ones pends them. */
  readonly ISPR: Ptr;
  /** Writing ones withdraws them. */
  readonly ICPR: Ptr;
  /** Which are active. Not on the M0 and M0+. */
  readonly IABR: Ptr;
  /** The priorities: bytes, or words of four on the M0, M0+ and M23. */
  readonly IPR: Ptr;
  /** Writing a number pends that interrupt. Not on the M0, M0+ and M23. */
  STIR: number;
} = /* @__PURE__ */ registerBlock("NVIC", () => ({
  ISER: () => registerArray("u32", nvic.ISER, nvic.BIT_WORDS),
  ICER: () => registerArray("u32", nvic.ICER, nvic.BIT_WORDS),
  ISPR: () => registerArray("u32", nvic.ISPR, nvic.BIT_WORDS),
  ICPR: () => registerArray("u32", nvic.ICPR, nvic.BIT_WORDS),
  IABR: () => registerArray("u32", nvic.IABR, nvic.BIT_WORDS),
  IPR: () => priorities(nvic.IPR, nvic.IPR, nvic.IPR + 4 * nvic.PRIORITY_WORDS),
  STIR: nvic.STIR,
}));

/**
 * The current core's cycle counter. It counts the time that SysTick counts,
 * once TRCENA and CYCCNTENA are set. A BusFault on the M0, M0+ and M23.
 *
 * @example
 * ```ts
 * import {
 *   CoreDebug,
 *   CoreDebug_DEMCR_TRCENA_Msk,
 *   currentCore,
 *   DWT,
 *   DWT_CTRL_CYCCNTENA_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * CoreDebug.DEMCR |= CoreDebug_DEMCR_TRCENA_Msk;
 * DWT.CTRL |= DWT_CTRL_CYCCNTENA_Msk;
 * currentCore().advance(72);
 * assertEquals(DWT.CYCCNT, 72);
 * ```
 */
export const DWT: {
  /** Starts the counter. */
  CTRL: number;
  /** The counter, which wraps at 32 bits. */
  CYCCNT: number;
} = /* @__PURE__ */ registerBlock("DWT", () => ({
  CTRL: DWT_CTRL,
  CYCCNT: DWT_CYCCNT,
}));

/**
 * The debug register that powers the {@linkcode DWT}. A BusFault on the M0, M0+
 * and M23.
 *
 * @example
 * ```ts
 * import { CoreDebug } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(CoreDebug.DEMCR, 0);
 * ```
 */
export const CoreDebug: {
  /** Only TRCENA is modelled. */
  DEMCR: number;
} = /* @__PURE__ */ registerBlock("CoreDebug", () => ({ DEMCR }));

/**
 * Puts `value` in a register's field, cut to fit. C pastes `_Msk` onto the
 * field's name; here you write it.
 *
 * @example
 * ```ts
 * import { _VAL2FLD, SCB_AIRCR_PRIGROUP_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(_VAL2FLD(SCB_AIRCR_PRIGROUP_Msk, 13), 0x500);
 * ```
 */
export function _VAL2FLD(mask: number, value: number): number {
  return (value << ecb_ctz32(mask) & mask) >>> 0;
}

/**
 * Takes a field out of a register's value: the inverse of {@linkcode _VAL2FLD}.
 *
 * @example
 * ```ts
 * import {
 *   _FLD2VAL,
 *   SCB,
 *   SCB_AIRCR_VECTKEY_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(_FLD2VAL(SCB_AIRCR_VECTKEY_Msk, SCB.AIRCR), 0xfa05);
 * ```
 */
export function _FLD2VAL(mask: number, value: number): number {
  return (value & mask) >>> ecb_ctz32(mask);
}

/**
 * Resets the chip: it calls `core.onReset`, if that is set, and throws a
 * `ResetError`.
 *
 * @example
 * ```ts
 * import { NVIC_SystemReset, ResetError } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(NVIC_SystemReset, ResetError);
 * ```
 */
export function NVIC_SystemReset(): never {
  __DSB();
  SCB.AIRCR = scb.AIRCR_WRITE_KEY << SCB_AIRCR_VECTKEY_Pos |
    SCB_AIRCR_SYSRESETREQ_Msk;
  // Not reached: the write throws.
  return ecb_unreachable();
}

/**
 * Starts SysTick with an interrupt every `ticks` cycles, at the least urgent
 * priority, and returns 0. If `ticks` is 0 or above 2^24, it changes nothing
 * and returns 1. A `ticks` of 1 succeeds but never ticks.
 *
 * @example
 * ```ts
 * import { SysTick_Config } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SysTick_Config(48_000), 0);
 * assertEquals(SysTick_Config(0x1000001), 1);
 * ```
 */
export function SysTick_Config(ticks: number): number {
  checkNumber("SysTick_Config", "ticks", ticks);
  const reload = (ticks >>> 0) - 1 >>> 0;
  if (reload > SysTick_LOAD_RELOAD_Msk) return 1;
  SysTick.LOAD = reload;
  NVIC_SetPriority(SYSTICK, (1 << currentMachine().priorityBits) - 1);
  SysTick.VAL = 0;
  SysTick.CTRL = SysTick_CTRL_CLKSOURCE_Msk | SysTick_CTRL_TICKINT_Msk |
    SysTick_CTRL_ENABLE_Msk;
  return 0;
}
