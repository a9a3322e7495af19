// The races of one call of `explore`. A run goes on past those that it finds. Each
// new one is then run again from `setup`, and that run ends at it.
import { displayAddress } from "../../core/memory/_bus.ts";
import { shortLocation } from "../../core/_location.ts";
import { Census } from "../../rules/_census.ts";
import type { Context, Finding, Rule } from "../../rules/_rule.ts";
import { rulesFor } from "../../rules/_rules.ts";
import { isIgnored, withoutIndices } from "../../rules/_targets.ts";
import type { Race } from "../error.ts";
import { RaceError } from "../run/_failure.ts";
import type { Run } from "../run/_run.ts";
import type { History } from "../run/_schedule.ts";
import { handlerName } from "../run/_sources.ts";
import type { ExploreOptions } from "../scenario.ts";
import { type Reporter, Watch } from "./_watch.ts";

/** The accesses in a race lie on one scalar, or in one line of the cache. */
const REACH = 32;

/** A race as a run came upon it. */
export interface Sighting {
  readonly run: Run;
  /** The decisions up to it. */
  readonly history: History;
  readonly key: string;
  readonly address: number;
  readonly variant: string | undefined;
  readonly censusVersion: number;
}

/** What the run that shows a race ends with. */
export class ShownRace extends RaceError {
  readonly race: Race;
  readonly cure: string;
  /** For each mark, the number of its step and what to say of it. */
  readonly notes: readonly (readonly [time: number, note: string])[];
  /** The numbers of the steps in `race.at`. */
  readonly times: readonly number[];
  /** False if a last test has cleared it. */
  readonly isReal: boolean;

  constructor(run: Run, finding: Finding) {
    const { rule, address, marks } = finding;
    const target = finding.target ?? displayAddress(run.machine, address);
    const [sentence, cure] = finding.explain({
      target,
      who: marks.map(([{ by }]) => nameOf(run, by)),
      at: marks.map(([{ where }]) =>
        where ? ` at ${shortLocation(where)}` : ""
      ),
    });
    super(sentence);
    this.race = {
      rule,
      target,
      at: marks.flatMap(([{ where }]) => where ?? []),
    };
    this.cure = cure;
    this.notes = marks.map(([{ time }, note]) => [time, note]);
    this.times = marks.flatMap(([{ time, where }]) => where ? time : []);
    this.isReal = finding.confirm?.(run.machine) ?? true;
  }
}

function nameOf({ sources }: Run, { kind, irq, name }: Context): string {
  return kind === "handler" ? handlerName(sources, irq!) : name ?? kind;
}

export class Races implements Reporter {
  readonly rules: readonly Rule[];
  readonly census: Census;
  /** A search is under way that starts over when the census is stale. */
  isSearching = false;
  readonly #ignored: readonly string[];
  readonly #sightings: Sighting[] = [];
  /** The keys that were run again, and the races that this gave. */
  readonly #tried = new Set<string>();
  readonly #distinct = new Set<string>();
  #shown: Sighting | undefined = undefined;

  constructor(options: Exclude<ExploreOptions["races"], undefined | false>) {
    const { ignore = [], all = false } = options === true ? {} : options;
    this.rules = rulesFor(all);
    this.census = new Census(this.rules);
    this.#ignored = ignore;
  }

  readonly makeJudge = (run: Run): Watch => new Watch(run, this);

  get sifts(): boolean {
    return this.isSearching && this.#shown === undefined;
  }

  get isShowing(): boolean {
    return this.#shown !== undefined;
  }

  /** Gives a function that calls another while the race that is now being shown still is. */
  keepShowing(): <T>(fn: () => T) => T {
    const shown = this.#shown;
    return (fn) => {
      const before = this.#shown;
      this.#shown = shown;
      try {
        return fn();
      } finally {
        this.#shown = before;
      }
    };
  }

  locates(word: number | undefined): boolean {
    return this.#shown !== undefined &&
      (word === undefined || Math.abs(word - this.#shown.address) <= REACH);
  }

  found(run: Run, finding: Finding): Error | undefined {
    const { rule, address, marks, variant } = finding;
    const target = finding.target ?? displayAddress(run.machine, address);
    const key = `${rule} ${withoutIndices(target)} ${
      marks.map(([it]) => it.identity)
    }`;
    if (this.#shown !== undefined) {
      const isIt = key === this.#shown.key && address === this.#shown.address &&
        run.made >= (this.#shown.history?.made ?? 0);
      return isIt ? new ShownRace(run, finding) : undefined;
    }
    const isKnown = this.#tried.has(`${key} ${variant}`) ||
      this.#sightings.some((it) =>
        it.run === run && it.key === key && it.variant === variant
      );
    if (!isKnown && !isIgnored(run.machine, finding, this.#ignored)) {
      const censusVersion = this.census.version;
      this.#sightings.push({
        run,
        history: run.history,
        key,
        address,
        variant,
        censusVersion,
      });
    }
  }

  /**
   * Takes the sightings since the last call. `runAgain` gives a run with the same
   * decisions, and `show` is called, while that lasts, for each race that is new.
   */
  settle<T extends { run: Run }>(
    runAgain: (sighting: Sighting) => T,
    show: (again: T) => void,
    stray: (run: Run, cause: unknown) => Error,
  ): void {
    if (this.#sightings.length === 0) return;
    for (const sighting of this.#sightings.splice(0)) {
      // That attempt was thrown away, so its schedule is not a real one.
      const { abandoned } = sighting.run;
      const tried = `${sighting.key} ${sighting.variant}`;
      if (
        abandoned === "retry" || abandoned === "strayed" ||
        this.#tried.has(tried)
      ) continue;
      this.#shown = sighting;
      try {
        const again = runAgain(sighting);
        const { failure } = again.run;
        if (failure?.kind !== "race") {
          // What the census has learnt since may have cleared it.
          if (sighting.censusVersion !== this.census.version) continue;
          throw stray(sighting.run, failure?.error);
        }
        this.#tried.add(tried);
        const shown = failure.error as ShownRace;
        const { rule, target, at } = shown.race;
        const key = `${rule} ${withoutIndices(target)} ${at}`;
        if (!shown.isReal || this.#distinct.has(key)) continue;
        this.#distinct.add(key);
        show(again);
      } finally {
        this.#shown = undefined;
      }
    }
  }
}
