// The compiled handlers that are active, innermost last.
import { type Restore, saveElements } from "../../core/_saving.ts";
import { type Cpu, SP, type StackOwner } from "./_cpu.ts";
import { popFrame, pushFrame } from "./_frames.ts";

/** A scheduler keeps r4 to r11, LR and a limit just below a task's frame. */
const SWITCH_BYTES = 40;

/** One run of a handler, and what it preempted. */
export interface Activation {
  readonly address: number;
  /** TypeScript called it, and is to finish its exception. */
  readonly wasCalled: boolean;
  readonly frame: number;
  readonly returnTo: number;
  readonly msp: number;
  readonly psp: number;
  /** The words that a preempted multiple load or store had moved. */
  readonly moved: readonly number[];
  readonly owner: StackOwner | undefined;
  /** The preempted code's, if someone watches for a handler that spoils them. */
  readonly registers: readonly number[] | undefined;
}

export class Handlers {
  readonly active: Activation[] = [];
  readonly #cpu: Cpu;

  constructor(cpu: Cpu) {
    this.#cpu = cpu;
  }

  /** Call it once the machine has entered the exception. */
  enter(
    address: number,
    returnTo: number,
    wasCalled: boolean,
    takesFaults = false,
  ): void {
    const cpu = this.#cpu;
    const { msp, psp, memory, preempted } = cpu.machine;
    const registers = memory.watcher &&
      cpu.workingRegisters(preempted!.usesFpu);
    const owner = cpu.stack?.owner;
    const frame = pushFrame(cpu, returnTo, takesFaults);
    const moved = cpu.takeMoved();
    this.active.push({
      address,
      wasCalled,
      frame,
      returnTo,
      msp,
      psp,
      moved,
      owner,
      registers,
    });
    cpu.ownStackFrom(msp);
    cpu.pc = address;
  }

  /**
   * Returns through the EXC_RETURN in the PC. True if that switches tasks. The
   * machine has yet to leave the exception.
   */
  exit(): boolean {
    const cpu = this.#cpu;
    const { watcher } = cpu.machine.memory;
    const { frame, returnTo, moved, owner, registers } = this.active.at(-1)!;
    const popped = popFrame(cpu, cpu.pc);
    const isSwitch = popped !== frame || cpu.pc !== returnTo;
    this.active.pop();
    if (owner !== undefined) {
      const deepest = isSwitch ? cpu.machine.psp >>> 0 : owner.deepest;
      cpu.stack!.owner = { ...owner, deepest };
    }
    if (isSwitch) cpu.release(popped - SWITCH_BYTES | 0, popped);
    else cpu.putMoved(moved);
    if (isSwitch || (registers && this.#isSpoilt(registers))) {
      watcher?.redirected();
    }
    return isSwitch;
  }

  /** Drops the innermost, which will not return. */
  abandon(): Activation {
    const cpu = this.#cpu;
    const activation = this.active.pop()!;
    cpu.machine.msp = cpu.r[SP] = activation.msp;
    cpu.machine.psp = activation.psp;
    cpu.machine.lazyStatus = 0;
    if (activation.owner !== undefined) cpu.stack!.owner = activation.owner;
    return activation;
  }

  describeState(add: (word: number) => void): void {
    for (const { frame, moved, owner } of this.active) {
      add(frame), add(owner?.deepest ?? 0), add(moved.length);
      for (const word of moved) add(word);
    }
  }

  save(): Restore {
    return saveElements(this.active);
  }

  #isSpoilt(before: readonly number[]): boolean {
    const now = this.#cpu.workingRegisters();
    return before.some((word, i) => word !== now[i]);
  }
}
