// Follows one run of a search, and tells the rules who touches what.
import { type Context, HARDWARE } from "../../core/_context.ts";
import { callerLocation } from "../../core/_location.ts";
import type { Machine } from "../../core/_machine.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import { Accesses, ALL_RULES, waitIn } from "../../rules/_accesses.ts";
import type { Census } from "../../rules/_census.ts";
import { RuleChecker, type Stage } from "../../rules/_rule_checker.ts";
import type { Finding, Mark, Rule, Touch, Usage } from "../../rules/_rule.ts";
import { mix } from "../run/_hash.ts";
import type { Judge, Run } from "../run/_run.ts";
import type { Decision } from "../run/_schedule.ts";
import type { Step } from "../run/_steps.ts";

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

export class Watch implements Judge, Stage {
  readonly takesRepeats = true;
  readonly #machine: Machine;
  #run: Run;
  readonly #reporter: Reporter;
  readonly #checker: RuleChecker;
  readonly #accesses: Accesses;
  #steps = 0;
  #token = 0;
  #outer: Progress | undefined = undefined;
  /** Until something has come between, as in start-up code, no write can be part of a race. */
  #hasCompany = false;
  #findings: Finding[] = [];
  #isAsleep = false;

  constructor(run: Run, reporter: Reporter) {
    const machine = this.#machine = run.machine;
    this.#run = run;
    this.#reporter = reporter;
    this.#checker = new RuleChecker(machine, reporter.rules, this);
    this.#checker.switchTo(machine.context);
    // V8 would put an arrow assigned here in old space, and the whole run with it.
    const accesses = this.#accesses = new Accesses(
      this.#checker,
      reporter.census,
      this.#tell.bind(this),
    );
    machine.onCache = accesses.maintained.bind(accesses);
    // Hardware also reaches memory with no step, in hooks and snapshots.
    machine.memory.spies.push((word, lanes, isWrite, changed) => {
      const { phase, isAsking } = this.#run;
      const isHardware = phase === "hardware" ||
        (phase === "main" && machine.openHooks > 0);
      if (isHardware && !isAsking) {
        accesses.byHardware(this.#actor, word, lanes, isWrite, changed);
      } else if (isWrite) accesses.changed = changed;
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
    if (processor) processor.follower = this.#checker;
    run.listeners.push(this);
  }

  save(): Restore {
    const [steps, token, outer] = [this.#steps, this.#token, this.#outer];
    const hasCompany = this.#hasCompany;
    return inTurn(this.#checker.save(), () => {
      [this.#steps, this.#token, this.#outer] = [steps, token, outer];
      this.#hasCompany = hasCompany;
    });
  }

  describeState(add: (word: number) => void): void {
    this.#checker.describeState(add);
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

  expose(): void {
    this.#machine.memory.watcher?.exposed();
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
        this.#accesses.byCode(
          address,
          size,
          effect === "store",
          value!,
          isBitBand,
        );
      }
      const how = effect === "load"
        ? undefined
        : waitIn(step.operation, address, value);
      if (how) this.#checker.waited(how);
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
    if (kind === "time") this.#checker.timePasses(run.cyclesIn(amount));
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
    this.#checker.switchTo(machine.context);
  }

  returned({ machine }: Run, exception?: Exception): void {
    this.#end();
    if (exception === undefined) return;
    const { steps = 0, token = 0, outer } = this.#outer ?? {};
    [this.#steps, this.#token, this.#outer] = [steps, token, outer];
    this.#checker.switchTo(machine.context);
  }

  slept(): void {
    this.#reporter.census.noteSleep();
    this.#isAsleep = true;
    this.#checker.slept();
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
    return this.#run.phase === "hardware" ? HARDWARE : this.#checker.context;
  }

  #end(): void {
    this.#checker.ended();
    this.acted();
  }

  #tell(touch: Touch): void {
    const counts = touch.isWrite && this.#hasCompany;
    const concerns = this.#reporter.census.count(touch, counts, this.#machine);
    this.#checker.touched(touch, this.#isSifted ? concerns : ALL_RULES);
  }
}
