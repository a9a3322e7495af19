// The functions that declare C types.
import { checkRange, show, typeError } from "../../ecb/_errors.ts";
import {
  arrayLayout,
  type BitField,
  bitFieldMember,
  FUNCTION_POINTER,
  isBitField,
  layoutOf,
  MAX_SIZE,
  memberOf,
  type NumberLayout,
  pointerLayout,
  type RecordLayout,
  recordLayout,
} from "./_layout.ts";
import type {
  CType,
  DerivedType,
  ElementType,
  Ptr,
  PtrTo,
  Reference,
  Struct,
  ValueOf,
} from "./ptr.ts";

/**
 * A struct or union in simulated memory. Each read or write of a field is the
 * access that the chip would make. Views of one address and type are `===`.
 */
export type View<Fields, Name = string> =
  & { -readonly [Field in keyof Fields]: ValueOf<Fields[Field]> }
  & { readonly "~struct"?: Name };

/**
 * Where the fields of a struct lie, if their order does not give that, as with an
 * anonymous union or an `aligned` attribute. `firmbits types` writes these.
 */
export interface Placement {
  /** In bytes. */
  size: number;
  /** In bytes. */
  align: number;
  /** For each field, in bits from the start. */
  bitOffsets: Readonly<Record<string, number>>;
}

function declareRecord(
  caller: "struct" | "union",
  name: string,
  fields: object,
  options: { packed?: boolean; placement?: Placement },
): RecordLayout {
  if (typeof name !== "string") {
    throw typeError(caller, "name", name, "a string");
  }
  if (typeof fields !== "object" || fields === null || Array.isArray(fields)) {
    throw typeError(caller, "fields", fields, "an object of types");
  }
  const { packed = false, placement, ...unknown } = options;
  if (typeof packed !== "boolean" || Object.keys(unknown).length > 0) {
    throw typeError(caller, "options", options, "{ packed: boolean }");
  }
  const members = Object.entries(fields).map(([field, type]) => {
    // JavaScript would move such a key to the front.
    if (/^\d/.test(field)) {
      throw new TypeError(`${caller} ${name}: "${field}" is not a C name`);
    }
    const where = `${caller} ${name}, field ${field}`;
    return [field, isBitField(type) ? type : layoutOf(where, type)] as const;
  });
  const record = recordLayout(name, members, {
    isUnion: caller === "union",
    packed,
  });
  return placement === undefined
    ? record
    : placed(`${caller} ${name}`, record, placement);
}

function placed(
  caller: string,
  record: RecordLayout,
  { size, align, bitOffsets }: Placement,
): RecordLayout {
  checkRange(caller, "placement.size", size, 0, MAX_SIZE);
  checkRange(caller, "placement.align", align, 1, MAX_SIZE);
  const members = record.members.map((member) => {
    const { name, type, bits, packed } = member;
    const [at, parameter] = [
      bitOffsets?.[name],
      `placement.bitOffsets.${name}`,
    ];
    checkRange(
      caller,
      parameter,
      at,
      0,
      8 * size - (bits?.width ?? 8 * type.size),
    );
    if (bits) {
      return bitFieldMember(
        name,
        { type: type as NumberLayout, width: bits.width },
        at,
        packed,
      );
    }
    if (at % 8 !== 0) throw typeError(caller, parameter, at, "a multiple of 8");
    return { ...member, offset: at / 8 };
  });
  return { ...record, size, align, members };
}

/**
 * Declares a struct, laid out as GCC does for Arm. With `packed` it has no
 * padding, and the M0, M0+ and M23 access its fields byte by byte. One that
 * points to itself needs the annotation {@linkcode Struct}.
 *
 * @example
 * ```ts
 * import { Core, pointerTo, type Struct, struct } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * interface Node {
 *   next: Node | null;
 *   id: number;
 * }
 * const Node: Struct<Node> = struct("Node", {
 *   next: pointerTo(() => Node),
 *   id: "u8",
 * });
 * const core = new Core();
 * const a = core.alloc(Node, { id: 1 }, "a");
 * const b = core.alloc(Node, { next: a }, "b");
 * if (b.next !== null) b.next.id++;
 * assertEquals(a.id, 2);
 * ```
 */
export function struct<
  const Name extends string,
  const Fields extends Record<string, CType | DerivedType>,
>(
  name: Name,
  fields: Fields,
  options: { packed?: boolean; placement?: Placement } = {},
): Struct<View<Fields, Name>> {
  return declareRecord("struct", name, fields, options);
}

/**
 * Declares a union: all its fields start at offset 0.
 *
 * @example
 * ```ts
 * import { Core, union } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * const Pun = union("Pun", { real: "f32", bits: "u32" });
 * assertEquals(new Core().alloc(Pun, { real: 1 }).bits, 0x3f800000);
 * ```
 */
export function union<
  const Name extends string,
  const Fields extends Record<string, CType | DerivedType>,
>(
  name: Name,
  fields: Fields,
  options: { packed?: boolean; placement?: Placement } = {},
): Struct<View<Fields, Name>> {
  return declareRecord("union", name, fields, options);
}

/**
 * C's `element[length]`. It reads as a `Ptr` to its first element, which keeps
 * to the array. A `length` of 0 is a flexible array member, which reaches to
 * the end of the object around it.
 *
 * @example
 * ```ts
 * import { arrayOf, Core } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(new Core().alloc(arrayOf("i16", 3), [-1]).toArray(), [-1, 0, 0]);
 * ```
 */
export function arrayOf<const Element extends CType>(
  element: Element,
  length: number,
): DerivedType<PtrTo<Element>, "array"> {
  const layout = layoutOf("arrayOf", element);
  const most = Math.floor(MAX_SIZE / Math.max(layout.size, 1));
  checkRange("arrayOf", "length", length, 0, most);
  return arrayLayout(layout, length);
}

/**
 * C's `target *`: a 32-bit address that reads as `null`, a view or a `Ptr`, and
 * keeps to the object that it came from. Give a function for a struct that is
 * declared later. Storing a pointer of another type is a `TypeError`.
 *
 * @example
 * ```ts
 * import { Core, pointerTo } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * const core = new Core();
 * const cursor = core.alloc(pointerTo("u8"), core.u8([7, 8]));
 * cursor.value = cursor.value!.add(1);
 * assertEquals(cursor.value.value, 8);
 * ```
 */
export function pointerTo<const Target extends CType>(
  target: Target | (() => Target),
): DerivedType<Reference<Target> | null, "pointer">;
/** C's `void *`. It takes any `Ptr`, and reads as one to bytes. */
export function pointerTo(
  target: "void",
): DerivedType<Ptr<unknown> | null, "pointer">;
export function pointerTo(target: unknown): DerivedType<unknown, "pointer"> {
  if (target === "void") return pointerLayout(() => undefined);
  if (typeof target === "function") {
    return pointerLayout(() => layoutOf("pointerTo", target()));
  }
  const layout = layoutOf("pointerTo", target);
  return pointerLayout(() => layout);
}

/**
 * A pointer to a function. It holds `null` or a function, which gets a 32-bit
 * address of its own.
 *
 * @example
 * ```ts
 * import { Core, functionPointer } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * const callback = new Core().alloc(functionPointer<(n: number) => number>());
 * callback.value = (n) => n + 1;
 * assertEquals(callback.value(1), 2);
 * ```
 */
export function functionPointer<
  Signature extends (...args: never[]) => unknown = {
    // A method, so that a function with any parameters fits.
    call(...args: unknown[]): unknown;
  }["call"],
>(): DerivedType<Signature | null, "function"> {
  return FUNCTION_POINTER;
}

/**
 * C's `type field : width`, for a struct or union. A store reads and rewrites
 * the whole `type` around it, so it can undo a handler's write to a neighbour.
 * A `width` of 0 only moves the next field to a new unit.
 *
 * @example
 * ```ts
 * import { bitfield, Core, struct } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * const Flags = struct("Flags", { mode: bitfield("u8", 3), trim: bitfield("i8", 5) });
 * const flags = new Core().alloc(Flags, { mode: 9, trim: 31 });
 * assertEquals([flags.mode, flags.trim], [1, -1]);
 * ```
 */
export function bitfield<const Type extends ElementType | "u64" | "i64">(
  type: Type,
  width: number,
): DerivedType<ValueOf<Type>, "bitfield"> {
  const layout = layoutOf("bitfield", type);
  if (layout.kind !== "integer") {
    throw typeError("bitfield", "type", type, "an integer type");
  }
  checkRange("bitfield", "width", width, 0, 8 * layout.size);
  const field: BitField = { kind: "bitfield", type: layout, width };
  return field;
}

/**
 * The bytes that a type takes, padding included.
 *
 * @example
 * ```ts
 * import { sizeof, struct } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sizeof(struct("Stamp", { id: "u8", time: "u64" })), 16);
 * ```
 */
export function sizeof(type: CType): number {
  return layoutOf("sizeof", type).size;
}

/**
 * The byte at which a field starts.
 *
 * @throws {TypeError} For a bit-field, as in C.
 *
 * @example
 * ```ts
 * import { offsetof, struct } from "@firmbits/firmbits";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(offsetof(struct("Stamp", { id: "u8", time: "u64" }), "time"), 8);
 * ```
 */
export function offsetof<Fields>(
  type: Struct<Fields>,
  field: keyof Fields & string,
): number {
  const layout = layoutOf("offsetof", type);
  if (layout.kind !== "record") {
    throw typeError("offsetof", "type", layout.name, "a struct or union");
  }
  const { offset, bits } = memberOf("offsetof", layout, field);
  if (bits === undefined) return offset;
  throw new TypeError(`offsetof: ${show(field)} is a bit-field`);
}
