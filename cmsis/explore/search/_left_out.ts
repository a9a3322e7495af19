// The record of the places that the search has left out. `leaveOut` is the only
// way to leave one out unproved, and all that is said of them comes from here.
import type { Loop, Stretch } from "../loops/_loops.ts";
import type { Site } from "../loops/_sites.ts";
import type { Readers } from "../run/_readers.ts";
import { nearestSaved } from "../run/_saved.ts";
import type { Range } from "../run/_schedule.ts";
import type { Branch } from "./_branch.ts";
import type { Changes } from "./_evidence.ts";
import { union, without } from "./_ranges.ts";

/** Past this many passes, further ones are only reported as left out. */
const MAX_MIDDLES = 200_000;
/** Passes of one length differ by this much, with where they were recognised. */
const ROUNDS_OF_LEEWAY = 8;
/** Stands for late effects among the sources. */
export const LATE = -1;

/** The middle rounds of one pass through a loop. */
export interface Middle {
  readonly loop: Loop;
  readonly stretch: Stretch;
  /** The schedule that met it. */
  readonly parent: Branch;
  /** It lies in the middle of another loop. */
  readonly isNested: boolean;
}

/**
 * The passes in whose every round one arrival is to come: the first that was met,
 * and any later one that is longer.
 */
interface SinglesDue {
  readonly source: number;
  due: Middle[];
  /** The middle rounds of the longest so far. */
  rounds: number;
}

/** A loop of which something stays untried. */
export interface Shortfall {
  readonly where: string;
  readonly rounds: number;
  readonly tried: number;
  readonly isWork: boolean;
  readonly isIrregular: boolean;
  /** It is where an endless `main` idles. */
  readonly isIdle: boolean;
  /** The budget ended, though the loop is short enough to be tried whole. */
  readonly ranOut: boolean;
}

/** What is known of the loops at one site. */
class Entry {
  /** An arrival was seen to end it early. */
  endsEarly = false;
  /** Another context was seen to read what it changes. */
  isShared = false;
  /** The words that its middle rounds change. */
  readonly changed = new Set<number>();
  readonly singlesDue = new Map<string, SinglesDue>();
  /** Passes that have not been tried in combination, and may have to be. */
  passes: Middle[] = [];
  /** One that there was no room for. */
  lost: Middle | undefined = undefined;
  shortfall: Shortfall | undefined = undefined;
}

/** The branch that runs to the middle again, for the places in `ranges`. */
export function revisitOf(
  { stretch, parent }: Pick<Middle, "stretch" | "parent">,
  ranges: readonly Range[],
): Branch {
  const from = nearestSaved(stretch.saved, ranges[0].from - 1);
  return { ...parent, plan: stretch.history, from, revisits: ranges };
}

export class LeftOut {
  /** `maxPreemptions` has cut a schedule off. */
  isBounded = false;
  readonly #entries = new Map<Site, Entry>();
  readonly #hasLateEffects: boolean;
  readonly #readers: Readers;
  #passes = 0;

  constructor(hasLateEffects: boolean, readers: Readers) {
    this.#readers = readers;
    this.#hasLateEffects = hasLateEffects;
  }

  /**
   * Takes the middles of the stretch's loops out of `ranges`, and returns the rest.
   * With `around`, the ranges are rounds of that middle, and only the loops in it
   * count. A run that `isRepeat` has had them recorded before.
   */
  leaveOut(
    ranges: readonly Range[],
    stretch: Stretch,
    parent: Branch,
    { around, isRepeat = false }: { around?: Loop; isRepeat?: boolean },
  ): Range[] {
    const middles = outermost(stretch.loops, around);
    const hasChoices = stretch.arrivalsLeft > 0 || this.#hasLateEffects;
    // A loop with no end is on record already, as one that cannot be tried whole.
    if (hasChoices && !isRepeat && around?.ending !== "never") {
      for (const loop of middles) {
        this.#record({ loop, stretch, parent, isNested: around !== undefined });
      }
    }
    return without(ranges, union(middles));
  }

  /** A wait changes nothing that another context reads, and an arrival or time can end it. */
  isWork(loop: Loop): boolean {
    const { site, ending, isIrregular } = loop;
    return this.isShared(loop) || isIrregular ||
      (ending === "itself" && !this.#entryOf(site).endsEarly);
  }

  /** Whether another context has read what it changes, in any schedule so far. */
  isShared({ site, depth }: Loop): boolean {
    const entry = this.#entryOf(site);
    return entry.isShared ||= [...entry.changed].some((word) =>
      this.#readers.canSee(word, depth)
    );
  }

  noteEarlyEnd({ site }: Loop): void {
    this.#entryOf(site).endsEarly = true;
  }

  noteChanges({ site }: Loop, { words, isShared }: Changes): void {
    const entry = this.#entryOf(site);
    entry.isShared ||= isShared;
    for (const word of words) entry.changed.add(word);
  }

  /** The middles that are due to get sources once in each round, with those sources. */
  takeSinglesDue(): Map<Middle, number[]> {
    const due = new Map<Middle, number[]>();
    for (const { singlesDue } of this.#entries.values()) {
      for (const singles of singlesDue.values()) {
        for (const middle of singles.due) {
          due.set(middle, [...due.get(middle) ?? [], singles.source]);
        }
        singles.due = [];
      }
    }
    return due;
  }

  /** The passes that are due to be tried in combination, those that need least first. */
  takePasses(isDue: (loop: Loop) => boolean): Middle[] {
    const due: Middle[] = [];
    for (const entry of this.#entries.values()) {
      if (entry.lost && this.isWork(entry.lost.loop)) {
        this.noteTried(entry.lost, 0, true);
      }
      const passes = entry.passes;
      entry.passes = [];
      for (const it of passes) (isDue(it.loop) ? due : entry.passes).push(it);
    }
    this.#passes -= due.length;
    return due.sort((a, b) => a.parent.depth - b.parent.depth);
  }

  /** Says that only `count` rounds of a middle got what was due. */
  noteTried({ loop }: Middle, count: number, ranOut: boolean): void {
    const { site, ending, middleRounds, isIrregular, isIdle } = loop;
    const entry = this.#entryOf(site);
    const rounds = ending === "never" ? Infinity : loop.rounds;
    const tried = loop.rounds - middleRounds + count;
    const known = entry.shortfall;
    // A loop that has an end says more than one that has none.
    const isWorse = known === undefined ||
      (known.rounds === Infinity
        ? rounds < Infinity || (count > 0 && tried < known.tried)
        : rounds < Infinity && rounds - tried > known.rounds - known.tried);
    const isWork = this.isWork(loop) || known?.isWork === true;
    entry.shortfall = isWorse
      ? {
        where: site.where,
        rounds,
        tried,
        isWork,
        isIrregular,
        isIdle,
        ranOut,
      }
      : { ...known, isWork };
  }

  shortfalls(): Shortfall[] {
    const all = [...this.#entries.values()].flatMap((it) => it.shortfall ?? []);
    // One line can be several sites, as when it has several callers.
    return all.filter(({ where, rounds, isWork }, i) =>
      i ===
        all.findIndex((it) =>
          it.where === where && it.rounds === rounds && it.isWork === isWork
        )
    );
  }

  #record(middle: Middle): void {
    const { loop, stretch } = middle;
    const entry = this.#entryOf(loop.site);
    const assign = (source: number, variant: string) => {
      const key = `${loop.ordinal} ${
        loop.ending === "never"
      } ${source} ${variant}`;
      const rounds = loop.middleRounds;
      const singles = entry.singlesDue.get(key);
      if (singles === undefined) {
        entry.singlesDue.set(key, { source, due: [middle], rounds });
      } else if (rounds > singles.rounds + ROUNDS_OF_LEEWAY) {
        singles.due = [...singles.due.slice(0, 1), middle];
        singles.rounds = rounds;
      }
    };
    stretch.left.forEach((left, source) => {
      if (left > 0) assign(source, `${left} ${loop.ready.includes(source)}`);
    });
    if (this.#hasLateEffects) assign(LATE, "");
    if (this.#passes === MAX_MIDDLES) entry.lost ??= middle;
    else {
      entry.passes.push(middle);
      this.#passes++;
    }
  }

  #entryOf(site: Site): Entry {
    let entry = this.#entries.get(site);
    if (entry === undefined) this.#entries.set(site, entry = new Entry());
    return entry;
  }
}

/** The loops within `around`, or all, whose middle lies in no other's. */
function outermost(loops: readonly Loop[], around: Loop | undefined): Loop[] {
  const isIn = (inner: Loop, outer: Loop) =>
    inner.from >= outer.from && inner.to <= outer.to;
  const inside = around === undefined
    ? loops
    : loops.slice(0, loops.indexOf(around)).filter((it) => isIn(it, around));
  const found: Loop[] = [];
  for (const loop of inside) {
    while (found.length > 0 && isIn(found.at(-1)!, loop)) found.pop();
    found.push(loop);
  }
  return found;
}
