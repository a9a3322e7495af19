// One rig with all that listens to it, and the three kinds of run: a drive from reset, a
// trial of one preemption, and a probe of a guessed handler.
import { inTurn, type Restore } from "../core/_saving.ts";
import type { Program } from "../firmware/_program.ts";
import type { Census } from "../rules/_census.ts";
import type { Rule } from "../rules/_rule.ts";
import type { Footprints } from "./_footprints.ts";
import type { Settings } from "./_settings.ts";
import { Places, type Point, type Trial, type Tried } from "./_places.ts";
import type { Loops } from "./_steady_state.ts";
import { Surveyor } from "./_surveyor.ts";
import { ProgressMonitor } from "./_progress_monitor.ts";
import { Recorder } from "./replay/_recorder.ts";
import type { Ending, Failure } from "./run/_endings.ts";
import { Judge } from "./run/_judge.ts";
import { Meter } from "./run/_meter.ts";
import { type Listener, Rig } from "./run/_rig.ts";
import type { Setup } from "./run/_setup.ts";
import type { Tracker } from "./run/_tracker.ts";
import type { Cause } from "./world/_cause.ts";
import { Guessed, type Guesses } from "./world/_guessed.ts";
import { Input } from "./world/_input.ts";
import { Outside } from "./world/_outside.ts";

/** Firmware may reset itself on purpose, as after setting an option byte. */
const MAX_RESETS = 3;
const MAX_PROBE_WORK = 4000;
const MAX_TRIAL_WORK = 1_000_000;

/** How the board behaves in a drive. */
export interface Drive {
  readonly number: number;
  readonly slowness: number;
  /** That of the input pins at reset. */
  readonly level: boolean | undefined;
  /** It goes on for this much work after the last new code, or longer if a thread still waits. */
  readonly settling: number;
}

/** What outlives a session. */
export interface Knowledge {
  readonly program: Program;
  readonly settings: Settings;
  readonly rules: readonly Rule[];
  readonly tracker: Tracker;
  readonly census: Census;
  readonly footprints: Footprints;
  readonly guesses: Guesses;
  readonly loops: Loops;
  readonly tried: Tried;
  readonly warnings: Set<string>;
}

export interface Hooks {
  isWanted(cause: Cause): boolean;
  add(trial: Trial): void;
  /** Called every so many instructions. It may end the run. */
  attend(): void;
}

export class Session {
  readonly rig: Rig;
  readonly meter: Meter;
  readonly judge: Judge;
  readonly recorder: Recorder;
  readonly guessed: Guessed;
  readonly outside: Outside;
  readonly surveyor: Surveyor;
  readonly places: Places;
  readonly progressMonitor: ProgressMonitor;
  readonly footprints: Footprints;
  readonly guesses: Guesses;
  /** Nothing that a probe does is judged or counted. */
  isProbing = false;
  /** The drive that the run under way is, or has branched from. */
  drive!: Drive;
  onFailure: (failure: Failure) => void = () => {};
  readonly #listeners: readonly Listener[];
  readonly #atReset: Restore;

  constructor(knowledge: Knowledge, setup: Setup, spent: number, hooks: Hooks) {
    const { program, settings, tracker, footprints, guesses, warnings } =
      knowledge;
    const rig = this.rig = new Rig(
      program,
      tracker,
      setup,
      settings.options,
      (it) => warnings.add(it),
    );
    settings.equip(rig);
    [this.footprints, this.guesses] = [footprints, guesses];
    const meter = this.meter = new Meter(rig, spent);
    const recorder = this.recorder = new Recorder(rig);
    const judge = this.judge = new Judge(
      rig,
      knowledge.rules,
      knowledge.census,
    );
    const guessed = this.guessed = new Guessed(rig, recorder, guesses);
    const outside = this.outside = new Outside(
      rig,
      meter,
      recorder,
      guessed,
      new Input(settings.input),
      hooks.isWanted,
    );
    const surveyor = this.surveyor = new Surveyor(rig, judge, footprints);
    const places = this.places = new Places(
      this,
      footprints,
      knowledge.tried,
      hooks.add,
    );
    const progressMonitor = this.progressMonitor = new ProgressMonitor(
      rig,
      meter,
      knowledge.loops,
    );
    progressMonitor.onTrialIdle = () => this.isProbing || judge.runEnded();
    const last: Listener = {
      whileIdle: (_how, hasAlarm) =>
        void (hasAlarm || progressMonitor.noteStandstill()),
      failing: (failure) => this.isProbing || this.onFailure(failure),
      save: () => {
        const { drive } = this;
        return () => this.#use(drive);
      },
    };
    rig.listeners = this.#listeners = [
      meter,
      recorder,
      guessed,
      judge,
      surveyor,
      places,
      progressMonitor,
      outside,
      last,
    ];
    rig.isSteadyAt = (address) => this.#isSteadyAt(address);
    tracker.onInterval = () => {
      hooks.attend();
      progressMonitor.attend();
      if (!this.isProbing) outside.attend();
    };
    tracker.onNew = (address) => {
      meter.noteNewCode();
      progressMonitor.noteNewCode();
      outside.noteNewCode(address);
    };
    this.#atReset = rig.save();
  }

  /** It ends after `limit` work at the latest. */
  runDrive(drive: Drive, limit: number): Ending {
    const { rig, places } = this;
    places.trial = undefined;
    let ending = rig.boot(() => {
      this.progressMonitor.settling = drive.settling;
      this.#begin(this.#atReset, "drive", limit);
      this.#use(drive);
      this.outside.level = drive.level;
      this.surveyor.beginDrive(drive.number);
    });
    for (
      let resets = 0;
      ending.kind === "reset" && resets < MAX_RESETS;
      resets++
    ) {
      ending = rig.reboot();
    }
    return ending;
  }

  runTrial(trial: Trial): Ending {
    const { rig, surveyor, places, footprints } = this;
    const { cause } = trial;
    places.trial = trial;
    return this.#resume(trial, "trial", MAX_TRIAL_WORK, () => {
      const { exceptions } = rig.machine.nvic;
      const pending = exceptions.filter((it) => it.pending);
      surveyor.trial = [cause.name, rig.machine.context.id];
      this.outside.bring(cause, true);
      for (const it of exceptions) {
        if (!it.pending || !it.enabled || pending.includes(it)) continue;
        footprints.noteRaises(cause.name, it.irq);
        footprints.noteNews(`${cause.name} raises ${it.irq}`);
      }
    });
  }

  /** Runs on after `act`, up to the handler's return or for as long as a trial. */
  probe(
    point: Point,
    length: "probe" | "trial",
    act: () => void,
    listener: Listener = {},
  ): Ending {
    const { rig, guessed, progressMonitor, meter } = this;
    this.isProbing = true;
    rig.tracker.isCounting = false;
    rig.listeners = [
      meter,
      guessed,
      listener,
      progressMonitor,
      this.#listeners.at(-1)!,
    ];
    if (length === "trial") {
      rig.listeners = rig.listeners.toSpliced(-1, 0, this.outside);
    }
    try {
      return this.#resume(
        point,
        length,
        length === "probe" ? MAX_PROBE_WORK : MAX_TRIAL_WORK,
        act,
      );
    } finally {
      this.isProbing = false;
      rig.tracker.isCounting = true;
      rig.listeners = this.#listeners;
    }
  }

  #resume(
    point: Point,
    mode: "probe" | "trial",
    limit: number,
    act: () => void,
  ): Ending {
    const { rig, recorder } = this;
    return rig.resume(() => {
      this.#begin(point.restore, mode, limit);
      act();
      // The instruction takes its cycle again, unless a handler comes first.
      if (point.isAtStep && rig.machine.next() === undefined) {
        recorder.note(["stall", 1]);
      }
    });
  }

  #begin(
    restore: Restore,
    mode: "drive" | "trial" | "probe",
    limit: number,
  ): void {
    const { rig } = this;
    this.meter.beginRun(
      inTurn(
        restore,
        () => rig.tracker.begin(mode === "drive", rig.machine.context.id),
      ),
    );
    this.outside.beginRun();
    this.progressMonitor.begin(mode, limit);
  }

  #use(drive: Drive | undefined): void {
    if (drive === undefined) return;
    this.drive = drive;
    this.rig.hardware.slowness = drive.slowness;
  }

  /** A register with no description is steady once no value has ended the loop that reads it. */
  #isSteadyAt(address: number): boolean {
    const { hardware, machine: { memory, guesser } } = this.rig;
    return hardware.isSteadyAt(address) ||
      memory.areaAt(address) !== undefined ||
      guesser!.hopeless.some((it) => it.address === address);
  }
}
