import { rangeError, show } from "../../../ecb/_errors.ts";
import { type Layout, layoutOf } from "../../c/_layout.ts";
import { hex } from "../_faults.ts";
import { type Machine, selected } from "../_machine.ts";
import { type Transfer, transferOf } from "./_access.ts";
import { describeAddress, load, store } from "./_bus.ts";
import { Cells } from "./_cells.ts";
import { guardedBase } from "./_guard.ts";
import type { Bounds } from "./_objects.ts";

/** A pointer or view that was used on a core that did not make it. */
export class ForeignPointerError extends TypeError {}

/** A typed address. Without `bounds`, only the bus limits it. */
export interface Place {
  readonly type: Layout;
  readonly address: number;
  readonly bounds: Bounds | undefined;
  /** It lies in a packed struct, so it may be unaligned. */
  readonly packed: boolean;
}

/** Moves values of any type in and out of one core's memory. */
export interface Values {
  readonly machine: Machine;
  load(place: Place): unknown;
  store(caller: string, place: Place, value: unknown): void;
  /** Reads with no bus access. */
  peek(place: Place): unknown;
  /** A view for a struct or union, and else a pointer. */
  refer(place: Place): object;
  /** Set for a struct that is in no memory yet. It puts it there, and gives the real place. */
  settle?(place: Place): Pointer;
  /** Lets pointers that were copied as bytes keep their bounds. */
  copied(to: number, from: number, size: number): void;
}

function foreignError(
  caller: string,
  machine: Machine,
  address: number,
): TypeError {
  const place = describeAddress(machine, address);
  return new ForeignPointerError(
    `${caller}: the Ptr to ${place} belongs to another core; use it inside that core's run(), and under explore keep no Ptr outside setup`,
  );
}

/** Throws if another core than `machine` is running. */
export function checkCore(caller: string, machine: Machine, at: number): void {
  const { running } = selected;
  if (running !== machine && running !== null) {
    throw foreignError(caller, machine, at);
  }
}

/** How the bus moves a value of `type`, if that is one plain access. */
export function directTransfer(
  type: Layout,
  packed: boolean,
): Transfer | undefined {
  return type.kind === "integer" && type.size <= 4 && !packed
    ? transferOf(type.size, type.signed)
    : undefined;
}

export function refuseIndex(pointer: object, key: string): void {
  if (!/^-?\d/.test(key)) return;
  throw new TypeError(
    `a ${pointer} has no [${key}]: use get(${key}) and set(${key}, value)`,
  );
}

const Base = /* @__PURE__ */ guardedBase(refuseIndex, { cells: undefined });

/** The class behind every `Ptr`. */
export class Pointer extends Base implements Place {
  readonly type: Layout;
  readonly address: number;
  readonly bounds: Bounds | undefined;
  readonly packed: boolean;
  readonly #values: Values;
  readonly #machine: Machine;
  readonly #direct: Transfer | undefined;
  /** The elements from here that are known to be within bounds. */
  readonly #room: number;
  /** Declared, not defined, for the reason given in Cells. */
  declare private readonly cells: Cells | undefined;

  constructor(values: Values, { type, address, bounds, packed }: Place) {
    super();
    this.type = type;
    this.address = address;
    this.bounds = bounds;
    this.packed = packed;
    this.#values = values;
    this.#machine = values.machine;
    this.#direct = directTransfer(type, packed);
    this.#room = bounds && address >= bounds.start
      ? (bounds.end - address) / type.size | 0
      : 0;
    this.cells = Cells.at(values.machine, this.#direct, address, this.#room);
  }

  get value(): unknown {
    return this.get(0);
  }

  set value(value: unknown) {
    this.set(0, value);
  }

  get length(): number {
    const { address } = this;
    // Outside memory, an object is one 32-bit register.
    const end = this.bounds?.end ??
      this.#machine.memory.regionAt(address)?.end ??
      this.#machine.memory.regionAt(address - 1)?.end ??
      address - address % 4 + 4;
    return Math.floor((end - address) / Math.max(this.type.size, 1));
  }

  get(index: number): unknown {
    const cells = this.cells;
    if (cells?.isOpen(index)) return cells.get(index);
    const { spin } = this.#machine;
    return spin.repeats(this, index) ? spin.value : this.#load(index);
  }

  set(index: number, value: unknown): void {
    const cells = this.cells;
    if (typeof value === "number" && cells?.isOpen(index)) {
      cells.set(index, value);
    } else this.#store(index, value);
  }

  add(count: number): Pointer {
    const address = this.#addressOf("Ptr.add", "count", count, 0);
    return new Pointer(this.#values, this.#at(address));
  }

  cast(to: unknown): object {
    const type = layoutOf("Ptr.cast", to);
    const { address } = this;
    // A field's address can be cast back to the struct around it.
    let { bounds } = this;
    while (bounds?.outer && address + type.size > bounds.end) {
      bounds = bounds.outer;
    }
    return this.#values.refer({ type, address, bounds, packed: false });
  }

  toArray(): unknown[] {
    const { address, length, type } = this;
    const hasBytes = this.#values.settle ||
      this.#machine.memory.regionAt(address);
    if (length > 0 && !hasBytes) {
      throw new TypeError(
        `Ptr.toArray: ${hex(address)} is not in RAM, so it has no snapshot`,
      );
    }
    return Array.from(
      { length },
      (_, index) => this.#values.peek(this.#at(address + index * type.size)),
    );
  }

  /** Its elements, or a register's address. */
  toJSON(): unknown {
    return this.bounds && this.#machine.memory.regionAt(this.address)
      ? this.toArray()
      : this.address;
  }

  override toString(): string {
    const place = describeAddress(this.#machine, this.address);
    return `Ptr<${this.type.name}> to ${place}`;
  }

  /** A forgotten `.value` would otherwise compute with NaN or 0. */
  override valueOf(): never {
    throw new TypeError(
      `a ${this.toString()} is not a number: use its value, or add(n) to move it`,
    );
  }

  /** The address, for an instruction of `machine` that moves `size` bytes. */
  addressFor(caller: string, machine: Machine, size: number): number {
    const { address } = this;
    if (machine !== this.#machine) {
      throw foreignError(caller, this.#machine, address);
    }
    const room = (this.bounds?.end ?? 2 ** 32) - address;
    if (size <= room) return address;
    throw new RangeError(
      `${caller}: needs ${size} bytes at ${
        hex(address)
      }, but its object has ${room} left`,
    );
  }

  static valuesOf(pointer: Pointer): Values {
    return pointer.#values;
  }

  #load(index: number): unknown {
    checkCore("Ptr.get", this.#machine, this.address);
    const address = this.#addressOf("Ptr.get", "index", index, 1);
    if (this.#direct === undefined) return this.#values.load(this.#at(address));
    const value = load(this.#machine, this.#direct.read, address);
    return this.#machine.spin.note(this, index, value);
  }

  #store(index: number, value: unknown): void {
    checkCore("Ptr.set", this.#machine, this.address);
    const address = this.#addressOf("Ptr.set", "index", index, 1);
    if (this.#direct === undefined || typeof value !== "number") {
      this.#values.store("Ptr.set", this.#at(address), value);
    } else store(this.#machine, this.#direct.write, address, value);
  }

  #at(address: number): Place {
    const { type, bounds, packed } = this;
    return { type, address, bounds, packed };
  }

  /** The address of element `index`, with room for `needed` from there. */
  #addressOf(
    caller: string,
    parameter: string,
    index: number,
    needed: number,
  ): number {
    if (!(index >>> 0 === index && index < this.#room)) {
      this.#checkIndex(caller, parameter, index, needed);
    }
    return this.address + index * this.type.size;
  }

  #checkIndex(
    caller: string,
    parameter: string,
    index: number,
    needed: number,
  ): void {
    const { address, bounds, type: { size, name } } = this;
    const min = Math.ceil(((bounds?.start ?? 0) - address) / size);
    const max = Math.floor(((bounds?.end ?? 2 ** 32) - address) / size) -
      needed;
    if (Number.isInteger(index) && index >= min && index <= max) return;
    const first = describeAddress(this.#machine, bounds?.start ?? address);
    const subject = `${caller} on ${first.replace(/\[0\][^[]*$/, "")}`;
    if (min <= max) throw rangeError(subject, parameter, index, min, max);
    throw new RangeError(
      `${subject}: the object holds no whole ${name}, got ${parameter} ${
        show(index)
      }`,
    );
  }
}
