// One core sees its own accesses in order, so these differ from plain ones
// only in needing alignment.
import { load, store } from "../core/_bus.ts";
import type { Ptr } from "../core/ptr.ts";
import { checkValue, typedAddress } from "./_operands.ts";
import { machineWith } from "./_require.ts";

function lda(operation: string, size: number, ptr: Ptr | number): number {
  const machine = machineWith("v8", operation);
  const address = typedAddress(operation, machine, ptr, size);
  return load(machine, { operation, size, alignedOnly: true }, address);
}

function stl(
  operation: string,
  size: number,
  value: number,
  ptr: Ptr | number,
): void {
  const machine = machineWith("v8", operation);
  checkValue(operation, value);
  const address = typedAddress(operation, machine, ptr, size);
  store(machine, { operation, size, alignedOnly: true }, address, value);
}

/**
 * Loads an aligned byte, unsigned, with acquire ordering. Only on the M23 and
 * M33.
 *
 * @example
 * ```ts
 * import { __LDAB, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const cell = currentCore().u8(7);
 * assertEquals(__LDAB(cell), 7);
 * ```
 */
export function __LDAB(ptr: Ptr | number): number {
  return lda("__LDAB", 1, ptr);
}

/**
 * Loads an aligned halfword, unsigned, with acquire ordering. Only on the M23
 * and M33.
 *
 * @example
 * ```ts
 * import { __LDAH, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const cell = currentCore().u16(7);
 * assertEquals(__LDAH(cell), 7);
 * ```
 */
export function __LDAH(ptr: Ptr | number): number {
  return lda("__LDAH", 2, ptr);
}

/**
 * Loads an aligned word, unsigned, with acquire ordering. Only on the M23 and
 * M33.
 *
 * @example
 * ```ts
 * import { __LDA, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const cell = currentCore().u32(7);
 * assertEquals(__LDA(cell), 7);
 * ```
 */
export function __LDA(ptr: Ptr | number): number {
  return lda("__LDA", 4, ptr);
}

/**
 * Stores an aligned byte with release ordering. Only on the M23 and M33.
 *
 * @example
 * ```ts
 * import { __STLB, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const cell = currentCore().u8(7);
 * __STLB(8, cell);
 * assertEquals(cell.value, 8);
 * ```
 */
export function __STLB(value: number, ptr: Ptr | number): void {
  stl("__STLB", 1, value, ptr);
}

/**
 * Stores an aligned halfword with release ordering. Only on the M23 and M33.
 *
 * @example
 * ```ts
 * import { __STLH, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const cell = currentCore().u16(7);
 * __STLH(8, cell);
 * assertEquals(cell.value, 8);
 * ```
 */
export function __STLH(value: number, ptr: Ptr | number): void {
  stl("__STLH", 2, value, ptr);
}

/**
 * Stores an aligned word with release ordering. Only on the M23 and M33.
 *
 * @example
 * ```ts
 * import { __STL, currentCore } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const cell = currentCore().u32(7);
 * __STL(8, cell);
 * assertEquals(cell.value, 8);
 * ```
 */
export function __STL(value: number, ptr: Ptr | number): void {
  stl("__STL", 4, value, ptr);
}
