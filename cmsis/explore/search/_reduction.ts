// The two proofs that a scenario's notes or state allow: the whole state repeats,
// or the arrival commutes with the step.
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import type { Stall, Stretch } from "../loops/_loops.ts";
import { ScenarioError } from "../run/_failure.ts";
import type { Hash } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import type { Moment } from "../run/_schedule.ts";
import { isClock, type Source } from "../run/_sources.ts";
import type { Branch } from "./_branch.ts";
import { BranchFinder, MAX_PLACES, type Noted } from "./_branch_finder.ts";
import { Footprints } from "./_footprints.ts";
import type { LeftOut } from "./_left_out.ts";
import { StateTracker } from "./_state_tracker.ts";
import { States } from "./_states.ts";

/** The first merges, and then one in this many, are run on to test the notes. */
const FIRST_AUDITS = 64;
const AUDIT_INTERVAL = 16;
const YOUNG_STATES = 4096;
/** Later rounds of a loop that goes to the horizon would only fill the table. */
const MAX_ROUND_STATES = 4096;
/** For a run that waits, whose end depends on the horizon too, and so cannot be audited. */
const UNKNOWN_ENDING = 0;
/** The kinds of place, and the start of a middle round. */
const TAGS: readonly string[] = [
  "step",
  "nap",
  "sleep",
  "stall",
  "end",
  "round",
];

/** What the runs of one reduced search share. */
export class Reduction {
  readonly footprints: Footprints = new Footprints();
  /** Those whose branches have all been noted. */
  states: States;
  /** Those from which only the schedule with no further preemption has been run. */
  passed: States;
  #merges = 0;
  readonly #maxStates: number;
  readonly #isBounded: boolean;

  /** It `isBounded` if the arrivals so far limit those to come. */
  constructor(maxStates: number, isBounded: boolean) {
    this.#maxStates = maxStates;
    this.#isBounded = isBounded;
    this.states = new States(maxStates);
    this.passed = new States(maxStates);
  }

  restart(): void {
    this.states = new States(this.#maxStates);
    this.passed = new States(this.#maxStates);
  }

  /** Has the run followed by a new tracker, or by the one that it was saved with. */
  track(run: Run): StateTracker {
    const tracker = run.tracker ?? new StateTracker(run, this.footprints);
    tracker.attach(run);
    return tracker as StateTracker;
  }

  /** The state of a run of `branch`, at a place that the tracker has reached. */
  stateOf(tracker: StateTracker, tag: Moment | "round", branch: Branch): Hash {
    const spent = this.#isBounded ? branch.optionalArrivals : 0;
    return tracker.state(TAGS.indexOf(tag) + TAGS.length * spent);
  }

  auditsThisMerge(): boolean {
    return ++this.#merges <= FIRST_AUDITS ||
      this.#merges % AUDIT_INTERVAL === 0;
  }
}

interface Seen extends Noted {
  readonly low: number;
  readonly high: number;
}

export class ReducedBranchFinder extends BranchFinder {
  readonly #reduction: Reduction;
  /** Where its new states go, when the run has ended. */
  readonly #table: States | undefined;
  #tracker!: StateTracker;
  #seen: Seen[] = [];
  /** The states of middle rounds, which stand whichever places are kept. */
  readonly #rounds: Seen[] = [];
  /** The states that this revisit has seen. It skips a known one and goes on, since later places may be new. */
  #revisited: States | undefined = undefined;
  /** How the run ends, once it has met a state that was seen before. */
  #mergedEnding: number | undefined = undefined;
  #hasWaited = false;
  /** A hash of the state in which it did end. */
  #ending = UNKNOWN_ENDING;

  /** Unless its branches `areAllRun`, its states are not stored, since another run could not rely on them. */
  constructor(parent: Branch, reduction: Reduction, areAllRun: boolean = true) {
    super(parent, true);
    this.#reduction = reduction;
    this.#table = areAllRun ? reduction.states : undefined;
  }

  override listen(run: Run): void {
    super.listen(run);
    this.#tracker = this.#reduction.track(run);
  }

  override finish(
    run: Run,
    stretches: readonly Stretch[],
    stall: Stall | undefined,
    leftOut: LeftOut,
    isRepeat: boolean,
  ): void {
    let ending = this.#mergedEnding ?? UNKNOWN_ENDING;
    if (run.abandoned === undefined && run.failure === undefined) {
      const actual = this.#hasWaited ? UNKNOWN_ENDING : this.#ending;
      if (ending && actual && actual !== ending && !this.#isInDoubt(run)) {
        throw incompleteNotes(run);
      }
      ending = actual;
    }
    if (this.#hasWaited) ending = UNKNOWN_ENDING;
    super.finish(run, stretches, stall, leftOut, isRepeat);
    for (const { low, high } of this.#seen) this.#table?.add(low, high, ending);
    for (const { low, high } of this.#rounds) {
      this.#table?.add(low, high, ending);
    }
  }

  override wantsOffers(): boolean {
    this.#tracker.isLearning = true;
    return this.#mergedEnding === undefined;
  }

  override offer(run: Run, moment: "step" | "nap"): undefined {
    if (this.#mergedEnding === undefined) super.offer(run, moment);
  }

  override force(run: Run, moment: Moment, ready: readonly Source[]): Source {
    if (this.#mergedEnding !== undefined) return ready[0];
    this.#tracker.reachPlace();
    return this.#merges(run, moment)
      ? ready[0]
      : super.force(run, moment, ready);
  }

  override offerLateness(run: Run, kind: LateKind): number {
    return this.#mergedEnding === undefined
      ? super.offerLateness(run, kind)
      : 0;
  }

  override offerTime(run: Run, slice: number): boolean {
    return this.#mergedEnding === undefined && super.offerTime(run, slice);
  }

  override noteWait(): void {
    this.#hasWaited = true;
  }

  override state(): Hash {
    this.#tracker.reachPlace();
    return this.#tracker.state(-1);
  }

  override knowsRound(run: Run): boolean {
    if (!run.machine.processor?.isRunning) return false;
    this.#tracker.reachPlace();
    const state = this.#reduction.stateOf(this.#tracker, "round", this.parent);
    if (this.#reduction.states.get(state) !== undefined) return true;
    if (this.#rounds.length < MAX_ROUND_STATES) {
      this.#rounds.push(seen(run, state));
    }
    return false;
  }

  override noteEnd(run: Run): void {
    // An alarm that is left is told from others by the way that led to it.
    if (!this.#hasWaited && !run.machine.clock.nextOfUsers) {
      this.#ending = this.state().low;
    }
  }

  protected override worthTrying(
    run: Run,
    moment: "step" | "nap",
    ready: readonly Source[],
    before: readonly Source[],
    follows: boolean,
  ): readonly Source[] {
    // With nothing left to arrive, merging saves little, but it tests the notes.
    const isAuditing = run.arrivalsLeft === 0 &&
      this.#reduction.states.count < YOUNG_STATES;
    if (run.arrivalsLeft === 0 && follows && !isAuditing) return ready;
    const tracker = this.#tracker;
    tracker.reachPlace();
    const mayCommute = before.length > 0 && wasPlain(run);
    const sources = super.worthTrying(run, moment, ready, before, follows)
      .filter((source) =>
        !(mayCommute && before.includes(source) &&
          tracker.commutesWith(source.index)) &&
        (moment === "nap" || !this.#canWait(run, source))
      );
    tracker.leavePlace();
    const isTried = !follows || isAuditing || sources.length > 0;
    return isTried && this.#merges(run, moment) ? [] : sources;
  }

  protected override keepOnly(isKept: (noted: Noted) => boolean): void {
    super.keepOnly(isKept);
    this.#seen = this.#seen.filter(isKept);
  }

  /** A stack's dead words were read, so states that differ have been taken for one. */
  #isInDoubt({ machine }: Run): boolean {
    return machine.sharedStack!.isStale;
  }

  /**
   * An arrival that an active handler holds back, and that only sets its pending
   * bit, repeats the one just after that handler's return.
   */
  #canWait({ machine }: Run, source: Source): boolean {
    const { exception, act, when } = source;
    return this.#tracker.returnsToPlace && act === undefined &&
      when === undefined && !isClock(machine, source) &&
      machine.nvic.isBelowActive(exception!) &&
      this.#reduction.footprints.assumeNoNvicEffects();
  }

  /** Whether its state was seen before. That ends the run, but not an audit or a revisit. */
  #merges(run: Run, moment: Moment): boolean {
    const reduction = this.#reduction;
    const state = reduction.stateOf(this.#tracker, moment, this.parent);
    const ending = reduction.states.get(state);
    if (this.parent.revisits !== undefined) {
      this.#hasWaited = true;
      const revisited = this.#revisited ??= new States(MAX_PLACES);
      if (ending !== undefined || revisited.get(state) !== undefined) {
        return true;
      }
      revisited.add(state.low, state.high, UNKNOWN_ENDING);
    }
    if (ending === undefined) {
      if (this.#seen.length < MAX_PLACES) this.#seen.push(seen(run, state));
      return false;
    }
    this.#mergedEnding = ending;
    const isAudited = ending !== UNKNOWN_ENDING && reduction.auditsThisMerge();
    return isAudited || run.abandon("repeats");
  }
}

function seen({ position, arrivalsLeft }: Run, { low, high }: Hash): Seen {
  return { position, arrivalsLeft, low, high };
}

/**
 * Whether the last step's order with a handler matters only through what they touch.
 * An unaligned access can be made to fault, and an exclusive to fail, unless it has.
 */
function wasPlain(
  { steps: { address, operation, effect, size } }: Run,
): boolean {
  return effect === "control" ||
    ((operation === "read" || operation === "write") &&
      (address! & size - 1) === 0);
}

function incompleteNotes({ scenario }: Run): Error {
  const field = scenario!.state === undefined ? "notes" : "state";
  return new ScenarioError(
    `explore: ${field} leaves something out: two schedules reached what looked like one state, and then went differently. ` +
      "List every JavaScript variable that main, a handler, an event or a register changes.",
  );
}
