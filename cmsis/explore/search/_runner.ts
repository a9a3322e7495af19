import { FreeRun } from "../loops/_free_run.ts";
import type { Choices, Stall, Stretch } from "../loops/_loops.ts";
import { KnownLoops } from "../loops/_known_loops.ts";
import { type Horizon, Sites } from "../loops/_sites.ts";
import {
  incompleteStateError,
  isStackOverflow,
  nondeterminismError,
} from "../run/_failure.ts";
import type { Listener, Run, Saved } from "../run/_run.ts";
import {
  decision,
  followedBy,
  type History,
  type Range,
  withoutLastTicks,
} from "../run/_schedule.ts";
import type { Session, Version } from "../run/_session.ts";
import { StateAwareChoices } from "./_state_aware.ts";
import { NO_DECISIONS, Revisit } from "./_revisit.ts";

/** Only a scenario that does not repeat itself needs this many restarts. */
const MAX_ATTEMPTS = 10_000;
/** What a run costs beside its steps, in steps. */
const RUN_OVERHEAD = 250;

/** What to run. */
export interface Course {
  readonly plan: History;
  readonly from?: Saved;
  readonly revisits?: readonly Range[];
  readonly version?: Version;
  /** Those of an earlier run of the same schedule, which spare it the long ways. */
  readonly known?: KnownLoops;
}

/** A run that has ended. */
export interface Finished<C extends Choices = Choices> {
  readonly run: Run;
  readonly choices: C;
  readonly stretches: readonly Stretch[];
  readonly stall: Stall | undefined;
  readonly known: KnownLoops;
}

/** Only follows. */
class Listening extends StateAwareChoices {
  readonly #listen: ((run: Run) => Listener) | undefined;

  constructor(listen: ((run: Run) => Listener) | undefined) {
    super();
    this.#listen = listen;
  }

  override listen(run: Run): void {
    super.listen(run);
    if (this.#listen) run.listeners.push(this.#listen(run));
  }
}

/** Sees whether a run passes through the point at which another was given up. */
class DigestMatch implements Listener {
  agrees: boolean;
  readonly #other: Run;

  constructor(other: Run) {
    this.#other = other;
    this.agrees = other.digest === 0;
  }

  step({ digest }: Run): void {
    this.agrees ||= digest === this.#other.digest;
  }
}

/** The decisions that make the run again. A hang brings about its own last ticks. */
export function planOf({ history, failure }: Run): History {
  return failure?.kind === "hang" ? withoutLastTicks(history) : history;
}

/** What to throw if `run`, or another of its schedule, has gone astray. */
export function strayError(run: Run, cause?: unknown): Error {
  return (run.resumedFrom ? incompleteStateError : nondeterminismError)(cause);
}

/** Runs plans to their ends. */
export class Runner {
  readonly session: Session;
  /** The cost of all runs so far, in steps. */
  steps = 0;
  readonly #sites: Sites;
  #firstPass: Finished | undefined = undefined;

  constructor(session: Session, horizon: Horizon) {
    this.session = session;
    const { horizon: ticks = horizon.ticks } = session.options;
    this.#sites = new Sites({ ...horizon, ticks });
  }

  /** Each attempt gets new choices from `choose`. */
  run<C extends Choices>(course: Course, choose: () => C): Finished<C> {
    const { revisits, version, known = new KnownLoops() } = course;
    let { plan, from } = course;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const choices = choose();
      const free = new FreeRun(this.#sites, known, choices);
      const run = this.session.run({
        plan,
        from,
        version,
        successor: revisits ? NO_DECISIONS : free,
        listen(run) {
          if (revisits) {
            run.scheduler = new Revisit(run.scheduler, revisits, choices);
          }
          choices.listen(run);
        },
      });
      this.steps += run.position - (run.resumedFrom?.position ?? 0) +
        RUN_OVERHEAD;
      if (run.abandoned === "retry") continue;
      const { stretches, stall } = free;
      this.session.hasWaits ||= stretches.some(({ loops }) =>
        loops.some((it) => !it.mayWork)
      );
      if (stall !== undefined && !choices.takesStalls) {
        const { history, moment, position, ready, saved } = stall;
        plan = followedBy(
          history,
          decision("arrival", moment, position, ready[0]),
        );
        from = saved;
        known.loops.clear();
        known.reachesHorizon.clear();
        continue;
      }
      const finished = { run, choices, stretches, stall, known };
      if (!run.failure && !run.abandoned) this.#firstPass ??= finished;
      return finished;
    }
    throw nondeterminismError();
  }

  /** Runs a plan, and after it only what the run cannot do without. */
  follow(course: Course, listen?: (run: Run) => Listener): Finished {
    return this.run(course, () => new Listening(listen));
  }

  /** Makes `original` again from `setup`, and throws if it goes differently. */
  repeat(original: Finished): Finished {
    const before = original.run;
    const again = this.follow({ plan: planOf(before) });
    const { run } = again;
    // How deep a recursion gets depends on the engine's mood.
    const overflows = [run, before].every((it) =>
      isStackOverflow(it.failure?.error)
    );
    const isSame = run.failure?.kind === before.failure?.kind &&
      !run.abandoned &&
      (overflows || before.failure?.kind === "hang" ||
        (run.digest === before.digest && run.position === before.position &&
          run.made === before.made));
    if (isSame) return again;
    throw strayError(before, (run.failure ?? before.failure)?.error);
  }

  /** Makes a resumed run again from `setup`, as far as it went, and compares. */
  confirm(resumed: Finished): void {
    const before = resumed.run;
    if (before.abandoned === undefined) return void this.repeat(resumed);
    // It had no `check`, so its steps are all that can differ.
    const revisits = [{ from: before.position, to: before.position + 1 }];
    const match = new DigestMatch(before);
    const { run } = this.follow(
      { plan: before.history, revisits },
      () => match,
    );
    if (match.agrees && !run.failure) return;
    throw incompleteStateError(run.failure?.error);
  }

  /** State that leaks from run to run makes a schedule fail that once passed. */
  repeatFirstPass(): void {
    if (this.#firstPass !== undefined) this.repeat(this.#firstPass);
  }

  /** Makes the words of stacks that were seen to be shared count from now on. */
  shareStack(): void {
    const { session } = this;
    if (!session.sharedWords.isStale) return;
    session.sharedWords = session.sharedWords.grown();
    this.#firstPass = undefined;
  }
}
