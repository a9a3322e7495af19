// The 8- and 16-bit rotates shift a window over two copies of the value.

/**
 * Rotates 8 bits left. `count` is taken modulo 8, so a negative one rotates
 * right.
 *
 * @example
 * ```ts
 * import { ecb_rotl8 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotl8(0x81, 1), 0x03);
 * ```
 */
export function ecb_rotl8(x: number, count: number): number {
  return Math.imul(x & 0xff, 0x0101) >>> (-count & 7) & 0xff;
}

/**
 * Rotates 8 bits right. `count` is taken modulo 8, so a negative one rotates
 * left.
 *
 * @example
 * ```ts
 * import { ecb_rotr8 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotr8(0x81, 1), 0xc0);
 * ```
 */
export function ecb_rotr8(x: number, count: number): number {
  return Math.imul(x & 0xff, 0x0101) >>> (count & 7) & 0xff;
}

/**
 * Rotates 16 bits left. `count` is taken modulo 16, so a negative one rotates
 * right.
 *
 * @example
 * ```ts
 * import { ecb_rotl16 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotl16(0x8001, 1), 0x0003);
 * ```
 */
export function ecb_rotl16(x: number, count: number): number {
  return Math.imul(x & 0xffff, 0x00010001) >>> (-count & 15) & 0xffff;
}

/**
 * Rotates 16 bits right. `count` is taken modulo 16, so a negative one rotates
 * left.
 *
 * @example
 * ```ts
 * import { ecb_rotr16 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotr16(0x8001, 1), 0xc000);
 * ```
 */
export function ecb_rotr16(x: number, count: number): number {
  return Math.imul(x & 0xffff, 0x00010001) >>> (count & 15) & 0xffff;
}

/**
 * Rotates 32 bits left. `count` is taken modulo 32, so a negative one rotates
 * right.
 *
 * @example
 * ```ts
 * import { ecb_rotl32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotl32(0x80000001, 1), 0x00000003);
 * ```
 */
export function ecb_rotl32(x: number, count: number): number {
  return (x << count | x >>> 32 - (count | 0)) >>> 0;
}

/**
 * Rotates 32 bits right. `count` is taken modulo 32, so a negative one rotates
 * left.
 *
 * @example
 * ```ts
 * import { ecb_rotr32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotr32(0x80000001, 1), 0xc0000000);
 * ```
 */
export function ecb_rotr32(x: number, count: number): number {
  return (x >>> count | x << 32 - (count | 0)) >>> 0;
}

/**
 * Rotates 64 bits left. `count` is taken modulo 64, so a negative one rotates
 * right.
 *
 * @example
 * ```ts
 * import { ecb_rotl64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotl64(0x8000000000000001n, 1), 0x0000000000000003n);
 * ```
 */
export function ecb_rotl64(x: bigint, count: number): bigint {
  const value = BigInt.asUintN(64, x);
  const left = BigInt(count & 63);
  return BigInt.asUintN(64, value << left | value >> 64n - left);
}

/**
 * Rotates 64 bits right. `count` is taken modulo 64, so a negative one rotates
 * left.
 *
 * @example
 * ```ts
 * import { ecb_rotr64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_rotr64(0x8000000000000001n, 1), 0xc000000000000000n);
 * ```
 */
export function ecb_rotr64(x: bigint, count: number): bigint {
  return ecb_rotl64(x, -count);
}
