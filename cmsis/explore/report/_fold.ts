import { isPreemption } from "../run/_schedule.ts";
import type { Row } from "./_tracer.ts";

/** The lines of a timeline, folds included. With the text around it, that is about one screen. */
const SCREEN_LINES = 32;
/** Rows further than this from anything that matters are quiet. */
const MAX_DISTANCE = 4;

/** The most writes that are kept for what the failing code read. */
const MAX_CAUSES = 8;

function touchTheSame(a: Row, b: Row): boolean {
  return a.address! < b.address! + b.size! && b.address! < a.address! + a.size!;
}

/** The last writes to what the failing code read last. */
function causesOfFailure(rows: readonly Row[]): number[] {
  const context = rows.at(-1)?.context;
  const reads: Row[] = [];
  const causes: number[] = [];
  let wanted = MAX_CAUSES;
  for (let index = rows.length - 1; index >= 0; index--) {
    const row = rows[index];
    if (row.address === undefined) continue;
    const read = reads.findIndex((it) => touchTheSame(it, row));
    if (row.effect === "store" && read >= 0) {
      causes.push(index);
      reads.splice(read, 1);
    } else if (
      row.effect === "load" && row.context === context && read < 0 && wanted > 0
    ) {
      reads.push(row);
      wanted--;
    }
  }
  return causes;
}

/** The rows of a write that replaced another context's unseen, of that one, and of the read that came too early. */
export interface Overwrite {
  readonly staleRead?: number;
  readonly lostWrite: number;
  readonly overwrite: number;
}

/** Among the writes that the failure rests on. A race has notes of its own instead. */
export function overwritesIn(rows: readonly Row[]): Overwrite[] {
  if (rows.some(({ raceNote }) => raceNote)) return [];
  return causesOfFailure(rows).flatMap((overwrite) => {
    const { context } = rows[overwrite];
    const lastBefore = (end: number, holds: (row: Row) => boolean) =>
      rows.findLastIndex((it, i) =>
        i < end && it.address !== undefined &&
        touchTheSame(it, rows[overwrite]) && holds(it)
      );
    const lostWrite = lastBefore(
      overwrite,
      (it) => it.effect === "store" || it.context === context,
    );
    if (
      lostWrite < 0 || rows[lostWrite].context === context ||
      context === "hardware"
    ) return [];
    const own = lastBefore(lostWrite, (it) => it.context === context);
    return {
      ...rows[own]?.effect === "load" && { staleRead: own },
      lostWrite,
      overwrite,
    };
  });
}

/** A load or store by a model of a peripheral. */
function isModels({ context, address }: Row): boolean {
  return context === "hardware" && address !== undefined;
}

/**
 * How much each row matters, 0 being the most. It falls off with the distance
 * from a landmark.
 */
function rank(rows: readonly Row[]): number[] {
  const isRace = rows.some(({ raceNote }) => raceNote);
  const ranks = rows.map(({ effect, moment, late, operation }): number => {
    if (late !== undefined || operation === "lands") return 0;
    if (moment !== undefined) return isPreemption(moment) ? 0 : 1;
    // A race shows the handlers that are part of it, and no others.
    return effect === undefined && operation !== "time passes" && !isRace
      ? 2
      : Infinity;
  });
  for (const row of overwritesIn(rows).flatMap(Object.values)) ranks[row] = -1;
  rows.forEach(({ raceNote }, row) => raceNote && (ranks[row] = -2));
  for (const cause of isRace ? [] : causesOfFailure(rows)) {
    ranks[cause] = Math.min(ranks[cause], -1);
  }
  ranks[0] = Math.min(ranks[0], 2);
  ranks[rows.length - 1] = -MAX_DISTANCE / 2;
  // A model's accesses are shown only for their own sake, and are no distance.
  const others = rows.flatMap((row, i) =>
    isModels(row) && ranks[i] === Infinity ? [] : i
  );
  for (const order of [others, others.toReversed()]) {
    order.forEach((row, i) =>
      ranks[row] = Math.min(ranks[row], (ranks[order[i - 1]] ?? Infinity) + 1)
    );
  }
  return ranks;
}

/** The numbers of the rows to print, in order. */
export function rowsToShow(
  rows: readonly Row[],
  maxLines: number = SCREEN_LINES,
): number[] {
  const all = rows.map((_, row) => row);
  if (rows.length <= maxLines) return all;
  const ranks = rank(rows);
  const fromEdge = (row: number) => Math.min(row, rows.length - 1 - row);
  const candidates = all.filter((row) => ranks[row] <= MAX_DISTANCE)
    .sort((a, b) => ranks[a] - ranks[b] || fromEdge(a) - fromEdge(b));
  const shown = new Set<number>();
  // The whole timeline starts as one fold. A shown row shortens, splits or removes one.
  let lines = 1;
  const isFolded = (row: number) =>
    row >= 0 && row < rows.length && !shown.has(row);
  for (const row of candidates) {
    lines += Number(isFolded(row - 1)) + Number(isFolded(row + 1));
    if (lines > maxLines) break;
    shown.add(row);
  }
  // A fold of one row saves nothing.
  return all.filter((row) =>
    shown.has(row) || !(isFolded(row - 1) || isFolded(row + 1))
  );
}
