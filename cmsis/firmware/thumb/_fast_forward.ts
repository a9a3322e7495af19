// Jumps over the rounds of a loop whose effect can be calculated: an idle spin, or
// a counted delay. The registers, memory and time end up as if every round had run.
import { ecb_mix32 } from "../../../ecb/mix.ts";
import { SYST_CSR } from "../../core/system/systick.ts";
import type { Cpu, Journal } from "./_cpu.ts";

/** The most instructions in a round. */
const MAX_ROUND = 100;
/** The instructions between two probes. Each that fails doubles them. */
const MIN_INTERVAL = 32;
const MAX_INTERVAL = 0x4_0000;
/** The words that stand for one instruction: r0 to r14, and the result that set the flags. */
const TRACED = 16;
const BKPT = 0xbe;
const HALF_RANGE = 0x8000_0000;

/**
 * Masks and patterns of the instructions whose results are sums of their inputs. If
 * two rounds of these change everything by the same amounts, so will the next.
 */
const LINEAR_16 = [
  [0xf800, 0x1800], // ADD, SUB
  [0xe000, 0x2000], // MOV, CMP, ADD, SUB with a constant
  [0xffc0, 0x0000], // MOVS
  [0xffc0, 0x4280], // CMP
  [0xfc00, 0x4400], // ADD, CMP, MOV with high registers; BX, BLX
  [0xf800, 0x4800], // LDR of a literal
  [0xf000, 0x6000], // LDR, STR
  [0xf000, 0x9000], // LDR, STR from the SP
  [0xf500, 0xb100], // CBZ, CBNZ
  [0xffff, 0xbf00], // NOP
  [0xf000, 0xd000], // B with a condition
  [0xf800, 0xe000], // B
];
/** The same for the first halfword of a wide instruction. */
const LINEAR_32 = [
  [0xfbe0, 0xf100], // ADD, CMN with a constant
  [0xfbe0, 0xf1a0], // SUB, CMP with a constant
  [0xffe0, 0xf8c0], // LDR, STR
];

function isLinear(halfword: number): boolean {
  return (halfword >= 0xe800 ? LINEAR_32 : LINEAR_16).some(([mask, pattern]) =>
    (halfword & mask) === pattern
  );
}

/** What one pass from an instruction back to it did. */
class Round implements Journal {
  /** The addresses of its instructions, and of its loads and stores. */
  readonly path: number[] = [];
  /** `TRACED` words after each instruction. */
  readonly trace: number[] = [];
  /** The words that it wrote, each with what it held before. */
  readonly written = new Map<number, number>();
  length = 0;
  isLinear = true;
  /** It reads RAM or a register, which something else could change. */
  polls = false;
  pollsSysTick = false;
  /** At no instruction were interrupts unmasked. */
  isMasked = true;
  /** It did what the next round might not do alike. */
  isSpoilt = false;
  readonly #cpu: Cpu;

  constructor(cpu: Cpu) {
    this.#cpu = cpu;
  }

  note(address: number, isWrite: boolean): void {
    const { memory, chip, observer } = this.#cpu.machine;
    const region = memory.regionAt(address);
    const word = address - address % 4;
    this.path.push(address);
    this.polls ||= !isWrite && !region?.readOnly;
    if (region === undefined) {
      this.pollsSysTick ||= address === SYST_CSR;
      this.isSpoilt ||= isWrite ||
        !(address === SYST_CSR ||
          (observer?.isSteadyAt ? observer : chip)?.isSteadyAt?.(address));
    } else if (isWrite) {
      this.isSpoilt ||= region.readOnly;
      if (!this.written.has(word)) this.written.set(word, region.peek(word));
    }
    // An unaligned access may reach into the next word.
    if (word !== address) this.isLinear = false;
  }
}

/** The rounds after which a value that starts here is still on the same side of 0 and 2^31. */
function roundsToBoundary(value: number, step: number): number {
  const offset = value & HALF_RANGE - 1;
  if (offset === 0) return 0;
  const room = step > 0 ? HALF_RANGE - 1 - offset : offset - 1;
  return Math.floor(room / Math.abs(step));
}

export class FastForward {
  /** The instructions to run plainly before the next probe. */
  untilProbe = MIN_INTERVAL;
  /** The code spins up to this time, with no alarm set. */
  idleUntil = -1;
  /** An instruction in a loop with no exit, in a handler or with interrupts masked. */
  stuckAt: number | undefined = undefined;
  #interval = MIN_INTERVAL;
  readonly #cpu: Cpu;
  readonly #step: () => boolean;

  /** `step` runs one instruction, unless the PC is at none. */
  constructor(cpu: Cpu, step: () => boolean) {
    this.#cpu = cpu;
    this.#step = step;
  }

  /** Other code runs from now on, so what the last probes found says nothing. */
  restart(): void {
    this.untilProbe = this.#interval = MIN_INTERVAL;
  }

  /** Runs up to two rounds by single steps, and jumps if they show how the rest go. */
  probe(): void {
    const cpu = this.#cpu;
    this.untilProbe = this.#interval = Math.min(
      2 * this.#interval,
      MAX_INTERVAL,
    );
    cpu.forgetPages();
    try {
      if (this.#tryJump()) this.restart();
    } finally {
      cpu.journal = undefined;
    }
  }

  #tryJump(): boolean {
    const cpu = this.#cpu;
    const { clock, nvic, handling } = cpu.machine;
    const alarmAt = clock.now + clock.cyclesToAlarm();
    const before = cpu.r.slice(0, TRACED - 1);
    const first = this.#runRound(alarmAt);
    if (first === undefined) return false;
    const isStill = before.every((word, i) => word === cpu.r[i]);
    if (!first.isLinear && !isStill) return false;
    const state = this.#hashState();
    const second = this.#runRound(alarmAt);
    if (second === undefined || !isSame(first.path, second.path)) return false;
    const steps = [...second.written].map(([word, old]) =>
      this.#peek(word) - old | 0
    );
    const isIdle = steps.every((step) => step === 0) &&
      isSame(first.trace, second.trace) && state === this.#hashState();
    const cycles = clock.cyclesToAlarm(
      second.pollsSysTick ? undefined : (irq) => !nvic.exception(irq).pending,
    );
    const { observer } = cpu.machine;
    if (isIdle && observer?.whileSpinning?.(second, cycles < Infinity)) {
      return true;
    }
    // The instruction in whose cycle an alarm rings already sees what that does.
    const room = Math.min(cycles - 1, clock.limit - clock.now);
    const rounds = Math.min(
      isIdle ? Infinity : this.#countedRounds(before, first, second),
      Math.floor(room / second.length),
    );
    if (isIdle && cycles === Infinity) this.idleUntil = clock.limit;
    if (
      isIdle && !second.polls && (handling || (nvic.primask && second.isMasked))
    ) {
      this.stuckAt ??= cpu.pc >>> 0;
    }
    if (rounds <= 0) return false;
    if (!isIdle) this.#extrapolate(first, second, steps, rounds);
    clock.pass(rounds * second.length);
    return true;
  }

  /** Undefined if the code does not come back soon, or an alarm or a handler is due. */
  #runRound(alarmAt: number): Round | undefined {
    const cpu = this.#cpu;
    const { machine, pc: start } = cpu;
    const { clock } = machine;
    const round = cpu.journal = new Round(cpu);
    const endAt = Math.min(alarmAt - 1, clock.limit, clock.now + MAX_ROUND);
    for (let now = clock.now; now < endAt;) {
      const { pc } = cpu;
      if (machine.next() !== undefined || !this.#step()) return;
      // A sleep takes more than its cycle.
      if (round.isSpoilt || clock.now !== ++now) return;
      const code = this.#peek(pc >>> 0) >>> (pc << 3) & 0xffff;
      // Semihosting and breakpoints act outside the core.
      if (code >> 8 === BKPT) return;
      round.length++;
      round.isMasked &&= !machine.nvic.isOpen;
      round.isLinear &&= isLinear(code);
      round.path.push(pc);
      for (let i = 0; i < TRACED - 1; i++) round.trace.push(cpu.r[i]);
      round.trace.push(cpu.z);
      if (cpu.pc === start) return round;
    }
  }

  /** How many more rounds are sure to take the same branches. */
  #countedRounds(before: Int32Array, first: Round, second: Round): number {
    const { r } = this.#cpu;
    const between = first.trace.slice(-TRACED);
    const isEven = first.isLinear &&
      before.every((word, i) => (word + r[i] - 2 * between[i] | 0) === 0) &&
      [...second.written].every(([word, old]) =>
        (first.written.get(word)! + this.#peek(word) - 2 * old | 0) === 0
      );
    if (!isEven) return 0;
    let rounds = Infinity;
    first.trace.forEach((value, i) => {
      const step = second.trace[i] - value | 0;
      if (step === 0) return;
      rounds = Math.min(rounds, roundsToBoundary(value, step) - 1);
    });
    return rounds;
  }

  #extrapolate(
    first: Round,
    second: Round,
    steps: readonly number[],
    rounds: number,
  ): void {
    const { r, machine: { memory } } = this.#cpu;
    first.trace.slice(-TRACED, -1).forEach((between, i) =>
      r[i] += Math.imul(r[i] - between, rounds)
    );
    [...second.written.keys()].forEach((word, i) =>
      memory.regionAt(word)!.write(
        word,
        4,
        this.#peek(word) + Math.imul(steps[i], rounds),
      )
    );
  }

  #peek(address: number): number {
    return this.#cpu.machine.memory.regionAt(address)!.peek(address);
  }

  #hashState(): number {
    let hash = 0;
    this.#cpu.machine.describeTimelessState((word) => {
      hash = ecb_mix32(hash ^ word) + 1;
    });
    return hash;
  }
}

function isSame(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((word, i) => word === b[i]);
}
