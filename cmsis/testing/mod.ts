/**
 * `checkPort`, which compares a port with its compiled C. It is apart from the rest
 * because it needs fast-check.
 *
 * @example
 * ```ts
 * import { Firmware } from "@firmbits/firmbits";
 * import { checkPort } from "@firmbits/firmbits/testing";
 *
 * const firmware = new Firmware(await Deno.readFile("examples/c/sensor.elf"));
 * checkPort(firmware, "to_celsius", (raw: number) => raw * 165 >> 16);
 * ```
 *
 * @module
 */

export * from "./check_port.ts";
export type * from "./options.ts";
export * from "./port_error.ts";
