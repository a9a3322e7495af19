// A run of compiled code, instruction by instruction, that can be gone through either way.
// JavaScript cannot pause a scenario, so it is run once, and what changes is written down.
import type { Watcher } from "../../cmsis/core/_observer.ts";
import { lanesOf } from "../../cmsis/core/memory/_access.ts";
import type { LoadedProgram } from "../../cmsis/firmware/_processor.ts";
import { PC, readRegisters, WORDS } from "./_registers.ts";

/** Beyond this, the older half is forgotten. An instruction takes about 30 bytes. */
const MAX_INSTRUCTIONS = 2 ** 25;

/**
 * The low bits of a change's key. The rest is a word's address or a register's place. Its
 * value has the bits that flip, so the same step applies it and undoes it. A read has its lanes.
 */
const [WRITE, READ, REGISTER] = [0, 1, 2];

class Log {
  words: Int32Array = new Int32Array(1024);
  length = 0;

  add(first: number, second: number): void {
    if (this.length === this.words.length) {
      const grown = new Int32Array(2 * this.length);
      grown.set(this.words);
      this.words = grown;
    }
    this.words[this.length++] = first;
    this.words[this.length++] = second;
  }

  dropBefore(start: number): void {
    this.words.copyWithin(0, start, this.length);
    this.length -= start;
  }
}

export interface Watchpoint {
  readonly start: number;
  readonly end: number;
  readonly kind: "watch" | "rwatch" | "awatch";
}

export class History implements Watcher {
  readonly processor: LoadedProgram;
  /** The instruction that is about to run. */
  position = 0;
  /** For each instruction: its address, and where the changes after it start. */
  readonly #instructions = new Log();
  readonly #changes = new Log();
  readonly #registers = new Int32Array(WORDS);
  readonly #latest = new Int32Array(WORDS);
  /** By word: the bits in which memory now differs from how the run has left it. */
  readonly #flipped = new Map<number, number>();
  /** What the last access to each peripheral's register moved. */
  readonly #peripherals = new Map<number, number>();

  /** It records from now on. */
  constructor(processor: LoadedProgram) {
    this.processor = processor;
    processor.cpu.machine.memory.watch(this);
    processor.interpreter.onInstruction = () => this.#noteInstruction();
  }

  /** The position of the last instruction. */
  get end(): number {
    return this.#instructions.length / 2 - 1;
  }

  get registers(): Int32Array {
    this.#registers[PC] = this.#instructions.words[2 * this.position];
    return this.#registers;
  }

  /** The last instruction has begun. Memory is still followed, since it may change further. */
  stopRecording(): void {
    this.processor.interpreter.onInstruction = undefined;
  }

  /** Call it once the run is over. It goes to just before the last instruction. */
  close(): void {
    this.stopRecording();
    this.processor.cpu.machine.memory.watch(undefined);
    this.position = this.end;
    this.#apply(this.#startOf(this.end), this.#changes.length);
  }

  /** Undefined where there is no memory, and for a register that the code never touches. */
  word(address: number): number | undefined {
    const last =
      this.processor.cpu.machine.memory.regionAt(address)?.peek(address) ??
        this.#peripherals.get(address);
    return last === undefined
      ? undefined
      : (last ^ (this.#flipped.get(address | 0) ?? 0)) >>> 0;
  }

  moveTo(position: number): void {
    const [from, to] = [this.#startOf(this.position), this.#startOf(position)];
    this.#apply(Math.min(from, to), Math.max(from, to));
    this.position = position;
  }

  /**
   * Goes by at most `count` instructions, up to a breakpoint or an end. It stops short of an
   * instruction that sets a watchpoint off, as GDB expects of Arm, and gives that with the address.
   */
  go(
    direction: 1 | -1,
    count: number,
    breakpoints: ReadonlySet<number>,
    watchpoints: readonly Watchpoint[],
  ): [Watchpoint, number] | undefined {
    const { words } = this.#instructions;
    const limit = Math.max(
      0,
      Math.min(this.end, this.position + direction * count),
    );
    let at = this.position;
    let hit: [Watchpoint, number] | undefined;
    while (at !== limit) {
      if (
        watchpoints.length > 0 &&
        (hit = this.#hitBy(direction > 0 ? at : at - 1, watchpoints))
      ) break;
      at += direction;
      if (breakpoints.size > 0 && breakpoints.has(words[2 * at])) break;
    }
    this.moveTo(at);
    return hit;
  }

  noteAccess(
    address: number,
    size: number,
    value: number,
    isWrite: boolean,
  ): void {
    if (this.processor.cpu.machine.memory.regionAt(address)) return;
    const [word, lanes] = [address - address % 4, lanesOf(address, size)];
    const before = this.#peripherals.get(word) ?? 0;
    const after = before & ~lanes | value << (address << 3) & lanes;
    this.#peripherals.set(word, after);
    this.wrote(word, lanes, before, after);
    if (!isWrite) this.read(word, lanes);
  }

  read(word: number, lanes: number): void {
    this.#changes.add(word | READ, lanes);
  }

  wrote(word: number, _lanes: number, before: number, after: number): void {
    if (before !== after) this.#changes.add(word | WRITE, before ^ after);
  }

  released(): void {}
  created(): void {}
  passed(): void {}
  exposed(): void {}
  redirected(): void {}
  touchedCore(): void {}

  #startOf(position: number): number {
    return this.#instructions.words[2 * position + 1];
  }

  #noteInstruction(): void {
    const [registers, latest, { cpu }] = [
      this.#registers,
      this.#latest,
      this.processor,
    ];
    const count = readRegisters(cpu, latest);
    for (let i = 0; i < count; i++) {
      if (latest[i] === registers[i]) continue;
      this.#changes.add(i << 2 | REGISTER, latest[i] ^ registers[i]);
      registers[i] = latest[i];
    }
    if (this.#instructions.length === 2 * MAX_INSTRUCTIONS) {
      this.#forgetOlderHalf();
    }
    this.#instructions.add(cpu.pc, this.#changes.length);
  }

  #forgetOlderHalf(): void {
    const instructions = this.#instructions;
    const dropped = this.#startOf(MAX_INSTRUCTIONS / 2);
    instructions.dropBefore(MAX_INSTRUCTIONS);
    this.#changes.dropBefore(dropped);
    for (let i = 1; i < instructions.length; i += 2) {
      instructions.words[i] -= dropped;
    }
  }

  #apply(start: number, end: number): void {
    const [{ words }, flipped] = [this.#changes, this.#flipped];
    for (let i = start; i < end; i += 2) {
      const key = words[i];
      if ((key & 3) === REGISTER) this.#registers[key >> 2] ^= words[i + 1];
      else if ((key & 3) === WRITE) {
        flipped.set(key, (flipped.get(key) ?? 0) ^ words[i + 1]);
      }
    }
  }

  #hitBy(
    position: number,
    watchpoints: readonly Watchpoint[],
  ): [Watchpoint, number] | undefined {
    const { words } = this.#changes;
    for (
      let i = this.#startOf(position), end = this.#startOf(position + 1);
      i < end;
      i += 2
    ) {
      const kind = words[i] & 3;
      if (kind === REGISTER) continue;
      const word = (words[i] & ~3) >>> 0;
      for (const it of watchpoints) {
        if (it.kind === (kind === READ ? "watch" : "rwatch")) continue;
        for (
          let at = Math.max(word, it.start);
          at < Math.min(word + 4, it.end);
          at++
        ) {
          if (words[i + 1] >>> (at << 3) & 0xff) return [it, at];
        }
      }
    }
  }
}
