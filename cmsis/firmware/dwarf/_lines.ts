// `.debug_line`: which line of which file each instruction comes from.
import { type Span, spanAt } from "../../core/memory/_objects.ts";
import { CorruptError, type Reader } from "../elf/_reader.ts";
import {
  enterUnit,
  readForm,
  resolve,
  sectionAt,
  type Sections,
  type Unit,
} from "./_forms.ts";

interface Line extends Span {
  readonly file: string;
  readonly line: number;
}

const [CONTENT_PATH, CONTENT_DIRECTORY] = [1, 2];

/** A table of DWARF 5's, as each row's path and directory. */
function readPaths(reader: Reader, unit: Unit): [string, number][] {
  const columns = Array.from(
    { length: reader.u8() },
    () => [reader.uleb(), reader.uleb()],
  );
  const count = reader.uleb();
  if (count > reader.bytes.length - reader.at) {
    throw new CorruptError(".debug_line has too many files");
  }
  return Array.from({ length: count }, () => {
    const row = new Map(
      columns.map((
        [content, form],
      ) => [content, resolve(readForm(reader, form, unit))]),
    );
    return [
      String(row.get(CONTENT_PATH)),
      Number(row.get(CONTENT_DIRECTORY) ?? 0),
    ];
  });
}

/** Paths as the compiler was given them, by number. */
function readFiles(reader: Reader, unit: Unit): string[] {
  let directories = [""];
  let files: [string, number][] = [["", 0]];
  if (unit.version >= 5) {
    directories = readPaths(reader, unit).map(([path]) => path);
    files = readPaths(reader, unit);
  } else {
    for (let path = reader.string(); path; path = reader.string()) {
      directories.push(path);
    }
    for (let path = reader.string(); path; path = reader.string()) {
      files.push([path, reader.uleb()]);
      reader.uleb(), reader.uleb();
    }
  }
  return files.map(([path, directory]) =>
    directory === 0 || path.startsWith("/")
      ? path
      : `${directories[directory]}/${path}`
  );
}

/** Adds one unit's rows to `lines`, a sequence at a time. */
function runProgram(
  reader: Reader,
  sections: Sections,
  add: (sequence: Line[]) => void,
): string[] {
  const version = reader.u16();
  if (version >= 5) reader.u16();
  const programAt = reader.u32() + reader.at;
  const stride = reader.u8();
  reader.take(version >= 4 ? 2 : 1);
  const [lineBase, lineRange, firstSpecial] = [
    reader.u8() << 24 >> 24,
    reader.u8() || 1,
    reader.u8(),
  ];
  const operandCounts = reader.take(Math.max(firstSpecial - 1, 0));
  const files = readFiles(reader, {
    sections,
    version,
    start: 0,
    stringsAt: 0,
    addressesAt: 0,
  });
  reader.at = programAt;
  let [address, file, line] = [0, 1, 1];
  let sequence: Line[] = [];
  let open: Omit<Line, "end"> | undefined;
  const row = () => {
    if (open && open.start < address) sequence.push({ ...open, end: address });
    // Line 0 is code that belongs to no line, so the last one stands.
    if (line !== 0 || !open) {
      open = { start: address, file: files[file] ?? "?", line };
    } else open = { ...open, start: address };
  };
  const advance = (opcode: number) =>
    address += stride * Math.floor((opcode - firstSpecial) / lineRange);
  while (!reader.isAtEnd) {
    const opcode = reader.u8();
    if (opcode === 0) {
      const bytes = reader.take(reader.uleb());
      if (bytes[0] === 2) {
        address = bytes.subarray(1, 5).reduceRight(
          (sum, byte) => 256 * sum + byte,
          0,
        );
      }
      if (bytes[0] !== 1) continue;
      row();
      add(sequence);
      [address, file, line, sequence, open] = [0, 1, 1, [], undefined];
    } else if (opcode >= firstSpecial) {
      advance(opcode);
      line += lineBase + (opcode - firstSpecial) % lineRange;
      row();
    } else if (opcode === 1) row();
    else if (opcode === 2) address += stride * reader.uleb();
    else if (opcode === 3) line += reader.sleb();
    else if (opcode === 4) file = reader.uleb();
    else if (opcode === 8) advance(255);
    else if (opcode === 9) address += reader.u16();
    else for (let i = 0; i < operandCounts[opcode - 1]; i++) reader.uleb();
  }
  return files;
}

export class Lines {
  readonly #sections: Sections;
  readonly #isKept: (sequence: Span) => boolean;
  /** By the table's offset, and all of them together. */
  readonly #tables = new Map<number | undefined, Line[]>();
  readonly #files = new Map<number | undefined, string[]>();

  /** The linker leaves the lines of dropped code in, so `isKept` sorts them out. */
  constructor(sections: Sections, isKept: (sequence: Span) => boolean) {
    this.#sections = sections;
    this.#isKept = isKept;
  }

  /** `file:line`. Knowing the offset of its `table` spares reading the others. */
  at(address: number, table?: number): string | undefined {
    const found = spanAt(this.#read(table), address);
    if (found === undefined && table !== undefined) return this.at(address);
    return found && found.line > 0 ? `${found.file}:${found.line}` : undefined;
  }

  /** A file by its number in the table at this offset. */
  fileIn(table: number, number: number): string | undefined {
    this.#read(table);
    return this.#files.get(table)?.[number];
  }

  #read(table: number | undefined): Line[] {
    const known = this.#tables.get(table);
    if (known !== undefined) return known;
    const lines: Line[] = [];
    const add = (sequence: Line[]) => {
      if (
        sequence.length === 0 ||
        !this.#isKept({ start: sequence[0].start, end: sequence.at(-1)!.end })
      ) return;
      for (const line of sequence) lines.push(line);
    };
    for (
      const reader = sectionAt(this.#sections, ".debug_line", table ?? 0);
      !reader.isAtEnd;
    ) {
      const unit = enterUnit(reader);
      if (!unit.isAtEnd) {
        this.#files.set(table, runProgram(unit, this.#sections, add));
      }
      if (table !== undefined) break;
    }
    this.#tables.set(table, lines.sort((a, b) => a.start - b.start));
    return lines;
  }
}
