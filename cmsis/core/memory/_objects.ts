import { type Layout, pathTo } from "../../c/_layout.ts";

/** The addresses from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** What a pointer keeps to: an object, or an array or field within `outer`. */
export interface Bounds extends Span {
  readonly outer?: Bounds;
}

/** A variable or a register block. */
export interface DataObject extends Bounds {
  readonly name: string | undefined;
  /** Its name in the symbol table, where C++ and Rust mangle it. */
  readonly symbol?: string;
  /** Undefined for a compiled object with no debug information. */
  readonly type: Layout | undefined;
}

/** How many of the sorted `spans` start at or before `address`. */
export function countUpTo(spans: readonly Span[], address: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = low + high >>> 1;
    if (spans[middle].start <= address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The one of the sorted `spans` that holds `address`. */
export function spanAt<T extends Span>(
  spans: readonly T[],
  address: number,
): T | undefined {
  const count = countUpTo(spans, address);
  return count > 0 && address < spans[count - 1].end
    ? spans[count - 1]
    : undefined;
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

/** The name that a person would use: `count`, `slots[2]`, `uart.head`. */
export function nameWithin(
  { name, type, start }: DataObject,
  address: number,
): string | undefined {
  const offset = address - start;
  if (name === undefined) return;
  if (type !== undefined) return name + pathTo(type, offset);
  return offset === 0 ? name : `${name}+${offset}`;
}

/** What is left of `span` outside the sorted `others`. */
export function without(span: Span, others: readonly Span[]): Span[] {
  const parts: Span[] = [];
  let start = span.start;
  for (const other of others) {
    if (!overlaps(other, span)) continue;
    parts.push({ start, end: other.start });
    start = other.end;
  }
  return [...parts, { start, end: span.end }].filter((it) => it.start < it.end);
}
