// Division, which a core can trap.
import { currentMachine } from "../core/_current.ts";
import { usageFault } from "../core/_faults.ts";

function divideByZero(caller: string): number {
  const { trapsDivideByZero, model } = currentMachine();
  if (!trapsDivideByZero) return 0;
  throw usageFault(
    model,
    "DIVBYZERO",
    `${caller} divides by zero while DIV_0_TRP is set`,
  );
}

/**
 * Unsigned division, rounded down, on every model. Dividing by zero gives 0, or
 * a UsageFault if `SCB.CCR` has `DIV_0_TRP` set.
 *
 * @example
 * ```ts
 * import { udiv } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(udiv(-1, 2), 0x7fffffff);
 * assertEquals(udiv(1, 0), 0);
 * ```
 */
export function udiv(a: number, b: number): number {
  return (b | 0) === 0 ? divideByZero("udiv") : (a >>> 0) / (b >>> 0) >>> 0;
}

/**
 * Signed division, rounded towards zero. `INT_MIN / -1` wraps to `INT_MIN`.
 * Dividing by zero is as for {@linkcode udiv}.
 *
 * @example
 * ```ts
 * import { sdiv } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sdiv(-7, 2), -3);
 * ```
 */
export function sdiv(a: number, b: number): number {
  return (b | 0) === 0 ? divideByZero("sdiv") : (a | 0) / (b | 0) | 0;
}
