// Floating point as the FPU does it, rounding to nearest. JavaScript does not keep
// a NaN's bits, so here a NaN is a bigint that holds them.
import { scratch } from "../../ecb/_scratch.ts";

export type Float = number | bigint;

export interface Format {
  readonly bits: 16 | 32 | 64;
  readonly fractionBits: number;
}

export const HALF: Format = { bits: 16, fractionBits: 10 };
export const SINGLE: Format = { bits: 32, fractionBits: 23 };
export const DOUBLE: Format = { bits: 64, fractionBits: 52 };

/** In the order of the instructions' rounding field, and then towards zero. */
export const ROUNDINGS: readonly ((value: number) => number)[] = [
  (value) => Math.sign(value) * Math.round(Math.abs(value)),
  roundToEven,
  Math.ceil,
  Math.floor,
  Math.trunc,
];
export const TO_EVEN = 1;
export const TO_ZERO = 4;

function roundToEven(value: number): number {
  const up = Math.round(Math.abs(value));
  return Math.sign(value) * (up - Math.abs(value) === 0.5 ? up - up % 2 : up);
}

function signBit({ bits }: Format): bigint {
  return 1n << BigInt(bits - 1);
}

function quietBit({ fractionBits }: Format): bigint {
  return 1n << BigInt(fractionBits - 1);
}

export function defaultNaN(format: Format): bigint {
  return signBit(format) - quietBit(format);
}

function isSignalling(format: Format, value: Float): boolean {
  return typeof value === "bigint" && (value & quietBit(format)) === 0n;
}

/** The first signalling NaN among `operands`, made quiet, or else the first NaN. */
function pickNaN(format: Format, ...operands: Float[]): bigint {
  const nan = operands.find((it) => isSignalling(format, it)) ??
    operands.find((it) => typeof it === "bigint");
  return (nan as bigint) | quietBit(format);
}

export function negate(format: Format, value: Float): Float {
  return typeof value === "number" ? -value : value ^ signBit(format);
}

export function magnitude(format: Format, value: Float): Float {
  return typeof value === "number" ? Math.abs(value) : value & ~signBit(format);
}

/** A double holds any single's sum, product, quotient or root closely enough. */
export function round(format: Format, value: number): Float {
  if (value !== value) return defaultNaN(format);
  if (format === DOUBLE) return value;
  if (format === SINGLE) return Math.fround(value);
  const exponent = Math.max(exponentOf(value), -14);
  const rounded = roundToEven(value / 2 ** (exponent - 10)) *
    2 ** (exponent - 10);
  return Math.abs(value) >= 65520 ? value * Infinity : rounded;
}

function exponentOf(value: number): number {
  scratch.setFloat64(0, value);
  return (scratch.getUint16(0) >>> 4 & 0x7ff) - 1023;
}

export function operate(
  format: Format,
  a: Float,
  b: Float,
  fn: (a: number, b: number) => number,
): Float {
  return typeof a === "number" && typeof b === "number"
    ? round(format, fn(a, b))
    : pickNaN(format, a, b);
}

/** As `operate`, but a quiet NaN gives way to a number. */
export function operateOnNumbers(
  format: Format,
  a: Float,
  b: Float,
  fn: (a: number, b: number) => number,
): Float {
  if (
    typeof a === typeof b || isSignalling(format, a) || isSignalling(format, b)
  ) {
    return operate(format, a, b, fn);
  }
  return typeof a === "number" ? a : b;
}

export function convert(from: Format, to: Format, value: Float): Float {
  if (typeof value === "number") return round(to, value);
  const fraction = BigInt.asUintN(from.fractionBits, value) <<
    BigInt(to.fractionBits - from.fractionBits);
  return (value & signBit(from) ? signBit(to) : 0n) | defaultNaN(to) | fraction;
}

/** A finite double as an integer, in units of 2^-1074. */
function toFixed(value: number): bigint {
  const exponent = exponentOf(value) + 1023;
  const fraction = BigInt.asUintN(52, scratch.getBigUint64(0));
  const units = exponent === 0
    ? fraction
    : (fraction | 1n << 52n) << BigInt(exponent - 1);
  return value < 0 ? -units : units;
}

/** `sum + a * b` exactly, and then rounded once. All are finite. */
function fuseExactly(
  { bits, fractionBits }: Format,
  sum: number,
  a: number,
  b: number,
): number {
  const SCALE = 2148;
  const exact = (toFixed(sum) << 1074n) + toFixed(a) * toFixed(b);
  if (exact === 0n) return sum + a * b === 0 ? sum + a * b : 0;
  const size = exact < 0n ? -exact : exact;
  const least = SCALE - (bits === 32 ? 149 : 1074);
  const dropped = Math.max(size.toString(2).length - fractionBits - 1, least);
  const halfUnit = 1n << BigInt(dropped - 1);
  const isOdd = size >> BigInt(dropped) & 1n;
  const kept = Number(size + halfUnit - 1n + isOdd >> BigInt(dropped));
  // In two halves, since the whole power may not fit a double.
  const exponent = dropped - SCALE;
  const result = kept * 2 ** (exponent >> 1) *
    2 ** (exponent - (exponent >> 1));
  return exact < 0n ? -result : result;
}

export function fuse(format: Format, sum: Float, a: Float, b: Float): Float {
  if (typeof a === "bigint" || typeof b === "bigint") {
    return pickNaN(format, sum, a, b);
  }
  if (typeof sum === "bigint") {
    const isInvalid = Number.isNaN(a * b) && !isSignalling(format, sum);
    return isInvalid ? defaultNaN(format) : pickNaN(format, sum);
  }
  if (!Number.isFinite(a) || !Number.isFinite(b)) {
    return round(format, sum + a * b);
  }
  if (!Number.isFinite(sum)) return sum;
  if (format === SINGLE) {
    // The product is exact. Rounding twice only errs from a tie between singles.
    const nearly = sum + a * b;
    scratch.setFloat64(0, nearly);
    const isSafe = (scratch.getInt32(4) & 0x1fffffff) !== 0x10000000 &&
      Math.abs(nearly) >= 2 ** -126;
    if (isSafe || nearly === 0) return Math.fround(nearly);
  }
  return round(format, fuseExactly(format, sum, a, b));
}

/** Saturates to an integer of `bits` bits. A NaN gives 0. */
export function toInteger(
  value: Float,
  rounding: number,
  bits: number,
  signed: boolean,
): number {
  if (typeof value === "bigint") return 0;
  const limit = 2 ** (bits - +signed);
  return Math.max(
    signed ? -limit : 0,
    Math.min(ROUNDINGS[rounding](value), limit - 1),
  );
}

/** N, Z, C and V. */
export function compare(a: Float, b: Float): number {
  if (typeof a === "bigint" || typeof b === "bigint") return 0b0011;
  return a === b ? 0b0110 : a < b ? 0b1000 : 0b0010;
}
