// Finds the scalar of which an access moves only a piece.
import type { Layout } from "../../c/_layout.ts";
import type { Machine } from "../../core/_machine.ts";
import type { Span } from "../../core/memory/_objects.ts";

/** The narrowest scalar that holds the byte at `offset`, as its offset and size. */
function scalarIn(type: Layout, offset: number): [number, number] | undefined {
  if (type.kind === "array") {
    const { size } = type.element;
    const found = size > 0 ? scalarIn(type.element, offset % size) : undefined;
    return found && [offset - offset % size + found[0], found[1]];
  }
  if (type.kind !== "record") return [0, type.size];
  let narrowest: [number, number] | undefined;
  for (const member of type.members) {
    const inner = offset - member.offset;
    if (inner < 0 || inner >= member.type.size || member.bits) continue;
    const found = scalarIn(member.type, inner);
    if (found && found[1] < (narrowest?.[1] ?? Infinity)) {
      narrowest = [member.offset + found[0], found[1]];
    }
  }
  return narrowest;
}

/** Undefined unless the variable's type shows one of more than `size` bytes. */
export function widerScalarAt(
  { memory }: Machine,
  address: number,
  size: number,
): Span | undefined {
  const object = memory.objectAt(address);
  const type = object?.type;
  const found = type && scalarIn(type, address - object.start);
  if (found === undefined || found[1] <= size) return;
  return {
    start: object!.start + found[0],
    end: object!.start + found[0] + found[1],
  };
}
