// Makes variables in RAM. Filling them is no bus access.
import { typeError } from "../../../ecb/_errors.ts";
import {
  arrayLayout,
  type Layout,
  type NumberLayout,
} from "../../c/_layout.ts";
import { checkName } from "../_checks.ts";
import { isBigint } from "./_encoding.ts";
import { Initial, isArrayLike } from "./_initial.ts";
import type { CoreValues } from "./_values.ts";

/** Allocates an object of any type, zeroed where `init` leaves it out. */
export function allocate(
  caller: string,
  values: CoreValues,
  type: Layout,
  init: unknown,
  name: string | undefined,
): object {
  const { memory } = values.machine;
  const initial = new Initial(caller, values);
  if (init !== undefined) initial.add(type, 0, init, "init");
  checkName(caller, name);
  const bounds = memory.allocate(caller, type, name);
  memory.ram.clear(bounds.start, bounds.end);
  initial.writeTo(bounds.start);
  return values.refer({ type, address: bounds.start, bounds, packed: false });
}

/** Allocates one number, or an array as long as `init`. */
export function allocateNumbers(
  caller: string,
  values: CoreValues,
  type: NumberLayout,
  init: unknown,
  name: string | undefined,
): object {
  const isNumber = typeof init === "number" || typeof init === "bigint";
  if (isNumber) return allocate(caller, values, type, init, name);
  if (!isArrayLike(init)) {
    const one = isBigint(type) ? "a bigint" : "a number";
    throw typeError(caller, "init", init, `${one} or an array`);
  }
  // Timelines and replay strings give an array of one no index.
  return init.length === 1
    ? allocate(caller, values, type, init[0] ?? null, name)
    : allocate(caller, values, arrayLayout(type, init.length), init, name);
}
