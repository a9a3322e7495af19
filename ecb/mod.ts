/**
 * libecb's primitives as pure functions: bit counts, rotates, byte order,
 * floats, decimal text and compiler hints.
 *
 * An operand wraps to its C type. Up to 32 bits is a `number`, 64 bits a
 * `bigint`.
 *
 * @example
 * ```ts
 * import { ecb_popcount32, ecb_rotl32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotl32(0x80000001, 4), 0x18);
 * assertEquals(ecb_popcount32(-1), 32);
 * ```
 *
 * @module
 */

export * from "./byte_order.ts";
export * from "./count.ts";
export * from "./decimal.ts";
export * from "./divide.ts";
export * from "./float.ts";
export * from "./gray.ts";
export * from "./half.ts";
export * from "./hilbert.ts";
export * from "./hints.ts";
export * from "./mix.ts";
export * from "./peek.ts";
export * from "./poke.ts";
export * from "./reverse.ts";
export * from "./rotate.ts";
