import { checkRange, typeError } from "./_errors.ts";

/**
 * Returns `expr`. In C, `_value` tells the compiler what to expect; it never
 * changes the result.
 *
 * @example
 * ```ts
 * import { ecb_expect } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_expect(5, 0), 5);
 * ```
 */
export function ecb_expect<T>(expr: T, _value: unknown): T {
  return expr;
}

/**
 * The truth of `expr` as a boolean. In C it also marks it as usually true.
 *
 * @example
 * ```ts
 * import { ecb_expect_true } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_expect_true(0x80), true);
 * ```
 */
export function ecb_expect_true(expr: unknown): boolean {
  return Boolean(expr);
}

/**
 * The truth of `expr` as a boolean, not its negation. In C it also marks it as
 * usually false.
 *
 * @example
 * ```ts
 * import { ecb_expect_false } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_expect_false(0), false);
 * ```
 */
export function ecb_expect_false(expr: unknown): boolean {
  return Boolean(expr);
}

/**
 * libecb's other name for {@linkcode ecb_expect_true}.
 *
 * @example
 * ```ts
 * import { ecb_likely } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_likely(1), true);
 * ```
 */
export const ecb_likely: (expr: unknown) => boolean = ecb_expect_true;

/**
 * libecb's other name for {@linkcode ecb_expect_false}.
 *
 * @example
 * ```ts
 * import { ecb_unlikely } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_unlikely(1), true);
 * ```
 */
export const ecb_unlikely: (expr: unknown) => boolean = ecb_expect_false;

/**
 * Promises that `condition` holds, and narrows types accordingly. A broken
 * promise is undefined behaviour in C; here it throws.
 *
 * @example
 * ```ts
 * import { ecb_assume } from "@firmbits/firmbits/ecb";
 * import { assertThrows } from "@std/assert";
 *
 * ecb_assume(1 < 2);
 * assertThrows(() => ecb_assume(2 < 1), Error, "ecb_assume");
 * ```
 */
export function ecb_assume(condition: unknown): asserts condition {
  if (!condition) throw new Error("ecb_assume: the assumed condition is false");
}

/**
 * Marks code that must never run. It throws if it does.
 *
 * @example
 * ```ts
 * import { ecb_unreachable } from "@firmbits/firmbits/ecb";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => ecb_unreachable(), Error, "was reached");
 * ```
 */
export function ecb_unreachable(): never {
  throw new Error("ecb_unreachable: code marked unreachable was reached");
}

/**
 * Always false, as on a compiler that cannot tell. Code that asks must work
 * with either answer.
 *
 * @example
 * ```ts
 * import { ecb_is_constant } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_is_constant(42), false);
 * ```
 */
export function ecb_is_constant(_expr: unknown): boolean {
  return false;
}

/**
 * Checks a prefetch hint and does nothing else. `_addr` is never touched, so it
 * may be anything.
 *
 * @throws {RangeError} Unless `rw` is 0..1 and `locality` is 0..3.
 *
 * @example
 * ```ts
 * import { ecb_prefetch } from "@firmbits/firmbits/ecb";
 * import { assertThrows } from "@std/assert";
 *
 * ecb_prefetch(null, 0, 3);
 * assertThrows(() => ecb_prefetch(null, 2, 3), RangeError);
 * ```
 */
export function ecb_prefetch(
  _addr: unknown,
  rw: number,
  locality: number,
): void {
  checkRange("ecb_prefetch", "rw", rw, 0, 1);
  checkRange("ecb_prefetch", "locality", locality, 0, 3);
}

/**
 * The number of elements, not bytes, of an array, a typed array or a `Ptr`.
 *
 * @throws {TypeError} If `array` has no length.
 *
 * @example
 * ```ts
 * import { ecb_array_length } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_array_length(new Uint32Array(5)), 5);
 * ```
 */
export function ecb_array_length(array: { readonly length: number }): number {
  if (typeof array?.length !== "number" || typeof array === "function") {
    throw typeError("ecb_array_length", "array", array, "an array");
  }
  return array.length;
}
