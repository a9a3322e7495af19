// Tells a long start-up from the idle loop of an endless `main`, when neither has regular rounds.
import type { Run } from "../run/_run.ts";

/** Start-up code is followed this far. */
const MAX_STEPS = 0x40_0000;

/** It follows code that has run past `maxSteps`, for as long as that gets on. */
export class StartUp {
  readonly #start: number;
  readonly #tokens = new Set<number>();
  #known = -1;

  constructor({ position }: Run) {
    this.#start = position;
  }

  noteStep(token: number): void {
    this.#tokens.add(token);
  }

  /** Whether it has touched something new since it was last asked, or has yet to let any interrupt in. */
  goesOn(run: Run): boolean {
    const { sources, position, surroundings } = run;
    const isNew = this.#tokens.size > this.#known;
    this.#known = this.#tokens.size;
    const awaitsFirst = run.arrivalsLeft > 0 &&
      sources.every(({ left, times }) => left === times);
    if (!isNew && !awaitsFirst) return false;
    if (position - this.#start < MAX_STEPS) return true;
    surroundings.noteIncomplete(
      `main ran for ${MAX_STEPS} steps past maxSteps in no regular loop, and was then taken to be idle. Raise maxSteps if that is its start-up.`,
    );
    return false;
  }
}
