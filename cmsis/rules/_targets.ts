// The names of what a finding is about.
import type { Machine } from "../core/_machine.ts";
import { describeAddress, displayAddress } from "../core/memory/_bus.ts";
import type { Finding } from "./_rule.ts";

/** Races that differ only in this are one. */
export function withoutIndices(target: string): string {
  return target.replace(/\[\d+\]|\+\d+$|^0x\w+$/g, "");
}

/** Whether it is one of `names`, or a part of one. */
export function isAmong(target: string, names: readonly string[]): boolean {
  return [target, withoutIndices(target)].some((name) =>
    names.some((it) =>
      name.startsWith(it) && /^($|[.[+|])/.test(name.slice(it.length))
    )
  );
}

/** A heap block also goes by the name of the array that it is cut from. */
export function isIgnored(
  machine: Machine,
  { target, address }: Finding,
  ignored: readonly string[],
): boolean {
  return [
    target ?? displayAddress(machine, address),
    describeAddress(machine, address),
  ]
    .some((it) => isAmong(it, ignored));
}
