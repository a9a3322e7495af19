// The rounds of `main`, or of one run of a handler, at each level.
//
// Level 0 finds loops among steps. Whenever time passes or such a loop ends,
// the steps since become one item of level 1, which finds loops among those in
// the same way, and hands each that ends on to level 2. So a round is one idea,
// whether the code polls, sleeps, spins on a clock or nests loops.
import type { OpenLoop } from "./_open_loop.ts";
import { RoundLog } from "./_round_log.ts";

/** A loop with no more rounds than this is not recognised, so it has no middle. */
const LEAST_STEP_ROUNDS = 16;
const LEAST_OUTER_ROUNDS = 8;
const STEPS_PER_CHECK = 8;

export class Level {
  readonly log: RoundLog;
  loop: OpenLoop | undefined = undefined;
  /** What the next item of the level above is made of, and where it began. */
  token = 0;
  traits = 0;
  start = 0;

  constructor(level: number) {
    this.log = level === 0
      ? new RoundLog(LEAST_STEP_ROUNDS, STEPS_PER_CHECK)
      : new RoundLog(LEAST_OUTER_ROUNDS, 1);
  }

  /** The level above has taken its item, which ended at `position`. */
  restart(position: number): void {
    this.token = this.traits = 0;
    this.start = position;
  }
}

export class Routine {
  readonly steps: Level = new Level(0);
  readonly levels: Level[] = [this.steps];
  /** Set by a step that ends an item of level 1: the ticks that it lets pass. */
  endedItem: number | undefined = undefined;

  /** It starts anew at `position`. Making one for each handler would be slow. */
  reset(position: number): this {
    const { steps, levels } = this;
    if (levels.length > 1) levels.length = 1;
    steps.log.clear();
    steps.loop = this.endedItem = undefined;
    steps.restart(position);
    return this;
  }

  level(index: number): Level {
    return this.levels[index] ??= new Level(index);
  }
}
