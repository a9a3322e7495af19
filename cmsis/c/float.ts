// What the FPU does to floats, where JavaScript does something else.
import { fuse, SINGLE, TO_ZERO, toInteger } from "./_float.ts";

/**
 * `a * b + c` in single precision, rounded once, as VFMA gives it. From -O2, GCC
 * fuses a multiply and an add by itself, unless it has `-ffp-contract=off`.
 *
 * @example
 * ```ts
 * import { fmaf } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fmaf(0.1, 10, -1), 2 ** -26);
 * assertEquals(Math.fround(Math.fround(0.1) * 10) - 1, 0);
 * ```
 */
export function fmaf(a: number, b: number, c: number): number {
  const result = fuse(SINGLE, Math.fround(c), Math.fround(a), Math.fround(b));
  return typeof result === "number" ? result : NaN;
}

/**
 * C's `(uint32_t)x` for a float or double, as the chip does it: towards zero, and
 * saturating. A negative number and NaN give 0.
 *
 * @example
 * ```ts
 * import { vcvt_u32 } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([5.9, -5.5, 1e10].map(vcvt_u32), [5, 0, 0xffffffff]);
 * ```
 */
export function vcvt_u32(x: number): number {
  return toInteger(x, TO_ZERO, 32, false) >>> 0;
}

/**
 * C's `(int32_t)x` for a float or double, as the chip does it: towards zero, and
 * saturating. NaN gives 0. A cast to a narrower type wraps this: `i16(vcvt_s32(x))`.
 *
 * @example
 * ```ts
 * import { vcvt_s32 } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals([-5.9, 1e10, NaN].map(vcvt_s32), [-5, 0x7fffffff, 0]);
 * ```
 */
export function vcvt_s32(x: number): number {
  return toInteger(x, TO_ZERO, 32, true) | 0;
}
