// The compiled handlers that are active, innermost last.
import { S0 } from "../../core/_follower.ts";
import { inTurn, type Restore, saveElements } from "../../core/_saving.ts";
import { ASPEN, stackingMode } from "../../core/system/fpu.ts";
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
  /** Set if there is a follower. */
  readonly kept: Kept | undefined;
}

/** A context's registers that no exception frame holds, as it was preempted at `pc`. */
interface Kept {
  readonly id: number;
  readonly pc: number;
  readonly sp: number;
  /** r4 to r11, and then the floats, if the thread may have any. */
  readonly words: readonly number[];
}

const [R4, R12] = [4, 12];

export class Handlers {
  readonly active: Activation[] = [];
  /** Those of the tasks that are switched out, by `id`. It is replaced, never changed. */
  #kept: ReadonlyMap<number, Kept> = new Map();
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
    const registers = memory.watcher && this.#registers(preempted!.usesFpu);
    const owner = cpu.stack?.owner;
    const frame = pushFrame(cpu, returnTo, takesFaults);
    const moved = cpu.takeMoved();
    cpu.follower?.movedInFrame(frame, true);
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
      kept: cpu.follower && this.#keep(returnTo, frame),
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
    const { frame, returnTo, moved, owner, registers, kept } = this.active.at(
      -1,
    )!;
    const popped = popFrame(cpu, cpu.pc);
    const isSwitch = popped !== frame || cpu.pc !== returnTo;
    this.active.pop();
    cpu.follower?.movedInFrame(popped, false);
    if (kept && cpu.follower) this.#compareKept(kept, popped);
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
    const kept = this.#kept;
    return inTurn(saveElements(this.active), () => this.#kept = kept);
  }

  #keep(pc: number, sp: number): Kept {
    const { r, fpu, machine } = this.#cpu;
    const words = [r[4], r[5], r[6], r[7], r[8], r[9], r[10], r[11]];
    // With automatic stacking off, nothing says whether it has any.
    const hasFloats = fpu &&
      (machine.preempted!.usesFpu || !(stackingMode(machine) & ASPEN));
    if (hasFloats) words.push(...fpu.words);
    return { id: machine.preemptedId, pc, sp, words };
  }

  #compareKept(preempted: Kept, sp: number): void {
    const { r, fpu, pc, machine, follower } = this.#cpu;
    const id = machine.preemptedId;
    const kept = id === preempted.id ? preempted : this.#kept.get(id);
    if (id !== preempted.id) {
      this.#kept = new Map(this.#kept).set(preempted.id, preempted);
    }
    if (kept?.pc !== pc || kept.sp !== sp) return;
    const spoilt: number[] = [];
    kept.words.forEach((word, i) => {
      const float = i - (R12 - R4);
      if (word === (float < 0 ? r[R4 + i] : fpu!.words[float])) return;
      spoilt.push(float < 0 ? R4 + i : S0 + float);
    });
    if (spoilt.length === 0) return;
    machine.memory.watcher?.redirected();
    follower!.spoilt(spoilt);
  }

  /** Those that the preempted code may rely on. The floats that a frame holds come last. */
  #registers(withFloats: boolean): number[] {
    const cpu = this.#cpu;
    return cpu.unstackedRegisters().concat(cpu.workingRegisters(withFloats));
  }

  #isSpoilt(before: readonly number[]): boolean {
    const now = this.#registers(true);
    return before.some((word, i) => word !== now[i]);
  }
}
