// Follows one run of a search, and tells the rules who touches what.
import { type Context, HARDWARE } from "../../core/_context.ts";
import { callerLocation } from "../../core/_location.ts";
import type { Machine } from "../../core/_machine.ts";
import type { CacheOperation } from "../../core/_observer.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import { lanesOf } from "../../core/memory/_access.ts";
import { hasDataCacheOn, ICSR } from "../../core/system/scb.ts";
import { SCB_ICSR_PENDSVSET_Msk } from "../../core/system/scb_bits.ts";
import type { Census } from "../../rules/_census.ts";
import { NO_ORIGINS } from "../../rules/_flow.ts";
import { Referee, type Stage } from "../../rules/_referee.ts";
import type { Finding, Mark, Rule, Touch, Usage } from "../../rules/_rule.ts";
import { wordsOfLines } from "../../rules/cache.ts";
import { mix } from "../run/_hash.ts";
import type { Judge, Run } from "../run/_run.ts";
import type { Decision } from "../run/_schedule.ts";
import type { Step } from "../run/_steps.ts";

const ALL_RULES = -1;

/** Where a watch's findings go. */
export interface Reporter {
  readonly rules: readonly Rule[];
  readonly census: Census;
  /** Whether even a run that compares no states keeps only the notes that the census asks for. */
  readonly sifts: boolean;
  /** The run is one that has been made before, so the census knows all of it. */
  readonly isShowing: boolean;
  /** Whether marks on this word need their lines, which are slow to find. */
  locates(word: number | undefined): boolean;
  /** Gives the error to end the run with, if it is the one that is to be shown. */
  found(run: Run, finding: Finding): Error | undefined;
}

/** How far a context has got: its steps, and the last one's token. */
interface Progress {
  readonly steps: number;
  readonly token: number;
  /** That of the context which it has preempted. */
  readonly outer: Progress | undefined;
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

export class Watch implements Judge, Stage {
  readonly takesRepeats = true;
  readonly #machine: Machine;
  #run: Run;
  readonly #reporter: Reporter;
  readonly #referee: Referee;
  #steps = 0;
  #token = 0;
  #outer: Progress | undefined = undefined;
  /** Until something has come between, as in start-up code, no write can be part of a race. */
  #hasCompany = false;
  /** The bits that the last write to memory changed. */
  #changed = 0;
  #findings: Finding[] = [];
  #isAsleep = false;

  constructor(run: Run, reporter: Reporter) {
    const machine = this.#machine = run.machine;
    this.#run = run;
    this.#reporter = reporter;
    this.#referee = new Referee(machine, reporter.rules, this);
    this.#referee.switchTo(machine.context);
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
    for (
      const [rule, why] of Object.entries(machine.processor?.blindSpots ?? {})
    ) {
      machine.warn?.(`the rule ${rule} cannot work: ${why}.`);
    }
  }

  attach(run: Run): void {
    const { processor } = this.#machine;
    this.#run = run;
    this.#findings = [];
    if (processor) processor.follower = this.#referee;
    run.listeners.push(this);
  }

  save(): Restore {
    const [steps, token, outer] = [this.#steps, this.#token, this.#outer];
    const hasCompany = this.#hasCompany;
    return inTurn(this.#referee.save(), () => {
      [this.#steps, this.#token, this.#outer] = [steps, token, outer];
      this.#hasCompany = hasCompany;
    });
  }

  describeState(add: (word: number) => void): void {
    this.#referee.describeState(add);
  }

  mark(word?: number): Mark {
    const { phase, steps, history } = this.#run;
    const { processor, inHardware } = this.#machine;
    const by = this.#actor;
    const isCompiled = processor?.isRunning && phase === "main";
    // A port's line is slow to find, but the steps that led to it stand for it.
    const place = isCompiled
      ? processor.pc
      : phase === "main"
      ? this.#steps
      : history?.last.amount ?? 0;
    const identity = mix(by.id, place);
    const where = !this.#reporter.locates(word)
      ? undefined
      : isCompiled
      ? processor.location()
      : callerLocation();
    // Compiled code's marks that are no steps go to the step before them.
    const isReported = word !== undefined
      ? !inHardware
      : isCompiled && !this.#isAsleep;
    return {
      by,
      time: steps.count + +!isReported,
      site: isCompiled || by.kind !== "thread" ? identity : 0,
      identity,
      where,
    };
  }

  usageOf(word: number): Usage | undefined {
    const { census, isShowing } = this.#reporter;
    return this.#isSifted || isShowing ? census.usageOf(word) : undefined;
  }

  report(finding: Finding): void {
    if (this.#isJudged) this.#findings.push(finding);
  }

  step(run: Run, step: Step): void {
    const { address, size, effect, value, token, isBitBand } = step;
    if (run.phase === "main") {
      // A step that repeats the last does not count, since a run may skip those.
      this.#steps += +(token !== this.#token);
      this.#token = token;
      if (address !== undefined && effect !== "control") {
        this.#accessed(address, size, effect === "store", value!, isBitBand);
      }
      const how = effect === "load" ? undefined : waitIn(step);
      if (how) this.#referee.waited(how);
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

  decided(run: Run, { kind, amount }: Decision): void {
    this.#hasCompany = true;
    if (kind === "time") this.#referee.timePasses(run.cyclesIn(amount));
    if (kind === "idle") this.#end();
  }

  entered({ machine, phase }: Run): void {
    this.#hasCompany ||= phase === "main";
    this.#outer = {
      steps: this.#steps,
      token: this.#token,
      outer: this.#outer,
    };
    this.#steps = this.#token = 0;
    this.#referee.switchTo(machine.context);
  }

  returned({ machine }: Run, exception?: Exception): void {
    this.#end();
    if (exception === undefined) return;
    const { steps = 0, token = 0, outer } = this.#outer ?? {};
    [this.#steps, this.#token, this.#outer] = [steps, token, outer];
    this.#referee.switchTo(machine.context);
  }

  slept(): void {
    this.#reporter.census.noteSleep();
    this.#isAsleep = true;
    this.#referee.slept();
    this.#isAsleep = false;
    this.acted();
  }

  /** What `check` calls is no part of the schedule, nor is what follows a failure. */
  get #isJudged(): boolean {
    const { phase, verdict } = this.#run;
    return (phase === "main" || phase === "hardware") && !verdict.isIn;
  }

  get #isSifted(): boolean {
    return this.#run.tracker !== undefined || this.#reporter.sifts;
  }

  get #actor(): Context {
    return this.#run.phase === "hardware" ? HARDWARE : this.#referee.context;
  }

  #end(): void {
    this.#referee.ended();
    this.acted();
  }

  #accessed(
    address: number,
    size: number,
    isWrite: boolean,
    value: number,
    isAtomic: boolean,
  ): void {
    const machine = this.#machine;
    const referee = this.#referee;
    const inFirst = Math.min(size, 4 - address % 4);
    const word = address - address % 4;
    const by = referee.context;
    const isCompiled = machine.processor?.isRunning ?? false;
    const isRegister = machine.memory.regionAt(address) === undefined;
    const lanes = lanesOf(address, inFirst);
    this.#reporter.census.measure(machine, address, inFirst);
    // An unaligned store is made of several, so it counts as changing all.
    const changed = !isWrite
      ? 0
      : isRegister
      ? undefined
      : inFirst < size
      ? lanes
      : this.#changed;
    this.#tell({
      by,
      word,
      lanes,
      isWrite,
      changed,
      value: value << (address << 3),
      origins: isWrite && isCompiled ? referee.stored : NO_ORIGINS,
      isCompiled,
      isRegister,
      isByHardware: false,
      isAtomic,
    });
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
    const isRegister = this.#machine.memory.regionAt(word) === undefined;
    const by = this.#actor;
    const isCached = !isRegister && hasDataCacheOn(this.#machine);
    if (isCached) this.#reporter.census.noteBeyondCache(word);
    // Cleaning a neighbour would write the whole line back over it.
    if (isCached && isWrite) {
      this.#noteLines({ start: word, end: word + 1 });
    }
    this.#tell({
      by,
      word,
      lanes,
      isWrite,
      changed,
      value: 0,
      origins: NO_ORIGINS,
      isCompiled: false,
      isRegister,
      isByHardware: true,
      isAtomic: false,
    });
  }

  #tell(touch: Touch): void {
    const counts = touch.isWrite && this.#hasCompany;
    const concerns = this.#reporter.census.count(touch, counts, this.#machine);
    this.#referee.touched(touch, this.#isSifted ? concerns : ALL_RULES);
  }

  #noteLines(span: NonNullable<CacheOperation["span"]>): void {
    for (const word of wordsOfLines(span)) {
      this.#reporter.census.noteBeyondCache(word);
    }
  }

  #maintained(operation: CacheOperation): void {
    const machine = this.#machine;
    // Which bytes it acts on shows in no access, so no arrival commutes with it.
    machine.memory.watcher?.redirected();
    const { span, cleans } = operation;
    if (span && !cleans && hasDataCacheOn(machine)) this.#noteLines(span);
    this.#referee.maintained(operation);
  }
}
