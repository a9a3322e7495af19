/**
 * Scrambles 32 bits reversibly, for hashing. 0 maps to 0. Not cryptographic.
 *
 * @example
 * ```ts
 * import { ecb_mix32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_mix32(188019042), 1837918283);
 * ```
 */
export function ecb_mix32(x: number): number {
  x = Math.imul(x ^ x >>> 16, 0x7feb352d);
  x = Math.imul(x ^ x >>> 15, 0x846ca68b);
  return (x ^ x >>> 16) >>> 0;
}

/**
 * The inverse of {@linkcode ecb_mix32}. The result is unsigned.
 *
 * @example
 * ```ts
 * import { ecb_mix32, ecb_unmix32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_unmix32(ecb_mix32(42)), 42);
 * ```
 */
export function ecb_unmix32(x: number): number {
  // Each multiplier is the inverse, modulo 2^32, of one in ecb_mix32.
  x = Math.imul(x ^ x >>> 16, 0x43021123);
  x = Math.imul(x ^ x >>> 15 ^ x >>> 30, 0x1d69e2a5);
  return (x ^ x >>> 16) >>> 0;
}

/**
 * Scrambles 64 bits reversibly with the splitmix64 finalizer. 0 maps to 0. Not
 * cryptographic.
 *
 * @example
 * ```ts
 * import { ecb_mix64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_mix64(0x9e3779b97f4a7c15n), 0xe220a8397b1dcdafn);
 * ```
 */
export function ecb_mix64(x: bigint): bigint {
  x = BigInt.asUintN(64, x);
  x = BigInt.asUintN(64, (x ^ x >> 30n) * 0xbf58476d1ce4e5b9n);
  x = BigInt.asUintN(64, (x ^ x >> 27n) * 0x94d049bb133111ebn);
  return BigInt.asUintN(64, x ^ x >> 31n);
}

/**
 * The inverse of {@linkcode ecb_mix64}. The result is unsigned.
 *
 * @example
 * ```ts
 * import { ecb_mix64, ecb_unmix64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_unmix64(ecb_mix64(42n)), 42n);
 * ```
 */
export function ecb_unmix64(x: bigint): bigint {
  x = BigInt.asUintN(64, x);
  x = BigInt.asUintN(64, (x ^ x >> 31n ^ x >> 62n) * 0x319642b2d24d8ec3n);
  x = BigInt.asUintN(64, (x ^ x >> 27n ^ x >> 54n) * 0x96de1b173f119089n);
  return BigInt.asUintN(64, x ^ x >> 30n ^ x >> 60n);
}
