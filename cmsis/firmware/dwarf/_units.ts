// The units of `.debug_info` and `.debug_types`. An entry is made only when it is
// asked for, so a large file costs little more than one pass over its bytes.
import { spanAt } from "../../core/memory/_objects.ts";
import { CorruptError, Reader } from "../elf/_reader.ts";
import { type Abbreviation, readAbbreviations } from "./_abbreviations.ts";
import { ATTRIBUTES, Entry, type Owner } from "./_entries.ts";
import {
  enterUnit,
  IMPLICIT_CONST,
  readForm,
  sectionAt,
  type Sections,
  sizeOfForm,
  type Value,
} from "./_forms.ts";

const KIND = { compile: 1, type: 2, partial: 3 } as const;
/** Where `.debug_types` lies among the offsets. */
const TYPES_BASE = 0x1_0000_0000;

interface Header {
  readonly start: number;
  readonly version: number;
  readonly tableAt: number;
  /** It is at the first entry, and ends with the unit. */
  readonly reader: Reader;
}

export class DwarfUnit implements Owner {
  readonly sections: Sections;
  readonly version: number;
  readonly start: number;
  readonly end: number;
  readonly root: Entry;
  stringsAt = 0;
  addressesAt = 0;
  readonly #all: Units;
  readonly #header: Header;
  readonly #base: number;
  readonly #entries = new Map<number, Entry>();
  readonly #abbreviations: Map<number, Abbreviation>;

  constructor(all: Units, header: Header) {
    this.sections = all.sections;
    this.version = header.version;
    this.start = header.start;
    this.#all = all;
    this.#header = header;
    this.#abbreviations = all.tableAt(header.tableAt);
    this.#base = header.start < TYPES_BASE ? 0 : TYPES_BASE;
    this.end = this.#base + header.reader.bytes.length;
    this.root = this.entryAt(this.#base + header.reader.at);
    this.stringsAt = Number(this.root.values.stringsAt ?? 0);
    this.addressesAt = Number(this.root.values.addressesAt ?? 0);
  }

  follow(reference: Value | undefined): Entry | undefined {
    return this.#all.follow(reference);
  }

  entryAt(offset: number): Entry {
    let entry = this.#entries.get(offset);
    if (entry !== undefined) return entry;
    const reader = this.#readerAt(offset);
    const { tag, hasChildren, attributes } = this.#abbreviation(reader.uleb());
    const values: Entry["values"] = {};
    for (const { code, form, implicit } of attributes) {
      const value = form === IMPLICIT_CONST
        ? implicit
        : readForm(reader, form, this);
      if (code in ATTRIBUTES) {
        values[ATTRIBUTES[code as keyof typeof ATTRIBUTES]] = value;
      }
    }
    entry = new Entry(
      tag,
      this,
      values,
      hasChildren ? this.#base + reader.at : undefined,
    );
    this.#entries.set(offset, entry);
    return entry;
  }

  /** The entry at `offset` and its later siblings. */
  entriesFrom(offset: number): Entry[] {
    const entries: Entry[] = [];
    const reader = this.#readerAt(offset);
    for (let depth = 0; depth >= 0 && !reader.isAtEnd;) {
      const [at, number] = [reader.at, reader.uleb()];
      if (number === 0) {
        depth--;
        continue;
      }
      if (depth === 0) entries.push(this.entryAt(this.#base + at));
      const { hasChildren, attributes } = this.#abbreviation(number);
      for (const { form } of attributes) this.#skip(reader, form);
      depth += +hasChildren;
    }
    return entries;
  }

  /**
   * Visits each entry whose tag is in `wanted`, without making it. `value` is that
   * of the attribute whose code `wanted` gives.
   */
  skim(
    wanted: ReadonlyMap<number, number>,
    visit: (tag: number, offset: number, value: Value | undefined) => void,
  ): void {
    const reader = this.#readerAt(this.#base + this.#header.reader.at);
    while (!reader.isAtEnd) {
      const at = reader.at;
      const number = reader.uleb();
      if (number === 0) continue;
      const { tag, attributes, size } = this.#abbreviation(number);
      const wantedCode = wanted.get(tag);
      if (wantedCode === undefined && size >= 0) {
        reader.at += size;
        continue;
      }
      let value: Value | undefined;
      for (const { code, form } of attributes) {
        if (code === wantedCode && form !== IMPLICIT_CONST) {
          value = readForm(reader, form, this);
        } else this.#skip(reader, form);
      }
      if (wantedCode !== undefined) visit(tag, this.#base + at, value);
    }
  }

  #skip(reader: Reader, form: number): void {
    const size = sizeOfForm(form);
    if (size >= 0) reader.at += size;
    else readForm(reader, form, this);
  }

  #readerAt(offset: number): Reader {
    const { bytes, name } = this.#header.reader;
    return new Reader(bytes, name, offset - this.#base);
  }

  #abbreviation(number: number): Abbreviation {
    const abbreviation = this.#abbreviations.get(number);
    if (abbreviation !== undefined) return abbreviation;
    throw new CorruptError(
      `.debug_info uses the unknown abbreviation ${number}`,
    );
  }
}

export class Units {
  readonly sections: Sections;
  /** Sorted. Those whose entries lie in another file are left out. */
  readonly all: DwarfUnit[] = [];
  readonly #tables = new Map<number, Map<number, Abbreviation>>();
  readonly #bySignature = new Map<string, number>();

  constructor(sections: Sections) {
    this.sections = sections;
    this.#read(".debug_info", 0);
    this.#read(".debug_types", TYPES_BASE);
  }

  follow(reference: Value | undefined): Entry | undefined {
    const offset = reference instanceof Uint8Array
      ? this.#bySignature.get(reference.join())
      : reference;
    return typeof offset === "number"
      ? spanAt(this.all, offset)?.entryAt(offset)
      : undefined;
  }

  tableAt(offset: number): Map<number, Abbreviation> {
    let table = this.#tables.get(offset);
    if (table === undefined) {
      table = readAbbreviations(
        sectionAt(this.sections, ".debug_abbrev", offset),
      );
      this.#tables.set(offset, table);
    }
    return table;
  }

  #read(name: string, base: number): void {
    for (const section = sectionAt(this.sections, name, 0); !section.isAtEnd;) {
      const start = base + section.at;
      const reader = enterUnit(section);
      if (reader.isAtEnd) continue;
      const version = reader.u16();
      const kind = version >= 5
        ? reader.u16() & 0xff
        : base
        ? KIND.type
        : KIND.compile;
      const tableAt = reader.u32();
      if (version < 5) reader.u8();
      if (version < 2 || version > 5) {
        throw new CorruptError(`${name} has version ${version}`);
      }
      if (kind === KIND.type) {
        this.#bySignature.set(reader.take(8).join(), start + reader.u32());
      }
      const isHere = kind >= KIND.compile && kind <= KIND.partial &&
        reader.bytes[reader.at];
      if (isHere) {
        this.all.push(new DwarfUnit(this, { start, version, tableAt, reader }));
      }
    }
  }
}
