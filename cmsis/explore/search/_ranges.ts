// Sets of positions, as sorted ranges that do not overlap.
import type { Range } from "../run/_schedule.ts";

export const EVERYWHERE: readonly Range[] = [{ from: 0, to: Infinity }];

export function contains(ranges: readonly Range[], position: number): boolean {
  return ranges.some(({ from, to }) => position >= from && position < to);
}

export function union(ranges: readonly Range[]): Range[] {
  const joined: { from: number; to: number }[] = [];
  for (const { from, to } of ranges.toSorted((a, b) => a.from - b.from)) {
    const last = joined.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else if (from < to) joined.push({ from, to });
  }
  return joined;
}

export function without(
  ranges: readonly Range[],
  holes: readonly Range[],
): Range[] {
  const parts: Range[] = [];
  let first = 0;
  for (let { from, to } of ranges) {
    while (first < holes.length && holes[first].to <= from) first++;
    for (let i = first; i < holes.length && holes[i].from < to; i++) {
      if (from < holes[i].from) parts.push({ from, to: holes[i].from });
      from = holes[i].to;
    }
    if (from < to) parts.push({ from, to });
  }
  return parts;
}
