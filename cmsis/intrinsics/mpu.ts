// The MPU's registers and CMSIS's functions for it. As in C, some functions take
// other arguments in Armv8-M.
import { checkRange } from "../../ecb/_errors.ts";
import { currentMachine } from "../core/_current.ts";
import { missingIntrinsic } from "../core/_faults.ts";
import type { Model } from "../core/_models.ts";
import {
  MPU_CTRL,
  MPU_MAIR,
  MPU_RASR,
  MPU_RBAR,
  MPU_RNR,
  MPU_TYPE,
} from "../core/system/mpu.ts";
import { MPU_CTRL_ENABLE_Msk } from "../core/system/mpu_bits.ts";
import { SCB_SHCSR_MEMFAULTENA_Msk } from "../core/system/scb_bits.ts";
import { registerBlock } from "./_register_block.ts";
import { machineWith } from "./_require.ts";
import { __DMB, __DSB, __ISB } from "./hints.ts";
import { SCB } from "./system.ts";

/** One row of the table that {@linkcode ARM_MPU_Load} takes. */
export type ARM_MPU_Region_t =
  | { readonly RBAR: number; readonly RASR: number }
  | { readonly RBAR: number; readonly RLAR: number };

/** The current core's model, if it has an MPU. */
function modelWithMpu(caller: string): Model {
  const { model, mpuRegions } = currentMachine();
  if (mpuRegions === 0) throw missingIntrinsic(model, caller);
  return model;
}

/** Throws unless there are two `args`, or three in Armv8-M. Gives whether it is that form. */
function checkForm(caller: string, args: readonly unknown[]): boolean {
  const model = modelWithMpu(caller);
  const wanted = model.v8 ? 3 : 2;
  if (args.length === wanted) return model.v8;
  throw new TypeError(
    `${caller}: on the ${model.name} it takes ${wanted} arguments, got ${args.length}`,
  );
}

function checkRegion(caller: string, rnr: number): void {
  checkRange(caller, "rnr", rnr, 0, currentMachine().mpuRegions - 1);
}

/** The second word has one address under both its names. */
function writeRegion(rbar: number, second: number): void {
  MPU.RBAR = rbar;
  MPU.RASR = second;
}

/**
 * The current core's MPU. It has 16 regions on the M7, none on the M0, and 8 on the
 * others. It binds ports and compiled code, but not peripheral models.
 *
 * @example
 * ```ts
 * import { MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(MPU.TYPE, 8 << 8);
 * ```
 */
export const MPU: {
  /** The number of regions, from bit 8. */
  TYPE: number;
  /** Turns it on. */
  CTRL: number;
  /** Selects a region. One that the core lacks is an `"Unpredictable"` fault. */
  RNR: number;
  /** The region's base. */
  RBAR: number;
  /** Its size and rights, before Armv8-M. */
  RASR: number;
  /** Its limit, in Armv8-M. */
  RLAR: number;
  /** Attributes 0 to 3, in Armv8-M. */
  MAIR0: number;
  /** Attributes 4 to 7. */
  MAIR1: number;
} = /* @__PURE__ */ registerBlock("MPU", () => ({
  TYPE: MPU_TYPE,
  CTRL: MPU_CTRL,
  RNR: MPU_RNR,
  RBAR: MPU_RBAR,
  RASR: MPU_RASR,
  RLAR: MPU_RASR,
  MAIR0: MPU_MAIR,
  MAIR1: MPU_MAIR + 4,
}));

/**
 * Turns the MPU and the MemManage fault on, with `MPU_Control`'s further bits.
 *
 * @example
 * ```ts
 * import { ARM_MPU_Enable, Core, Fault } from "@firmbits/firmbits/cmsis";
 * import { assertThrows } from "@std/assert";
 *
 * const core = new Core();
 * const count = core.u32(0);
 * core.run(() => ARM_MPU_Enable(0));
 * assertThrows(() => count.value, Fault, "no region");
 * ```
 */
export function ARM_MPU_Enable(MPU_Control: number): void {
  const { mainline } = modelWithMpu("ARM_MPU_Enable");
  __DMB();
  MPU.CTRL = MPU_Control | MPU_CTRL_ENABLE_Msk;
  if (mainline) SCB.SHCSR |= SCB_SHCSR_MEMFAULTENA_Msk;
  __DSB();
  __ISB();
}

/**
 * Turns the MPU and the MemManage fault off. The regions stay.
 *
 * @example
 * ```ts
 * import { ARM_MPU_Disable, ARM_MPU_Enable, MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * ARM_MPU_Enable(4);
 * ARM_MPU_Disable();
 * assertEquals(MPU.CTRL, 4);
 * ```
 */
export function ARM_MPU_Disable(): void {
  const { mainline } = modelWithMpu("ARM_MPU_Disable");
  __DMB();
  if (mainline) SCB.SHCSR &= ~SCB_SHCSR_MEMFAULTENA_Msk;
  MPU.CTRL &= ~MPU_CTRL_ENABLE_Msk;
  __DSB();
  __ISB();
}

/**
 * Disables a region. One that the core lacks is a `RangeError`.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ClrRegion, ARM_MPU_SetRegion, MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * ARM_MPU_SetRegion(1, 0x20000000, 0x200000e1);
 * ARM_MPU_ClrRegion(1);
 * assertEquals(MPU.RLAR, 0);
 * ```
 */
export function ARM_MPU_ClrRegion(rnr: number): void {
  modelWithMpu("ARM_MPU_ClrRegion");
  checkRegion("ARM_MPU_ClrRegion", rnr);
  MPU.RNR = rnr;
  MPU.RASR = 0;
}

/**
 * Sets the region that `rbar` names, before Armv8-M. The other form is a `TypeError`.
 *
 * @example
 * ```ts
 * import { ARM_MPU_SetRegion, Core, MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * new Core({ model: "cortex-m4" }).run(() => {
 *   ARM_MPU_SetRegion(0x20000012, 0x03000009);
 *   assertEquals(MPU.RNR, 2);
 * });
 * ```
 */
export function ARM_MPU_SetRegion(rbar: number, rasr: number): void;
/** Sets region `rnr`, in Armv8-M. */
export function ARM_MPU_SetRegion(
  rnr: number,
  rbar: number,
  rlar: number,
): void;
export function ARM_MPU_SetRegion(...args: number[]): void {
  if (checkForm("ARM_MPU_SetRegion", args)) {
    checkRegion("ARM_MPU_SetRegion", args[0]);
    MPU.RNR = args.shift()!;
  }
  writeRegion(args[0], args[1]);
}

/**
 * Sets region `rnr`. In Armv8-M, call {@linkcode ARM_MPU_SetRegion}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_SetRegionEx, Core, MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * new Core({ model: "cortex-m4" }).run(() => {
 *   ARM_MPU_SetRegionEx(3, 0x20000000, 0x03000009);
 *   assertEquals(MPU.RBAR, 0x20000003);
 * });
 * ```
 */
export function ARM_MPU_SetRegionEx(
  rnr: number,
  rbar: number,
  rasr: number,
): void {
  const model = modelWithMpu("ARM_MPU_SetRegionEx");
  if (model.v8) throw missingIntrinsic(model, "ARM_MPU_SetRegionEx");
  checkRegion("ARM_MPU_SetRegionEx", rnr);
  MPU.RNR = rnr;
  writeRegion(rbar, rasr);
}

/**
 * Sets the first `cnt` regions of `table`, before Armv8-M. A `cnt` beyond the table
 * is a `RangeError`.
 *
 * @example
 * ```ts
 * import { ARM_MPU_Load, MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * ARM_MPU_Load(2, [{ RBAR: 0x20000000, RLAR: 0x200000e1 }], 1);
 * MPU.RNR = 2;
 * assertEquals(MPU.RLAR, 0x200000e1);
 * ```
 */
export function ARM_MPU_Load(
  table: readonly ARM_MPU_Region_t[],
  cnt: number,
): void;
/** The same from region `rnr` on, in Armv8-M. */
export function ARM_MPU_Load(
  rnr: number,
  table: readonly ARM_MPU_Region_t[],
  cnt: number,
): void;
export function ARM_MPU_Load(...args: unknown[]): void {
  const caller = "ARM_MPU_Load";
  const isV8 = checkForm(caller, args);
  const [table, cnt] = args.slice(-2) as [ARM_MPU_Region_t[], number];
  const first = args[0] as number;
  checkRange(caller, "cnt", cnt, 0, table.length);
  if (isV8 && cnt > 0) {
    [first, first + cnt - 1].forEach((it) => checkRegion(caller, it));
  }
  table.slice(0, cnt).forEach((row, i) => {
    if (isV8) MPU.RNR = first + i;
    writeRegion(row.RBAR, "RLAR" in row ? row.RLAR : row.RASR);
  });
}

/**
 * Sets one of Armv8-M's eight attributes. As in C, another `idx` does nothing.
 *
 * @example
 * ```ts
 * import { ARM_MPU_SetMemAttr, MPU } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * ARM_MPU_SetMemAttr(5, 0x44);
 * assertEquals(MPU.MAIR1, 0x4400);
 * ```
 */
export function ARM_MPU_SetMemAttr(idx: number, attr: number): void {
  machineWith("v8", "ARM_MPU_SetMemAttr");
  if ((idx & 0xff) > 7) return;
  const [register, shift] = [
    idx & 4 ? "MAIR1" : "MAIR0",
    8 * (idx & 3),
  ] as const;
  MPU[register] = MPU[register] & ~(0xff << shift) | (attr & 0xff) << shift;
}

/**
 * The number of regions, from `MPU.TYPE`. As in C, only Armv8-M has it.
 *
 * @example
 * ```ts
 * import { ARM_MPU_TYPE, Core } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const core = new Core({ model: "cortex-m33", mpuRegions: 8 });
 * assertEquals(core.run(ARM_MPU_TYPE), 8);
 * ```
 */
export function ARM_MPU_TYPE(): number {
  machineWith("v8", "ARM_MPU_TYPE");
  return MPU.TYPE >>> 8;
}
