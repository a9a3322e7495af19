import { show, typeError } from "./_errors.ts";

function areSafe(value: unknown, divisor: unknown): boolean {
  return Number.isSafeInteger(value) && Number.isSafeInteger(divisor) &&
    (divisor as number) >= 1;
}

/**
 * The remainder that goes with rounding down. Also judges all that is not
 * {@linkcode areSafe}.
 */
function bigRemainder(
  caller: string,
  value: unknown,
  divisor: unknown,
): bigint {
  if (typeof value !== "number" && typeof value !== "bigint") {
    throw typeError(caller, "value", value, "a number or a bigint");
  }
  if (typeof divisor !== typeof value) {
    throw typeError(caller, "divisor", divisor, `a ${typeof value} too`);
  }
  if (typeof value === "number" && !Number.isSafeInteger(value)) {
    throw new RangeError(
      `${caller}: value must be a safe integer or a bigint, got ${value}`,
    );
  }
  if (typeof divisor !== "bigint" || divisor < 1n) {
    throw new RangeError(
      `${caller}: divisor must be an exact integer of at least 1, got ${
        show(divisor)
      }`,
    );
  }
  const remainder = value as bigint % divisor;
  return remainder < 0n ? remainder + divisor : remainder;
}

/**
 * The remainder of a division that rounds down: never negative, unlike `%`.
 *
 * @throws {RangeError} If `divisor` is below 1 or an operand is not a safe
 * integer.
 *
 * @example
 * ```ts
 * import { ecb_mod } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_mod(-1, 8), 7);
 * ```
 */
export function ecb_mod(value: number, divisor: number): number;
/** The same on bigints of any size. */
export function ecb_mod(value: bigint, divisor: bigint): bigint;
export function ecb_mod(
  value: number | bigint,
  divisor: number | bigint,
): number | bigint {
  if (!areSafe(value, divisor)) return bigRemainder("ecb_mod", value, divisor);
  const remainder = (value as number) % (divisor as number);
  // Adding 0 turns -0 into 0.
  return remainder + (remainder < 0 ? divisor as number : 0);
}

/**
 * Divides and rounds towards minus infinity.
 *
 * @throws {RangeError} If `divisor` is below 1 or an operand is not a safe
 * integer.
 *
 * @example
 * ```ts
 * import { ecb_div_rd } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_div_rd(-7, 2), -4);
 * ```
 */
export function ecb_div_rd(value: number, divisor: number): number;
/** The same on bigints of any size. */
export function ecb_div_rd(value: bigint, divisor: bigint): bigint;
export function ecb_div_rd(
  value: number | bigint,
  divisor: number | bigint,
): number | bigint {
  if (areSafe(value, divisor)) {
    // Exact: a quotient of safe integers never rounds up to a whole number.
    return Math.floor((value as number) / (divisor as number)) + 0;
  }
  const remainder = bigRemainder("ecb_div_rd", value, divisor);
  return (value as bigint - remainder) / (divisor as bigint);
}

/**
 * Divides and rounds towards plus infinity.
 *
 * @throws {RangeError} If `divisor` is below 1 or an operand is not a safe
 * integer.
 *
 * @example
 * ```ts
 * import { ecb_div_ru } from "@firmbits/firmbits/ecb";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ecb_div_ru(7, 2), 4);
 * assertEquals(ecb_div_ru(-1, 2), 0);
 * ```
 */
export function ecb_div_ru(value: number, divisor: number): number;
/** The same on bigints of any size. */
export function ecb_div_ru(value: bigint, divisor: bigint): bigint;
export function ecb_div_ru(
  value: number | bigint,
  divisor: number | bigint,
): number | bigint {
  if (areSafe(value, divisor)) {
    return Math.ceil((value as number) / (divisor as number)) + 0;
  }
  const remainder = bigRemainder("ecb_div_ru", value, divisor);
  const roundedDown = (value as bigint - remainder) / (divisor as bigint);
  return remainder === 0n ? roundedDown : roundedDown + 1n;
}
