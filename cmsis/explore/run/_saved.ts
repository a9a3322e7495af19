// Points from which a run can be resumed, and the room that they may take.
import type { Machine } from "../../core/_machine.ts";

/** Each holds a few pages, so they then take about 300 MB. */
export const MAX_SAVED = 24_000;

/** A run of type `R`, as it was at `position`. */
export interface SavedOf<R> {
  readonly machine: Machine;
  readonly position: number;
  /** The nearest one before it in the same schedule. */
  readonly earlier: SavedOf<R> | undefined;
  /** Makes a new run be this one. Undefined once its room was needed. */
  resume: ((run: R) => void) | undefined;
}

/** The last of `saved` and its forerunners that is still there, up to `position`. */
export function nearestSaved<R>(
  saved: SavedOf<R> | undefined,
  position: number = Infinity,
): SavedOf<R> | undefined {
  while (saved && (saved.resume === undefined || saved.position > position)) {
    saved = saved.earlier;
  }
  return saved;
}

/** Keeps the latest points, and the first of each core, which all others fall back to. */
export class SavedPoints<R> {
  readonly #points: SavedOf<R>[] = [];
  readonly #room: number;
  #count = 0;

  constructor(room: number) {
    this.#room = room;
  }

  add(point: SavedOf<R>): void {
    if (point.earlier === undefined) return;
    const slot = this.#count++ % this.#room;
    const oldest = this.#points[slot];
    if (oldest !== undefined) oldest.resume = undefined;
    this.#points[slot] = point;
  }
}
