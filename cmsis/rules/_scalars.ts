// Finds the scalar of which an access moves only a piece.
import type { Layout, Member } from "../c/_layout.ts";
import type { Machine } from "../core/_machine.ts";
import type { Span } from "../core/memory/_objects.ts";

/** The widest scalar that holds the byte at `offset`, as its offset and size. */
function scalarIn(type: Layout, offset: number): [number, number] | undefined {
  if (type.kind === "array") {
    const { size } = type.element;
    const found = size > 0 ? scalarIn(type.element, offset % size) : undefined;
    return found && [offset - offset % size + found[0], found[1]];
  }
  if (type.kind !== "record") return [0, type.size];
  let widest: [number, number] | undefined;
  for (const member of type.members) {
    const found = scalarOfMember(member, offset - member.offset);
    if (found && found[1] > (widest?.[1] ?? 0)) {
      widest = [member.offset + found[0], found[1]];
    }
  }
  return widest;
}

/** A bit-field counts as the bytes that its bits lie in. */
function scalarOfMember(
  { type, bits }: Member,
  offset: number,
): [number, number] | undefined {
  const start = bits ? bits.shift >> 3 : 0;
  const end = bits ? bits.shift + bits.width + 7 >> 3 : type.size;
  if (offset < start || offset >= end) return;
  return bits ? [start, end - start] : scalarIn(type, offset);
}

/** Undefined unless the variable's type shows one that has more than `size` bytes, or lies in two words. */
export function widerScalarAt(
  { memory }: Machine,
  address: number,
  size: number,
): Span | undefined {
  const object = memory.objectAt(address);
  const type = object?.type;
  const found = type && scalarIn(type, address - object.start);
  if (found === undefined) return;
  const start = object!.start + found[0];
  const isWhole = found[1] <= size && start % 4 + found[1] <= 4;
  return isWhole ? undefined : { start, end: start + found[1] };
}
