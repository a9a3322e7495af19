// Follows values that compiled code has read, through its registers and its stack.
import { CV, type Effects, NZ, REGISTERS } from "../core/_follower.ts";
import type { Restore } from "../core/_saving.ts";
import { hashOf } from "./_ledger.ts";
import type { Reading } from "./_rule.ts";

/** A sum over an array would else depend on ever more. */
const MAX_READINGS = 32;
const STACKED = [0, 1, 2, 3, 12, 14, NZ, CV];

/** The reads that a value depends on. */
type Origins = readonly Reading[];

export const NO_ORIGINS: Origins = [];

/** A value on a stack. */
interface Spill {
  readonly owner: number;
  readonly address: number;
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
    const fresh = all.filter((it) => it.stale === 0);
    const spare = fresh.find((it) => !it.read.where) ?? fresh[0] ?? all[0];
    all.splice(all.indexOf(spare), 1);
  }
  return all;
}

/** A register that depends on something. */
interface Held {
  readonly owner: number;
  readonly register: number;
  readonly origins: Origins;
}

/** Few values are followed at a time, so they are in short lists. */
export class Flow {
  /** The context that runs, its registers, and those of them that depend on anything. */
  #id = 0;
  readonly #registers: Origins[] = new Array(REGISTERS).fill(NO_ORIGINS);
  readonly #inUse: number[] = [];
  // These two are replaced, never changed, so that saving them is cheap.
  #preempted: readonly Held[] = [];
  #spills: readonly Spill[] = [];

  /** Whether the running code may hold anything that is followed. */
  get isActive(): boolean {
    return this.#inUse.length > 0 || this.#spills.length > 0;
  }

  get isEmpty(): boolean {
    return !this.isActive && this.#preempted.length === 0;
  }

  /** It does not depend on any order. */
  get hash(): number {
    let sum = 0;
    const add = (owner: number, place: number, origins: Origins) => {
      for (const it of origins) {
        sum = sum + hashOf(owner, place, hashOfReading(it)) | 0;
      }
    };
    for (const it of this.#inUse) add(this.#id, it, this.#registers[it]);
    for (const it of this.#preempted) add(it.owner, it.register, it.origins);
    for (const it of this.#spills) add(it.owner, it.address, it.origins);
    return sum;
  }

  /** The SP and the PC, which have negative numbers, depend on nothing. */
  of(register: number): Origins {
    return register < 0 ? NO_ORIGINS : this.#registers[register];
  }

  ofAll(registers: readonly number[]): Origins {
    let origins = NO_ORIGINS;
    for (let i = 0; i < registers.length; i++) {
      origins = union(origins, this.#registers[registers[i]]);
    }
    return origins;
  }

  set(register: number, origins: Origins): void {
    if (register < 0 || this.#registers[register] === origins) return;
    const inUse = this.#inUse;
    const was = this.#registers[register].length > 0;
    this.#registers[register] = origins;
    if (!was && origins.length > 0) inUse.push(register);
    if (!was || origins.length > 0) return;
    inUse[inUse.indexOf(register)] = inUse[inUse.length - 1];
    inUse.pop();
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
    this.overwrite(address, size);
    if (origins.length === 0) return;
    this.#spills = [...this.#spills, {
      owner: this.#id,
      address,
      size,
      origins,
    }];
  }

  /** Whatever was spilled here is gone. */
  overwrite(address: number, size: number): void {
    this.#dropSpills((it) =>
      it.address >= address && it.address + it.size <= address + size
    );
  }

  reload(register: number, address: number, size: number): void {
    for (const it of this.#spills) {
      const overlaps = it.address < address + size &&
        address < it.address + it.size;
      if (overlaps && it.owner === this.#id) this.add(register, it.origins);
    }
  }

  /** The running context's frames below `sp` are gone. */
  release(sp: number): void {
    this.#dropSpills(({ owner, address }) =>
      owner === this.#id && address < sp
    );
  }

  /** The running context has ended. */
  clear(): void {
    this.#clearRegisters();
    this.release(Infinity);
  }

  switchTo(id: number): void {
    if (id === this.#id) return;
    const all = this.#allHeld();
    this.#id = id;
    if (all.length > 0) this.#load(all);
  }

  /** Hands the registers of an exception frame from one owner to another, who loses its own. */
  moveStacked(from: number, to: number): void {
    if (this.isEmpty) return;
    const isOf = (id: number, it: Held) =>
      it.owner === id && STACKED.includes(it.register);
    this.#load(
      this.#allHeld().filter((it) => !isOf(to, it))
        .map((it) => isOf(from, it) ? { ...it, owner: to } : it),
    );
  }

  some(holds: (reading: Reading) => boolean): boolean {
    for (const it of this.#inUse) {
      if (this.#registers[it].some(holds)) return true;
    }
    for (const it of this.#preempted) if (it.origins.some(holds)) return true;
    for (const it of this.#spills) if (it.origins.some(holds)) return true;
    return false;
  }

  /** Replaces each reading that `isMeant`, in every context. It is dropped for undefined. */
  update(
    isMeant: (reading: Reading) => boolean,
    change: (reading: Reading) => Reading | undefined,
  ): void {
    if (!this.some(isMeant)) return;
    const updated = <T extends Held | Spill>(list: readonly T[]) =>
      list.map((place) => {
        if (!place.origins.some(isMeant)) return place;
        const origins = place.origins.map((it) =>
          isMeant(it) ? change(it) : it
        );
        return { ...place, origins: origins.filter((it) => it !== undefined) };
      }).filter(({ origins }) => origins.length > 0);
    this.#spills = updated(this.#spills);
    this.#load(updated(this.#allHeld()));
  }

  save(): Restore {
    const [id, held, spills] = [this.#id, this.#allHeld(), this.#spills];
    return () => {
      this.#id = id;
      this.#spills = spills;
      this.#load(held);
    };
  }

  #allHeld(): readonly Held[] {
    if (this.#inUse.length === 0) return this.#preempted;
    const all = this.#preempted.slice();
    for (const register of this.#inUse) {
      all.push({
        owner: this.#id,
        register,
        origins: this.#registers[register],
      });
    }
    return all;
  }

  #load(all: readonly Held[]): void {
    const preempted: Held[] = [];
    this.#clearRegisters();
    for (const it of all) {
      if (it.owner === this.#id) this.set(it.register, it.origins);
      else preempted.push(it);
    }
    this.#preempted = preempted;
  }

  #clearRegisters(): void {
    while (this.#inUse.length > 0) {
      this.#registers[this.#inUse.pop()!] = NO_ORIGINS;
    }
  }

  #dropSpills(isOver: (spill: Spill) => boolean): void {
    if (this.#spills.some(isOver)) {
      this.#spills = this.#spills.filter((it) => !isOver(it));
    }
  }
}
