// Where a search's loops are in the code, and how far each is followed.
import { callerLocation, callSite } from "../../core/_location.ts";
import type { Run } from "../run/_run.ts";

/** How long a loop is followed, with nothing arriving, before it has no end. */
export interface Horizon {
  readonly polls: number;
  readonly ticks: number;
}

export const DEFAULT_HORIZON: Horizon = { polls: 0x100_0000, ticks: 0x2_0000 };
/** However long its rounds are. */
export const HORIZON_STEPS = 0x800_0000;
/** For a loop that has reached the horizon before. */
const SHORT_DISTANCE = 1024;
/** How often, and for how many steps, one loop is followed all the way. */
const MAX_FULL_TRIPS = 12;
const MAX_FULL_TRIP_STEPS = 0x400_0000;
/** Reading a port's stack is slow, so after this often with one answer it is only sampled. */
const SURE_OF_SITE = 512;
const SPOT_CHECK_INTERVAL = 17;

/**
 * A loop's place in the code, callers included. It holds the search's one
 * assumption: a loop that once reached the horizon is followed less far.
 */
export class Site {
  /** Its `file:line`. */
  readonly where: string;
  #trips = 0;
  #tripSteps = 0;
  /** The most polls or ticks after which it has ended. */
  #longest = 0;
  readonly #loadsBefore = new Set<number>();

  constructor(where: string) {
    this.where = where;
  }

  get hasReachedHorizon(): boolean {
    return this.#trips > 0;
  }

  /** How many polls or ticks it is followed for now, at most. */
  distance({ steps }: Run): number {
    if (this.#trips === 0) return Infinity;
    const mayGoFar = this.#trips < MAX_FULL_TRIPS &&
      this.#tripSteps < MAX_FULL_TRIP_STEPS;
    // A value that is new on the way to it may be a timeout.
    const isNovel = mayGoFar &&
      steps.trail.recent.some((load) => !this.#loadsBefore.has(load));
    return isNovel ? Infinity : Math.max(SHORT_DISTANCE, 2 * this.#longest);
  }

  noteEnd(distance: number): void {
    this.#longest = Math.max(this.#longest, distance);
  }

  /** It has reached the horizon in `steps`, after the `loads`. */
  noteHorizon(steps: number, loads: Iterable<number>): void {
    this.#trips++;
    this.#tripSteps += steps;
    for (const load of loads) this.#loadsBefore.add(load);
  }
}

/** A name for the running code's place. Take it within `beforeStep` or a sleep. */
function placeName(run: Run, isAsleep: boolean): string {
  const { processor } = run.machine;
  if (processor?.isRunning) return processor.site();
  return callSite(isAsleep ? run.whileAsleep : run.beforeStep);
}

/** The sites of the loops that have one shape. */
interface Kind {
  readonly byName: Map<string, Site>;
  /** How often one was looked for. */
  uses: number;
}

export class Sites {
  readonly horizon: Horizon;
  readonly #kinds = new Map<string, Kind>();

  constructor(horizon: Horizon) {
    this.horizon = horizon;
  }

  /** The running code's site, for a loop of this `shape`. */
  at(run: Run, shape: string, isAsleep: boolean): Site {
    const { processor } = run.machine;
    let kind = this.#kinds.get(shape);
    if (kind === undefined) {
      this.#kinds.set(shape, kind = { byName: new Map(), uses: 0 });
    }
    const { byName } = kind;
    const isSure = ++kind.uses > SURE_OF_SITE && byName.size === 1 &&
      kind.uses % SPOT_CHECK_INTERVAL !== 0 && !processor?.isRunning;
    if (isSure) return byName.values().next().value!;
    const name = placeName(run, isAsleep);
    let site = byName.get(name);
    if (site !== undefined) return site;
    const where = processor?.isRunning
      ? processor.location()
      : callerLocation();
    byName.set(name, site = new Site(where ?? "an unknown line"));
    return site;
  }
}
