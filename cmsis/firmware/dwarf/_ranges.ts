// The addresses for which an entry, or a variable's location, holds.
import type { Span } from "../../core/memory/_objects.ts";
import { CorruptError, type Reader } from "../elf/_reader.ts";
import { type Entry, type Owner, TAG } from "./_entries.ts";
import { indexedAddress, resolve, sectionAt } from "./_forms.ts";

const BASE_SELECTION = 0xffffffff;

/** The two kinds of list differ in their sections, and in how DWARF 5 numbers its entries. */
const RANGES = {
  old: ".debug_ranges",
  name: ".debug_rnglists",
  table: "rangesAt",
  kinds: [
    "baseIndex",
    "indices",
    "indexAndLength",
    "offsets",
    "base",
    "ends",
    "startAndLength",
  ],
} as const;
const LOCATIONS = {
  old: ".debug_loc",
  name: ".debug_loclists",
  table: "locationsAt",
  kinds: [
    "baseIndex",
    "indices",
    "indexAndLength",
    "offsets",
    "default",
    "base",
    "ends",
    "startAndLength",
  ],
} as const;

type List = typeof RANGES | typeof LOCATIONS;

/** The reader is at whatever goes with the span. */
function* oldList(
  unit: Owner,
  list: List,
  at: number,
): Generator<[Span, Reader]> {
  const reader = sectionAt(unit.sections, list.old, at);
  for (let base = unit.root.number("lowPc") ?? 0;;) {
    const [start, end] = [reader.u32(), reader.u32()];
    if (start === 0 && end === 0) return;
    if (start === BASE_SELECTION) base = end;
    else yield [{ start: base + start, end: base + end }, reader];
  }
}

function* newList(
  unit: Owner,
  list: List,
  at: number,
): Generator<[Span, Reader]> {
  // With a table of offsets, `at` is an index.
  const table = unit.root.number(list.table);
  const reader = sectionAt(
    unit.sections,
    list.name,
    table === undefined
      ? at
      : table + sectionAt(unit.sections, list.name, table + 4 * at).u32(),
  );
  const indexed = () => indexedAddress(unit, reader.uleb())();
  const sized = (start: number) => [start, start + reader.uleb()];
  let base = unit.root.number("lowPc") ?? 0;
  const readers: Record<string, () => number[] | void> = {
    baseIndex: () => void (base = indexed()),
    base: () => void (base = reader.u32()),
    indices: () => [indexed(), indexed()],
    indexAndLength: () => sized(indexed()),
    offsets: () => [base + reader.uleb(), base + reader.uleb()],
    default: () => [0, 2 ** 32],
    ends: () => [reader.u32(), reader.u32()],
    startAndLength: () => sized(reader.u32()),
  };
  for (let code = reader.u8(); code !== 0; code = reader.u8()) {
    const read = readers[list.kinds[code - 1]];
    if (!read) {
      throw new CorruptError(`${list.name} has the unknown entry ${code}`);
    }
    const [start, end] = read() ?? [];
    if (start !== undefined) yield [{ start, end }, reader];
  }
}

/** The code of a function, an inlined call or a block. */
export function rangesOf({ values, unit }: Entry): Span[] {
  if (typeof values.ranges === "number") {
    const read = unit.version < 5 ? oldList : newList;
    return [...read(unit, RANGES, values.ranges)].map(([span]) => span);
  }
  const [low, high] = [resolve(values.lowPc), resolve(values.highPc)];
  if (typeof low !== "number" || typeof high !== "number") return [];
  const start = low - low % 2;
  const isLength = unit.version >= 4 && typeof values.highPc === "number";
  return [{ start, end: isLength ? start + high : high }];
}

/** The expressions of a list of locations, each with where it holds. */
export function* locationsIn(
  unit: Owner,
  at: number,
): Generator<Span & { expression: Uint8Array }> {
  const isOld = unit.version < 5;
  for (
    const [span, reader] of (isOld ? oldList : newList)(unit, LOCATIONS, at)
  ) {
    yield {
      ...span,
      expression: reader.take(isOld ? reader.u16() : reader.uleb()),
    };
  }
}

/** `entry`, and the inlined calls and blocks in it that hold `address`, outermost first. */
export function scopesAt(entry: Entry, address: number): Entry[] {
  const inner = entry.children.find((it) =>
    (it.tag === TAG.inlinedCall || it.tag === TAG.block) &&
    rangesOf(it).some(({ start, end }) => address >= start && address < end)
  );
  return [entry, ...inner ? scopesAt(inner, address) : []];
}
