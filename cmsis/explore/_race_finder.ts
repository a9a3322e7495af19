// Joins the search for races to the search and to its reports.
import type { Census } from "./search/_assumptions.ts";
import { Races } from "./races/_races.ts";
import { type Recording, recordingOf } from "./report/_replay.ts";
import { failureError } from "./report/_report.ts";
import type { ExploreOptions } from "./scenario.ts";
import { type Runner, strayError } from "./search/_runner.ts";
import type { RaceSource } from "./search/_search.ts";

export class RaceFinder implements RaceSource {
  readonly #runner: Runner;
  readonly #races: Races;

  constructor(
    runner: Runner,
    options: Exclude<ExploreOptions["races"], undefined | false>,
  ) {
    this.#runner = runner;
    this.#races = new Races(options);
    runner.session.makeJudge = this.#races.makeJudge;
  }

  get census(): Census {
    return this.#races.census;
  }

  /** Runs a search that starts over when the census is stale. */
  during<T>(search: () => T): T {
    this.#races.isSearching = true;
    try {
      return search();
    } finally {
      this.#races.isSearching = false;
    }
  }

  settle(): void {
    const runner = this.#runner;
    this.#races.settle(
      (sighting) => runner.follow({ plan: sighting.history }),
      (finished) => this.#report(recordingOf(runner, finished)),
      strayError,
    );
  }

  /** The same for the races of a replayed schedule, which keep its string. */
  settleReplay(recording: Recording): void {
    this.#races.settle(
      () => ({ ...recording, run: recording.again(() => ({ step() {} })) }),
      (again) => this.#report(again),
      strayError,
    );
  }

  #report(recording: Recording): void {
    // A debugger runs it again later.
    const whileShown = this.#races.keepShowing();
    const error = failureError({
      ...recording,
      again: (listen) => whileShown(() => recording.again(listen)),
    });
    const { onRace } = this.#runner.session.options;
    if (onRace === undefined) throw error;
    onRace(error.race!, error);
  }
}
