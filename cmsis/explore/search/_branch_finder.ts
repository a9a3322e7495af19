// The tree of schedules: every choice that a run passes by becomes a branch.
import {
  type LateEffect,
  type LateKind,
  MOST_STEPS,
} from "../../core/exceptions/_late_effects.ts";
import { Choices, type Stall, type Stretch } from "../loops/_loops.ts";
import type { Listener, Place, Run } from "../run/_run.ts";
import { savePoint } from "../run/_save_point.ts";
import { type Decision, decision, type Moment } from "../run/_schedule.ts";
import { isClock, type Source } from "../run/_sources.ts";
import { type Branch, branchAt } from "./_branch.ts";
import { type LeftOut, revisitOf } from "./_left_out.ts";
import { contains, EVERYWHERE, union, without } from "./_ranges.ts";

/** Past this many places in one run, the search cannot finish. */
export const MAX_PLACES = 500_000;
/** Saving a point costs about as much as running this many steps again. */
const STEPS_PER_SAVE = 24;
const NONE: readonly Source[] = [];
const INERT = ["__NOP", "__DMB", "spins", "deepest stack"];

/** Something that a run has noted at a position, between two arrivals. */
export interface Noted {
  readonly position: number;
  readonly arrivalsLeft: number;
}

/** A place, with the sources that are worth a schedule there. None for a late effect. */
interface BranchPoint extends Noted {
  readonly place: Place;
  readonly sources: readonly Source[];
}

/** A late effect that the very next step completes has changed nothing. */
class IdleLateness implements Listener {
  state: "planned" | "landed" | "idle" | "none" = "planned";
  readonly takesRepeats = true;
  readonly #made: number;

  constructor(made: number) {
    this.#made = made;
  }

  landed(run: Run, { kind, passed, steps }: LateEffect): void {
    if (this.state !== "planned" || run.made !== this.#made) return;
    const isAsExpected =
      (kind === "entry") === (run.machine.nvic.next() !== undefined);
    this.state = passed < steps && isAsExpected ? "landed" : "none";
  }

  step(): void {
    if (this.state === "landed") this.state = "idle";
  }
}

/** Takes the default choices in one run, and notes the others as branches. */
export class BranchFinder extends Choices {
  override readonly takesStalls: boolean = true;
  readonly forced: Branch[] = [];
  /** These are added to the run. */
  readonly listeners: Listener[] = [];
  /** There were more than `MAX_PLACES`. */
  overflowed = false;
  protected readonly parent: Branch;
  readonly #wantsOptional: boolean;
  #branchPoints: BranchPoint[] = [];
  readonly #lateness: IdleLateness | undefined;
  /** Those that could arrive at the last place, and where that was. */
  #readyBefore: readonly Source[] = NONE;
  #lastPosition = -1;
  #lastIncidents = -1;

  constructor(parent: Branch, wantsOptional: boolean) {
    super();
    this.parent = parent;
    this.#wantsOptional = wantsOptional;
    const { plan, revisits } = parent;
    this.#lateness = plan?.last.kind === "late" && revisits === undefined
      ? new IdleLateness(plan.made)
      : undefined;
    if (this.#lateness) this.listeners.push(this.#lateness);
  }

  override listen(run: Run): void {
    run.listeners.push(...this.listeners);
  }

  /**
   * Call it when the run is over. The middles of its loops go to `leftOut`, unless it
   * `isRepeat`, and what it has not seen of the rest becomes a revisit.
   */
  finish(
    run: Run,
    stretches: readonly Stretch[],
    stall: Stall | undefined,
    leftOut: LeftOut,
    isRepeat: boolean,
  ): void {
    const { parent } = this;
    for (const source of stall?.ready ?? []) this.#forkArrival(stall!, source);
    for (const stretch of stretches) {
      const kept = leftOut.leaveOut(EVERYWHERE, stretch, parent, { isRepeat });
      const seen = without(kept, union(stretch.unseen));
      this.keepOnly(({ position, arrivalsLeft }) =>
        arrivalsLeft !== stretch.arrivalsLeft || contains(seen, position)
      );
      const unseen = without(kept, seen);
      if (unseen.length === 0 || !this.#hasChoices(run, stretch)) continue;
      this.forced.push(revisitOf({ stretch, parent }, unseen));
    }
  }

  /** Earliest first. Call it after `finish`. */
  optional(): Branch[] {
    const branches: Branch[] = [];
    for (const { place, sources } of this.#branchPoints) {
      const { moment, position, digest } = place;
      const add = (kind: Decision["kind"], amount: number) => {
        const last = decision(kind, moment, position, amount, digest);
        branches.push(branchAt(this.parent, place, last, true));
      };
      for (const { index } of sources) add("arrival", index);
      const most = MOST_STEPS[moment as LateKind] ?? 0;
      for (let steps = 1; steps <= most; steps++) add("late", steps);
    }
    return branches;
  }

  override wantsOffers(run: Run): boolean {
    return this.#hasChoices(run, run);
  }

  override offer(run: Run, moment: "step" | "nap"): undefined {
    const lateness = this.#lateness;
    if (lateness?.state === "idle") run.abandon("repeats");
    if (lateness?.state === "landed") lateness.state = "none";
    const { position, incidents } = run;
    const isUndisturbed = incidents === this.#lastIncidents;
    // Compiled code asks again when it restarts an instruction.
    if (isUndisturbed && position === this.#lastPosition && moment === "step") {
      return;
    }
    const follows = isUndisturbed && position === this.#lastPosition + 1 &&
      moment === "step" && wasInert(run);
    this.#lastPosition = moment === "step" ? position : -2;
    this.#lastIncidents = incidents;
    const before = follows ? this.#readyBefore : NONE;
    const ready = this.#readyBefore = run.arrivalsLeft > 0 ? run.ready() : NONE;
    const sources = this.worthTrying(run, moment, ready, before, follows);
    if (sources.length > 0) this.#note(run, moment, sources);
  }

  override offerLateness(run: Run, kind: LateKind): number {
    if (this.#lateness?.state === "landed" || !this.wantsOffers(run)) return 0;
    this.#note(run, kind, NONE);
    return 0;
  }

  override force(run: Run, moment: Moment, ready: readonly Source[]): Source {
    if (ready.length > 1 && moment === "end") savePoint(run, 1);
    for (let i = 1; i < ready.length; i++) {
      this.#forkArrival(run.place(moment), ready[i].index);
    }
    return ready[0];
  }

  override offerTime(run: Run, slice: number): boolean {
    const place = run.place("stall");
    this.#fork(place, decision("time", "stall", run.position, slice));
    return false;
  }

  /**
   * Those of `ready` whose arrival here repeats no other. `before` could arrive a
   * step earlier, if this place `follows` that one by a step on RAM or on nothing.
   * An arrival that cannot be taken yet and has no `onRaise` only sets a pending
   * bit, which such a step does not see.
   */
  protected worthTrying(
    { machine }: Run,
    moment: "step" | "nap",
    ready: readonly Source[],
    before: readonly Source[],
    _follows: boolean,
  ): readonly Source[] {
    // The next tick ends this sleep anyway.
    if (moment === "nap") return ready.filter((it) => !isClock(machine, it));
    if (before.length === 0) return ready;
    return ready.filter((source) =>
      !before.includes(source) || source.act !== undefined ||
      machine.nvic.wouldPreempt(source.exception!)
    );
  }

  protected keepOnly(isKept: (noted: Noted) => boolean): void {
    this.#branchPoints = this.#branchPoints.filter(isKept);
  }

  #hasChoices(run: Run, { arrivalsLeft }: Pick<Run, "arrivalsLeft">): boolean {
    return this.#wantsOptional &&
      (arrivalsLeft > 0 || run.lateEffects);
  }

  #note(run: Run, moment: Moment, sources: readonly Source[]): void {
    this.overflowed ||= this.#branchPoints.length === MAX_PLACES;
    if (this.overflowed) return;
    if (moment === "step") savePoint(run, STEPS_PER_SAVE);
    const { position, arrivalsLeft } = run;
    const place = run.place(moment);
    this.#branchPoints.push({ position, arrivalsLeft, place, sources });
  }

  #forkArrival(place: Place, source: number): void {
    const { moment, position, digest } = place;
    this.#fork(place, decision("arrival", moment, position, source, digest));
  }

  #fork(place: Place, last: Decision): void {
    this.overflowed ||= this.forced.length >= MAX_PLACES;
    if (!this.overflowed) {
      this.forced.push(branchAt(this.parent, place, last, false));
    }
  }
}

function wasInert({ machine, steps: { address, operation } }: Run): boolean {
  const isInert = address === undefined
    ? INERT.includes(operation)
    : machine.memory.regionAt(address) !== undefined;
  return isInert && !machine.late?.pending.length;
}
