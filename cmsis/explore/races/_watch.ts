// Follows one run, and tells the rules who touches what.
import { callerLocation } from "../../core/_location.ts";
import type { Machine } from "../../core/_machine.ts";
import type { CacheOperation } from "../../core/_observer.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import { lanesOf } from "../../core/memory/_access.ts";
import { hasDataCacheOn, ICSR } from "../../core/system/scb.ts";
import { SCB_ICSR_PENDSVSET_Msk } from "../../core/system/scb_bits.ts";
import { mix } from "../run/_hash.ts";
import type { Judge, Run } from "../run/_run.ts";
import type { Decision } from "../run/_schedule.ts";
import type { Step } from "../run/_steps.ts";
import type { Census } from "./_census.ts";
import { Contexts, HARDWARE } from "./_contexts.ts";
import { Ledger, type Note } from "./_ledger.ts";
import type { Context, Finding, Mark, Rule, Scene, Touch } from "./_rule.ts";
import { wordsOfLines } from "./cache.ts";

const ALL_RULES = -1;
/** How far above the SP a word is still taken to be on the stack. */
const STACK_REACH = 4096;

/** Where a watch's findings go. */
export interface Reporter {
  readonly rules: readonly Rule[];
  readonly census: Census;
  /** Whether even a run that compares no states keeps only the notes that the census asks for. */
  readonly sifts: boolean;
  /** Whether marks on this word need their lines, which are slow to find. */
  locates(word: number | undefined): boolean;
  /** Gives the error to end the run with, if it is the one that is to be shown. */
  found(run: Run, finding: Finding): Error | undefined;
}

function waitIn(
  { operation, address, value }: Step,
): "sleep" | "yield" | undefined {
  if (address !== undefined) {
    return address === ICSR && value! & SCB_ICSR_PENDSVSET_Msk
      ? "yield"
      : undefined;
  }
  if (operation === "__SVC") return "yield";
  if (operation === "__WFI" || operation === "__WFE") return "sleep";
}

export class Watch implements Judge, Scene {
  readonly machine: Machine;
  readonly takesRepeats = true;
  #run: Run;
  readonly #reporter: Reporter;
  readonly #ledgers: readonly Ledger<Note>[];
  readonly #contexts = new Contexts();
  /** Until something has come between, as in start-up code, no write can be part of a race. */
  #hasCompany = false;
  /** The bits that the last write to memory changed. */
  #changed = 0;
  #findings: Finding[] = [];

  constructor(run: Run, reporter: Reporter) {
    const machine = this.machine = run.machine;
    this.#run = run;
    this.#reporter = reporter;
    this.#ledgers = reporter.rules.map((rule) => new Ledger(rule.hash));
    // V8 would put an arrow assigned here in old space, and the whole run with it.
    machine.onCache = this.#maintained.bind(this);
    // Hardware also reaches memory with no step, in hooks and snapshots.
    machine.memory.spies.push((word, lanes, isWrite, changed) => {
      const { phase, isAsking } = this.#run;
      const isHardware = phase === "hardware" ||
        (phase === "main" && machine.openHooks > 0);
      if (isHardware && !isAsking) {
        this.#touchedByHardware(word, lanes, isWrite, changed);
      } else if (isWrite) this.#changed = changed;
    });
  }

  get thread(): string {
    return this.#contexts.thread.name!;
  }

  attach(run: Run): void {
    this.#run = run;
    this.#findings = [];
    run.listeners.push(this);
  }

  save(): Restore {
    const hasCompany = this.#hasCompany;
    return inTurn(
      this.#contexts.save(),
      ...this.#ledgers.map((it) => it.save()),
      () => this.#hasCompany = hasCompany,
    );
  }

  describeState(add: (word: number) => void): void {
    for (const ledger of this.#ledgers) if (!ledger.isEmpty) add(ledger.hash);
  }

  mark(word?: number): Mark {
    const { phase, steps, history } = this.#run;
    const { processor, inHardware } = this.machine;
    const by = this.#actor;
    const isCompiled = processor?.isRunning && phase === "main";
    // A port's line is slow to find, but the steps that led to it stand for it.
    const place = isCompiled
      ? processor.pc
      : phase === "main"
      ? this.#contexts.steps
      : history?.last.amount ?? 0;
    const identity = mix(by.id, place);
    const where = !this.#reporter.locates(word)
      ? undefined
      : isCompiled
      ? processor.location()
      : callerLocation();
    const isReported = word !== undefined && !inHardware;
    return {
      by,
      time: steps.count + +!isReported,
      site: isCompiled || by.kind !== "thread" ? identity : 0,
      identity,
      where,
    };
  }

  isOnStack(word: number): boolean {
    const { processor } = this.machine;
    if (!processor?.isRunning) return false;
    const { sp } = processor;
    return word >= sp && word < sp + STACK_REACH &&
      this.#isStackMemory(word, sp);
  }

  report(finding: Finding): void {
    this.#findings.push(finding);
  }

  step(run: Run, step: Step): void {
    const { address, size, effect, value, token, isBitBand } = step;
    if (run.phase === "main") {
      this.#contexts.countStep(token);
      if (address !== undefined && effect !== "control") {
        this.#accessed(address, size, effect === "store", value!, isBitBand);
      }
      const how = effect === "load" ? undefined : waitIn(step);
      if (how) {
        this.#reporter.rules.forEach((rule, i) =>
          rule.waited?.(this.#actor, how, this.#ledgers[i])
        );
      }
    }
    this.acted();
  }

  acted(): void {
    if (this.#findings.length === 0) return;
    for (const finding of this.#findings.splice(0)) {
      const error = this.#reporter.found(this.#run, finding);
      if (error !== undefined) this.#run.failWith(error);
    }
  }

  decided(_run: Run, { kind }: Decision): void {
    this.#hasCompany = true;
    if (kind === "idle") this.#end();
  }

  entered({ machine, phase }: Run, { irq }: Exception): void {
    this.#hasCompany ||= phase === "main";
    const { id } = this.#contexts.running;
    const sp = machine.processor?.isRunning ? machine.processor.sp : 0;
    // A frame that has returned leaves room for others.
    for (const ledger of this.#ledgers) {
      ledger.drop((it) =>
        it.owner === id && it.sp !== undefined && it.word < sp
      );
    }
    this.#contexts.enter(machine, irq);
  }

  returned({ machine }: Run, exception?: Exception): void {
    this.#end();
    if (exception !== undefined) this.#contexts.leave(machine);
  }

  slept(): void {
    if (this.#isSifted) this.#reporter.census.noteSleep();
    this.#reporter.rules.forEach((rule, i) =>
      rule.slept?.(this.#actor, this.#ledgers[i], this)
    );
    this.acted();
  }

  get #actor(): Context {
    return this.#run.phase === "hardware" ? HARDWARE : this.#contexts.running;
  }

  /** A task's stack may be a variable, but then the SP is in the same one. */
  #isStackMemory(word: number, sp: number): boolean {
    const { memory } = this.machine;
    return memory.objectAt(word) === memory.objectAt(sp);
  }

  #end(): void {
    const context = this.#contexts.running;
    this.#reporter.rules.forEach((rule, i) => {
      const ledger = this.#ledgers[i];
      if (ledger.isEmpty) return;
      rule.ended?.(context, ledger, this);
      ledger.drop(({ owner }) => owner === context.id);
    });
    this.acted();
  }

  get #isSifted(): boolean {
    return this.#run.tracker !== undefined || this.#reporter.sifts;
  }

  #accessed(
    address: number,
    size: number,
    isWrite: boolean,
    value: number,
    isAtomic: boolean,
  ): void {
    const inFirst = Math.min(size, 4 - address % 4);
    const word = address - address % 4;
    const by = this.#contexts.running;
    if (this.#isSifted) {
      this.#reporter.census.measure(this.machine, address, inFirst);
    }
    const concerns = this.#concerns(word, by, isWrite, false);
    if (concerns !== 0 || this.#isListening) {
      const isRegister = this.machine.memory.regionAt(address) === undefined;
      const lanes = lanesOf(address, inFirst);
      // An unaligned store is made of several, so it counts as changing all.
      const changed = !isWrite
        ? 0
        : isRegister
        ? undefined
        : inFirst < size
        ? lanes
        : this.#changed;
      const bits = value << (address << 3);
      this.#tell({
        by,
        word,
        lanes,
        isWrite,
        changed,
        value: bits,
        isRegister,
        isByHardware: false,
        isAtomic,
      }, concerns);
    }
    if (inFirst === size) return;
    this.#changed = lanesOf(0, size - inFirst);
    this.#accessed(
      word + 4,
      size - inFirst,
      isWrite,
      value >>> 8 * inFirst,
      isAtomic,
    );
  }

  #touchedByHardware(
    word: number,
    lanes: number,
    isWrite: boolean,
    changed: number,
  ): void {
    const isRegister = this.machine.memory.regionAt(word) === undefined;
    const by = this.#actor;
    const concerns = this.#concerns(
      word,
      by,
      isWrite,
      !isRegister && hasDataCacheOn(this.machine),
    );
    this.#tell({
      by,
      word,
      lanes,
      isWrite,
      changed,
      value: 0,
      isRegister,
      isByHardware: true,
      isAtomic: false,
    }, concerns);
  }

  /** A bit for each rule that is concerned with the word. */
  #concerns(
    word: number,
    by: Context,
    isWrite: boolean,
    isBeyondCache: boolean,
  ): number {
    if (!this.#isSifted) return ALL_RULES;
    return this.#reporter.census.count(
      word,
      by,
      isWrite && this.#hasCompany,
      isBeyondCache,
    );
  }

  /** Whether some rule wants to hear of every word. */
  get #isListening(): boolean {
    const { rules } = this.#reporter;
    for (let i = 0; i < rules.length; i++) {
      if (rules[i].followsAll && !this.#ledgers[i].isEmpty) return true;
    }
    return false;
  }

  #tell(touch: Touch, concerns: number): void {
    const { rules } = this.#reporter;
    for (let i = 0; i < rules.length; i++) {
      const isConcerned = (concerns >> i & 1) !== 0;
      const ledger = this.#ledgers[i];
      if (isConcerned || (rules[i].followsAll && !ledger.isEmpty)) {
        rules[i].touched(touch, ledger, this, isConcerned);
      }
    }
  }

  #maintained(operation: CacheOperation): void {
    const { machine } = this;
    const { rules, census } = this.#reporter;
    // Which bytes it acts on shows in no access, so no arrival commutes with it.
    machine.memory.watcher?.redirected();
    const { span, cleans } = operation;
    if (span && !cleans && this.#isSifted && hasDataCacheOn(machine)) {
      for (const word of wordsOfLines(span)) census.noteInvalidated(word);
    }
    rules.forEach((rule, i) =>
      rule.maintained?.(operation, this.#ledgers[i], this)
    );
  }
}
