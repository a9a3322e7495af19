import { type Machine, selected as importedSelected } from "../_machine.ts";
import type { Transfer } from "./_access.ts";
import { type Page, PAGE_BYTES, PAGE_SHIFT, type Region } from "./_region.ts";

// V8 folds a local constant, but reloads an import at every use.
const selected = importedSelected;

/**
 * Aligned integers in RAM, reached without the bus while none of its checks can
 * fail and nothing observes it. That makes a port on simulated memory three to
 * five times faster.
 */
export class Cells {
  // Declared, not defined: V8 treats a field as constant only if it is set once.
  declare private readonly machine: Machine;
  declare private readonly pages: readonly Page[];
  /** The page that holds them all, if one does. It saves a third of a load. */
  declare private readonly onlyPage: Page | undefined;
  /** Of the first, from the start of the region's first page. */
  declare private readonly offset: number;
  declare private readonly count: number;
  declare private readonly size: number;
  /** The bits of a word that one leaves unused. */
  declare private readonly unused: number;
  declare private readonly signed: boolean;

  private constructor(
    machine: Machine,
    region: Region,
    { read }: Transfer,
    address: number,
    count: number,
  ) {
    this.machine = machine;
    this.pages = region.ownedPages;
    this.offset = address - (region.start >>> PAGE_SHIFT) * PAGE_BYTES | 0;
    this.onlyPage = address % PAGE_BYTES + count * read.size <= PAGE_BYTES
      ? region.writablePage(address)
      : undefined;
    this.count = count;
    this.size = read.size;
    this.unused = 32 - 8 * read.size;
    this.signed = read.signed;
  }

  /** Undefined if `count` such elements at `address` always need the bus. */
  static at(
    machine: Machine,
    transfer: Transfer | undefined,
    address: number,
    count: number,
  ): Cells | undefined {
    if (transfer === undefined || machine.mayBeObserved || count === 0) return;
    const region = machine.memory.regionAt(address);
    const { size } = transfer.read;
    const fits = region !== undefined && !region.readOnly &&
      address % size === 0 &&
      address + count * size <= region.end &&
      region.end - region.start < 2 ** 30;
    return fits
      ? new Cells(machine, region, transfer, address, count)
      : undefined;
  }

  isOpen(index: number): boolean {
    const machine = this.machine;
    const { running } = selected;
    return (index | 0) === index && index >>> 0 < this.count &&
      (running === machine || running === null) &&
      machine.threadIsUnprivileged === false && machine.mpu === undefined &&
      this.pageAt(this.offset + Math.imul(index, this.size) | 0) !== undefined;
  }

  get(index: number): number {
    return this.read(Math.imul(index, this.size), this.unused, this.signed);
  }

  set(index: number, value: number): void {
    this.write(Math.imul(index, this.size), this.unused, value);
  }

  /** Reads an aligned integer of another type, `offset` bytes in. */
  read(offset: number, unused: number, signed: boolean): number {
    const at = this.offset + offset | 0;
    const top = this.pageAt(at)[at >> 2 & 255] << unused - (at << 3);
    return signed ? top >> unused : top >>> unused;
  }

  write(offset: number, unused: number, value: number): void {
    const at = this.offset + offset | 0;
    const page = this.pageAt(at);
    const lanes = -1 >>> unused << (at << 3);
    page[at >> 2 & 255] = page[at >> 2 & 255] & ~lanes |
      value << (at << 3) & lanes;
  }

  private pageAt(at: number): Page {
    return this.onlyPage ?? this.pages[at >> 10];
  }
}
