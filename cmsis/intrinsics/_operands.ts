import { typeError } from "../../ecb/_errors.ts";
import { checkNumber, toAddress } from "../core/_checks.ts";
import type { Machine } from "../core/_machine.ts";
import { asPointer } from "../core/memory/_array_field.ts";
import type { Ptr } from "../c/ptr.ts";

/** The address of an operand that C declares as `void *`. */
export function untypedAddress(
  caller: string,
  machine: Machine,
  ptr: Ptr<unknown> | number,
  size: number,
): number {
  const pointer = asPointer(ptr);
  if (pointer) return pointer.addressFor(caller, machine, size);
  if (typeof ptr === "number") return toAddress(caller, ptr);
  throw typeError(caller, "ptr", ptr, "a Ptr or an address");
}

/** The address of an operand that must point to `size` bytes. */
export function typedAddress(
  caller: string,
  machine: Machine,
  ptr: Ptr<unknown> | number,
  size: number,
): number {
  const pointer = asPointer(ptr);
  if (pointer && pointer.type.size !== size) {
    throw new TypeError(
      `${caller}: ptr must point to ${
        8 * size
      } bits, got a Ptr to ${pointer.type.name}; use cast("u${
        8 * size
      }") if that is meant`,
    );
  }
  return untypedAddress(caller, machine, ptr, size);
}

/**
 * Catches swapped arguments: the value comes first in most of CMSIS's stores.
 */
export function checkValue(caller: string, value: number): void {
  checkNumber(caller, "value", value);
}
