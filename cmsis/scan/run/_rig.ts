// An image on a core and a board of its own. Its code takes a cycle for each instruction,
// the rules judge every step, and it can go on from a saved point.
import type { Hardware } from "../../chips/engine/_hardware.ts";
import { type Context, HARDWARE } from "../../core/_context.ts";
import { causeOf, ExitError, HangError } from "../../core/_faults.ts";
import type { Machine } from "../../core/_machine.ts";
import type { Effect, Observer } from "../../core/_observer.ts";
import { resetSystem } from "../../core/_reset.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import { Core, valuesOf } from "../../core/core.ts";
import { Fault, ResetError } from "../../core/errors.ts";
import { HARD_FAULT } from "../../core/exceptions/_irq.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { Access } from "../../core/memory/_access.ts";
import { SharedWords } from "../../explore/run/_shared_stack.ts";
import { loaded } from "../../firmware/_loaded.ts";
import { LoadedProgram } from "../../firmware/_processor.ts";
import type { Program } from "../../firmware/_program.ts";
import { vectorOf } from "../../firmware/_vectors.ts";
import { addressToBlame } from "../../firmware/debug/_assertions.ts";
import type { ScanOptions } from "../options.ts";
import { type Ending, type Failure, Halt, OVER } from "./_endings.ts";
import { mapSetup, type Setup } from "./_setup.ts";
import type { Tracker } from "./_tracker.ts";

/** With a limit, the interpreter jumps over idle loops. It is never reached. */
const NO_END = Number.MAX_SAFE_INTEGER;

/** Hears what the run does. Each is told in the order of `Rig.listeners`. */
export interface Listener {
  /** It may make interrupts pending, which then come before the step. */
  beforeStep?(): void;
  /** No handler comes first, so the step is about to be made. */
  atStep?(): void;
  accessed?(
    access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void;
  executed?(
    operation: string,
    effect: Effect,
    value?: number,
    irq?: number,
  ): void;
  touchedByHardware?(
    word: number,
    lanes: number,
    isWrite: boolean,
    changed: number,
  ): void;
  entered?(exception: Exception): void;
  returned?(exception: Exception): void;
  /** The core sleeps, or spins in a loop. True if it made something happen. */
  whileIdle?(how: Idling, hasAlarm: boolean): boolean | void;
  wasReset?(): void;
  /** Its registers and stacks are still as they were. */
  failing?(failure: Failure): void;
  save?(): Restore;
}

/** A loop that polls nothing has no end. */
export type Idling = "sleeps" | "polls" | "loops";

export class Rig implements Observer {
  readonly core: Core;
  readonly machine: Machine;
  readonly program: Program;
  readonly processor: LoadedProgram;
  readonly hardware: Hardware;
  readonly tracker: Tracker;
  readonly sharedStack: SharedWords;
  listeners: readonly Listener[] = [];
  isSteadyAt: (address: number) => boolean = () => false;
  /** The last loop in which the code spun has interrupts masked all the way round. */
  spinsMasked = false;
  /** The steps so far. */
  steps = 0;
  /** The exception in whose handler the last run failed, if any. */
  failedIn: number | undefined = undefined;
  /** The step that was the first of the cycle `#cycle`. */
  #firstOfCycle = 0;
  #cycle = -1;
  #failure: Failure | undefined = undefined;
  readonly #main: () => void;
  readonly #forgetThreads: Restore;

  constructor(
    program: Program,
    tracker: Tracker,
    setup: Setup,
    { device, replace = {} }: ScanOptions,
    warn: (text: string) => void,
  ) {
    const core = this.core = new Core(setup.core);
    const values = valuesOf("scan", core);
    const machine = this.machine = values.machine;
    this.program = program;
    this.tracker = tracker;
    machine.observer = this;
    machine.warn = warn;
    machine.isTimed = machine.tasksHavePrivateFrames = true;
    machine.sharedStack = this.sharedStack = new SharedWords(setup.sharedWords);
    machine.clock.limit = NO_END;
    const processor = this.processor = new LoadedProgram(program, values, {
      maxInstructions: NO_END,
      faultHandlers: false,
      onOutput() {},
      code: tracker.code,
    });
    processor.takesFault = (fault) => this.#isServedAsHardFault(fault);
    for (const [name, fn] of Object.entries(replace)) {
      loaded(processor).replace(name, fn);
    }
    device?.load(core);
    this.hardware = mapSetup(core, setup, warn);
    machine.memory.spies.push((word, lanes, isWrite, changed) => {
      const region = machine.memory.regionAt(word);
      // Only its controller can change flash, whoever asks for that.
      if (!region || !(machine.inHardware || region.readOnly && isWrite)) {
        return;
      }
      for (const it of this.listeners) {
        it.touchedByHardware?.(word, lanes, isWrite, changed);
      }
    });
    this.#main = processor.entry(processor.prepareBoot("scan"), true);
    const { cpu } = processor;
    const { heap } = cpu;
    this.#forgetThreads = inTurn(cpu.threads!.save(), () => cpu.heap = heap);
  }

  /** How many steps have begun in this cycle. With the time, it orders all that happens. */
  get phase(): number {
    return this.#cycle === this.machine.clock.now
      ? this.steps - this.#firstOfCycle
      : 0;
  }

  /** Who acts. */
  get actor(): Context {
    return this.machine.inHardware ? HARDWARE : this.machine.context;
  }

  /** Call it before the first run, at a step or while the code spins. */
  save(): Restore {
    const { machine, steps, listeners } = this;
    const [first, cycle] = [this.#firstOfCycle, this.#cycle];
    return inTurn(
      machine.run(() => machine.save()),
      ...listeners.map((it) => it.save?.()),
      () => {
        [this.steps, this.#firstOfCycle, this.#cycle] = [steps, first, cycle];
        this.processor.interpreter.fastForward.restart();
      },
    );
  }

  /** Runs from reset, after `before`. */
  boot(before: () => void): Ending {
    return this.#run(before, this.#main);
  }

  /** Runs on from the saved point that `before` restores. */
  resume(before: () => void): Ending {
    return this.#run(
      before,
      () => this.processor.entryOf(this.#main)!.resume(),
    );
  }

  /** Runs on after the code has reset the chip. */
  reboot(): Ending {
    return this.boot(() => {
      resetSystem(this.machine);
      this.#forgetThreads();
      this.machine.clock.pass(1);
      for (const it of this.listeners) it.wasReset?.();
    });
  }

  beforeStep(): void {
    const { listeners, machine: { clock } } = this;
    for (const it of listeners) it.beforeStep?.();
    this.processor.giveWay();
    for (const it of listeners) it.atStep?.();
    if (this.#cycle !== clock.now) {
      [this.#cycle, this.#firstOfCycle] = [clock.now, this.steps];
    }
    this.steps++;
  }

  accessed(
    access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    for (const it of this.listeners) {
      it.accessed?.(access, effect, address, value);
    }
  }

  executed(
    operation: string,
    effect: Effect,
    value?: number,
    irq?: number,
  ): void {
    for (const it of this.listeners) {
      it.executed?.(operation, effect, value, irq);
    }
  }

  entered(exception: Exception): void {
    this.tracker.switchTo(this.machine.context.id);
    for (const it of this.listeners) it.entered?.(exception);
  }

  returned(exception: Exception): void {
    this.tracker.switchTo(this.machine.context.id);
    for (const it of this.listeners) it.returned?.(exception);
  }

  handlerThrew(): void {
    this.failedIn ??= this.machine.ipsr;
  }

  whileAsleep(hasAlarm: boolean): boolean {
    return this.#whileIdle("sleeps", hasAlarm);
  }

  whileSpinning(
    { polls, isMasked }: { polls: boolean; isMasked: boolean },
    hasAlarm: boolean,
  ): boolean {
    this.spinsMasked = isMasked;
    return this.#whileIdle(polls ? "polls" : "loops", hasAlarm);
  }

  declareWait(): () => void {
    return () => {};
  }

  beforeUnwinding(error: unknown): void {
    const failure = this.#failure = this.#failureOf(error);
    if (failure) { for (const it of this.listeners) it.failing?.(failure); }
  }

  #whileIdle(how: Idling, hasAlarm: boolean): boolean {
    return this.listeners.some((it) => it.whileIdle?.(how, hasAlarm));
  }

  #run(before: () => void, run: () => void): Ending {
    this.failedIn = undefined;
    const { machine, processor: { calls } } = this;
    this.#failure = undefined;
    try {
      machine.run(() => (before(), run()));
      return { kind: "exited", pc: calls.endedAt };
    } catch (error) {
      const [failure, pc] = [
        this.#failure as Failure | undefined,
        calls.endedAt,
      ];
      if (failure) return { kind: "failed", ...failure };
      if (error === OVER) return { kind: "over", pc };
      if (error instanceof ResetError) return { kind: "reset", pc };
      if (error instanceof Fault) return { kind: "exited", pc };
      throw error;
    }
  }

  #failureOf(error: unknown): Failure | undefined {
    if (error === OVER || error instanceof ResetError) return;
    const pc = addressToBlame(this.program, this.processor.cpu);
    if (error instanceof Halt) {
      return {
        ...error,
        pc: error.pc ?? pc,
        isTimeout: error.pc !== undefined,
      };
    }
    if (!(error instanceof Error)) return;
    const { message } = error;
    if (error instanceof ExitError) return { rule: "assertion", message, pc };
    if (error instanceof HangError) {
      return { rule: "hang", message, pc, isTimeout: true };
    }
    // A C library's last function may stop at a breakpoint.
    if (
      !(error instanceof Fault) || this.processor.functionName() === "_exit"
    ) {
      return;
    }
    const { address, kind } = error;
    const isUnmapped = kind === "BusFault" && address !== undefined &&
      !this.machine.memory.areaAt(address);
    return { rule: "fault", message, pc, address, isUnmapped };
  }

  /** Some kernels call SVC with interrupts masked, and serve the HardFault that this gives. */
  #isServedAsHardFault(fault: Fault): boolean {
    const { machine, program: { image, controlFlow } } = this;
    const handler = vectorOf(machine, image, HARD_FAULT);
    return causeOf(fault).returnsTo === "next" && handler !== undefined &&
      controlFlow.mayReturn(handler >>> 0);
  }
}
