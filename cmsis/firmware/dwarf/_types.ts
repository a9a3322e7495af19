// Turns DWARF's types into the library's own.
import {
  arrayLayout,
  bitFieldMember,
  FUNCTION_POINTER,
  HALF_FLOAT,
  type Layout,
  MAX_SIZE,
  type Member,
  type NumberLayout,
  NUMBERS,
  pointerLayout,
  type RecordLayout,
  recordLayout,
  type Signature,
} from "../../c/_layout.ts";
import { CorruptError } from "../elf/_reader.ts";
import { hasOwnCopying } from "./_classes.ts";
import { type Entry, TAG } from "./_entries.ts";

const [BOOLEAN, COMPLEX, FLOAT, SIGNED, SIGNED_CHAR] = [2, 3, 4, 5, 6];
const MAX_DEPTH = 100;
const MAX_MEMBERS = 10_000;
const isRecord = (tag: number): boolean =>
  tag === TAG.structure || tag === TAG.union || tag === TAG.class;
const isPointer = (tag: number): boolean =>
  tag === TAG.pointer || tag === TAG.reference || tag === TAG.rvalueReference;

function methodPointer(): Layout {
  const fields = [["ptr", NUMBERS.u32], ["adj", NUMBERS.i32]] as const;
  return recordLayout("member pointer", fields, {
    isUnion: false,
    packed: false,
  });
}

function numberOf(letter: string, size: number): Layout {
  return NUMBERS[`${letter}${8 * size}`] ?? arrayLayout(NUMBERS.u8, size);
}

function sizeOf(entry: Entry): number {
  const size = entry.number("byteSize") ?? 0;
  if (size >= 0 && size <= MAX_SIZE) return size;
  throw new CorruptError(`a type has ${size} bytes`);
}

/** Adds what tells an integer's likely values. */
function refined(entry: Entry, type: Layout | undefined): Layout | undefined {
  if (type?.kind !== "integer" || type.size > 4) return type;
  if (entry.number("encoding") === BOOLEAN) return { ...type, choices: [0, 1] };
  if (entry.name === "char") return { ...type, isChar: true };
  const choices = entry.children.flatMap((it) => it.number("constant") ?? []);
  return choices.length > 0 ? { ...type, choices } : type;
}

function asPacked(member: Member): Member {
  const { name, type, offset, bits } = member;
  if (bits === undefined) return { ...member, packed: true };
  const field = { type: type as NumberLayout, width: bits.width };
  return bitFieldMember(name, field, 8 * offset + bits.shift, true);
}

function definesType(tag: number): boolean {
  return isRecord(tag) || isPointer(tag) || tag === TAG.base ||
    tag === TAG.memberPointer || tag === TAG.array || tag === TAG.enumeration ||
    tag === TAG.subroutineType;
}

/** Past typedefs and qualifiers. */
export function underlying(entry: Entry | undefined): Entry | undefined {
  for (let depth = 0; entry && !definesType(entry.tag); depth++) {
    if (depth === MAX_DEPTH) {
      throw new CorruptError("a type is defined by itself");
    }
    entry = entry.type;
  }
  return entry;
}

export const isParameter = ({ tag }: Entry): boolean => tag === TAG.parameter;

/** The children of its fullest declaration, since an optimised copy may leave some out. */
export function declaredParameters(entry: Entry): Entry[] {
  const { children } =
    entry.origins.findLast((it) => it.children.some(isParameter)) ?? entry;
  // GCC declares further hidden ones for the variants of a constructor or destructor.
  return children.filter((it, i) => i === 0 || !it.values.isArtificial);
}

function holdsByReference(type: Layout | undefined): boolean {
  return type?.kind === "array"
    ? holdsByReference(type.element)
    : type?.kind === "record" && type.isByReference === true;
}

export class Types {
  readonly #layouts = new Map<Entry, Layout | undefined>();
  /** Complete structs by name, for units that only declare them. */
  readonly #findRecord: (name: string) => Entry | undefined;
  #depth = 0;

  constructor(findRecord: (name: string) => Entry | undefined) {
    this.#findRecord = findRecord;
  }

  /** Undefined for `void` and incomplete types. */
  layoutOf(named: Entry | undefined): Layout | undefined {
    let entry = underlying(named);
    if (entry?.values.isDeclaration) entry = this.#findRecord(entry.name!);
    if (entry === undefined) return;
    if (this.#layouts.has(entry)) return this.#layouts.get(entry);
    try {
      if (++this.#depth > MAX_DEPTH) {
        throw new CorruptError("a type contains itself");
      }
      let alias = named;
      while (alias && alias !== entry && alias.tag !== TAG.typedef) {
        alias = alias.type;
      }
      const layout = refined(
        entry,
        this.#build(entry, entry.name ?? alias?.name ?? "struct"),
      );
      this.#layouts.set(entry, layout);
      return layout;
    } finally {
      this.#depth--;
    }
  }

  /** Of a function, or of a function's type. */
  signatureOf(entry: Entry): Signature {
    const children = declaredParameters(entry);
    return {
      result: this.layoutOf(entry.type),
      parameters: children.filter(isParameter).map((it) =>
        this.layoutOf(it.type) ?? NUMBERS.u32
      ),
      isVariadic: children.some(isParameter) &&
        children.some(({ tag }) => tag === TAG.ellipsis),
    };
  }

  #build(entry: Entry, name: string): Layout | undefined {
    const { tag } = entry;
    if (isRecord(tag)) return this.#record(entry, name);
    if (tag === TAG.array) return this.#array(entry);
    if (isPointer(tag)) {
      const target = underlying(entry.type);
      if (target?.tag !== TAG.subroutineType) {
        return pointerLayout(() => this.layoutOf(entry.type));
      }
      return { ...FUNCTION_POINTER, signature: () => this.signatureOf(target) };
    }
    if (tag === TAG.subroutineType) return;
    if (tag === TAG.enumeration && entry.type) return this.layoutOf(entry.type);
    if (tag === TAG.memberPointer) {
      return underlying(entry.type)?.tag === TAG.subroutineType
        ? methodPointer()
        : NUMBERS.i32;
    }
    // DWARF 2 gives an enum no type, but its values show the sign.
    const hasNegative = entry.children.some((it) => it.number("constant")! < 0);
    const [encoding, size] = [
      hasNegative ? SIGNED : entry.number("encoding"),
      sizeOf(entry),
    ];
    if (encoding === FLOAT && size === 2) return HALF_FLOAT;
    if (encoding === COMPLEX) {
      const part = numberOf("f", size >> 1);
      const members = ["real", "imag"].map((name, i) => ({
        name,
        type: part,
        offset: i * part.size,
        packed: false,
      }));
      return {
        kind: "record",
        name,
        size,
        align: part.align,
        members,
        isCompiled: true,
      };
    }
    return numberOf(
      encoding === FLOAT
        ? "f"
        : encoding === SIGNED || encoding === SIGNED_CHAR
        ? "i"
        : "u",
      size,
    );
  }

  #array(entry: Entry): Layout | undefined {
    const ranges = entry.children.filter(({ tag }) => tag === TAG.subrange);
    return ranges.slice(0, MAX_DEPTH).reduceRight((element, range) => {
      const length = range.number("count") ??
        (range.number("upperBound") ?? -1) + 1;
      const fits = element && length >= 0 &&
        length * Math.max(element.size, 1) <= MAX_SIZE;
      return element && arrayLayout(element, fits ? length : 0);
    }, this.layoutOf(entry.type));
  }

  #record(entry: Entry, name: string): RecordLayout {
    const size = sizeOf(entry);
    const parts = entry.children.filter(({ tag, values }) =>
      (tag === TAG.member || tag === TAG.inheritance) && !values.isDeclaration
    );
    const fields = parts.flatMap((field) => this.#members(field));
    if (fields.length > MAX_MEMBERS) {
      throw new CorruptError(`${name} has ${fields.length} fields`);
    }
    // DWARF does not say that a struct is packed, but its offsets show it.
    const packed = fields.some(({ type, offset, packed }) =>
      packed || offset % type.align !== 0 || size % type.align !== 0
    );
    const members = [
      ...new Map(fields.map((it) => [it.name, packed ? asPacked(it) : it]))
        .values(),
    ];
    const align = packed
      ? 1
      : fields.reduce((most, { type }) => Math.max(most, type.align), 1);
    const isByReference = hasOwnCopying(entry, underlying) ||
      parts.some((it) => holdsByReference(this.layoutOf(it.type)));
    // Only its members' alignment counts for a call, not its own.
    const argumentAlign = parts.reduce(
      (most, it) => Math.max(most, it.number("alignment") ?? 0),
      align,
    );
    return {
      kind: "record",
      name,
      size,
      align,
      members,
      isCompiled: true,
      isByReference,
      argumentAlign,
    };
  }

  /** The fields of an anonymous struct or a base class count as the owner's. */
  #members(field: Entry): Member[] {
    const { name, offset } = field;
    const type = this.layoutOf(field.type);
    if (type === undefined) return [];
    if (name === undefined) {
      return type.kind === "record"
        ? type.members.map((it) => ({ ...it, offset: it.offset + offset }))
        : [];
    }
    const width = field.number("bitSize");
    if (width === undefined) return [{ name, type, offset, packed: false }];
    // Before DWARF 5, GCC counts from the unit's most significant bit.
    const at = field.number("dataBitOffset") ??
      8 * (offset + (field.number("byteSize") ?? type.size)) -
        (field.number("bitOffset") ?? 0) - width;
    if (
      type.kind !== "integer" ||
      !(width > 0 && width <= 64 && at >= 0 && at < 8 * MAX_SIZE)
    ) return [];
    return [
      bitFieldMember(
        name,
        { type, width },
        at,
        at % (8 * type.size) + width > 8 * type.size,
      ),
    ];
  }
}
