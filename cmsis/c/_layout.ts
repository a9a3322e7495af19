// C's types as the library holds them, laid out as the AAPCS says.
import { show } from "../../ecb/_errors.ts";

interface Sized {
  /** As in messages: `u8`, `Node`, `u8[4]`, `Node *`. */
  readonly name: string;
  readonly size: number;
  readonly align: number;
}

export interface NumberLayout extends Sized {
  readonly kind: "integer" | "float";
  readonly signed: boolean;
  /** From debug information: the values of a `bool` or an enum, and whether it is plain `char`. */
  readonly choices?: readonly number[];
  readonly isChar?: boolean;
}

export interface PointerLayout extends Sized {
  readonly kind: "pointer";
  /** Lazy, so that a struct can point to itself. Undefined for `void *`. */
  target(): Layout | undefined;
}

export interface FunctionLayout extends Sized {
  readonly kind: "function";
  /** Only a compiler's debug information gives one. */
  signature?(): Signature;
}

export interface Signature {
  /** Undefined for `void`. */
  readonly result: Layout | undefined;
  readonly parameters: readonly Layout[];
  readonly isVariadic: boolean;
  /** Whether its floats travel in the FPU, if that is not as in the rest of the file. */
  readonly hasHardFloat?: boolean;
}

export interface ArrayLayout extends Sized {
  readonly kind: "array";
  readonly element: Layout;
  readonly length: number;
}

export interface RecordLayout extends Sized {
  readonly kind: "record";
  readonly members: readonly Member[];
  /** It comes from a compiler, so a port may know it by another name. */
  readonly isCompiled?: boolean;
  /** A C++ class that calls pass and return through a pointer. */
  readonly isByReference?: boolean;
  /** Its alignment in a call, if that is not `align`. */
  readonly argumentAlign?: number;
}

export type Layout =
  | NumberLayout
  | PointerLayout
  | FunctionLayout
  | ArrayLayout
  | RecordLayout;

/** A bit-field before it has a place. */
export interface BitField {
  readonly kind: "bitfield";
  readonly type: NumberLayout;
  readonly width: number;
}

export interface Member {
  readonly name: string;
  readonly type: Layout;
  readonly offset: number;
  /** The compiler does not count on its alignment. */
  readonly packed: boolean;
  /** For a bit-field: its bits within the `size` bytes at `offset`. */
  readonly bits?: { shift: number; width: number; size: number };
}

function numberType(name: string, size: number): NumberLayout {
  const kind = name[0] === "f" ? "float" : "integer";
  return { kind, name, size, align: size, signed: name[0] !== "u" };
}

export const NUMBERS: Readonly<Record<string, NumberLayout>> = {
  u8: /* @__PURE__ */ numberType("u8", 1),
  i8: /* @__PURE__ */ numberType("i8", 1),
  u16: /* @__PURE__ */ numberType("u16", 2),
  i16: /* @__PURE__ */ numberType("i16", 2),
  u32: /* @__PURE__ */ numberType("u32", 4),
  i32: /* @__PURE__ */ numberType("i32", 4),
  u64: /* @__PURE__ */ numberType("u64", 8),
  i64: /* @__PURE__ */ numberType("i64", 8),
  f32: /* @__PURE__ */ numberType("f32", 4),
  f64: /* @__PURE__ */ numberType("f64", 8),
};

/** `__fp16`, which only a compiler's debug information gives. */
export const HALF_FLOAT: NumberLayout = /* @__PURE__ */ numberType("f16", 2);

export const FUNCTION_POINTER: FunctionLayout = {
  kind: "function",
  name: "function pointer",
  size: 4,
  align: 4,
};

/** The layout behind a type that a user gave. */
export function layoutOf(caller: string, type: unknown): Layout {
  if (typeof type === "string" && Object.hasOwn(NUMBERS, type)) {
    return NUMBERS[type];
  }
  const kind = typeof type === "object" && type !== null &&
      Object.hasOwn(type, "align")
    ? (type as Layout).kind
    : undefined;
  if (kind !== undefined) return type as Layout;
  throw new TypeError(
    `${caller}: type must be one of ${Object.keys(NUMBERS).join(", ")}, ` +
      `or come from struct, union, arrayOf, pointerTo or functionPointer, got ${
        isBitField(type) ? "a bit-field, which only a struct holds" : show(type)
      }`,
  );
}

export function isBitField(type: unknown): type is BitField {
  return Object.hasOwn(Object(type), "width") &&
    (type as BitField).kind === "bitfield";
}

/** GCC refuses a larger type. */
export const MAX_SIZE = 0x7fffffff;

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

export function arrayLayout(element: Layout, length: number): ArrayLayout {
  return {
    kind: "array",
    get name() {
      return `${element.name}[${length}]`;
    },
    size: element.size * length,
    align: element.align,
    element,
    length,
  };
}

export function pointerLayout(find: () => Layout | undefined): PointerLayout {
  let target: Layout | undefined;
  return {
    kind: "pointer",
    get name() {
      return `${this.target()?.name ?? "void"} *`;
    },
    size: 4,
    align: 4,
    target: () => target ??= find(),
  };
}

/**
 * A bit-field that starts at bit `at`. It is accessed as its declared type,
 * like a `volatile` one, or if packed as the bytes that it touches.
 */
export function bitFieldMember(
  name: string,
  { type, width }: Omit<BitField, "kind">,
  at: number,
  packed: boolean,
): Member {
  const unit = packed ? 1 : type.size;
  const offset = Math.floor(at / (8 * unit)) * unit;
  const shift = at - 8 * offset;
  const size = packed ? Math.ceil((shift + width) / 8) : unit;
  return { name, type, offset, packed, bits: { shift, width, size } };
}

export function recordLayout(
  name: string,
  fields: readonly (readonly [string, Layout | BitField])[],
  { isUnion, packed }: { isUnion: boolean; packed: boolean },
): RecordLayout {
  const members: Member[] = [];
  let [bitsUsed, align] = [0, 1];
  for (const [name, field] of fields) {
    const type = field.kind === "bitfield" ? field.type : field;
    const width = field.kind === "bitfield" ? field.width : 8 * type.size;
    const isSeparator = field.kind === "bitfield" && width === 0;
    const fieldAlign = packed && !isSeparator ? 1 : type.align;
    let at = isUnion ? 0 : bitsUsed;
    if (field.kind === "bitfield" && !isSeparator) {
      const unit = 8 * type.size;
      if (!packed && at % unit + width > unit) at = alignUp(at, unit);
      members.push(bitFieldMember(name, field, at, packed));
    } else {
      at = alignUp(at, 8 * fieldAlign);
      if (!isSeparator) members.push({ name, type, offset: at / 8, packed });
    }
    bitsUsed = Math.max(bitsUsed, at + width);
    align = Math.max(align, fieldAlign);
  }
  const size = alignUp(Math.ceil(bitsUsed / 8), align);
  return { kind: "record", name, size, align, members };
}

export function memberOf(
  caller: string,
  record: RecordLayout,
  name: unknown,
): Member {
  const member = record.members.find((member) => member.name === name);
  if (member !== undefined) return member;
  throw new TypeError(
    `${caller}: ${record.name} has no field ${show(name)}; it has ${
      record.members.map(({ name }) => name).join(", ")
    }`,
  );
}

/** Whether C converts a pointer to `given` into one to `wanted` with no cast. */
export function isCompatible(wanted: Layout, given: Layout): boolean {
  if (wanted === given) return true;
  if (wanted.kind !== given.kind || wanted.size !== given.size) return false;
  if (wanted.kind === "record" && given.kind === "record") {
    return wanted.name === given.name || !!wanted.isCompiled ||
      !!given.isCompiled;
  }
  if (wanted.kind === "pointer" && given.kind === "pointer") {
    const [a, b] = [wanted.target(), given.target()];
    return a === undefined || b === undefined || isCompatible(a, b);
  }
  return wanted.kind !== "array" ||
    isCompatible(wanted.element, (given as ArrayLayout).element);
}

/** The way to the byte at `offset`, as C would write it: `.samples[2]`. */
export function pathTo(type: Layout, offset: number): string {
  if (type.kind === "array" && type.element.size > 0) {
    const { size } = type.element;
    return `[${Math.floor(offset / size)}]` +
      pathTo(type.element, offset % size);
  }
  const members = type.kind !== "record"
    ? []
    : type.members.filter((member) =>
      offset >= member.offset &&
      offset < member.offset + (member.bits?.size ?? member.type.size)
    );
  const member = members.find(({ bits }) => !bits);
  if (member !== undefined) {
    return `.${member.name}${pathTo(member.type, offset - member.offset)}`;
  }
  // Bit-fields that share a unit are read and written together.
  if (members.length > 0) {
    return `.${members.map(({ name }) => name).join("|")}`;
  }
  return offset === 0 ? "" : `+${offset}`;
}
