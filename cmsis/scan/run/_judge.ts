// Tells the rules what a rig does, and hands on what they find.
import { type Context, HARDWARE } from "../../core/_context.ts";
import type { Effect } from "../../core/_observer.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Access } from "../../core/memory/_access.ts";
import type { Program } from "../../firmware/_program.ts";
import { Accesses, ALL_RULES, waitIn } from "../../rules/_accesses.ts";
import { Census } from "../../rules/_census.ts";
import { RuleChecker, type Stage } from "../../rules/_rule_checker.ts";
import type { Finding, Mark, Rule, Touch, Usage } from "../../rules/_rule.ts";
import { widerScalarAt } from "../../rules/_scalars.ts";
import type { Idling, Listener, Rig } from "./_rig.ts";

/** Its line is looked up only if a report needs it. */
export class TimedMark implements Mark {
  readonly by: Context;
  readonly time: number;
  readonly site: number;
  readonly identity: number;
  /** The clock's time. */
  readonly cycle: number;
  readonly #program: Program;

  constructor({ actor, steps, processor, machine, program }: Rig) {
    this.by = actor;
    this.time = steps;
    this.site = this.identity = processor.pc;
    this.cycle = machine.clock.now;
    this.#program = program;
  }

  get where(): string | undefined {
    return this.by === HARDWARE ? undefined : this.#program.locate(this.site);
  }
}

export class Judge implements Listener, Stage {
  onFinding: (finding: Finding) => void = () => {};
  /** Before this time, the rules start no notes. */
  from = 0;
  /** The rules that were concerned with the last word that the code touched. */
  concerns = 0;
  readonly #rig: Rig;
  readonly #census: Census | undefined;
  readonly #checker: RuleChecker;
  readonly #accesses: Accesses;
  readonly #forget: Restore;
  #findings: Finding[] = [];
  #hasCompany = false;
  #isExposed = false;

  /** With no `census`, the rules keep notes on all words. */
  constructor(rig: Rig, rules: readonly Rule[], census: Census | undefined) {
    const { machine, processor } = rig;
    const counting = census ?? new Census(rules);
    this.#rig = rig;
    this.#census = census;
    const checker = this.#checker = new RuleChecker(machine, rules, this);
    const accesses = this.#accesses = new Accesses(
      checker,
      counting,
      (touch) => this.#tell(touch),
    );
    checker.switchTo(machine.context);
    processor.follower = checker;
    machine.onCache = (operation) => accesses.maintained(operation);
    machine.memory.spies.push((_word, _lanes, isWrite, changed) => {
      if (isWrite && !machine.inHardware) accesses.changed = changed;
    });
    this.#forget = this.save();
  }

  /** Until an interrupt is on, as in start-up code, no write can be part of a race. */
  get hasCompany(): boolean {
    const { nvic, sysTick } = this.#rig.machine;
    return this.#hasCompany ||= sysTick.willInterrupt ||
      nvic.exceptions.some(({ irq, enabled, active }) =>
        active || (irq >= 0 && enabled)
      );
  }

  mark(): Mark {
    return new TimedMark(this.#rig);
  }

  usageOf(word: number): Usage | undefined {
    return this.#census?.usageOf(word);
  }

  expose(): void {
    this.#isExposed = true;
  }

  /** Whether a rule has said, since the last call, that any arrival can matter now. */
  takeExposure(): boolean {
    const isExposed = this.#isExposed;
    this.#isExposed = false;
    return isExposed;
  }

  report(finding: Finding): void {
    this.#findings.push(finding);
  }

  acted(): void {
    if (this.#findings.length === 0) return;
    for (const finding of this.#findings.splice(0)) this.onFinding(finding);
  }

  accessed(
    access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    if (effect === "control" || this.#isEarly) return;
    const isWrite = effect === "store";
    const { size, isBitBand = false } = access;
    this.#accesses.byCode(address, size, isWrite, value, isBitBand);
    if (isWrite && waitIn("", address, value)) this.#checker.waited("yield");
    this.acted();
  }

  executed(operation: string): void {
    const how = waitIn(operation, undefined, undefined);
    if (how) this.#checker.waited(how);
    this.acted();
  }

  touchedByHardware(
    word: number,
    lanes: number,
    isWrite: boolean,
    changed: number,
  ): void {
    if (this.#isEarly) return;
    this.#accesses.byHardware(HARDWARE, word, lanes, isWrite, changed);
  }

  entered(): void {
    this.#checker.switchTo(this.#rig.machine.context);
  }

  returned(): void {
    this.#checker.ended();
    this.acted();
    this.entered();
  }

  /** No code will do any more. */
  runEnded(): void {
    this.#checker.runEnded();
    this.acted();
  }

  whileIdle(how: Idling): void {
    this.#checker.timePasses(0);
    if (how === "sleeps") {
      this.#census?.noteSleep();
      this.#checker.slept();
    }
    this.acted();
  }

  wasReset(): void {
    this.#forget();
  }

  save(): Restore {
    const hasCompany = this.#hasCompany;
    return inTurn(this.#checker.save(), () => {
      this.#hasCompany = hasCompany;
      this.#findings = [];
    });
  }

  get #isEarly(): boolean {
    return this.#rig.machine.clock.now < this.from;
  }

  #tell(touch: Touch): void {
    const counts = touch.isWrite && this.hasCompany;
    const concerns = this.#census?.count(touch, counts, this.#rig.machine) ??
      ALL_RULES;
    if (!touch.isByHardware) this.concerns = concerns;
    const changed = this.#mayCarry(touch) ? touch.lanes : touch.changed;
    this.#checker.touched(
      changed === touch.changed ? touch : { ...touch, changed },
      concerns,
    );
  }

  /** No run is long enough for a 64-bit count to carry, so each step of one is taken to. */
  #mayCarry({ word, origins }: Touch): boolean {
    if (origins.length === 0) return false;
    const scalar = widerScalarAt(this.#rig.machine, word, 4);
    return scalar !== undefined &&
      origins.some((it) => it.word === scalar.start);
  }
}
