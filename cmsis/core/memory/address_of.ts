import { typeError } from "../../../ecb/_errors.ts";
import { memberOf, type RecordLayout } from "../../c/_layout.ts";
import type { Ptr } from "../../c/ptr.ts";
import { Pointer } from "./_pointer.ts";
import { type FieldValues, RecordView } from "./_view.ts";

/**
 * C's `&view`: a `Ptr` whose `value` is the view. It can move within the array
 * around it.
 *
 * @example
 * ```ts
 * import { __LDREXW, addressOf, Core, struct } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * const core = new Core();
 * const pool = core.alloc(struct("Pool", { id: "u8", free: "u32" }), { free: 3 });
 * assertEquals(addressOf(pool).address, 0x20000000);
 * assertEquals(core.run(() => __LDREXW(addressOf(pool, "free"))), 3);
 * ```
 */
export function addressOf<Fields extends object>(view: Fields): Ptr<Fields>;
/**
 * C's `&view.field`, which keeps to that field. For an array, read the field.
 *
 * @throws {TypeError} For a bit-field, as in C.
 */
export function addressOf<Fields extends object, Field extends keyof Fields>(
  view: Fields,
  field: Field,
): Ptr<Fields[Field]>;
export function addressOf(view: object, field?: PropertyKey): object {
  const caller = "addressOf";
  if (!RecordView.is(view)) {
    throw typeError(caller, "view", view, "a view of a struct or union");
  }
  const whole = RecordView.pointerTo(view);
  if (field === undefined) return whole;
  const member = memberOf(caller, whole.type as RecordLayout, field);
  if (member.bits !== undefined) {
    throw new TypeError(`${caller}: "${member.name}" is a bit-field`);
  }
  const { type, address, bounds: outer } = RecordView.fieldPlace(
    caller,
    // A returned struct has only now been given an address.
    RecordView.isDetached(view)
      ? new RecordView(Pointer.valuesOf(whole) as FieldValues, whole)
      : view,
    member,
  );
  const bounds = { start: address, end: address + type.size, outer };
  // As in C, a plain pointer to a packed field forgets that it is packed.
  const place = { type, address, bounds, packed: false };
  return new Pointer(Pointer.valuesOf(whole), place);
}
