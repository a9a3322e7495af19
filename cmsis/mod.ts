/**
 * CMSIS-Core's intrinsics on a simulated Cortex-M core, and `explore`,
 * which tests a routine against every interrupt timing.
 *
 * An operand wraps to its C type. The DSP intrinsics exist on the M4, M7 and
 * M33. An intrinsic that the current core lacks throws a `Fault`, and an IRQ
 * number that it lacks a `RangeError`.
 *
 * @example
 * ```ts
 * import { __SSAT, Core } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const core = new Core({ model: "cortex-m4" });
 * assertEquals(core.run(() => __SSAT(40000, 16)), 32767);
 * assertEquals(core.apsr, 0x08000000); // Q
 * ```
 *
 * @module
 */

export * from "./c/arithmetic.ts";
export * from "./c/float.ts";
export type * from "./c/ptr.ts";
export * from "./c/types.ts";

export {
  Core,
  type PeripheralHooks,
  type RegisterHandlers,
} from "./core/core.ts";
export * from "./core/current_core.ts";
export * from "./core/errors.ts";
export type * from "./core/frame.ts";
export * from "./core/memory/address_of.ts";
export * from "./core/memory/to_plain.ts";
export type * from "./core/options.ts";
export * from "./core/system/control.ts";
export {
  CoreDebug_DEMCR_TRCENA_Msk,
  CoreDebug_DEMCR_TRCENA_Pos,
  DWT_CTRL_CYCCNTENA_Msk,
  DWT_CTRL_CYCCNTENA_Pos,
} from "./core/system/dwt.ts";
export {
  NVIC_STIR_INTID_Msk,
  NVIC_STIR_INTID_Pos,
} from "./core/system/nvic.ts";
export * from "./core/system/mpu_bits.ts";
export * from "./core/system/scb_bits.ts";
export {
  SysTick_CTRL_CLKSOURCE_Msk,
  SysTick_CTRL_CLKSOURCE_Pos,
  SysTick_CTRL_COUNTFLAG_Msk,
  SysTick_CTRL_COUNTFLAG_Pos,
  SysTick_CTRL_ENABLE_Msk,
  SysTick_CTRL_ENABLE_Pos,
  SysTick_CTRL_TICKINT_Msk,
  SysTick_CTRL_TICKINT_Pos,
  SysTick_LOAD_RELOAD_Msk,
  SysTick_LOAD_RELOAD_Pos,
  SysTick_VAL_CURRENT_Msk,
  SysTick_VAL_CURRENT_Pos,
} from "./core/system/systick.ts";

export * from "./device/device.ts";

export * from "./explore/error.ts";
export * from "./explore/explore.ts";
export * from "./explore/report/to_html.ts";
export type * from "./explore/scenario.ts";

export type * from "./firmware/typed_firmware.ts";
export { Firmware, type LoadOptions } from "./firmware/firmware.ts";
export { Chip, type ChipOptions } from "./chips/chip.ts";
export type * from "./chips/board.ts";
export type * from "./chips/description.ts";
export type * from "./firmware/loaded_firmware.ts";
export type * from "./legacy/survey/survey.ts";

export * from "./scan/scan.ts";
export type * from "./scan/options.ts";
export type * from "./scan/result.ts";

export * from "./intrinsics/acquire_release.ts";
export * from "./intrinsics/bits.ts";
export * from "./intrinsics/cache.ts";
export * from "./intrinsics/difference.ts";
export * from "./intrinsics/divide.ts";
export * from "./intrinsics/exclusive.ts";
export * from "./intrinsics/hints.ts";
export * from "./intrinsics/irq_numbers.ts";
export * from "./intrinsics/lanes16.ts";
export * from "./intrinsics/lanes8.ts";
export * from "./intrinsics/masks.ts";
export * from "./intrinsics/mpu.ts";
export * from "./intrinsics/mpu_constants.ts";
export * from "./intrinsics/mpu_fields.ts";
export * from "./intrinsics/multiply.ts";
export * from "./intrinsics/nvic.ts";
export * from "./intrinsics/pack.ts";
export * from "./intrinsics/priority.ts";
export * from "./intrinsics/saturate.ts";
export * from "./intrinsics/stack_registers.ts";
export * from "./intrinsics/status_registers.ts";
export * from "./intrinsics/string.ts";
export * from "./intrinsics/system.ts";
export * from "./intrinsics/unaligned.ts";
export * from "./intrinsics/unprivileged.ts";
export * from "./intrinsics/wait_until.ts";
