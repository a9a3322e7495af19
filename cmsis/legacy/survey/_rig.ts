// An image on a core of its own, which can be paused, tried out and wound back.
// Time runs fast here: a tick takes few instructions.
import type { Machine } from "../../core/_machine.ts";
import type { Effect, Observer } from "../../core/_observer.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import { Core, valuesOf } from "../../core/core.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import { LoadedProgram } from "../../firmware/_processor.ts";
import type { Program } from "../../firmware/_program.ts";
import { Code } from "../../firmware/thumb/_code.ts";
import type { SurveyOptions } from "./survey.ts";

export const INSTRUCTIONS_PER_TICK = 1024;
/** So that code which watches the counter sees it move. */
const SLICES_PER_TICK = 4;
const INSTRUCTIONS_PER_SPIN = 64;
const CYCLES_WITHOUT_SYSTICK = 0x4000;
const MAX_INSTRUCTIONS = 200_000_000;
const PAUSE = { message: "the survey has paused the code" };

/** When an instruction first and last ran. */
export interface Visits {
  readonly address: number;
  first: number;
  last: number;
  /** The last time that it ran outside handlers. */
  lastInThread: number;
}

/** What a stretch of the run is told. */
export interface Listener {
  accessed?(address: number, isWrite: boolean): void;
  returned?(exception: Exception): void;
  ranNew?(): void;
}

export class Rig implements Observer {
  readonly core: Core;
  readonly machine: Machine;
  readonly processor: LoadedProgram;
  readonly visits: Visits[] = [];
  /** In instructions. Sleep counts as those of a tick. It is never wound back. */
  now = 0;
  ticks = 0;
  /** When interrupts were last unmasked in the thread. */
  openAt = 0;
  /** Only an interrupt could wake it. */
  isAsleep = false;
  listener: Listener = {};
  readonly #main: () => void;
  #point: Restore | undefined = undefined;
  #isDone: () => boolean = () => false;
  #slicedAt = 0;
  #guessed: number | undefined = undefined;

  constructor(program: Program, options: SurveyOptions) {
    this.core = new Core({
      model: program.elf.model,
      unmodelled: "guess",
      ...options.core,
    });
    const values = valuesOf("survey", this.core);
    const machine = this.machine = values.machine;
    machine.observer = this;
    machine.sharedStack = {
      isEmpty: true,
      isStale: false,
      has: () => false,
      noteShared() {},
    };
    const code = new Code(
      machine.model,
      program.image.fixedCode,
      (address, run) => {
        const visits = { address, first: -1, last: -1, lastInThread: -1 };
        return (cpu) => {
          this.#visit(visits);
          run(cpu);
        };
      },
    );
    const config = {
      maxInstructions: MAX_INSTRUCTIONS,
      faultHandlers: false,
      onOutput() {},
      code,
    };
    this.processor = new LoadedProgram(program, values, config);
    this.#main = this.processor.entry(
      this.processor.prepareBoot("survey"),
      true,
    );
    this.core.run(() => options.prepare?.(this.core));
  }

  /**
   * Runs on from the last pause, after `before`, until `isDone` or a sleep with no
   * end. False if the code has ended. What it throws leaves the last pause standing.
   */
  runUntil(isDone: () => boolean, before?: () => void): boolean {
    this.#isDone = isDone;
    this.isAsleep = false;
    try {
      this.machine.run(() => {
        if (this.#point === undefined) return this.#main();
        this.#point();
        before?.();
        this.processor.entryOf(this.#main)!.resume();
      });
      return false;
    } catch (error) {
      if (error !== PAUSE) throw error;
      return true;
    } finally {
      this.listener = {};
    }
  }

  /** Calls `fn`, and then goes back to the pause before it. */
  rehearse<T>(fn: () => T): T {
    const point = this.#point;
    try {
      return fn();
    } finally {
      this.#point = point;
    }
  }

  /** Puts the core as it was at the last pause, to be looked at. */
  rewind(): void {
    this.machine.run(() => this.#point?.());
  }

  beforeStep(): void {
    const { machine, processor } = this;
    if (!processor.isRunning) return;
    if (machine.nvic.isOpen && !machine.handling) this.openAt = this.now;
    if (processor.canSave && this.#isDone()) this.#pause();
    if (this.now - this.#slicedAt < INSTRUCTIONS_PER_TICK / SLICES_PER_TICK) {
      return;
    }
    this.#slicedAt = this.now;
    const { guesser, sysTick } = machine;
    const isGuessing = guesser?.rounds !== this.#guessed &&
      guesser!.trials.length > 0;
    this.#guessed = guesser?.rounds;
    if (isGuessing) return;
    this.ticks += sysTick.isRunning ? 1 / SLICES_PER_TICK : 0;
    machine.clock.pass(
      sysTick.isRunning
        ? Math.ceil((sysTick.reload + 2) / SLICES_PER_TICK)
        : CYCLES_WITHOUT_SYSTICK,
    );
    processor.giveWay();
  }

  accessed(_access: unknown, effect: Effect, address: number): void {
    this.listener.accessed?.(address, effect === "store");
  }

  executed(operation: string): void {
    // A loop that can change nothing runs no more instructions.
    if (operation === "spins") this.now += INSTRUCTIONS_PER_SPIN;
  }

  entered(): void {}

  returned(exception: Exception): void {
    this.listener.returned?.(exception);
  }

  handlerThrew(): void {}

  whileAsleep(alarmMayWake: boolean): boolean {
    this.openAt = this.#slicedAt = this.now += INSTRUCTIONS_PER_TICK;
    this.isAsleep = !alarmMayWake;
    if (this.isAsleep || this.#isDone()) this.#pause();
    this.ticks++;
    return false;
  }

  declareWait(): () => void {
    return () => {};
  }

  #pause(): never {
    this.#point = inTurn(
      this.machine.save(),
      () => this.processor.forgetPages(),
    );
    throw PAUSE;
  }

  #visit(visits: Visits): void {
    visits.last = ++this.now;
    if (this.machine.handling === undefined) visits.lastInThread = this.now;
    if (visits.first >= 0) return;
    visits.first = this.now;
    this.visits.push(visits);
    this.listener.ranNew?.();
  }
}
