// Runs compiled code as the chip does: between instructions it takes exceptions
// and returns from them, in one loop. Only TypeScript in between nests.
import { causeOf } from "../../core/_faults.ts";
import {
  type Machine,
  MAX_TAIL_CHAIN,
  stormError,
} from "../../core/_machine.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import { userCode } from "../../core/_user_code.ts";
import { Fault } from "../../core/errors.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import { recordFault } from "../../core/system/faults.ts";
import { Pause } from "../../core/time/_pause.ts";
import type { Cpu } from "./_cpu.ts";
import { stackingFault } from "./_frames.ts";
import { Handlers } from "./_handlers.ts";
import type { Interpreter } from "./_interpreter.ts";

/** Where a call returns to TypeScript. */
export const RETURN_ADDRESS = -0x10000002; // 0xeffffffe, signed like the pc.
/** Unwinds an instruction that is to start again after a handler, or not at all. */
const ABANDONED = { message: "an instruction was abandoned" };

/** What the executor needs of the loaded program. */
export interface Host {
  /** A fault in compiled code starts its handler, and is not thrown. */
  readonly takesFaults: boolean;
  /** Whether this one does, though others do not. */
  takesFault?(fault: Fault): boolean;
  /** Where the exception's handler starts, if it is compiled. */
  handlerAddress(exception: Exception): number | undefined;
  /** Adds to an error where it came from. It gives that line, if the error is the core's. */
  explain(error: Error): string | undefined;
}

/** Compiled code that waits for TypeScript. */
interface Suspension {
  /** The TypeScript is a handler, so it may call a compiled one in turn. */
  readonly isPreempted: boolean;
  readonly words: readonly number[];
  /** It has used up its time. This takes up its sleep again, if it was in one. */
  readonly resume?: () => void;
}

const located = /* @__PURE__ */ new WeakSet<Error>();

function isExceptionReturn(pc: number): boolean {
  return pc >>> 24 === 0xff;
}

export class Executor {
  isRunning = false;
  /** `stop()` was called, and the innermost call has not ended yet. */
  isStopping = false;
  /** Where the last error in compiled code came from. */
  failedAt: string | undefined = undefined;
  readonly #cpu: Cpu;
  readonly #machine: Machine;
  readonly #interpreter: Interpreter;
  readonly #host: Host;
  readonly #handlers: Handlers;
  readonly #suspended: Suspension[] = [];
  /** The returns in a row that found another handler waiting. */
  #tailChained = 0;

  constructor(cpu: Cpu, interpreter: Interpreter, host: Host) {
    this.#cpu = cpu;
    this.#machine = cpu.machine;
    this.#interpreter = interpreter;
    this.#host = host;
    this.#handlers = new Handlers(cpu);
  }

  get isSuspended(): boolean {
    return this.#suspended.length > 0;
  }

  get isPaused(): boolean {
    return this.#suspended.at(-1)?.resume !== undefined;
  }

  get activeHandlers(): number {
    return this.#handlers.active.length;
  }

  /** Whether any compiled code waits for TypeScript, or the other way round. */
  get isNested(): boolean {
    return this.isSuspended ||
      this.#handlers.active.some(({ wasCalled }) => wasCalled);
  }

  /** Calls TypeScript with the instruction under way put aside. */
  aside<T>(fn: () => T, isPreempted = false): T {
    const cpu = this.#cpu;
    const { next, restartsIfPreempted } = cpu;
    cpu.sync();
    cpu.park();
    const { pc, it } = cpu;
    const moved = cpu.takeMoved();
    this.#suspended.push({ isPreempted, words: [pc, it, ...moved] });
    this.isRunning = false;
    // TypeScript cannot be paused.
    const { clock } = this.#machine;
    const { limit } = clock;
    clock.limit = Infinity;
    try {
      return fn();
    } finally {
      userCode.runs++;
      clock.limit = limit;
      this.#suspended.pop();
      this.isRunning = true;
      if (cpu.pc === pc) cpu.putMoved(moved);
      cpu.next = next;
      cpu.restartsIfPreempted = restartsIfPreempted;
      cpu.unpark();
    }
  }

  /** Calls `fn` while `words`, the registers of an outer call, are put aside. */
  keeping<T>(words: readonly number[], fn: () => T): T {
    this.#suspended.push({ isPreempted: false, words });
    try {
      return fn();
    } finally {
      this.#suspended.pop();
    }
  }

  giveWay(): void {
    if (!this.isRunning) return;
    if (this.isStopping || this.#machine.next() !== undefined) throw ABANDONED;
  }

  /** Runs the code at `address` for TypeScript that is the running handler. */
  runHandler(address: number): void {
    const cpu = this.#cpu;
    const { pc, it } = cpu;
    userCode.runs++;
    const preemptsCode = this.#suspended.at(-1)?.isPreempted ?? false;
    const outer = this.activeHandlers;
    // What an earlier call has left in them is no part of the state.
    if (!this.isSuspended) cpu.clearRegisters();
    try {
      this.#handlers.enter(address, preemptsCode ? pc : RETURN_ADDRESS, true);
    } catch (error) {
      throw this.#locate(error);
    }
    const isSwitch = this.run(outer);
    if (preemptsCode) return;
    cpu.pc = pc;
    cpu.it = it;
    if (!isSwitch) return;
    throw new Error(
      "a compiled handler switched to another task while TypeScript code was running, which cannot be resumed later. Start the scheduler with call() or reset(), and let a replaced function raise no interrupt.",
    );
  }

  /**
   * Runs from the PC until it is back in TypeScript, with `outer` handlers still
   * active. True if the last thing it did was to switch tasks.
   */
  run(outer: number): boolean {
    const cpu = this.#cpu;
    const wasRunning = this.isRunning;
    this.isRunning = true;
    this.failedAt = undefined;
    try {
      if (this.isPaused) this.#suspended.pop()!.resume!();
      while (!this.isStopping) {
        const isInHandler = this.activeHandlers > outer;
        if (isInHandler && isExceptionReturn(cpu.pc)) {
          const { wasCalled } = this.#handlers.active.at(-1)!;
          const isSwitch = this.#handlers.exit();
          if (wasCalled) return isSwitch;
          this.#leave();
        } else if (this.#takeException()) continue;
        else if (!isInHandler && cpu.pc === RETURN_ADDRESS) return false;
        else this.#runStretch();
      }
      this.#unwind(outer, true);
      return false;
    } catch (error) {
      if (error instanceof Pause) throw error;
      if (this.activeHandlers > outer) this.#blameHandler(error);
      this.#locate(error);
      this.#machine.observer?.beforeUnwinding?.(error);
      this.#unwind(outer, false);
      throw error;
    } finally {
      cpu.granted = cpu.budget = 0;
      this.isRunning = wasRunning;
    }
  }

  describeState(add: (word: number) => void): void {
    if (!this.isRunning && !this.isSuspended) return;
    if (this.isRunning) this.#cpu.park();
    this.#cpu.describeState(add);
    this.#handlers.describeState(add);
    for (const { words } of this.#suspended) {
      for (const word of words) add(word);
      add(words.length);
    }
  }

  save(): Restore {
    return inTurn(this.#cpu.save(), this.#handlers.save(), () => {
      this.isStopping = false;
      this.failedAt = undefined;
    });
  }

  #runStretch(): void {
    const cpu = this.#cpu;
    try {
      this.#interpreter.runStretch();
    } catch (error) {
      if (error instanceof Pause) this.#pause(error, () => this.#runStretch());
      if (error !== ABANDONED) this.#pendFault(error);
      else if (cpu.restartsIfPreempted) cpu.movedCount = 0;
    }
    cpu.sync();
    this.#interpreter.checkLength();
  }

  /** A handler must find the sleep over, so `sleepOn` comes first when it goes on. */
  #pause(pause: Pause, sleepOn: () => void): never {
    const cpu = this.#cpu;
    const machine = this.#machine;
    cpu.park();
    const { apsr, clock } = machine;
    const resume = () => {
      machine.apsr = apsr;
      cpu.unpark();
      if (!pause.isAsleep || this.isStopping) return;
      if (clock.now >= clock.limit) this.#pause(pause, sleepOn);
      sleepOn();
    };
    this.#suspended.push({ isPreempted: false, words: [], resume });
    throw pause;
  }

  #sleepOnExit(): void {
    try {
      this.#machine.sleepOnExit();
    } catch (error) {
      if (error instanceof Pause) this.#pause(error, () => this.#sleepOnExit());
      throw error;
    }
  }

  /** Throws `error`, unless it is a fault for a handler to take. */
  #pendFault(error: unknown): void {
    const cpu = this.#cpu;
    const isTaken = error instanceof Fault && error.kind !== "Unpredictable" &&
      !located.has(error) &&
      (this.#host.takesFaults || this.#host.takesFault?.(error));
    if (!isTaken) throw error;
    const exception = recordFault(this.#machine, error);
    if (
      !exception.handler && this.#host.handlerAddress(exception) === undefined
    ) throw error;
    this.#machine.pend(exception);
    this.#machine.memory.watcher?.redirected();
    this.#machine.late?.landAll();
    const { returnsTo = cpu.pc } = causeOf(error);
    cpu.pc = returnsTo === "next" ? cpu.next : returnsTo;
    cpu.movedCount = 0;
  }

  #takeException(): boolean {
    const machine = this.#machine;
    if (machine.next() === undefined) return false;
    const { takesFaults } = this.#host;
    if (takesFaults) {
      // A fault in stacking overtakes the exception that caused it.
      this.#cpu.park();
      const fault = stackingFault(machine, machine);
      if (fault !== undefined) this.#pendFault(fault);
    }
    const exception = machine.next()!;
    const address = this.#host.handlerAddress(exception);
    if (address === undefined) {
      this.aside(() => machine.dispatch(), true);
      return true;
    }
    this.#cpu.park();
    machine.enter(exception);
    try {
      machine.observer?.entered(exception);
      this.#handlers.enter(address, this.#cpu.pc, false, takesFaults);
    } catch (error) {
      machine.observer?.handlerThrew(this.#locate(error));
      machine.leave();
      throw error;
    }
    machine.late?.landAll();
    return true;
  }

  #leave(): void {
    const machine = this.#machine;
    const exception = machine.leave();
    this.#cpu.unpark();
    machine.observer?.returned(exception);
    machine.late?.landAll();
    const next = machine.next();
    this.#tailChained = next === undefined ? 0 : this.#tailChained + 1;
    if (this.#tailChained === MAX_TAIL_CHAIN) throw stormError(next!);
    this.#sleepOnExit();
  }

  #blameHandler(error: unknown): void {
    const cpu = this.#cpu;
    if (isExceptionReturn(cpu.pc)) {
      cpu.pc = this.#handlers.active.at(-1)!.address;
    }
    this.#machine.observer?.handlerThrew(this.#locate(error));
  }

  /** Ends the handlers above `outer`, after a `stop()` or an error. */
  #unwind(outer: number, areReported: boolean): void {
    const machine = this.#machine;
    this.#cpu.movedCount = 0;
    while (this.activeHandlers > outer) {
      if (this.#handlers.abandon().wasCalled) continue;
      const exception = machine.leave();
      if (areReported) machine.observer?.returned(exception);
    }
  }

  /** Has the host say where in the code an error came from, once. */
  #locate(error: unknown): unknown {
    if (!(error instanceof Error) || located.has(error)) return error;
    located.add(error);
    this.failedAt = this.#host.explain(error);
    return error;
  }
}
