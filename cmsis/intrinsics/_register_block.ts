import type { Ptr } from "../c/ptr.ts";
import { currentMachine } from "../core/_current.ts";
import { WORD } from "../core/memory/_access.ts";
import { load, store } from "../core/memory/_bus.ts";
import { checkValue } from "./_operands.ts";

/**
 * An object whose properties are word accesses to the current core's bus, or
 * arrays. It is sealed, so writing a register that is not modelled throws.
 */
export function registerBlock<Block>(
  block: string,
  places: () => Record<string, number | (() => Ptr)>,
): Block {
  const registers = {};
  for (const [name, at] of Object.entries<number | (() => Ptr)>(places())) {
    const word: PropertyDescriptor = {
      get: () => load(currentMachine(), WORD.read, at as number),
      set: (value: number) => {
        checkValue(`${block}.${name}`, value);
        store(currentMachine(), WORD.write, at as number, value);
      },
    };
    const accessors = typeof at === "number" ? word : { get: at };
    Object.defineProperty(registers, name, { enumerable: true, ...accessors });
  }
  return Object.seal(registers) as Block;
}
