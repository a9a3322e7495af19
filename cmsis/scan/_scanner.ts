// A scan, round by round. Each round drives the image from reset, and then tries a
// preemption at each new place where one can matter. What those runs touch may show
// more places, and so call for another round.
import { Core, valuesOf } from "../core/core.ts";
import { PAGE_BYTES } from "../core/memory/_region.ts";
import type { Program } from "../firmware/_program.ts";
import { Census } from "../rules/_census.ts";
import { rulesFor } from "../rules/_rules.ts";
import { Findings } from "./_findings.ts";
import { Footprints } from "./_footprints.ts";
import type { Point, Trial } from "./_places.ts";
import { guessCauses } from "./_probe.ts";
import { type Drive, type Knowledge, Session } from "./_session.ts";
import type { Settings } from "./_settings.ts";
import { Loops } from "./_steady_state.ts";
import { Verdict } from "./_verdict.ts";
import type { ScanResult } from "./result.ts";
import { type Ending, type Failure, OVER } from "./run/_endings.ts";
import type { Setup } from "./run/_setup.ts";
import { Tracker } from "./run/_tracker.ts";
import { Guesses } from "./world/_guessed.ts";

const DRIVES: readonly Drive[] = [
  { number: 0, slowness: 1, level: undefined, settling: 300_000 },
  { number: 1, slowness: 1, level: true, settling: 80_000 },
  { number: 2, slowness: 8, level: false, settling: 80_000 },
];
const MAX_ROUNDS = 8;
/** The most of the budget that one drive gets. */
const DRIVE_SHARE = 1 / 4;
/** A waiting trial holds a saved point, so the budget limits their number, and with it the memory. */
const BUDGET_FOR_QUEUED_TRIAL = 3000;
/** A drive that is run again goes on this long after its last new code. */
const REPEAT_MARGIN = 20_000;
/** Of a drive's idle points, a guessed interrupt is probed at this many of the first, and at the last. */
const FIRST_PROBES = 2;
/** Chips keep their flash and factory data here, beyond what a null pointer reaches. */
const FACTORY_DATA = { start: 0x00100000, end: 0x20000000 };
const MAX_ERASED_PAGES = 12;
const MS_BETWEEN_REPORTS = 1000;

export class Scanner {
  readonly #knowledge: Knowledge;
  readonly #findings: Findings;
  readonly #verdict: Verdict;
  #setup: Setup;
  #session!: Session;
  /** By depth. */
  #queues: Trial[][] = [];
  /** For each drive: the work after which it ran nothing new, and the guesses that it had. */
  readonly #lengths = new Map<Drive, [work: number, guesses: string]>();
  readonly #deadline: number;
  #hasDroppedTrials = false;
  #reportedAt = performance.now();

  constructor(program: Program, settings: Settings) {
    const { all = false, seconds = Infinity } = settings.options;
    const rules = rulesFor(all);
    const { model } = valuesOf("scan", new Core(settings.setup.core)).machine;
    const tracker = new Tracker(program, model);
    this.#knowledge = {
      program,
      settings,
      rules,
      tracker,
      census: new Census(rules),
      footprints: new Footprints(),
      guesses: new Guesses(),
      loops: new Loops(program),
      tried: new Map(),
      warnings: new Set(),
    };
    this.#findings = new Findings(this.#knowledge);
    this.#verdict = new Verdict(this.#knowledge);
    this.#setup = settings.setup;
    this.#deadline = performance.now() + 1000 * seconds;
  }

  run(): ScanResult {
    const verdict = this.#verdict;
    for (let round = 0; !verdict.cutShort; round++) {
      const before = this.#learnt;
      this.#runRound(round);
      if (round > 0 && this.#learnt === before) break;
      if (round === MAX_ROUNDS) verdict.cutShort = "rounds";
    }
    if (this.#hasDroppedTrials) verdict.cutShort ??= "budget";
    return this.#result(true);
  }

  /** It changes when another round could find more. */
  get #learnt(): string {
    const { footprints, guesses } = this.#knowledge;
    const { memory, sharedWords } = this.#setup;
    const spent = guesses.causes.filter((it) => it.isSpent);
    return `${[
      footprints.version,
      memory.length,
      sharedWords.length,
      spent.length,
    ]}`;
  }

  #result(isLast: boolean): ScanResult {
    return this.#verdict.resultOf(this.#session, this.#findings, isLast);
  }

  #runRound(round: number): void {
    const { settings } = this.#knowledge;
    const setup = this.#setup;
    this.#queues = Array.from({ length: settings.times }, () => []);
    const session: Session = this.#session = new Session(
      this.#knowledge,
      setup,
      this.#session?.meter.work ?? 0,
      {
        isWanted: (cause) => this.#verdict.isWanted(session, cause),
        add: (trial) => this.#enqueue(trial),
        attend: () => {
          if (this.#isSpent()) throw OVER;
        },
      },
    );
    session.judge.onFinding = (it) =>
      session.isProbing || this.#findings.noteRace(session, setup, it);
    session.onFailure = (it) => this.#noteFailure(setup, it);
    for (const drive of round === 0 ? DRIVES.slice(0, 1) : DRIVES) {
      if (this.#verdict.cutShort || !this.#differs(drive)) continue;
      // The first round only learns who touches what.
      session.places.wants = round === 0 ? "idle" : "all";
      this.#drive(drive);
      this.#tryAll(0);
    }
    for (let depth = 1; depth < settings.times; depth++) this.#tryAll(depth);
    const sharedWords = [...session.rig.sharedStack.grown().words];
    this.#setup = { ...this.#setup, sharedWords };
  }

  /** Whether the code uses what this drive does otherwise than the first. */
  #differs({ number, slowness }: Drive): boolean {
    const { hasTransfers, hasPins } = this.#verdict;
    return number === 0 || (slowness > 1 ? hasTransfers : hasPins);
  }

  #drive(drive: Drive): void {
    const session = this.#session;
    const { guesses } = this.#knowledge;
    const idlePoints = new Map<number, Point[]>();
    session.places.onIdle = (save) => {
      for (const irq of session.guessed.candidates) {
        const { nvic } = session.rig.machine;
        if (nvic.isBelowActive(nvic.exception(irq))) continue;
        idlePoints.set(irq, [
          ...idlePoints.get(irq)?.slice(0, FIRST_PROBES) ?? [],
          save(),
        ]);
      }
    };
    const given = `${
      guesses.causes.filter((it) => it.control && !it.isSpent).map((it) =>
        it.name
      )
    } ${this.#setup.memory.length}`;
    const [length, givenThen] = this.#lengths.get(drive) ?? [];
    const isRepeat = given === givenThen;
    const ending = session.runDrive(
      drive,
      isRepeat
        ? length! + REPEAT_MARGIN
        : DRIVE_SHARE * this.#knowledge.settings.budget,
    );
    if (!isRepeat) {
      this.#lengths.set(drive, [session.progressMonitor.workToSettle, given]);
    }
    if (ending.kind === "reset") this.#knowledge.loops.noteReset(ending.pc);
    this.#verdict.noteDrive(session, isRepeat ? undefined : ending);
    this.#spendGuess(ending);
    this.#settle();
    for (const [irq, points] of isRepeat ? [] : idlePoints) {
      for (const point of points) guessCauses(session, point, irq);
    }
  }

  /** So that later drives get past it, the last guess before a failure is left out of them. */
  #spendGuess(ending: Ending): void {
    const { guessed } = this.#session;
    if (ending.kind === "failed" && guessed.latest) {
      guessed.latest.isSpent = true;
    }
  }

  #enqueue(trial: Trial): void {
    const queue = this.#queues[trial.depth - 1];
    if (queue === undefined) return;
    const room = this.#knowledge.settings.budget / BUDGET_FOR_QUEUED_TRIAL;
    if (queue.length < room) queue.push(trial);
    else this.#hasDroppedTrials = true;
  }

  #tryAll(depth: number): void {
    const session = this.#session;
    const queue = this.#queues[depth];
    if (depth + 1 === this.#queues.length) session.places.wants = "none";
    for (const trial of queue.splice(0)) {
      if (this.#isSpent()) return;
      session.runTrial(trial);
      this.#verdict.noteTrial(session);
      this.#settle();
    }
  }

  #noteFailure(setup: Setup, failure: Failure): void {
    const { address = -1, isUnmapped, message } = failure;
    const { memory, chip } = this.#setup;
    // Flash that starts at 0 may go on past the image.
    const first = this.#knowledge.program.image.vectors === 0
      ? PAGE_BYTES
      : FACTORY_DATA.start;
    const isFactoryData = isUnmapped && chip === undefined &&
      !this.#session.places.trial &&
      address >= first && address < FACTORY_DATA.end &&
      message.includes("read of") &&
      this.#verdict.erased.length < MAX_ERASED_PAGES;
    if (!isFactoryData) {
      return this.#findings.noteFailure(this.#session, setup, failure);
    }
    const start = address - address % PAGE_BYTES;
    if (memory.some((it) => it.start === start)) return;
    this.#verdict.erased.push({
      address,
      value: 0xffffffff,
      where: this.#knowledge.program.locate(failure.pc),
    });
    this.#setup = {
      ...this.#setup,
      memory: [...memory, { start, size: PAGE_BYTES, readOnly: true }],
    };
  }

  #settle(): void {
    const { onProgress } = this.#knowledge.settings.options;
    const isNews = this.#findings.settle(this.#session);
    if (!onProgress) return;
    if (!isNews && performance.now() - this.#reportedAt < MS_BETWEEN_REPORTS) {
      return;
    }
    onProgress(this.#result(false));
    this.#reportedAt = performance.now();
  }

  #isSpent(): boolean {
    const verdict = this.#verdict;
    if (this.#session.meter.work > this.#knowledge.settings.budget) {
      verdict.cutShort = "budget";
    } else if (
      this.#deadline < Infinity && performance.now() > this.#deadline
    ) verdict.cutShort = "time";
    return verdict.cutShort !== undefined;
  }
}
