// One entry of `.debug_info`: a function, a variable, a type or a part of one.
import { Reader } from "../elf/_reader.ts";
import { indexedAddress, resolve, type Unit, type Value } from "./_forms.ts";

export const TAG = {
  array: 0x01,
  class: 0x02,
  enumeration: 0x04,
  parameter: 0x05,
  member: 0x0d,
  pointer: 0x0f,
  reference: 0x10,
  structure: 0x13,
  subroutineType: 0x15,
  typedef: 0x16,
  union: 0x17,
  ellipsis: 0x18,
  inheritance: 0x1c,
  inlinedCall: 0x1d,
  memberPointer: 0x1f,
  subrange: 0x21,
  base: 0x24,
  enumerator: 0x28,
  function: 0x2e,
  variable: 0x34,
  namespace: 0x39,
  rvalueReference: 0x42,
  callSite: 0x48,
  gnuCallSite: 0x4109,
  block: 0x0b,
} as const;

/** The attributes that are kept. */
export const ATTRIBUTES = {
  0x02: "location",
  0x03: "name",
  0x0b: "byteSize",
  0x0c: "bitOffset",
  0x0d: "bitSize",
  0x10: "linesAt",
  0x11: "lowPc",
  0x12: "highPc",
  0x13: "language",
  0x1b: "directory",
  0x1c: "constant",
  0x25: "producer",
  0x27: "isPrototyped",
  0x2f: "upperBound",
  0x31: "origin",
  0x34: "isArtificial",
  0x36: "convention",
  0x37: "count",
  0x38: "offset",
  0x3c: "isDeclaration",
  0x3e: "encoding",
  0x3f: "isExternal",
  0x40: "frameBase",
  0x43: "oldMacrosAt",
  0x47: "origin",
  0x49: "type",
  0x4c: "virtuality",
  0x55: "ranges",
  0x58: "callFile",
  0x59: "callLine",
  0x69: "signature",
  0x6b: "dataBitOffset",
  0x6d: "isScoped",
  0x6e: "linkageName",
  0x72: "stringsAt",
  0x73: "addressesAt",
  0x74: "rangesAt",
  0x79: "macrosAt",
  0x7d: "returnPc",
  0x7e: "callValue",
  0x7f: "callee",
  0x81: "callPc",
  0x82: "isTailCall",
  0x88: "alignment",
  0x8a: "isDeleted",
  0x8b: "defaulted",
  0x8c: "locationsAt",
  0x2007: "linkageName",
  0x2111: "callValue",
  0x2115: "isTailCall",
  0x2119: "macrosAt",
} as const;

type Attribute = typeof ATTRIBUTES[keyof typeof ATTRIBUTES];

const MAX_ORIGINS = 8;
const [OP_ADDR, OP_PLUS_UCONST, OP_ADDRX] = [0x03, 0x23, 0xa1];

/** What an entry needs of the unit that it lies in. */
export interface Owner extends Unit {
  readonly root: Entry;
  /** By an offset, or by a type's signature. */
  follow(reference: Value | undefined): Entry | undefined;
  entriesFrom(offset: number): Entry[];
}

/** The fixed address that a location starts from, and whether that is all it says. */
export function addressIn(
  location: Value | undefined,
  unit: Unit,
): { address: number; isPlain: boolean } | undefined {
  if (!(location instanceof Uint8Array) || location.length < 2) return;
  if (location[0] !== OP_ADDR && location[0] !== OP_ADDRX) return;
  const reader = new Reader(location, "a location", 1);
  let address = location[0] === OP_ADDR
    ? reader.u32()
    : indexedAddress(unit, reader.uleb())();
  if (location[reader.at] === OP_PLUS_UCONST) {
    reader.u8();
    address += reader.uleb();
  }
  return { address, isPlain: reader.isAtEnd };
}

export class Entry {
  readonly tag: number;
  readonly unit: Owner;
  readonly values: Partial<Record<Attribute, Value>>;
  readonly #childrenAt: number | undefined;
  #children: Entry[] | undefined;

  constructor(
    tag: number,
    unit: Owner,
    values: Entry["values"],
    childrenAt: number | undefined,
  ) {
    this.tag = tag;
    this.unit = unit;
    this.values = values;
    this.#childrenAt = childrenAt;
  }

  get children(): Entry[] {
    return this.#children ??= this.#childrenAt === undefined
      ? []
      : this.unit.entriesFrom(this.#childrenAt);
  }

  /** Itself, and then the declarations that it completes. */
  get origins(): Entry[] {
    const origins: Entry[] = [this];
    while (origins.length < MAX_ORIGINS) {
      const next = this.unit.follow(origins.at(-1)!.values.origin);
      if (next === undefined) break;
      origins.push(next);
    }
    return origins;
  }

  get name(): string | undefined {
    return this.text("name");
  }

  get type(): Entry | undefined {
    const type = this.unit.follow(this.#inherited("type"));
    return this.unit.follow(type?.values.signature) ?? type;
  }

  /** Of a member. DWARF 2 gives it as an expression. */
  get offset(): number {
    const { offset } = this.values;
    if (offset instanceof Uint8Array && offset[0] === OP_PLUS_UCONST) {
      return new Reader(offset, "an offset", 1).uleb();
    }
    return this.number("offset") ?? 0;
  }

  number(attribute: Attribute): number | undefined {
    const value = this.#inherited(attribute);
    return typeof value === "number" ? value : undefined;
  }

  text(attribute: Attribute): string | undefined {
    const value = this.#inherited(attribute);
    return typeof value === "string" ? value : undefined;
  }

  #inherited(attribute: Attribute): Value | undefined {
    const { values } = this;
    if (attribute in values || values.origin === undefined) {
      return resolve(values[attribute]);
    }
    return resolve(
      this.origins.find((it) => attribute in it.values)?.values[attribute],
    );
  }
}
