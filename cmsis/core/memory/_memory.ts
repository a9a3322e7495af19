import { alignUp, type Layout } from "../../c/_layout.ts";
import { hex } from "../_faults.ts";
import type { Spy, Watcher } from "../_observer.ts";
import { inTurn, type Restore, saveElements } from "../_saving.ts";
import {
  countUpTo,
  type DataObject,
  overlaps,
  type Span,
  spanAt,
} from "./_objects.ts";
import { Region } from "./_region.ts";

export const RAM_BASE = 0x20000000;

/** Registers of a user's peripheral. Its accesses are aligned and within it. */
export interface Device extends DataObject {
  /** Where its registers keep their values, if they do. */
  readonly storage?: Region;
  /** Why it cannot take this access, if it cannot. */
  refusal?(isWrite: boolean, size: number): string | undefined;
  read(address: number, size: number): number;
  write(address: number, size: number, value: number): void;
}

/** Registers that answer where no area is mapped. */
export interface Behind {
  readonly storage: Region;
  deviceAt(address: number): Device | undefined;
  nameAt(address: number): string | undefined;
}

/** The address space: regions and devices, and the objects in them. */
export class Memory {
  /** Where objects are allocated. */
  readonly ram: Region;
  /** The region of the last access, where the next is likely to go. */
  recent: Region;
  watcher: Watcher | undefined = undefined;
  fallback: Behind | undefined = undefined;
  /** All regions share this array. */
  readonly spies: Spy[] = [];
  /** The variables of a loaded image, sorted. Many cores share them. */
  imageObjects: readonly DataObject[] = [];
  readonly privilegedOnly: Span[] = [];
  /** The first byte of `ram` that is not allocated. */
  free: number = RAM_BASE;
  /** The bytes that are left free before each object. */
  gap = 0;
  readonly #areas: (Region | Device)[];
  readonly #ramSize: number;
  #lastArea: Region | Device;
  readonly #objects: DataObject[] = [];

  constructor(ramSize: number) {
    this.ram = this.recent = this.#lastArea = new Region(
      RAM_BASE,
      RAM_BASE + ramSize,
      "RAM",
    );
    this.ram.spies = this.spies;
    this.#areas = [this.ram];
    this.#ramSize = ramSize;
  }

  /** Those that have been allocated, sorted. */
  get objects(): readonly DataObject[] {
    return this.#objects;
  }

  areaAt(address: number): Region | Device | undefined {
    const last = this.#lastArea;
    if (address >= last.start && address < last.end) return last;
    const area = spanAt(this.#areas, address);
    this.#lastArea = area ?? last;
    return area;
  }

  regionAt(address: number): Region | undefined {
    const { recent } = this;
    if (address >= recent.start && address < recent.end) return recent;
    const area = this.areaAt(address);
    return area instanceof Region ? area : undefined;
  }

  areasIn(span: Span): (Region | Device)[] {
    return this.#areas.filter((area) => overlaps(area, span));
  }

  /** Throws unless nothing is mapped in `span`. */
  checkVacant(caller: string, span: Span): void {
    if (span.end > 2 ** 32) {
      throw new RangeError(
        `${caller}: ${span.end - span.start} bytes at ${
          hex(span.start)
        } do not fit the address space`,
      );
    }
    const last = this.#areas[countUpTo(this.#areas, span.end - 1) - 1];
    if (last === undefined || !overlaps(last, span)) return;
    const what = last instanceof Region ? "memory" : "a register";
    throw new RangeError(
      `${caller}: ${hex(span.start)} overlaps ${last.name ?? what} at ${
        hex(last.start)
      }..${hex(last.end - 1)}`,
    );
  }

  /** Maps an area whose place is vacant. */
  map(area: Region | Device): void {
    this.#areas.splice(countUpTo(this.#areas, area.start), 0, area);
    const region = area instanceof Region ? area : area.storage;
    if (region !== undefined) this.adopt(region);
    this.watcher?.created();
  }

  /** Lets the watcher and the spies follow a new region. */
  adopt(region: Region): void {
    region.watcher = this.watcher;
    region.spies = this.spies;
  }

  watch(watcher: Watcher | undefined): void {
    if (watcher === undefined && this.watcher === undefined) return;
    this.watcher = watcher;
    for (const region of this.#regions()) region.watcher = watcher;
  }

  /**
   * Objects are at least word-aligned, as a linker usually leaves them, so
   * that casts to wider types work.
   */
  allocate(caller: string, type: Layout, name: string | undefined): DataObject {
    const start = alignUp(this.free + this.gap, Math.max(type.align, 4));
    const end = start + type.size;
    if (end > this.ram.end) {
      throw new RangeError(
        `${caller}: needs ${type.size} bytes, but ${
          Math.max(this.ram.end - start, 0)
        } of ${this.ram.end - RAM_BASE} are free; raise ramSize`,
      );
    }
    const object = { start, end, name, type };
    this.#objects.push(object);
    this.free = end;
    this.watcher?.created();
    return object;
  }

  /** Keeps later objects above `end`, with as much room as they had. */
  reserveUpTo(end: number): void {
    const next = this.#areas[this.#areas.indexOf(this.ram) + 1]?.start;
    const wanted = Math.max(this.ram.end, end + this.#ramSize);
    this.ram.end = Math.min(wanted, next ?? 2 ** 32);
    this.free = Math.max(this.free, end);
  }

  firstObjectIn(span: Span): DataObject | undefined {
    return this.#objects.find((object) => overlaps(object, span));
  }

  /** The variable or register block that holds `address`. */
  objectAt(address: number): DataObject | undefined {
    const area = this.areaAt(address);
    if (!(area instanceof Region)) return area;
    return spanAt(this.#objects, address) ?? spanAt(this.imageObjects, address);
  }

  save(): Restore {
    const { free } = this;
    return inTurn(
      saveElements(this.#areas),
      saveElements(this.#objects),
      saveElements(this.privilegedOnly),
      ...this.#regions().filter((it) => !it.readOnly).map((it) => it.save()),
      () => {
        this.free = free;
        this.recent = this.#lastArea = this.ram;
      },
    );
  }

  #regions(): Region[] {
    return [...this.#areas, this.fallback].map((area) =>
      area instanceof Region ? area : area?.storage
    ).filter((region) => region !== undefined);
  }
}
