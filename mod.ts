/**
 * Port Cortex-M firmware logic to TypeScript, get the chip's answers bit for
 * bit, and test it against every moment an interrupt can arrive.
 *
 * This re-exports the `cmsis`, `ecb` and `uculib` modules.
 *
 * @example
 * ```ts
 * import { __REV, ecb_rotl32 } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(__REV(ecb_rotl32(0x12345678, 8)), 0x12785634);
 * ```
 *
 * @module
 */

export * from "./cmsis/mod.ts";
export * from "./ecb/mod.ts";
export * from "./uculib/mod.ts";
