import { typeError } from "../../../ecb/_errors.ts";
import type { Layout, RecordLayout } from "../../c/_layout.ts";
import type { Plain } from "../../c/ptr.ts";
import { ArrayField } from "./_array_field.ts";
import { Pointer } from "./_pointer.ts";
import { RecordView } from "./_view.ts";

function plainOf(value: unknown): unknown {
  const within = (type: Layout, part: unknown) =>
    type.kind === "record" || type.kind === "array" ? plainOf(part) : part;
  if (RecordView.is(value)) {
    const { members } = RecordView.placeOf(value).type as RecordLayout;
    return Object.fromEntries(
      members.map((
        it,
      ) => [it.name, within(it.type, RecordView.peek(value, it))]),
    );
  }
  const array = value as Pointer | ArrayField;
  const type = array instanceof Pointer
    ? array.type
    : ArrayField.elementTypeOf(array);
  return array.toArray().map((it) => within(type, it));
}

/**
 * A snapshot of a view as plain objects and arrays, or of a `Ptr` as an array. A
 * pointer in it stays a `Ptr` or a view, and a union has all its fields. It is no
 * bus access. Such data is taken wherever a struct is.
 *
 * @throws {TypeError} For registers, which have no snapshot.
 *
 * @example
 * ```ts
 * import { arrayOf, Core, struct, toPlain } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * const Frame = struct("Frame", { id: "u8", data: arrayOf("u8", 2) });
 * const frame = new Core().alloc(Frame, { id: 7 });
 * assertEquals(toPlain(frame), { id: 7, data: [0, 0] });
 * ```
 */
export function toPlain<Value extends object>(value: Value): Plain<Value> {
  // It throws for registers.
  if (RecordView.is(value)) RecordView.bytesOf(value);
  else if (!(value instanceof Pointer || value instanceof ArrayField)) {
    throw typeError("toPlain", "value", value, "a view or a Ptr");
  }
  return plainOf(value) as Plain<Value>;
}
