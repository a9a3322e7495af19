// Follows a scenario that has notes or state: its state, for merging, and what
// it touches, for commuting.
import type { Watcher } from "../../core/_observer.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import { isPrivateBus } from "../../core/system/_system_space.ts";
import { Hash } from "../run/_hash.ts";
import type { Run, Tracker } from "../run/_run.ts";
import type { Decision } from "../run/_schedule.ts";
import { ask } from "../run/_sources.ts";
import type { Step } from "../run/_steps.ts";
import { UserData } from "../run/_user_data.ts";
import type { Footprint, Footprints } from "./_footprints.ts";
import { MemoryHash } from "./_memory_hash.ts";

/** Intrinsics that neither see nor change which exceptions are pending. */
const NO_NVIC_EFFECT =
  /^(__(NOP|[DI][SM]B|CLREX|(en|dis)able_(fault_)?irq|[gs]et_(PRIMASK|BASEPRI\w*|FAULTMASK))|core\.setIrqLine|deepest stack)$/;
const MAX_ACCESSES = 1024;
const NO_SOURCE = -1;

/** `main`, or one run of a handler. */
interface Context {
  readonly irq: number | undefined;
  /** All that its TypeScript has done and seen. Its locals follow from that. */
  readonly history: Hash;
  /** An arrival started it, so it returns to a place where more can arrive. */
  readonly returnsToPlace: boolean;
  readonly masksAtEntry: number;
  /** The source whose arrival holds it up, and what is learnt of that. */
  heldBy: number;
  footprint: Footprint | undefined;
}

function copyOf(context: Context): Context {
  return { ...context, history: new Hash().set(context.history) };
}

export class StateTracker implements Tracker, Watcher {
  /** Accesses are only noted from the plan's last decision on. */
  isLearning = false;
  readonly takesRepeats = true;
  #run: Run;
  readonly #footprints: Footprints;
  readonly #memory: MemoryHash;
  #contexts: Context[];
  #top: Context;
  readonly #created = new Hash();
  readonly #data = new UserData();
  readonly #notes = new Hash();
  readonly #state = new Hash();
  readonly #add = (word: number): void => void this.#state.add(word);
  /** The running context's accesses since the last place, and their length. */
  readonly #accesses: number[] = [];
  #length = 0;
  /** It did something since the last place that its accesses do not show. */
  #isOpaque = false;
  /** The last decision, until a step follows it. */
  #cause: Decision | undefined = undefined;
  #isInNotes = false;

  constructor(run: Run, footprints: Footprints) {
    this.#run = run;
    this.#footprints = footprints;
    this.#memory = new MemoryHash(run.machine);
    this.#top = this.#context(undefined, false);
    this.#contexts = [this.#top];
    run.machine.memory.watch(this);
  }

  /** Whether the innermost handler returns to a place. */
  get returnsToPlace(): boolean {
    return this.#top.returnsToPlace;
  }

  attach(run: Run): void {
    this.#run = run;
    this.isLearning = false;
    this.#isOpaque = true;
    run.tracker = this;
    run.listeners.push(this);
    // What `state` holds from the start is the same in every run.
    if (run.resumedFrom === undefined) this.reachPlace();
  }

  save(): Restore {
    const contexts = this.#contexts.map(copyOf);
    const created = new Hash().set(this.#created);
    const cause = this.#cause;
    return inTurn(this.#memory.save(), () => {
      this.#contexts = contexts.map(copyOf);
      this.#top = this.#contexts.at(-1)!;
      this.#created.set(created);
      this.#cause = cause;
    });
  }

  /** Call it at each place, before `commutesWith` and `state`. */
  reachPlace(): void {
    const { low, high } = this.#notes;
    const notes = this.#addData(this.#notes.reset());
    this.#isOpaque ||= notes.low !== low || notes.high !== high ||
      this.#run.machine.memory.privilegedOnly.length > 0;
  }

  /** Whether nothing that `source` leads to conflicts with all since the last place. */
  commutesWith(source: number): boolean {
    if (this.#isOpaque) return false;
    const { processor } = this.#run.machine;
    const footprint = this.#footprints.of(this.#top.irq, source);
    return (!processor?.isRunning ||
      footprint.keeps(processor.unstackedRegisters)) &&
      footprint.commutesWith(this.#accesses, this.#length);
  }

  leavePlace(): void {
    this.#length = 0;
    this.#isOpaque = false;
  }

  /** The state at a place of kind `tag`. */
  state(tag: number): Hash {
    const state = this.#state.reset().add(tag).addHash(this.#notes);
    state.add(this.#memory.low).add(this.#memory.high).addHash(this.#created);
    const { sources, arrivalsLeft, lateEntries } = this.#run;
    state.add(arrivalsLeft).add(lateEntries);
    for (const { left } of sources) state.add(Math.min(left, arrivalsLeft));
    for (const context of this.#contexts) {
      const heldBy = context === this.#top ? NO_SOURCE : context.heldBy;
      state.addHash(context.history).add(heldBy << 1 | +context.returnsToPlace);
    }
    this.#run.machine.describeState(this.#add);
    this.#run.judge?.describeState(this.#add);
    return state;
  }

  step(run: Run, { operation, address, token, value }: Step): void {
    if (run.phase !== "main") return;
    this.#cause = undefined;
    const top = this.#top;
    top.heldBy = NO_SOURCE;
    top.footprint = undefined;
    // Compiled code's locals are its registers and stack.
    if (!run.machine.processor?.isRunning) {
      top.history.add((value! | 0) + token | 0);
    }
    if (run.depth === 0 || !this.isLearning) return;
    const leavesNvicAlone = address === undefined
      ? operation !== "core.setIrqLine" && NO_NVIC_EFFECT.test(operation)
      : !isPrivateBus(address);
    if (!leavesNvicAlone) this.#footprints.noteNvicEffect();
  }

  repeated(count: number): void {
    this.#top.history.add(count);
  }

  declaredWait(): () => void {
    const { history } = this.#top;
    const before = new Hash().set(history.add(1));
    return () => void history.set(before);
  }

  decided(_run: Run, made: Decision): void {
    const top = this.#top;
    this.#cause = made;
    const isArrival = made.kind === "arrival";
    top.heldBy = isArrival ? made.amount : NO_SOURCE;
    top.footprint = isArrival
      ? this.#footprints.of(top.irq, made.amount)
      : undefined;
  }

  entered(run: Run, { irq, handler }: Exception): void {
    const cause = this.#cause;
    const isAtPlace = cause?.kind === "arrival" && cause.moment !== "nap" &&
      cause.moment !== "sleep";
    const context = this.#context(irq, isAtPlace);
    // A handler in TypeScript may start by taking a value from the notes.
    const isCompiled = handler === undefined ||
      run.machine.processor?.isRunning;
    if (cause?.kind !== "time" && run.phase === "main" && !isCompiled) {
      this.#addData(context.history);
    }
    this.#cause = undefined;
    this.#contexts.push(this.#top = context);
  }

  returned(
    { machine: { nvic, late, processor } }: Run,
    exception?: Exception,
  ): void {
    // What main has read stays, in case the notes leave its result out.
    if (exception === undefined) return;
    const { returnsToPlace, masksAtEntry } = this.#contexts.pop()!;
    this.#top = this.#contexts[this.#contexts.length - 1];
    this.#cause = undefined;
    if (processor?.isRunning) {
      this.#top.footprint?.noteKept(processor.unstackedRegisters);
    }
    if (!returnsToPlace || !this.isLearning) return;
    const leavesNvicAlone = nvic.masks === masksAtEntry &&
      !late?.pending.length &&
      !nvic.exceptions.some(({ pending }) => pending);
    if (!leavesNvicAlone) this.#footprints.noteNvicEffect();
  }

  read(word: number, lanes: number, isPrivate: boolean): void {
    this.#memory.read(word, lanes);
    if (this.isLearning && !this.#isInNotes && !isPrivate) {
      this.#touch(word, lanes, false, false);
    }
  }

  wrote(
    word: number,
    lanes: number,
    before: number,
    after: number,
    isPrivate: boolean,
  ): void {
    this.#memory.wrote(word, lanes, before, after);
    if (this.isLearning) this.#touch(word, lanes, true, isPrivate);
  }

  released(start: number, end: number): void {
    this.#memory.released(start, end);
    // An exception frame now lands elsewhere, perhaps on a word that is read.
    this.#isOpaque ||= !this.#run.machine.sharedStack!.isEmpty;
  }

  created(): void {
    const { history } = this.#top;
    history.add(this.#run.machine.memory.free);
    this.#created.addHash(history);
    this.#isOpaque = true;
  }

  passed(value: number): void {
    if (!this.#run.machine.inHardware) this.#top.history.add(value);
  }

  exposed(): void {
    this.#isOpaque = true;
  }

  redirected(): void {
    this.#isOpaque = true;
    for (const { footprint } of this.#contexts) footprint?.noteRedirection();
    if (this.#contexts.length > 1) this.#footprints.noteNvicEffect();
  }

  touchedCore(operation: string): void {
    if (this.#run.depth > 0 && !NO_NVIC_EFFECT.test(operation)) {
      this.#footprints.noteNvicEffect();
    }
  }

  #context(irq: number | undefined, returnsToPlace: boolean): Context {
    return {
      irq,
      history: new Hash().add(irq ?? 0x8000),
      returnsToPlace,
      masksAtEntry: this.#run.machine.nvic.masks,
      heldBy: NO_SOURCE,
      footprint: undefined,
    };
  }

  #addData(hash: Hash): Hash {
    const { machine, scenario, digest } = this.#run;
    const { notes, state } = scenario!;
    const isCompiled = machine.processor?.isRunning ||
      (machine.threadHasEnded && machine.handling === undefined);
    if (state !== undefined) {
      this.#data.addState(
        hash,
        state,
        digest,
        !isCompiled || machine.inHardware,
      );
    }
    if (notes === undefined) return hash;
    this.#isInNotes = true;
    this.#data.addNotes(hash, ask(machine, () => scenario!.notes!()));
    this.#isInNotes = false;
    return hash;
  }

  /** It counts against every context that is held up meanwhile. */
  #touch(
    word: number,
    lanes: number,
    isWrite: boolean,
    isPrivate: boolean,
  ): void {
    const { phase, isAsking } = this.#run;
    if (phase === "check") return;
    const isOwn = phase === "main" && !isAsking;
    const heldUp = this.#contexts.length - +(isOwn || isAsking);
    for (let i = 0; i < heldUp; i++) {
      this.#contexts[i].footprint?.learn(word, lanes, isWrite);
    }
    if (!isOwn || isPrivate) return;
    this.#accesses[this.#length++] = word;
    this.#accesses[this.#length++] = lanes;
    this.#accesses[this.#length++] = +isWrite;
    // A long wait has no places, and nothing after it commutes.
    if (this.#length > 3 * MAX_ACCESSES) {
      this.#length = 0;
      this.#isOpaque = true;
    }
  }
}
