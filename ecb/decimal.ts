import { checkSpan } from "./_bytes.ts";
import { rangeError } from "./_errors.ts";

const ASCII_ZERO = 0x30;
const ASCII_MINUS = 0x2d;

/**
 * Room for any `ecb_i2a_i32` result, sign included.
 *
 * @example
 * ```ts
 * import { ecb_i2a_i32, ECB_I2A_I32_DIGITS } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(ECB_I2A_I32_DIGITS);
 * assertEquals(ecb_i2a_i32(bytes, 0, -(2 ** 31)), 11);
 * ```
 */
export const ECB_I2A_I32_DIGITS = 11;

/**
 * Room for any `ecb_i2a_u32` result.
 *
 * @example
 * ```ts
 * import { ecb_i2a_u32, ECB_I2A_U32_DIGITS } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(ECB_I2A_U32_DIGITS);
 * assertEquals(ecb_i2a_u32(bytes, 0, 0xffffffff), 10);
 * ```
 */
export const ECB_I2A_U32_DIGITS = 10;

/**
 * Room for any `ecb_i2a_i64` result, sign included.
 *
 * @example
 * ```ts
 * import { ecb_i2a_i64, ECB_I2A_I64_DIGITS } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(ECB_I2A_I64_DIGITS);
 * assertEquals(ecb_i2a_i64(bytes, 0, -(2n ** 63n)), 20);
 * ```
 */
export const ECB_I2A_I64_DIGITS = 20;

/**
 * Room for any `ecb_i2a_u64` result. libecb's figure has a byte to spare.
 *
 * @example
 * ```ts
 * import { ecb_i2a_u64, ECB_I2A_U64_DIGITS } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(ECB_I2A_U64_DIGITS);
 * assertEquals(ecb_i2a_u64(bytes, 0, 2n ** 64n - 1n), 20);
 * ```
 */
export const ECB_I2A_U64_DIGITS = 21;

/**
 * Room for the result of any `ecb_i2a` function.
 *
 * @example
 * ```ts
 * import { ecb_i2a_i64, ECB_I2A_MAX_DIGITS } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(ECB_I2A_MAX_DIGITS);
 * assertEquals(ecb_i2a_i64(bytes, 0, -1n), 2);
 * ```
 */
export const ECB_I2A_MAX_DIGITS = 21;

/**
 * The largest value that `ecb_i2a_x5` takes.
 *
 * @example
 * ```ts
 * import { ECB_I2A_MAX_X5, ecb_i2a_x5 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_i2a_x5(new Uint8Array(5), 0, ECB_I2A_MAX_X5), 5);
 * ```
 */
export const ECB_I2A_MAX_X5 = 59074;

/**
 * The largest value that `ecb_i2a_x10` takes.
 *
 * @example
 * ```ts
 * import { ECB_I2A_MAX_X10, ecb_i2a_x10 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_i2a_x10(new Uint8Array(10), 0, ECB_I2A_MAX_X10), 10);
 * ```
 */
export const ECB_I2A_MAX_X10 = 2932500665;

function countDigits(value: number): number {
  let digits = 1;
  for (let limit = 10; value >= limit; limit *= 10) digits++;
  return digits;
}

/** Fills `start` up to `end` with the digits of a uint32, zero-padded. */
function fillDigits(
  bytes: Uint8Array,
  start: number,
  end: number,
  value: number,
): number {
  for (let at = end - 1; at >= start; at--) {
    const rest = (value >>> 0) / 10 >>> 0;
    bytes[at] = ASCII_ZERO + value - rest * 10;
    value = rest;
  }
  return end;
}

/**
 * Writes a uint32 of at most `max`: in `width` digits, or in as few as it
 * needs.
 */
function writeUnsigned(
  caller: string,
  bytes: Uint8Array,
  offset: number,
  value: number,
  max: number,
  width?: number,
): number {
  const unsigned = value >>> 0;
  if (unsigned > max) throw rangeError(caller, "value", value, 0, max);
  const digits = width ?? countDigits(unsigned);
  checkSpan(caller, bytes, offset, digits);
  return fillDigits(bytes, offset, offset + digits, unsigned);
}

function writeBigint(
  caller: string,
  bytes: Uint8Array,
  offset: number,
  value: bigint,
): number {
  const text = value.toString();
  checkSpan(caller, bytes, offset, text.length);
  for (let i = 0; i < text.length; i++) bytes[offset + i] = text.charCodeAt(i);
  return offset + text.length;
}

/**
 * Writes `value`, wrapped to a uint32, in ASCII decimal.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If the text does not fit. Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_u32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(10);
 * assertEquals(ecb_i2a_u32(bytes, 0, -1), 10);
 * assertEquals(new TextDecoder().decode(bytes), "4294967295");
 * ```
 */
export function ecb_i2a_u32(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_u32", bytes, offset, value, 0xffffffff);
}

/**
 * Writes `value`, wrapped to an int32, in ASCII decimal.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If the text does not fit. Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_i32 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(3);
 * assertEquals(ecb_i2a_i32(bytes, 0, -42), 3);
 * assertEquals(new TextDecoder().decode(bytes), "-42");
 * ```
 */
export function ecb_i2a_i32(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  const signed = value | 0;
  const magnitude = Math.abs(signed);
  const signs = signed >>> 31;
  const size = signs + countDigits(magnitude);
  checkSpan("ecb_i2a_i32", bytes, offset, size);
  if (signs === 1) bytes[offset] = ASCII_MINUS;
  return fillDigits(bytes, offset + signs, offset + size, magnitude);
}

/**
 * Writes `value`, wrapped to a uint64, in ASCII decimal.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If the text does not fit. Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_u64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(20);
 * assertEquals(ecb_i2a_u64(bytes, 0, -1n), 20);
 * assertEquals(new TextDecoder().decode(bytes), "18446744073709551615");
 * ```
 */
export function ecb_i2a_u64(
  bytes: Uint8Array,
  offset: number,
  value: bigint,
): number {
  return writeBigint("ecb_i2a_u64", bytes, offset, BigInt.asUintN(64, value));
}

/**
 * Writes `value`, wrapped to an int64, in ASCII decimal.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If the text does not fit. Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_i64 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(3);
 * assertEquals(ecb_i2a_i64(bytes, 0, -42n), 3);
 * assertEquals(new TextDecoder().decode(bytes), "-42");
 * ```
 */
export function ecb_i2a_i64(
  bytes: Uint8Array,
  offset: number,
  value: bigint,
): number {
  return writeBigint("ecb_i2a_i64", bytes, offset, BigInt.asIntN(64, value));
}

/**
 * Writes a value of at most {@linkcode ECB_I2A_MAX_X5} in ASCII decimal.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` is larger or the text does not fit. Nothing
 * is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_x5 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(4);
 * assertEquals(ecb_i2a_x5(bytes, 0, 1234), 4);
 * assertEquals(new TextDecoder().decode(bytes), "1234");
 * ```
 */
export function ecb_i2a_x5(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_x5", bytes, offset, value, ECB_I2A_MAX_X5);
}

/**
 * Writes a value of at most {@linkcode ECB_I2A_MAX_X10} in ASCII decimal.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` is larger or the text does not fit. Nothing
 * is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_x10 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(4);
 * assertEquals(ecb_i2a_x10(bytes, 0, 1234), 4);
 * assertEquals(new TextDecoder().decode(bytes), "1234");
 * ```
 */
export function ecb_i2a_x10(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_x10", bytes, offset, value, ECB_I2A_MAX_X10);
}

/**
 * Writes up to 2 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_2 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_2(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_2(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_2", bytes, offset, value, 99);
}

/**
 * Writes up to 3 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_3 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_3(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_3(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_3", bytes, offset, value, 999);
}

/**
 * Writes up to 4 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_4 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_4(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_4(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_4", bytes, offset, value, 9_999);
}

/**
 * Writes up to 5 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_5 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_5(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_5(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_5", bytes, offset, value, 99_999);
}

/**
 * Writes up to 6 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_6 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_6(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_6(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_6", bytes, offset, value, 999_999);
}

/**
 * Writes up to 7 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_7 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_7(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_7(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_7", bytes, offset, value, 9_999_999);
}

/**
 * Writes up to 8 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_8 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_8(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_8(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_8", bytes, offset, value, 99_999_999);
}

/**
 * Writes up to 9 ASCII digits, without leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_9 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(1);
 * assertEquals(ecb_i2a_9(bytes, 0, 7), 1);
 * assertEquals(new TextDecoder().decode(bytes), "7");
 * ```
 */
export function ecb_i2a_9(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_9", bytes, offset, value, 999_999_999);
}

/**
 * Writes exactly 2 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_02 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(2);
 * assertEquals(ecb_i2a_02(bytes, 0, 7), 2);
 * assertEquals(new TextDecoder().decode(bytes), "07");
 * ```
 */
export function ecb_i2a_02(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_02", bytes, offset, value, 99, 2);
}

/**
 * Writes exactly 3 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_03 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(3);
 * assertEquals(ecb_i2a_03(bytes, 0, 7), 3);
 * assertEquals(new TextDecoder().decode(bytes), "007");
 * ```
 */
export function ecb_i2a_03(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_03", bytes, offset, value, 999, 3);
}

/**
 * Writes exactly 4 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_04 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(4);
 * assertEquals(ecb_i2a_04(bytes, 0, 7), 4);
 * assertEquals(new TextDecoder().decode(bytes), "0007");
 * ```
 */
export function ecb_i2a_04(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_04", bytes, offset, value, 9_999, 4);
}

/**
 * Writes exactly 5 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_05 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(5);
 * assertEquals(ecb_i2a_05(bytes, 0, 7), 5);
 * assertEquals(new TextDecoder().decode(bytes), "00007");
 * ```
 */
export function ecb_i2a_05(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_05", bytes, offset, value, 99_999, 5);
}

/**
 * Writes exactly 6 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_06 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(6);
 * assertEquals(ecb_i2a_06(bytes, 0, 7), 6);
 * assertEquals(new TextDecoder().decode(bytes), "000007");
 * ```
 */
export function ecb_i2a_06(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_06", bytes, offset, value, 999_999, 6);
}

/**
 * Writes exactly 7 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_07 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(7);
 * assertEquals(ecb_i2a_07(bytes, 0, 7), 7);
 * assertEquals(new TextDecoder().decode(bytes), "0000007");
 * ```
 */
export function ecb_i2a_07(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_07", bytes, offset, value, 9_999_999, 7);
}

/**
 * Writes exactly 8 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_08 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(8);
 * assertEquals(ecb_i2a_08(bytes, 0, 7), 8);
 * assertEquals(new TextDecoder().decode(bytes), "00000007");
 * ```
 */
export function ecb_i2a_08(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_08", bytes, offset, value, 99_999_999, 8);
}

/**
 * Writes exactly 9 ASCII digits, with leading zeros.
 *
 * @returns The offset after the last digit. No terminator is written.
 * @throws {RangeError} If `value` has more digits or the text does not fit.
 * Nothing is written then.
 *
 * @example
 * ```ts
 * import { ecb_i2a_09 } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = new Uint8Array(9);
 * assertEquals(ecb_i2a_09(bytes, 0, 7), 9);
 * assertEquals(new TextDecoder().decode(bytes), "000000007");
 * ```
 */
export function ecb_i2a_09(
  bytes: Uint8Array,
  offset: number,
  value: number,
): number {
  return writeUnsigned("ecb_i2a_09", bytes, offset, value, 999_999_999, 9);
}
