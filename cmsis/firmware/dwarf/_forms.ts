// The ways in which DWARF 2 to 5 encodes an attribute's value.
import { CorruptError, Reader } from "../elf/_reader.ts";

export interface Sections {
  /** One that is absent is empty. */
  get(name: string): Uint8Array;
}

/** A compilation unit, as far as its values depend on it. */
export interface Unit {
  readonly sections: Sections;
  readonly version: number;
  /** Where it starts. Offsets in `.debug_types` count from 2^32. */
  readonly start: number;
  stringsAt: number;
  addressesAt: number;
}

/** Those that lie in another table are read when they are wanted. */
export type Value = number | string | Uint8Array | (() => number | string);

export const IMPLICIT_CONST = 0x21;
const INDIRECT = 0x16;
const FLAG_PRESENT = 0x19;

export function sectionAt(
  sections: Sections,
  name: string,
  at: number,
): Reader {
  return new Reader(sections.get(name), name, at);
}

function stringAt({ sections }: Unit, name: string, at: number): Value {
  return () => sectionAt(sections, name, at).string();
}

function indexedString(unit: Unit, index: number): Value {
  return () => {
    const at = sectionAt(
      unit.sections,
      ".debug_str_offsets",
      unit.stringsAt + 4 * index,
    ).u32();
    return sectionAt(unit.sections, ".debug_str", at).string();
  };
}

export function indexedAddress(unit: Unit, index: number): () => number {
  return () =>
    sectionAt(unit.sections, ".debug_addr", unit.addressesAt + 4 * index).u32();
}

/** A reference comes back as an offset in `.debug_info`. */
// deno-fmt-ignore
export function readForm(reader: Reader, form: number, unit: Unit): Value {
  while (form === INDIRECT) form = reader.uleb();
  switch (form) {
    case 0x0b: case 0x0c: return reader.u8(); // data1, flag
    case 0x05: return reader.u16(); // data2
    case 0x01: case 0x06: case 0x10: case 0x17: return reader.u32(); // addr, data4, ref_addr, sec_offset
    case 0x07: return reader.u32() + (reader.u32() | 0) * 2 ** 32; // data8, which Clang uses for negative offsets
    case 0x0d: return reader.sleb(); // sdata
    case 0x0f: case 0x22: case 0x23: return reader.uleb(); // udata, loclistx, rnglistx
    case 0x19: return 1; // flag_present
    case 0x08: return reader.string();
    case 0x0e: return stringAt(unit, ".debug_str", reader.u32());
    case 0x1f: return stringAt(unit, ".debug_line_str", reader.u32());
    case 0x1a: case 0x1f02: return indexedString(unit, reader.uleb());
    case 0x25: case 0x26: case 0x27: case 0x28: return indexedString(unit, reader.unsigned(form - 0x24));
    case 0x1b: case 0x1f01: return indexedAddress(unit, reader.uleb());
    case 0x29: case 0x2a: case 0x2b: case 0x2c: return indexedAddress(unit, reader.unsigned(form - 0x28));
    case 0x11: case 0x12: case 0x13: case 0x14: return unit.start + reader.unsigned(1 << form - 0x11);
    case 0x15: return unit.start + reader.uleb();
    case 0x0a: return reader.take(reader.u8()); // block1
    case 0x03: return reader.take(reader.u16()); // block2
    case 0x04: return reader.take(reader.u32()); // block4
    case 0x09: case 0x18: return reader.take(reader.uleb()); // block, exprloc
    case 0x1e: return reader.take(16); // data16
    case 0x20: return reader.take(8); // ref_sig8
    // These point into other files, so they are only passed over.
    case 0x24: return reader.take(8);
    case 0x1c: case 0x1d: case 0x1f20: case 0x1f21: return reader.take(4);
  }
  throw new CorruptError(`${reader.name} has the unknown form ${form}`);
}

/** By form, and 0 where it varies. */
// deno-fmt-ignore
const FORM_SIZES: readonly number[] = [
  0, 4, 0, 0, 0, 2, 4, 8, 0, 0, 0, 1, 1, 0, 4, 0, 4, 1, 2, 4, 8, 0, 0, 4, 0, 0, 0, 0, 4, 4, 16, 4,
  8, 0, 0, 0, 8, 1, 2, 3, 4, 1, 2, 3, 4,
];

/** NaN if it varies. */
export function sizeOfForm(form: number): number {
  return form === IMPLICIT_CONST || form === FLAG_PRESENT
    ? 0
    : FORM_SIZES[form] || NaN;
}

export function resolve(
  value: Value | undefined,
): number | string | Uint8Array | undefined {
  return typeof value === "function" ? value() : value;
}

/** The rest of a unit whose length comes next. `reader` moves past it. */
export function enterUnit(reader: Reader): Reader {
  const length = reader.u32();
  if (length === 0xffffffff) {
    throw new RangeError(
      "Firmware: 64-bit DWARF is not read; compile without -gdwarf64",
    );
  }
  const start = reader.at;
  reader.take(length);
  return new Reader(
    reader.bytes.subarray(0, start + length),
    reader.name,
    start,
  );
}
