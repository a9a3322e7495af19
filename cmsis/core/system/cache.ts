// The cache's registers. Memory is always coherent, so they change no value.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import type { Registers } from "./_register.ts";
import { constant, holding } from "./_stored.ts";

export const CACR = 0xe000ef9c;

export function cacheRegisters({ name }: Model): Registers<Machine> {
  const hasCaches = name === "cortex-m7";
  const operations = Array.from(
    { length: 11 },
    (_, i) => constant("SCB.cache", 0xe000ef50 + 4 * i),
  );
  return {
    ...Object.assign({}, ...operations),
    ...constant("SCB.CLIDR", 0xe000ed78, hasCaches ? 0x09000003 : 0),
    ...constant("SCB.CTR", 0xe000ed7c, hasCaches ? 0x8303c003 : 0),
    // The size is the chip's choice. With one set of one way, loops over it are short.
    ...constant("SCB.CCSIDR", 0xe000ed80),
    ...constant("SCB.CSSELR", 0xe000ed84),
    ...hasCaches && holding("SCB.CACR", CACR, 7),
  };
}
