// What the load and store intrinsics with a typed pointer have in common.
import { load, loadExclusive, store, storeExclusive } from "../core/_bus.ts";
import type { Feature } from "../core/_models.ts";
import type { Ptr } from "../core/ptr.ts";
import { checkValue, typedAddress } from "./_operands.ts";
import { machineWith } from "./_require.ts";

/** A set of instructions that differ only in direction and size. */
export interface Family {
  readonly feature: Feature;
  readonly alignedOnly?: boolean;
  readonly unprivileged?: boolean;
  readonly exclusive?: boolean;
}

export function loadAs(
  { feature, alignedOnly, unprivileged, exclusive }: Family,
  operation: string,
  size: number,
  ptr: Ptr | number,
): number {
  const machine = machineWith(feature, operation);
  const address = typedAddress(operation, machine, ptr, size);
  const access = { operation, size, alignedOnly, unprivileged };
  return (exclusive ? loadExclusive : load)(machine, access, address);
}

/** Returns 0 if it stored, and 1 if the monitor refused. */
export function storeAs(
  { feature, alignedOnly, unprivileged, exclusive }: Family,
  operation: string,
  size: number,
  value: number,
  ptr: Ptr | number,
): number {
  const machine = machineWith(feature, operation);
  checkValue(operation, value);
  const address = typedAddress(operation, machine, ptr, size);
  const access = { operation, size, alignedOnly, unprivileged };
  if (exclusive) return storeExclusive(machine, access, address, value);
  store(machine, access, address, value);
  return 0;
}
