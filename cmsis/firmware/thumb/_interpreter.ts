// Runs instructions, up to the next thing that the executor must look at.
import { HangError, hex, STATUS, withCause } from "../../core/_faults.ts";
import type { Machine } from "../../core/_machine.ts";
import { Fault } from "../../core/errors.ts";
import { EXECUTE } from "../../core/system/_mpu_region.ts";
import { mpuRefusal } from "../../core/system/mpu.ts";
import { Pause } from "../../core/time/_pause.ts";
import { holds } from "./_alu.ts";
import { type Code, effectsIn, type Instruction } from "./_code.ts";
import type { Cpu } from "./_cpu.ts";
import { FastForward } from "./_fast_forward.ts";
import { fuse } from "./_fuse.ts";
import { spin } from "./_system.ts";

/** No code can lie from here up, so TypeScript functions seem to. */
const FIRST_HOST_ADDRESS = 0xeff00000;
/** Under `explore`, code that takes no step for this long is checked for spinning, ever more seldom. */
const QUIET_INSTRUCTIONS = 2000;
const MAX_SPIN_INSTRUCTIONS = 64;
/** An effect is late by steps, but not by more instructions than this. */
const MAX_LATE_INSTRUCTIONS = 16;
const RUNS_BEFORE_FUSING = 2000;

/** The TypeScript functions that stand in for compiled ones. */
export interface Mocks {
  /** By address. */
  readonly replaced: ReadonlyMap<number, unknown> | undefined;
  /** Runs the TypeScript function at the PC, and returns to LR. */
  callOut(): void;
}

export type Decoder = Pick<Code, "fetch" | "linkable">;

export class Interpreter {
  readonly cpu: Cpu;
  readonly fastForward: FastForward;
  /** The replaced function that is about to be entered as it was compiled. */
  unreplacedOnce: number | undefined = undefined;
  /** Hears that an instruction is about to run. */
  onInstruction: (() => void) | undefined = undefined;
  readonly #machine: Machine;
  readonly #code: Decoder;
  readonly #mocks: Mocks;
  readonly #maxInstructions: number;

  constructor(cpu: Cpu, code: Decoder, mocks: Mocks, maxInstructions: number) {
    this.cpu = cpu;
    this.fastForward = new FastForward(cpu, () => this.#step());
    this.#machine = cpu.machine;
    this.#code = code;
    this.#mocks = mocks;
    this.#maxInstructions = maxInstructions;
  }

  checkLength(): void {
    if (this.cpu.executed <= this.#maxInstructions) return;
    const { lastPoll, executed, isObserved } = this.cpu;
    const poll = isObserved ? "" : lastPoll.describe(this.#machine, executed);
    throw new HangError(
      `the code is still running after ${this.#maxInstructions} instructions${poll}; if it needs more, raise maxInstructions in load's options`,
    );
  }

  /** Runs until something needs a look: a shared access, a tick, a TypeScript function. */
  runStretch(): void {
    const { cpu } = this;
    const { late, clock } = this.#machine;
    if (this.unreplacedOnce === cpu.pc) {
      this.unreplacedOnce = undefined;
      return this.#runFor(1);
    }
    if (this.#isAtMock) {
      cpu.executed++;
      cpu.outsideEvents++;
      return this.#mocks.callOut();
    }
    if (clock.limit < Infinity) return this.#runTowardsLimit();
    const isLate = late !== undefined && late.pending.length > 0;
    const room = this.#maxInstructions + 1 - cpu.executed;
    const quiet = isLate
      ? MAX_LATE_INSTRUCTIONS
      : Math.max(QUIET_INSTRUCTIONS, cpu.executed >> 2);
    this.#runFor(
      Math.min(
        room,
        cpu.isObserved ? quiet : Math.max(clock.cyclesToAlarm(), 1),
        2 ** 30,
      ),
    );
    if (!cpu.isObserved || cpu.granted === 0 || cpu.budget > 0) return;
    if (isLate) late.landAll();
    else if (this.#isSpinning()) {
      for (;;) spin(cpu);
    }
  }

  runAtMost(count: number): void {
    if (this.#isAtMock) this.#mocks.callOut();
    else this.#runFor(count);
  }

  #runTowardsLimit(): void {
    const { cpu, fastForward } = this;
    const { clock } = this.#machine;
    const { now, limit } = clock;
    if (now >= limit) throw new Pause(false, fastForward.idleUntil === limit);
    if (fastForward.untilProbe <= 0) return fastForward.probe();
    const cycles = Math.max(clock.cyclesToAlarm(), 1);
    const { instructions } = cpu;
    this.#runFor(Math.min(cycles, limit - now, fastForward.untilProbe));
    cpu.sync();
    fastForward.untilProbe -= cpu.instructions - instructions;
    // Only code in which time stands still can outlast the limit.
    if (clock.now > now) cpu.executed = 0;
  }

  #step(): boolean {
    if (this.#isAtMock) return false;
    this.#runFor(1);
    this.cpu.sync();
    return true;
  }

  get #isAtMock(): boolean {
    const { pc } = this.cpu;
    return pc >>> 0 >= FIRST_HOST_ADDRESS ||
      this.#mocks.replaced?.has(pc) === true;
  }

  /** Whether a few more instructions bring it back to the very same state. */
  #isSpinning(): boolean {
    const { cpu } = this;
    const describe = () => {
      const words = [cpu.nzcv];
      cpu.describeState((word) => words.push(word));
      cpu.describeStack((word) => words.push(word));
      return words.join();
    };
    const [start, before] = [cpu.pc, describe()];
    for (let count = 0; count < MAX_SPIN_INSTRUCTIONS; count++) {
      cpu.sync();
      if (this.#isAtMock) break;
      this.#runFor(1);
      if (cpu.granted === 0) break;
      if (cpu.pc === start && describe() === before) return true;
    }
    return false;
  }

  /** At least one instruction and at most `count`. It may stop at any branch. */
  #runFor(count: number): void {
    const { cpu } = this;
    const code = this.#code;
    const { replaced } = this.#mocks;
    cpu.granted = cpu.budget = count;
    if (this.#machine.mpu || cpu.follower?.isActive || this.onInstruction) {
      return this.#runOneByOne();
    }
    while (cpu.it !== 0) {
      this.#runInItBlock();
      if (cpu.budget <= 0 || cpu.it === 0) return;
    }
    let instruction: Instruction | undefined = code.fetch(
      this.#machine.memory,
      cpu.pc,
      false,
    );
    do {
      const current: Instruction = instruction.fused?.(cpu) ??
        this.#runAlone(instruction);
      const next = cpu.pc;
      if (cpu.budget <= 0) return;
      if (cpu.it !== 0) {
        do this.#runInItBlock(); while (cpu.it !== 0 && cpu.budget > 0);
        instruction = cpu.budget > 0 && !replaced?.has(cpu.pc)
          ? code.linkable(cpu.pc)
          : undefined;
      } else if (next === current.end) {
        instruction = current.following ??= code.linkable(next);
      } else if (replaced?.has(next)) return;
      else if (current.target?.address === next) instruction = current.target;
      else instruction = current.target = code.linkable(next);
    } while (instruction !== undefined);
  }

  /** The MPU may forbid any instruction, and a follower hears of each, so none is linked. */
  #runOneByOne(): void {
    const { cpu } = this;
    const { memory, mpu } = this.#machine;
    const { follower } = cpu;
    let last: Instruction | undefined;
    do {
      const { pc, it } = cpu;
      this.onInstruction?.();
      if (mpu) this.#checkMayRun(pc >>> 0);
      const instruction: Instruction =
        it === 0 && last?.end === pc && last.following ||
        this.#code.fetch(memory, pc, it !== 0);
      const effects = follower && effectsIn(instruction, it !== 0);
      const isRun = it === 0 || holds(cpu, it >> 4);
      if (isRun) follower?.beforeInstruction(effects!, cpu.movedCount);
      if (it !== 0) this.#runInItBlock();
      else this.#runAlone(last = instruction);
      if (effects?.isJump && cpu.pc >>> 0 <= pc >>> 0) follower!.looped(pc);
    } while (
      cpu.budget > 0 && !this.#isAtMock &&
      (mpu || this.onInstruction || follower?.isActive)
    );
  }

  #checkMayRun(address: number): void {
    const machine = this.#machine;
    const problem = mpuRefusal(
      machine,
      address,
      2,
      EXECUTE,
      machine.isPrivileged,
    );
    if (problem === undefined) return;
    const fault = new Fault(
      "MemManage",
      `running code at ${hex(address)} ${problem}`,
      address,
    );
    throw withCause(fault, { status: STATUS.IACCVIOL });
  }

  #runAlone(instruction: Instruction): Instruction {
    const { cpu } = this;
    cpu.next = instruction.end;
    cpu.budget--;
    instruction.run(cpu);
    cpu.pc = cpu.next;
    if (++instruction.runs === RUNS_BEFORE_FUSING) {
      instruction.fused = fuse(instruction);
    }
    return instruction;
  }

  #runInItBlock(): void {
    const { cpu } = this;
    const { run, end } = this.#code.fetch(this.#machine.memory, cpu.pc, true);
    cpu.next = end;
    cpu.budget--;
    if (holds(cpu, cpu.it >> 4)) run(cpu);
    cpu.it = (cpu.it & 7) === 0 ? 0 : cpu.it & 0xe0 | cpu.it << 1 & 0x1f;
    cpu.pc = cpu.next;
  }
}
