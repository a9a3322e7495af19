// Cache maintenance. Memory is always coherent, so each function's steps are the
// barriers that it contains. The search for races hears what it would have done.
import { typeError } from "../../ecb/_errors.ts";
import { checkNumber } from "../core/_checks.ts";
import { currentMachine } from "../core/_current.ts";
import type { CacheOperation } from "../core/_observer.ts";
import { switchDataCache } from "../core/system/scb.ts";
import { toPointer } from "../core/memory/_view.ts";
import { __DSB, __ISB } from "./hints.ts";

function barriers(): void {
  __DSB();
  __ISB();
}

const CLEAN = { cleans: true, invalidates: false };
const INVALIDATE = { cleans: false, invalidates: true };
const BOTH = { cleans: true, invalidates: true };

function maintain(operation: CacheOperation): void {
  __DSB();
  currentMachine().onCache?.(operation);
  __ISB();
}

function barriersFor(
  caller: string,
  addr: unknown,
  size: number,
  operation?: CacheOperation,
): void {
  if (typeof addr !== "number" && toPointer(addr) === undefined) {
    throw typeError(caller, "addr", addr, "a Ptr, a view or an address");
  }
  checkNumber(caller, "size", size);
  if ((size | 0) <= 0) return;
  if (operation === undefined) return barriers();
  const start = typeof addr === "number"
    ? addr >>> 0
    : toPointer(addr)!.address;
  maintain({ ...operation, span: { start, end: start + (size | 0) } });
}

/**
 * A `__DSB` and an `__ISB`, since the core has no instruction cache.
 *
 * @example
 * ```ts
 * import { SCB_EnableICache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_EnableICache(), undefined);
 * ```
 */
export function SCB_EnableICache(): void {
  barriers();
}

/**
 * A `__DSB` and an `__ISB`, since the core has no instruction cache.
 *
 * @example
 * ```ts
 * import { SCB_DisableICache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_DisableICache(), undefined);
 * ```
 */
export function SCB_DisableICache(): void {
  barriers();
}

/**
 * A `__DSB` and an `__ISB`, since the core has no instruction cache.
 *
 * @example
 * ```ts
 * import { SCB_InvalidateICache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_InvalidateICache(), undefined);
 * ```
 */
export function SCB_InvalidateICache(): void {
  barriers();
}

/**
 * A `__DSB` and an `__ISB`. Only the `"cache"` rule of `races` sees more in it.
 *
 * @example
 * ```ts
 * import { SCB_EnableDCache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_EnableDCache(), undefined);
 * ```
 */
export function SCB_EnableDCache(): void {
  switchDataCache(currentMachine(), true);
  barriers();
}

/**
 * A `__DSB` and an `__ISB`. Only the `"cache"` rule of `races` sees more in it.
 *
 * @example
 * ```ts
 * import { SCB_DisableDCache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_DisableDCache(), undefined);
 * ```
 */
export function SCB_DisableDCache(): void {
  maintain(BOTH);
  switchDataCache(currentMachine(), false);
}

/**
 * A `__DSB` and an `__ISB`. Only the `"cache"` rule of `races` sees more in it.
 *
 * @example
 * ```ts
 * import { SCB_InvalidateDCache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_InvalidateDCache(), undefined);
 * ```
 */
export function SCB_InvalidateDCache(): void {
  maintain(INVALIDATE);
}

/**
 * A `__DSB` and an `__ISB`. Only the `"cache"` rule of `races` sees more in it.
 *
 * @example
 * ```ts
 * import { SCB_CleanDCache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_CleanDCache(), undefined);
 * ```
 */
export function SCB_CleanDCache(): void {
  maintain(CLEAN);
}

/**
 * A `__DSB` and an `__ISB`. Only the `"cache"` rule of `races` sees more in it.
 *
 * @example
 * ```ts
 * import { SCB_CleanInvalidateDCache } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(SCB_CleanInvalidateDCache(), undefined);
 * ```
 */
export function SCB_CleanInvalidateDCache(): void {
  maintain(BOTH);
}

/**
 * A `__DSB` and an `__ISB` if `size` is positive. Memory stays as it is.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SCB_InvalidateICache_by_Addr,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const buffer = currentCore().u8([1, 2]);
 * SCB_InvalidateICache_by_Addr(buffer, 2);
 * assertEquals(buffer.toArray(), [1, 2]);
 * ```
 */
export function SCB_InvalidateICache_by_Addr(
  addr: object | number,
  size: number,
): void {
  barriersFor("SCB_InvalidateICache_by_Addr", addr, size);
}

/**
 * A `__DSB` and an `__ISB` if `size` is positive. Memory stays as it is.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SCB_InvalidateDCache_by_Addr,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const buffer = currentCore().u8([1, 2]);
 * SCB_InvalidateDCache_by_Addr(buffer, 2);
 * assertEquals(buffer.toArray(), [1, 2]);
 * ```
 */
export function SCB_InvalidateDCache_by_Addr(
  addr: object | number,
  size: number,
): void {
  barriersFor("SCB_InvalidateDCache_by_Addr", addr, size, INVALIDATE);
}

/**
 * A `__DSB` and an `__ISB` if `size` is positive. Memory stays as it is.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SCB_CleanDCache_by_Addr,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const buffer = currentCore().u8([1, 2]);
 * SCB_CleanDCache_by_Addr(buffer, 2);
 * assertEquals(buffer.toArray(), [1, 2]);
 * ```
 */
export function SCB_CleanDCache_by_Addr(
  addr: object | number,
  size: number,
): void {
  barriersFor("SCB_CleanDCache_by_Addr", addr, size, CLEAN);
}

/**
 * A `__DSB` and an `__ISB` if `size` is positive. Memory stays as it is.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SCB_CleanInvalidateDCache_by_Addr,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const buffer = currentCore().u8([1, 2]);
 * SCB_CleanInvalidateDCache_by_Addr(buffer, 2);
 * assertEquals(buffer.toArray(), [1, 2]);
 * ```
 */
export function SCB_CleanInvalidateDCache_by_Addr(
  addr: object | number,
  size: number,
): void {
  barriersFor("SCB_CleanInvalidateDCache_by_Addr", addr, size, BOTH);
}
