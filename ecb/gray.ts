import { scratch } from "./_scratch.ts";

/**
 * The reflected Gray code of `x`, which wraps to 8 bits. Neighbouring values
 * get codes that differ in one bit.
 *
 * @example
 * ```ts
 * import { ecb_gray_encode8 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_encode8(0xff), 0x80);
 * ```
 */
export function ecb_gray_encode8(x: number): number {
  x &= 0xff;
  return x ^ x >>> 1;
}

/**
 * The inverse of {@linkcode ecb_gray_encode8}. `code` wraps to 8 bits.
 *
 * @example
 * ```ts
 * import { ecb_gray_decode8 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_decode8(0x80), 0xff);
 * ```
 */
export function ecb_gray_decode8(code: number): number {
  code &= 0xff;
  code ^= code >>> 4;
  code ^= code >>> 2;
  return code ^ code >>> 1;
}

/**
 * The reflected Gray code of `x`, which wraps to 16 bits. Neighbouring values
 * get codes that differ in one bit.
 *
 * @example
 * ```ts
 * import { ecb_gray_encode16 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_encode16(0xffff), 0x8000);
 * ```
 */
export function ecb_gray_encode16(x: number): number {
  x &= 0xffff;
  return x ^ x >>> 1;
}

/**
 * The inverse of {@linkcode ecb_gray_encode16}. `code` wraps to 16 bits.
 *
 * @example
 * ```ts
 * import { ecb_gray_decode16 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_decode16(0x8000), 0xffff);
 * ```
 */
export function ecb_gray_decode16(code: number): number {
  code &= 0xffff;
  code ^= code >>> 8;
  code ^= code >>> 4;
  code ^= code >>> 2;
  return code ^ code >>> 1;
}

/**
 * The reflected Gray code of `x`, which wraps to 32 bits. Neighbouring values
 * get codes that differ in one bit.
 *
 * @example
 * ```ts
 * import { ecb_gray_encode32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_encode32(0xffffffff), 0x80000000);
 * ```
 */
export function ecb_gray_encode32(x: number): number {
  return (x ^ x >>> 1) >>> 0;
}

/**
 * The inverse of {@linkcode ecb_gray_encode32}. `code` wraps to 32 bits.
 *
 * @example
 * ```ts
 * import { ecb_gray_decode32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_decode32(0x80000000), 0xffffffff);
 * ```
 */
export function ecb_gray_decode32(code: number): number {
  code ^= code >>> 16;
  code ^= code >>> 8;
  code ^= code >>> 4;
  code ^= code >>> 2;
  return (code ^ code >>> 1) >>> 0;
}

/**
 * The reflected Gray code of `x`, which wraps to 64 bits. Neighbouring values
 * get codes that differ in one bit.
 *
 * @example
 * ```ts
 * import { ecb_gray_encode64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_encode64(0xffffffffffffffffn), 0x8000000000000000n);
 * ```
 */
export function ecb_gray_encode64(x: bigint): bigint {
  const value = BigInt.asUintN(64, x);
  return BigInt.asUintN(64, value ^ value >> 1n);
}

/**
 * The inverse of {@linkcode ecb_gray_encode64}. `code` wraps to 64 bits.
 *
 * @example
 * ```ts
 * import { ecb_gray_decode64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_gray_decode64(0x8000000000000000n), 0xffffffffffffffffn);
 * ```
 */
export function ecb_gray_decode64(code: bigint): bigint {
  scratch.setBigUint64(0, code, true);
  const high = ecb_gray_decode32(scratch.getInt32(4, true));
  const low = ecb_gray_decode32(scratch.getInt32(0, true));
  // Odd parity in the high half inverts every bit below it.
  scratch.setInt32(0, low ^ -(high & 1), true);
  scratch.setInt32(4, high, true);
  return scratch.getBigUint64(0, true);
}
