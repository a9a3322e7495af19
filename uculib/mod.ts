/**
 * uculib's block and array functions.
 *
 * The first argument is a typed array of the element's unsigned type, or a
 * `Ptr`. A typed array is the fast path. A `Ptr` is updated one element at a
 * time on its core, so interrupts can land in between.
 *
 * @example
 * ```ts
 * import { UcuBmListDecZf8SmNc } from "@firmbits/firmbits/uculib";
 * import { assertEquals } from "@std/assert";
 *
 * const timers = Uint8Array.of(3, 0, 1);
 * UcuBmListDecZf8SmNc(timers, timers.length);
 * assertEquals([...timers], [2, 0, 0]);
 * ```
 *
 * @module
 */

export * from "./array.ts";
export * from "./average.ts";
export * from "./block.ts";
