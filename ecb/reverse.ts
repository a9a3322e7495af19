import { scratch } from "./_scratch.ts";

/**
 * Swaps the two low bytes. Higher bits are dropped.
 *
 * @example
 * ```ts
 * import { ecb_bswap16 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_bswap16(0x1234), 0x3412);
 * ```
 */
export function ecb_bswap16(x: number): number {
  return (x & 0xff) << 8 | x >>> 8 & 0xff;
}

/**
 * Reverses the four bytes. The result is unsigned.
 *
 * @example
 * ```ts
 * import { ecb_bswap32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_bswap32(0x112233ff), 0xff332211);
 * ```
 */
export function ecb_bswap32(x: number): number {
  const pairs = (x & 0x00ff00ff) << 8 | x >>> 8 & 0x00ff00ff;
  return (pairs << 16 | pairs >>> 16) >>> 0;
}

/**
 * Reverses the eight bytes. The result is unsigned.
 *
 * @example
 * ```ts
 * import { ecb_bswap64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_bswap64(0x1122334455667788n), 0x8877665544332211n);
 * ```
 */
export function ecb_bswap64(x: bigint): bigint {
  scratch.setBigUint64(0, x, true);
  return scratch.getBigUint64(0, false);
}

function reverseBitsInBytes(x: number): number {
  x = (x & 0x55555555) << 1 | x >>> 1 & 0x55555555;
  x = (x & 0x33333333) << 2 | x >>> 2 & 0x33333333;
  return (x & 0x0f0f0f0f) << 4 | x >>> 4 & 0x0f0f0f0f;
}

/**
 * Reverses the low 8 bits. Higher bits are dropped.
 *
 * @example
 * ```ts
 * import { ecb_bitrev8 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_bitrev8(0b00000110), 0b01100000);
 * ```
 */
export function ecb_bitrev8(x: number): number {
  return reverseBitsInBytes(x) & 0xff;
}

/**
 * Reverses the low 16 bits. Higher bits are dropped.
 *
 * @example
 * ```ts
 * import { ecb_bitrev16 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_bitrev16(0x8005), 0xa001);
 * ```
 */
export function ecb_bitrev16(x: number): number {
  return ecb_bswap16(reverseBitsInBytes(x));
}

/**
 * Reverses all 32 bits. The result is unsigned.
 *
 * @example
 * ```ts
 * import { ecb_bitrev32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_bitrev32(0x04c11db7), 0xedb88320);
 * ```
 */
export function ecb_bitrev32(x: number): number {
  return ecb_bswap32(reverseBitsInBytes(x));
}
