// The parts of an ELF file: its segments, sections and symbols.
import type { Span } from "../../core/memory/_objects.ts";
import { type Attributes, readAttributes } from "./_attributes.ts";
import { DebugSections } from "./_debug_sections.ts";
import { checkIdentity, COMPILE_FOR_CORTEX_M, wrongFile } from "./_identify.ts";
import { CorruptError, Reader } from "./_reader.ts";

const PT_LOAD = 1;
const SHT_SYMTAB = 2;
const SHT_NOBITS = 8;
const SHT_REL = 9;
const SHT_ARM_ATTRIBUTES = 0x70000003;
/** The tables of constructors say that they are writable, but lie in flash. */
const SHT_ARRAYS = [14, 15, 16];
const [SHF_WRITE, SHF_ALLOC, SHF_EXECINSTR] = [1, 2, 4];
const [STB_GLOBAL, STB_WEAK] = [1, 2];
const EF_ARM_ABI_FLOAT_HARD = 0x400;
const [STT_OBJECT, STT_FUNC, STT_SECTION, STT_FILE] = [1, 2, 3, 4];
/** Far more than any Cortex-M has. A corrupt file must not take all memory. */
const MAX_LOADED_BYTES = 0x0400_0000;

/** Bytes at an address. Those from the end of `bytes` up to `end` are zero. */
export interface Piece {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly bytes: Uint8Array;
  readonly isWritable: boolean;
  readonly isCode: boolean;
  /** Start-up code copies it here from flash, so this is RAM whatever its flags say. */
  readonly isCopied?: boolean;
}

export interface ElfSymbol {
  readonly name: string;
  readonly kind: "function" | "variable" | "label";
  /** Without the Thumb bit. */
  readonly start: number;
  readonly end: number;
  /** For a static one, its source file. */
  readonly file: string | undefined;
  readonly isWeak: boolean;
  readonly isThumb: boolean;
}

export interface Elf extends Attributes {
  readonly entry: number;
  readonly hasHardFloat: boolean;
  /** Where the program runs, and also the copy of `.data` in flash. */
  readonly pieces: readonly Piece[];
  readonly symbols: readonly ElfSymbol[];
  /** Literal pools and tables, sorted. */
  readonly dataInCode: readonly Span[];
  readonly debugSections: DebugSections;
  /** The places that want a symbol which nothing defines. The linker keeps them only with -q. */
  readonly unresolved: readonly Relocation[];
}

export interface Relocation {
  readonly name: string;
  readonly address: number;
  readonly type: number;
}

/** Where data or code begins. */
type Mark = readonly [address: number, isData: boolean];

interface Section {
  name: string;
  readonly nameAt: number;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly bytes: Uint8Array;
}

function slice(file: Uint8Array, at: number, size: number): Uint8Array {
  return size === 0
    ? file.subarray(0, 0)
    : new Reader(file, "the file", at).take(size);
}

/** A table of records that are all words. */
function table(
  file: Uint8Array,
  at: number,
  count: number,
  words: number,
): number[][] {
  const reader = new Reader(slice(file, at, 4 * words * count), "a table");
  return Array.from(
    { length: count },
    () => Array.from({ length: words }, () => reader.u32()),
  );
}

function stringAt(strings: Section | undefined, at: number): string {
  if (strings === undefined) {
    throw new CorruptError("a table of names is missing");
  }
  return new Reader(strings.bytes, "a table of names", at).string();
}

function readSections(
  file: Uint8Array,
  at: number,
  count: number,
  namesIndex: number,
): Section[] {
  const sections = table(file, at, count, 10).map(
    ([nameAt, type, flags, address, offset, size, link, info]) => {
      const bytes = slice(
        file,
        offset,
        type === SHT_NOBITS || type === 0 ? 0 : size,
      );
      return {
        name: "",
        nameAt,
        type,
        flags,
        address,
        offset,
        size,
        link,
        info,
        bytes,
      };
    },
  );
  for (const section of sections) {
    section.name = stringAt(sections[namesIndex], section.nameAt);
  }
  return sections;
}

function dataBetween(marks: Mark[]): Span[] {
  marks.sort((a, b) => a[0] - b[0] || +b[1] - +a[1]);
  return marks.flatMap(([start, isData], i) =>
    isData ? { start, end: marks[i + 1]?.[0] ?? 2 ** 32 } : []
  );
}

function readSymbols(sections: readonly Section[], marks: Mark[]): ElfSymbol[] {
  const section = sections.find(({ type }) => type === SHT_SYMTAB);
  if (section === undefined) return [];
  const symbols: ElfSymbol[] = [];
  let file: string | undefined;
  for (
    const [nameAt, value, size, rest] of table(
      section.bytes,
      0,
      section.size >>> 4,
      4,
    )
  ) {
    const [type, isLocal, isDefined] = [
      rest & 15,
      (rest & 0xf0) === 0,
      rest >>> 16 !== 0,
    ];
    const name = stringAt(sections[section.link], nameAt);
    if (type === STT_FILE) file = name.replace(/^.*[\\/]/, "");
    // Names such as $t only mark where code and data change.
    if (/^\$[dt](\.|$)/.test(name)) marks.push([value, name[1] === "d"]);
    if (
      !isDefined || type === STT_FILE || type === STT_SECTION ||
      /^(\$|\.L|$)/.test(name)
    ) continue;
    const kind = type === STT_FUNC
      ? "function"
      : type === STT_OBJECT
      ? "variable"
      : "label";
    const start = kind === "function" ? value - value % 2 : value;
    symbols.push({
      name,
      kind,
      start,
      end: start + size,
      file: isLocal ? file : undefined,
      isWeak: (rest >>> 4 & 15) === STB_WEAK,
      isThumb: value % 2 === 1,
    });
  }
  return symbols;
}

function readUnresolved(sections: readonly Section[]): Relocation[] {
  return sections.flatMap(({ type, bytes, size, link, info }) => {
    const symbols = sections[link];
    if (type !== SHT_REL || !(sections[info]?.flags & SHF_ALLOC) || !symbols) {
      return [];
    }
    return table(bytes, 0, size >>> 3, 2).flatMap(([address, word]) => {
      const [[nameAt, , , rest]] = table(
        symbols.bytes,
        16 * (word >>> 8),
        1,
        4,
      );
      // A weak one is meant to be null.
      if (rest >>> 16 !== 0 || (rest >>> 4 & 15) !== STB_GLOBAL) return [];
      return {
        name: stringAt(sections[symbols.link], nameAt),
        address,
        type: word & 0xff,
      };
    });
  });
}

function readPieces(
  file: Uint8Array,
  sections: readonly Section[],
  segments: number[][],
): Piece[] {
  const allocated = sections.filter(({ flags, size }) =>
    flags & SHF_ALLOC && size > 0
  );
  // Keil gives a segment one address, and its sections for RAM others.
  const copiedFrom = ([type, offset, , loadAddress, fileSize]: number[]) =>
    allocated.filter((it) =>
      type === PT_LOAD && it.bytes.length > 0 && it.offset >= offset &&
      it.offset < offset + fileSize &&
      it.address !== loadAddress + it.offset - offset
    );
  const copied = new Set(segments.flatMap(copiedFrom));
  const pieces: Piece[] = allocated.map((section) => ({
    name: section.name,
    start: section.address,
    end: section.address + section.size,
    bytes: section.bytes,
    isWritable: (section.flags & SHF_WRITE) !== 0 &&
      !SHT_ARRAYS.includes(section.type),
    isCode: (section.flags & SHF_EXECINSTR) !== 0,
    isCopied: copied.has(section),
  }));
  for (const segment of segments) {
    const [type, offset, address, loadAddress, fileSize, size, flags] = segment;
    if (type !== PT_LOAD) continue;
    const bytes = slice(file, offset, fileSize);
    if (sections.length === 0 && size > 0) {
      const [isWritable, isCode] = [(flags & 2) !== 0, (flags & 1) !== 0];
      pieces.push({
        name: "",
        start: address,
        end: address + Math.max(size, fileSize),
        bytes,
        isWritable,
        isCode,
      });
    }
    const isInPlace = loadAddress === address &&
      copiedFrom(segment).length === 0;
    if (isInPlace || fileSize === 0) continue;
    const end = loadAddress + fileSize;
    pieces.push({
      name: "",
      start: loadAddress,
      end,
      bytes,
      isWritable: false,
      isCode: false,
    });
  }
  const loaded = pieces.reduce((sum, { bytes }) => sum + bytes.length, 0);
  if (loaded > MAX_LOADED_BYTES || pieces.some(({ end }) => end > 2 ** 32)) {
    throw new CorruptError("its contents do not fit a Cortex-M's memory");
  }
  if (pieces.length === 0) {
    throw wrongFile(
      "an ELF file with no code or data",
      "If the linker dropped it all, link without --gc-sections",
    );
  }
  return pieces;
}

/** Throws if there is nothing that a Cortex-M could run. */
function checkCode(
  sections: readonly Section[],
  symbols: readonly ElfSymbol[],
): void {
  const code = sections.filter(({ flags, size }) =>
    flags & SHF_EXECINSTR && size > 0
  );
  if (code.length > 0 && code.every(({ type }) => type === SHT_NOBITS)) {
    throw wrongFile(
      "an ELF file with only debug information",
      "Give the linker's output, which has the code too",
    );
  }
  const functions = symbols.filter(({ kind }) => kind === "function");
  if (functions.length > 0 && functions.every(({ isThumb }) => !isThumb)) {
    throw wrongFile(
      "an ELF file with Arm code and no Thumb code, as a build with no -mcpu has",
      COMPILE_FOR_CORTEX_M,
    );
  }
}

export function readElf(file: Uint8Array): Elf {
  checkIdentity(file);
  const header = new Reader(file, "the file", 24);
  const [entry, segmentsAt, sectionsAt, flags] = [1, 2, 3, 4].map(() =>
    header.u32()
  );
  const [, , segmentCount, , sectionCount, namesIndex] = [1, 2, 3, 4, 5, 6].map(
    () => header.u16(),
  );
  const sections = readSections(file, sectionsAt, sectionCount, namesIndex);
  const attributes = readAttributes(
    sections.find(({ type }) => type === SHT_ARM_ATTRIBUTES)?.bytes,
  );
  const marks: Mark[] = [];
  const symbols = readSymbols(sections, marks);
  checkCode(sections, symbols);
  return {
    ...attributes,
    entry,
    hasHardFloat: (flags & EF_ARM_ABI_FLOAT_HARD) !== 0 ||
      attributes.hasHardFloat === true,
    pieces: readPieces(
      file,
      sections,
      table(file, segmentsAt, segmentCount, 8),
    ),
    symbols,
    dataInCode: dataBetween(marks),
    debugSections: new DebugSections(sections),
    unresolved: readUnresolved(sections),
  };
}
