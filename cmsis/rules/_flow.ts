// Follows values that compiled code has read, through its registers and its stack.
import { type Effects, REGISTERS } from "../core/_follower.ts";
import type { Restore } from "../core/_saving.ts";
import { hashOf } from "./_ledger.ts";
import type { Reading } from "./_rule.ts";

/** A sum over an array would else depend on ever more. */
const MAX_READINGS = 32;

/** The reads that a value depends on. */
type Origins = readonly Reading[];

export const NO_ORIGINS: Origins = [];

/** A value on a stack. */
interface Spill {
  readonly owner: number;
  readonly size: number;
  readonly origins: Origins;
}

/** All in a reading that can change a later finding. */
function hashOfReading(it: Reading): number {
  return hashOf(
    it.word,
    it.lanes,
    it.read.site,
    it.stale,
    it.change?.site,
    it.isWrittenBack,
    it.hasWaited,
    it.counter?.value,
    it.counter?.delay,
  );
}

function isAlike(a: Reading, b: Reading): boolean {
  return a.word === b.word && a.lanes === b.lanes && a.stale === b.stale &&
    a.read.identity === b.read.identity;
}

function union(a: Origins, b: Origins): Origins {
  if (a.length === 0 || a === b) return b;
  if (b.length === 0) return a;
  const all = [
    ...a.filter((it) => !b.some((other) => isAlike(it, other))),
    ...b,
  ];
  while (all.length > MAX_READINGS) {
    // The oldest goes, but none that a report may need.
    const spare = all.findIndex((it) => it.stale === 0 && !it.read.where);
    all.splice(Math.max(spare, 0), 1);
  }
  return all;
}

export class Flow {
  /** The context that runs, and its registers. */
  #id = 0;
  #registers: Origins[] = new Array(REGISTERS).fill(NO_ORIGINS);
  /** How many of those depend on anything. */
  #count = 0;
  // These two are replaced, never changed, so that saving them is cheap.
  #preempted: ReadonlyMap<number, readonly Origins[]> = new Map();
  #spills: ReadonlyMap<number, Spill> = new Map();

  /** Whether the running code holds anything that is followed. */
  get isActive(): boolean {
    return this.#count > 0 || this.#spills.size > 0;
  }

  get isEmpty(): boolean {
    return !this.isActive && this.#preempted.size === 0;
  }

  /** It does not depend on any order. */
  get hash(): number {
    let sum = 0;
    const add = (id: number, place: number, origins: Origins) => {
      for (const it of origins) {
        sum = sum + hashOf(id, place, hashOfReading(it)) | 0;
      }
    };
    if (this.#count > 0) {
      this.#registers.forEach((it, i) => add(this.#id, i, it));
    }
    this.#preempted.forEach((all, id) =>
      all.forEach((it, i) => add(id, i, it))
    );
    this.#spills.forEach(({ owner, origins }, at) => add(owner, at, origins));
    return sum;
  }

  /** The SP and the PC, which have negative numbers, depend on nothing. */
  of(register: number): Origins {
    return this.#registers[register] ?? NO_ORIGINS;
  }

  ofAll(registers: readonly number[]): Origins {
    let origins = NO_ORIGINS;
    for (let i = 0; i < registers.length; i++) {
      origins = union(origins, this.#registers[registers[i]]);
    }
    return origins;
  }

  set(register: number, origins: Origins): void {
    if (register < 0) return;
    this.#count += Math.sign(origins.length) -
      Math.sign(this.#registers[register].length);
    this.#registers[register] = origins;
  }

  add(register: number, origins: Origins): void {
    this.set(register, union(this.of(register), origins));
  }

  /** What is loaded through a pointer depends on that pointer. */
  run(
    effects: Effects,
    wordsMoved: number,
    sources: Origins,
    address: Origins,
  ): void {
    const { results, transfers, isLoad } = effects;
    for (let i = 0; i < results.length; i++) this.set(results[i], sources);
    if (!isLoad) return;
    for (let i = wordsMoved; i < transfers.length; i++) {
      this.set(transfers[i], address);
    }
  }

  spill(register: number, address: number, size: number): void {
    const origins = this.of(register);
    const replaced = this.#spillsIn(address, size).filter((it) =>
      it >= address
    );
    if (origins.length === 0 && replaced.length === 0) return;
    const spills = new Map(this.#spills);
    for (const at of replaced) spills.delete(at);
    if (origins.length > 0) {
      spills.set(address, { owner: this.#id, size, origins });
    }
    this.#spills = spills;
  }

  reload(register: number, address: number, size: number): void {
    for (const at of this.#spillsIn(address, size)) {
      const { owner, origins } = this.#spills.get(at)!;
      if (owner === this.#id) this.add(register, origins);
    }
  }

  /** The running context's frames below `sp` are gone. */
  release(sp: number): void {
    this.#dropSpills((at, { owner }) => owner === this.#id && at < sp);
  }

  /** The running context has ended. */
  clear(): void {
    if (this.#count > 0) this.#registers.fill(NO_ORIGINS);
    this.#count = 0;
    this.release(Infinity);
  }

  switchTo(id: number): void {
    if (id === this.#id) return;
    const resumed = this.#preempted.get(id);
    if (this.#count > 0 || resumed !== undefined) {
      const preempted = new Map(this.#preempted);
      if (this.#count > 0) preempted.set(this.#id, this.#registers);
      preempted.delete(id);
      this.#preempted = preempted;
      this.#load(resumed);
    }
    this.#id = id;
  }

  /** Replaces each reading, in every context. It is dropped for undefined. */
  update(change: (reading: Reading) => Reading | undefined): void {
    if (this.isEmpty) return;
    const map = (origins: Origins) =>
      origins.some((it) => change(it) !== it)
        ? origins.flatMap((it) => change(it) ?? [])
        : origins;
    if (this.#count > 0) {
      this.#registers.forEach((it, i) => it.length && this.set(i, map(it)));
    }
    for (const [id, all] of this.#preempted) {
      if (all.every((it) => it.length === 0 || map(it) === it)) continue;
      this.#preempted = new Map(this.#preempted).set(id, all.map(map));
    }
    for (const [at, spill] of this.#spills) {
      const origins = map(spill.origins);
      if (origins === spill.origins) continue;
      this.#spills = new Map(this.#spills).set(at, { ...spill, origins });
    }
    this.#dropSpills((_, { origins }) => origins.length === 0);
  }

  save(): Restore {
    const [id, preempted, spills] = [this.#id, this.#preempted, this.#spills];
    const registers = this.#count > 0 ? this.#registers.slice() : undefined;
    return () => {
      [this.#id, this.#preempted, this.#spills] = [id, preempted, spills];
      this.#load(registers);
    };
  }

  #load(registers: readonly Origins[] | undefined): void {
    this.#registers = registers?.slice() ??
      new Array(REGISTERS).fill(NO_ORIGINS);
    this.#count =
      registers?.reduce((sum, it) => sum + Math.sign(it.length), 0) ?? 0;
  }

  #spillsIn(address: number, size: number): number[] {
    const found: number[] = [];
    if (this.#spills.size === 0) return found;
    for (let at = address - address % 4; at < address + size; at++) {
      if (at + (this.#spills.get(at)?.size ?? -4) > address) found.push(at);
    }
    return found;
  }

  #dropSpills(isOver: (address: number, spill: Spill) => boolean): void {
    for (const [at, spill] of this.#spills) {
      if (!isOver(at, spill)) continue;
      this.#spills = new Map([...this.#spills].filter((it) => !isOver(...it)));
      return;
    }
  }
}
