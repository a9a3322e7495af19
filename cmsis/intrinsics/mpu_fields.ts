// CMSIS's macros for the words that describe an MPU region.
import { ARM_MPU_AP_RO } from "./mpu_constants.ts";

/**
 * Armv7-M's RBAR, which also selects the region. Each argument is cut to its field.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RBAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(2, 0x30000000), 0x30000012);
 * assertEquals(ARM_MPU_RBAR(0x30000000, 0, 1, 1, 1), 0x30000007);
 * ```
 */
export function ARM_MPU_RBAR(Region: number, BaseAddress: number): number;
/** Armv8-M's RBAR: read-only if `RO`, open to unprivileged code if `NP`, and not executable if `XN`. */
export function ARM_MPU_RBAR(
  BASE: number,
  SH: number,
  RO: number,
  NP: number,
  XN: number,
): number;
export function ARM_MPU_RBAR(...args: number[]): number {
  if (args.length === 2) return (args[1] & ~31 | 0x10 | args[0] & 15) >>> 0;
  if (args.length !== 5) {
    throw new TypeError(
      `ARM_MPU_RBAR: it takes 2 arguments, or 5 in Armv8-M, got ${args.length}`,
    );
  }
  const [base, shareability, access, unprivileged, neverExecutes] = args;
  const readOnly = access === ARM_MPU_AP_RO ? 1 : access;
  return (base & ~31 | (shareability & 3) << 3 | (readOnly & 1) << 2 |
    (unprivileged & 1) << 1 | neverExecutes & 1) >>> 0;
}

/**
 * Armv7-M's RASR for an enabled region. Each argument is cut to its field.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RASR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR(1, 3, 0, 0, 0, 0, 0, 26), 0x13000035);
 * ```
 */
export function ARM_MPU_RASR(
  DisableExec: number,
  AccessPermission: number,
  TypeExtField: number,
  IsShareable: number,
  IsCacheable: number,
  IsBufferable: number,
  SubRegionDisable: number,
  Size: number,
): number {
  const attributes = ARM_MPU_ACCESS_(
    TypeExtField,
    IsShareable,
    IsCacheable,
    IsBufferable,
  );
  return ARM_MPU_RASR_EX(
    DisableExec,
    AccessPermission,
    attributes,
    SubRegionDisable,
    Size,
  );
}

/**
 * {@linkcode ARM_MPU_RASR} with attributes from an `ARM_MPU_ACCESS_` macro.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, 3, 0x40000, 0, 4), 0x03040009);
 * ```
 */
export function ARM_MPU_RASR_EX(
  DisableExec: number,
  AccessPermission: number,
  AccessAttributes: number,
  SubRegionDisable: number,
  Size: number,
): number {
  return (DisableExec & 1) << 28 | (AccessPermission & 7) << 24 |
    AccessAttributes & 0x3f0000 | (SubRegionDisable & 0xff) << 8 |
    (Size & 31) << 1 | 1;
}

/**
 * The TEX, S, C and B fields of Armv7-M's RASR.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_ } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_(1, 0, 1, 1), 0xb0000);
 * ```
 */
export function ARM_MPU_ACCESS_(
  TypeExtField: number,
  IsShareable: number,
  IsCacheable: number,
  IsBufferable: number,
): number {
  return (TypeExtField & 7) << 19 | (IsShareable & 1) << 18 |
    (IsCacheable & 1) << 17 | (IsBufferable & 1) << 16;
}

/**
 * Armv7-M's attributes for device memory.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_DEVICE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_DEVICE(1), 0x50000);
 * ```
 */
export function ARM_MPU_ACCESS_DEVICE(IsShareable: number): number {
  return IsShareable
    ? ARM_MPU_ACCESS_(0, 1, 0, 1)
    : ARM_MPU_ACCESS_(2, 0, 0, 0);
}

/**
 * Armv7-M's attributes for normal memory, from two `ARM_MPU_CACHEP_` policies.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_NORMAL } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_NORMAL(0, 2, 0), 0x220000);
 * ```
 */
export function ARM_MPU_ACCESS_NORMAL(
  OuterCp: number,
  InnerCp: number,
  IsShareable: number,
): number {
  return ARM_MPU_ACCESS_(4 | OuterCp, IsShareable, InnerCp >> 1, InnerCp & 1);
}

/**
 * Armv8-M's RLAR for an enabled region whose last byte is at `LIMIT`.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RLAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RLAR(0x200000ff, 1), 0x200000e3);
 * ```
 */
export function ARM_MPU_RLAR(LIMIT: number, IDX: number): number {
  return (LIMIT & ~31 | (IDX & 7) << 1 | 1) >>> 0;
}

/**
 * An Armv8-M attribute, from its outer and inner half. If `O` is 0 it is a device's.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(4, 4), 0x44);
 * assertEquals(ARM_MPU_ATTR(0, 1), 0x04);
 * ```
 */
export function ARM_MPU_ATTR(O: number, I: number): number {
  return (O & 15) << 4 | (O & 15 ? I & 15 : (I & 3) << 2);
}

/**
 * Half of an Armv8-M attribute: non-transient, write-back, read and write allocation.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR_MEMORY_ } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR_MEMORY_(1, 0, 1, 0), 10);
 * ```
 */
export function ARM_MPU_ATTR_MEMORY_(
  NT: number,
  WB: number,
  RA: number,
  WA: number,
): number {
  return (NT & 1) << 3 | (WB & 1) << 2 | (RA & 1) << 1 | WA & 1;
}
