// A search skips schedules on the strength of what it has seen so far. When a later run
// disproves some of that, the search is stale, and starts over with what it has learnt.
import type { Footprints } from "./_footprints.ts";
import type { Runner } from "./_runner.ts";

/** What the rules of races know of which words they can ignore. */
export interface Census {
  isStale: boolean;
}

export class Assumptions {
  /** What handlers touch. Only a scenario with notes or state has them. */
  footprints: Footprints | undefined = undefined;
  /** It knows which words of the stacks are private. */
  readonly #runner: Runner;
  readonly #census: Census | undefined;

  constructor(runner: Runner, census: Census | undefined) {
    this.#runner = runner;
    this.#census = census;
  }

  /** With a failure in hand, only a skipped place matters, which may hold a simpler one. */
  areStale(hasFailure: boolean): boolean {
    if (this.footprints?.isStale) return true;
    return !hasFailure &&
      (this.#runner.session.sharedWords.isStale ||
        this.#census?.isStale === true);
  }

  /** Call it as the search starts over. */
  renew(hasFailure: boolean): void {
    // More shared words make more steps, which would shift the failure's positions.
    if (!hasFailure) this.#runner.shareStack();
    if (this.footprints) this.footprints.isStale = false;
    if (this.#census) this.#census.isStale = false;
  }
}
