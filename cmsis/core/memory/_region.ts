import type { Spy, Watcher } from "../_observer.ts";
import type { Restore } from "../_saving.ts";
import { lanesOf } from "./_access.ts";

export const PAGE_SHIFT = 10;
export const PAGE_BYTES = 1024;
const PAGE_WORDS = 256;

/**
 * Int32s. A typed array would cost more to make than all the rest of a core.
 */
export type Page = number[];

/** Bytes that many cores start from, by `address >>> PAGE_SHIFT`. */
export type SharedPages = ReadonlyMap<number, Page>;

const NO_SPIES: readonly Spy[] = [];

let zeros: Page | undefined;

/** Shared by all, so copy it before writing. */
export function zeroPage(): Page {
  return zeros ??= Array.from({ length: PAGE_WORDS }, () => 0);
}

/**
 * Little-endian RAM or flash from `start` up to `end`. A page costs nothing
 * until it is written, and only then is a shared one copied.
 */
export class Region {
  readonly start: number;
  end: number;
  readonly name: string | undefined;
  readonly readOnly: boolean;
  watcher: Watcher | undefined = undefined;
  spies: readonly Spy[] = NO_SPIES;
  /** What a page holds that nothing has filled, if that is not zeros. */
  blank: Page | undefined = undefined;
  readonly #firstPage: number;
  #shared: SharedPages | undefined = undefined;
  #readable: Page[] = [];
  /** The pages that may be written in place, counted from the first. It has holes. */
  readonly ownedPages: Page[] = [];
  /** The pages that were ever written, in that order. */
  readonly #written: number[] = [];

  constructor(start: number, end: number, name?: string, readOnly = false) {
    this.start = start;
    this.end = end;
    this.name = name;
    this.readOnly = readOnly;
    this.#firstPage = start >>> PAGE_SHIFT;
  }

  /** Gives the bytes from `start` up to `end` the contents of `pages`. */
  share(pages: SharedPages, start: number, end: number): void {
    this.#shared = pages;
    this.#readable = [];
    this.ownedPages.forEach((owned, index) => {
      const number = this.#firstPage + index;
      const base = number * PAGE_BYTES;
      for (let i = 0; i < PAGE_WORDS; i++) {
        const address = base + 4 * i;
        if (address + 4 <= start || address >= end) continue;
        owned[i] = pages.get(number)?.[i] ?? 0;
      }
    });
  }

  /** The page that holds `address`, for a reader that keeps it for a while. */
  readablePage(address: number): Page {
    const index = (address >>> PAGE_SHIFT) - this.#firstPage;
    return this.#readable[index] ?? this.#find(index);
  }

  /** The same for a writer. It outdates what `readablePage` gave. */
  writablePage(address: number): Page {
    const index = (address >>> PAGE_SHIFT) - this.#firstPage;
    return this.ownedPages[index] ?? this.#own(index);
  }

  /** The aligned word that holds `address`, with no watcher or spy told. */
  peek(address: number): number {
    return this.readablePage(address)[address >>> 2 & 255];
  }

  /** Reads 1, 2 or 4 bytes at any alignment, zero-extended to an int32. */
  read(address: number, size: number): number {
    if ((address & 3) + size > 4) return this.#readBytes(address, size);
    const lanes = lanesOf(address, size);
    const bits = this.readablePage(address)[address >>> 2 & 255] & lanes;
    this.watcher?.read(address & ~3, lanes, false);
    if (this.spies.length > 0) this.#tell(address, lanes, false, 0);
    return bits >>> (address << 3) | 0;
  }

  write(address: number, size: number, value: number): void {
    if ((address & 3) + size > 4) return this.#writeBytes(address, size, value);
    const lanes = lanesOf(address, size);
    const page = this.writablePage(address);
    const before = page[address >>> 2 & 255];
    const after = before & ~lanes | value << (address << 3) & lanes;
    page[address >>> 2 & 255] = after;
    this.watcher?.wrote(address & ~3, lanes, before, after, false);
    if (this.spies.length > 0) this.#tell(address, lanes, true, before ^ after);
  }

  /** Zeroes the bytes from `start` up to `end`, and owns no page for it. */
  clear(start: number, end: number): void {
    for (let address = start; address < end;) {
      const page = this.readablePage(address);
      const stop = Math.min(end, address - address % PAGE_BYTES + PAGE_BYTES);
      for (; page !== zeros && address < stop; address++) {
        if (page[address >>> 2 & 255] !== 0) this.write(address, 1, 0);
      }
      address = stop;
    }
  }

  /** Keeps the pages as they are, so the next write to each copies it. */
  save(): Restore {
    const { end, ownedPages } = this;
    const written = this.#written;
    const pages = written.map((index) =>
      this.#readable[index] ?? ownedPages[index]
    );
    const restore = () => {
      this.end = end;
      for (let i = 0; i < written.length; i++) {
        this.#readable[written[i]] = pages[i];
        ownedPages[written[i]] = undefined!;
      }
    };
    restore();
    return restore;
  }

  #own(index: number): Page {
    const page = (this.#readable[index] ?? this.#find(index)).slice();
    if (!(index in this.ownedPages)) this.#written.push(index);
    return this.ownedPages[index] = this.#readable[index] = page;
  }

  #tell(
    address: number,
    lanes: number,
    isWrite: boolean,
    changed: number,
  ): void {
    for (const spy of this.spies) {
      spy(address - address % 4, lanes, isWrite, changed);
    }
  }

  #find(index: number): Page {
    return this.#readable[index] = this.ownedPages[index] ??
      this.#shared?.get(this.#firstPage + index) ?? this.blank ?? zeroPage();
  }

  #readBytes(address: number, size: number): number {
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.read(address + i, 1) << 8 * i;
    return value;
  }

  #writeBytes(address: number, size: number, value: number): void {
    for (let i = 0; i < size; i++) this.write(address + i, 1, value >>> 8 * i);
  }
}
