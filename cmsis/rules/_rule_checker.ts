// The rules of one run, each with its ledger. It tells them what happens, and follows
// compiled code's values for them.
import { ecb_ctz32, ecb_popcount32 } from "../../ecb/count.ts";
import { type Context, MAIN, type Thread } from "../core/_context.ts";
import type { Effects, Follower } from "../core/_follower.ts";
import type { Machine } from "../core/_machine.ts";
import type { CacheOperation } from "../core/_observer.ts";
import { inTurn, type Restore } from "../core/_saving.ts";
import type { Span } from "../core/memory/_objects.ts";
import { Flow, NO_ORIGINS } from "./_flow.ts";
import { Ledger, type Note, saveLedgers } from "./_ledger.ts";
import {
  addressIn,
  afterChange,
  type Finding,
  type Mark,
  type Reading,
  type Rule,
  type Scene,
  type Touch,
  type Usage,
  type Use,
} from "./_rule.ts";

/** How far above the SP a word is still taken to be on the stack. */
const STACK_REACH = 4096;
/** How far from a word that another context touches the same list node is taken to reach. */
const NODE_REACH = 8;

/** The run that is judged. */
export interface Stage {
  mark(word?: number): Mark;
  report(finding: Finding): void;
  expose(): void;
  /** Hands on what has been reported. It may end the run. */
  acted(): void;
  usageOf(word: number): Usage | undefined;
}

/** The rules that have `hook`, each with its ledger. */
type Listing = readonly (readonly [Rule, Ledger<Note>])[];

export class RuleChecker implements Follower, Scene {
  readonly machine: Machine;
  /** The code that runs. */
  context: Context = MAIN;
  readonly #stage: Stage;
  readonly #all: Listing;
  readonly #users: Listing;
  readonly #loopers: Listing;
  /** A bit for each rule that `wants` accesses, and for each that `followsAll`. */
  readonly #wanters: number;
  readonly #followers: number;
  readonly #flow = new Flow();
  /** The cycles that have passed in waits and sleeps. */
  #waited = 0;
  /** The access that the rules are hearing of, and what has been made for it. */
  #touch: Touch | undefined = undefined;
  #mark: Mark | undefined = undefined;
  #reading: Reading | undefined = undefined;

  constructor(machine: Machine, rules: readonly Rule[], stage: Stage) {
    this.machine = machine;
    this.#stage = stage;
    this.#all = rules.map((rule) => [rule, new Ledger(rule.hash)]);
    const bitsOf = (has: (rule: Rule) => unknown) =>
      rules.reduce((bits, rule, i) => has(rule) ? bits | 1 << i : bits, 0);
    this.#wanters = bitsOf((rule) => rule.wants);
    this.#followers = bitsOf((rule) => rule.followsAll);
    this.#users = this.#all.filter(([rule]) => rule.used);
    this.#loopers = this.#all.filter(([rule]) => rule.looped);
  }

  get isActive(): boolean {
    if (this.#flow.isActive) return true;
    for (const [, ledger] of this.#loopers) if (!ledger.isEmpty) return true;
    return false;
  }

  get line(): string {
    const { processor } = this.machine;
    return processor?.isRunning ? processor.location() : "";
  }

  get cycles(): number {
    return this.machine.processor!.instructions + this.#waited;
  }

  /** What the store under way depends on. */
  get stored(): readonly Reading[] {
    const flow = this.#flow;
    return flow.isActive
      ? flow.of(this.machine.processor!.transferred())
      : NO_ORIGINS;
  }

  mark(word?: number): Mark {
    if (word === undefined || word !== this.#touch?.word) {
      return this.#stage.mark(word);
    }
    return this.#mark ??= this.#stage.mark(word);
  }

  report(finding: Finding): void {
    this.#stage.report(finding);
  }

  expose(): void {
    this.#stage.expose();
  }

  usageOf(word: number): Usage | undefined {
    return this.#stage.usageOf(word);
  }

  isOnStack(word: number): boolean {
    const { processor, memory } = this.machine;
    if (!processor?.isRunning) return false;
    const { sp } = processor;
    return word >= sp && word < sp + STACK_REACH && processor.isInStack(word) &&
      memory.objectAt(word) === memory.objectAt(sp);
  }

  follow(): Reading {
    const { word, lanes, value, isRegister } = this.#touch!;
    const isCounter = isRegister && this.machine.chipFacts?.isCounterAt(word);
    return this.#reading ??= {
      word,
      lanes,
      value,
      // The compare that it goes to lies elsewhere, and its report needs this line too.
      read: isCounter
        ? { ...this.mark(word), where: this.mark().where }
        : this.mark(word),
      stale: 0,
      counter: isCounter ? { value, at: this.cycles, delay: 0 } : undefined,
    };
  }

  holdsStale(word: number): boolean {
    return this.#flow.some((it) =>
      it.word === word && it.stale !== 0 && !it.isWrittenBack && this.#isOwn(it)
    );
  }

  /** `concerns` has a bit for each rule that the census gives the word to. */
  touched(touch: Touch, concerns: number): void {
    const { machine } = this;
    const all = this.#all;
    let concerned = concerns & ~this.#wanters;
    // No rule wants a plain read that the census does not know of.
    for (
      let bits = touch.isWrite || touch.isRegister ? this.#wanters : 0;
      bits !== 0;
      bits &= bits - 1
    ) {
      if (all[ecb_ctz32(bits)][0].wants!(touch, machine)) {
        concerned |= bits & -bits;
      }
    }
    let told = concerned & (1 << all.length) - 1;
    for (let bits = this.#followers; bits !== 0; bits &= bits - 1) {
      if (!all[ecb_ctz32(bits)][1].isEmpty) told |= bits & -bits;
    }
    if (told === 0 && this.#flow.isEmpty) return;
    this.#touch = touch;
    this.#mark = this.#reading = undefined;
    if (touch.isCompiled) this.#transfer(touch);
    for (; told !== 0; told &= told - 1) {
      const [rule, ledger] = all[ecb_ctz32(told)];
      rule.touched?.(touch, ledger, this, (concerned & told & -told) !== 0);
    }
    if (touch.isWrite) this.#age(touch);
    else if (this.#reading) {
      this.#flow.add(machine.processor!.transferred(), [this.#reading]);
    }
    this.#touch = undefined;
  }

  /** Another context runs from now on. */
  switchTo(context: Context): void {
    this.context = context;
    this.#flow.switchTo(context.id);
    if (!this.machine.chipFacts) return;
    // States in which a reader has been held up for different times must differ.
    this.#flow.update(
      (it) => it.counter !== undefined && this.#isOwn(it),
      (it) => ({
        ...it,
        counter: { ...it.counter!, delay: this.cycles - it.counter!.at },
      }),
    );
  }

  /** The running context returns, or idles for good. */
  ended(): void {
    const { context } = this;
    for (const [rule, ledger] of this.#all) {
      if (ledger.isEmpty) continue;
      rule.ended?.(context, ledger, this);
      ledger.drop(({ owner, outlives }) => owner === context.id && !outlives);
    }
    this.#flow.clear();
  }

  /** The run ends with all code waiting, so no context is in the middle of anything. */
  runEnded(): void {
    for (const [rule, ledger] of this.#all) {
      for (const id of new Set(ledger.all().map(({ owner }) => owner))) {
        rule.ended?.({ ...this.context, id }, ledger, this);
      }
    }
  }

  /** It has executed a WFI or WFE, whether or not that slept, or asked for a task switch. */
  waited(how: "sleep" | "yield"): void {
    const { context } = this;
    for (const [rule, ledger] of this.#all) {
      rule.waited?.(context, how, ledger, this);
    }
    this.#flow.update(
      (it) => this.#isOwn(it) && !it.hasWaited,
      (it) => it.counter ? undefined : { ...it, hasWaited: true },
    );
  }

  slept(): void {
    for (const [rule, ledger] of this.#all) {
      rule.slept?.(this.context, ledger, this);
    }
  }

  /** Time passes in a wait. Who waits is not in the middle of setting a compare. */
  timePasses(cycles: number): void {
    this.#waited += cycles;
    this.#flow.update(
      (it) => it.counter !== undefined && this.#isOwn(it),
      () => undefined,
    );
  }

  maintained(operation: CacheOperation): void {
    for (const [rule, ledger] of this.#all) {
      rule.maintained?.(operation, ledger, this);
    }
  }

  beforeInstruction(effects: Effects, wordsMoved: number): void {
    const flow = this.#flow;
    if (!flow.isActive) return;
    const sources = flow.ofAll(effects.sources);
    const address = flow.ofAll(effects.address);
    if (sources.length > 0) this.#use(sources, effects.test);
    if (address.length > 0) this.#use(address, "address");
    flow.run(effects, wordsMoved, sources, address);
  }

  looped(pc: number): void {
    for (const [rule, ledger] of this.#loopers) {
      if (!ledger.isEmpty) rule.looped!(this.context, pc >>> 0, ledger, this);
    }
  }

  movedOnStack(
    register: number,
    address: number,
    size: number,
    isWrite: boolean,
  ): void {
    if (isWrite) this.#flow.spill(register, address, size);
    else this.#flow.reload(register, address, size);
  }

  passed(registers: readonly number[], hasEnded: boolean): void {
    const flow = this.#flow;
    const origins = flow.ofAll(registers);
    if (origins.length > 0) this.#use(origins, "store");
    for (const register of registers) flow.set(register, NO_ORIGINS);
    if (hasEnded) flow.clear();
  }

  released(_start: number, end: number): void {
    const { context, machine } = this;
    if (context.id !== machine.context.id) return;
    this.#flow.release(end);
    for (const [rule, ledger] of this.#all) {
      if (ledger.isEmpty) continue;
      rule.released?.(context, end, ledger, this);
      // A frame that has returned leaves room for others.
      ledger.drop((it) =>
        it.owner === context.id && it.isOnStack === true && it.word < end
      );
    }
  }

  overflowed(owner: Context, stack: Span, sp: number): void {
    for (const [rule] of this.#all) rule.overflowed?.(owner, stack, sp, this);
    // What follows may well be a fault.
    this.#stage.acted();
  }

  switched(from: Thread): void {
    for (const [rule] of this.#all) rule.switched?.(from, this);
    if (this.machine.handling === undefined) this.switchTo(this.machine.thread);
  }

  movedInFrame(frame: number, isPush: boolean): void {
    // A kernel may run other code in the same context before it pops the frame.
    const [code, inFrame] = [this.machine.preemptedId, -(frame >>> 0)];
    this.#flow.moveStacked(isPush ? code : inFrame, isPush ? inFrame : code);
  }

  spoilt(registers: readonly number[]): void {
    const { context } = this;
    const read = this.mark();
    const flow = this.#flow;
    flow.switchTo(this.machine.preemptedId);
    for (const register of registers) {
      flow.set(register, [{
        word: -1 - register,
        lanes: 0,
        value: 0,
        read,
        stale: 0,
      }]);
    }
    flow.switchTo(context.id);
  }

  describeState(add: (word: number) => void): void {
    for (const [, ledger] of this.#all) if (!ledger.isEmpty) add(ledger.hash);
    if (!this.#flow.isEmpty) add(this.#flow.hash);
  }

  save(): Restore {
    const [context, waited] = [this.context, this.#waited];
    return inTurn(
      this.#flow.save(),
      saveLedgers(this.#all.map(([, ledger]) => ledger)),
      () => {
        this.context = context;
        this.#waited = waited;
      },
    );
  }

  #isOwn({ read }: Reading): boolean {
    return read.by.id === this.context.id;
  }

  /** A spoilt register counts as used by any instruction that does more than save it. */
  #use(origins: readonly Reading[], use: Use | undefined): void {
    const spoilt = origins.find(({ word }) => word < 0);
    if (spoilt !== undefined) {
      for (const [rule] of this.#all) {
        rule.usedSpoilt?.(-1 - spoilt.word, spoilt.read, this);
      }
      this.#flow.update((it) => it.word === spoilt.word, () => undefined);
      this.#stage.acted();
    }
    if (use === undefined) return;
    for (const [rule, ledger] of this.#users) {
      rule.used!(origins, use, ledger, this);
    }
    if (use === "address") this.#stage.acted();
  }

  /** A step to a stack moves a value as any other access to it does. */
  #transfer({ word, lanes, isWrite, origins }: Touch): void {
    if (!this.#flow.isActive) return;
    if (this.isOnStack(word)) {
      const [address, size] = spanOf(word, lanes);
      this.movedOnStack(
        this.machine.processor!.transferred(),
        address,
        size,
        isWrite,
      );
      return;
    }
    if (origins.length > 0) this.#use(origins, "store");
    // A kernel links its lists through tasks' frames. What lies in such a node is no local value.
    this.#flow.overwrite(word - NODE_REACH, 4 + 2 * NODE_REACH);
  }

  /** A write makes others' readings of the word stale, and completes its writer's own. */
  #age(touch: Touch): void {
    const { by, word, lanes, isByHardware, isAtomic } = touch;
    const isDirect = !isByHardware && !isAtomic;
    this.#flow.update(
      (it) => it.word === word && (it.lanes & lanes) !== 0 && !it.isWrittenBack,
      (it) =>
        isDirect && it.read.by.id === by.id
          ? { ...it, isWrittenBack: true }
          : afterChange(it, touch, this),
    );
  }
}

function spanOf(word: number, lanes: number): [address: number, size: number] {
  return [addressIn(word, lanes), ecb_popcount32(lanes) / 8];
}
