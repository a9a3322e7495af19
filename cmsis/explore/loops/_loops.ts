// All that the search knows of loops: what it is asked, and what it is told.
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import type { Hash } from "../run/_hash.ts";
import type { Place, Run, Saved } from "../run/_run.ts";
import type { History, Moment, Range } from "../run/_schedule.ts";
import type { Source } from "../run/_sources.ts";
import type { Site } from "./_sites.ts";

/** Where an arrival would come: in a spin, or in a sleep. */
export type Waiting = "stall" | "nap";

export type Ending =
  /** It ended with no time passing. */
  | "itself"
  /** Time passed in it, and it ended, or went on as in another run. */
  | "time"
  /** Its whole state came again, so the rounds after these are proved. */
  | "repeats"
  /** It reached the horizon. */
  | "never";

/** One pass through a loop. Its range is that of its middle rounds. */
export interface Loop extends Range {
  readonly site: Site;
  /** How many passes at the site came before it in the stretch. */
  readonly ordinal: number;
  readonly ending: Ending;
  /** Its rounds as far as it was followed: all, the first, and the middle ones. */
  readonly rounds: number;
  readonly firstRounds: number;
  readonly middleRounds: number;
  /** The number of handlers that were active around it. */
  readonly depth: number;
  /** The token of a step that each round has, if its rounds are made of steps. */
  readonly anchor: number | undefined;
  /** It stores, or runs handlers other than through time. */
  readonly mayWork: boolean;
  /** It is code that ran past `maxSteps`, or whose rounds have no order. */
  readonly isIrregular: boolean;
  /** It has no end, and is in the thread of an endless scenario. */
  readonly isIdle: boolean;
  /** The sources that could arrive when it was recognised. */
  readonly ready: readonly number[];
}

/** A part of a run from one arrival to the next, if it has loops. */
export interface Stretch {
  /** Inner ones before those around them. */
  readonly loops: readonly Loop[];
  /** The positions inside loops at which no arrival was offered. A revisit offers those that are wanted. */
  readonly unseen: readonly Range[];
  /** The arrivals that were still to come, in all and by source. */
  readonly arrivalsLeft: number;
  readonly left: readonly number[];
  /** As they were at its end. */
  readonly history: History;
  readonly saved: Saved | undefined;
}

/** Where a wait with no end is given the arrival that it needs. */
export interface Stall extends Place {
  readonly ready: readonly number[];
}

/**
 * What a run does where it has a choice. As it is, it makes only the decisions
 * that the run cannot do without. Searches extend it.
 */
export class Choices {
  /** The run need not show that its waits have no timeout, so a known one gets its tick or arrival at once. */
  readonly skipsKnownWaits: boolean = false;
  /** Each arrival that could end a wait becomes a branch, so the run itself can end there. */
  readonly takesStalls: boolean = false;
  /** The rounds of a loop in which places are still offered, once it is recognised. */
  readonly roundsToOffer: number = 0;

  /** Called before the run's first step, to add listeners. */
  listen(_run: Run): void {}

  /** It wants `offer` to be called before each step. */
  wantsOffers(_run: Run): boolean {
    return false;
  }

  /** An arrival could come now. Returns it if it does. */
  offer(_run: Run, _moment: "step" | "nap"): Source | undefined {
    return undefined;
  }

  /** An effect could be late. Returns by how many steps. */
  offerLateness(_run: Run, _kind: LateKind): number {
    return 0;
  }

  /** One of `ready` must come now. */
  force(_run: Run, _moment: Moment, ready: readonly Source[]): Source {
    return ready[0];
  }

  /** Time could end a loop that also ends by itself. Returns whether it does. */
  offerTime(_run: Run, _slice: number): boolean {
    return false;
  }

  /** A hash of the whole state, peripheral models included, if that is known. */
  state(): Hash | undefined {
    return undefined;
  }

  /** Whether another run has been in this state, in the middle of a loop. */
  knowsRound(_run: Run): boolean {
    return false;
  }

  /** The run has met a wait. How it ends now also depends on how far that is followed. */
  noteWait(): void {}

  /** Nothing more will arrive, and `check` is next. */
  noteEnd(_run: Run): void {}
}
