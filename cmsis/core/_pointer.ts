import { rangeError, show, typeError } from "../../ecb/_errors.ts";
import { describeAddress, load, store, wrap } from "./_bus.ts";
import { type Element, findElement } from "./_elements.ts";
import { hex } from "./_faults.ts";
import { type Machine, selected } from "./_machine.ts";
import { type Allocation, RAM_BASE } from "./_ram.ts";
import type { ElementType, Ptr } from "./ptr.ts";

/**
 * The one implementation of {@linkcode Ptr}, so that call sites see one shape
 * whatever the width.
 */
export class Pointer<T extends number | bigint = number> implements Ptr<T> {
  readonly #machine: Machine;
  readonly #element: Element;
  /** The address minus RAM_BASE, as an int32. */
  readonly #offset: number;
  /** Undefined for a bare address, which only the bus limits. */
  readonly #object: Allocation | undefined;

  constructor(
    machine: Machine,
    element: Element,
    offset: number,
    object: Allocation | undefined,
  ) {
    this.#machine = machine;
    this.#element = element;
    this.#offset = offset | 0;
    this.#object = object;
  }

  get value(): T {
    return this.get(0);
  }

  set value(value: T) {
    this.set(0, value);
  }

  get address(): number {
    return RAM_BASE + this.#offset >>> 0;
  }

  get length(): number {
    const offset = this.#offset;
    const { ram } = this.#machine;
    // Outside RAM, an object is one 32-bit register.
    const end = this.#object?.end ??
      (ram.contains(offset, 0) ? ram.size : (offset & ~3) + 4);
    return Math.floor((end - offset) / this.#element.size);
  }

  get element(): Element {
    return this.#element;
  }

  get(index: number): T {
    const machine = this.#machine;
    const { read, size } = this.#element;
    const address = this.#addressOf("Ptr.get", index);
    const low = load(machine, read, address);
    if (size < 8) return low as T;
    return (BigInt(load(machine, read, address + 4 >>> 0)) << 32n |
      BigInt(low)) as T;
  }

  set(index: number, value: T): void {
    const machine = this.#machine;
    const { write, size } = this.#element;
    const address = this.#addressOf("Ptr.set", index);
    const expected = size < 8 ? "number" : "bigint";
    if (
      expected === "number"
        ? typeof value !== "number"
        : typeof value !== "bigint"
    ) {
      throw typeError("Ptr.set", "value", value, `a ${expected}`);
    }
    if (typeof value === "number") return store(machine, write, address, value);
    store(machine, write, address, Number(BigInt.asUintN(32, value)));
    store(
      machine,
      write,
      address + 4 >>> 0,
      Number(BigInt.asUintN(32, (value as bigint) >> 32n)),
    );
  }

  add(count: number): Ptr<T> {
    const offset = this.#offsetOf("Ptr.add", "count", count, 0);
    return new Pointer<T>(this.#machine, this.#element, offset, this.#object);
  }

  cast(type: ElementType): Ptr;
  cast(type: "u64"): Ptr<bigint>;
  cast(type: Element["type"]): Ptr<number | bigint> {
    return new Pointer(
      this.#machine,
      findElement("Ptr.cast", type),
      this.#offset,
      this.#object,
    );
  }

  toArray(): T[] {
    const { ram } = this.#machine;
    const { read, size } = this.#element;
    if (!ram.contains(this.#offset, 0)) {
      throw new TypeError(
        `Ptr.toArray: ${
          hex(this.address)
        } is not in RAM, so it has no snapshot`,
      );
    }
    return Array.from({ length: this.length }, (_, index) => {
      const at = this.#offset + index * size;
      const low = wrap(read, ram.read(at, read.size));
      return (size < 8
        ? low
        : BigInt(ram.read(at + 4, 4)) << 32n | BigInt(low)) as T;
    });
  }

  /** The address, for an instruction of `machine` that moves `size` bytes. */
  addressFor(caller: string, machine: Machine, size: number): number {
    if (machine !== this.#machine) throw this.#foreignError(caller);
    const room = (this.#object?.end ?? Infinity) - this.#offset;
    if (size <= room) return this.address;
    throw new RangeError(
      `${caller}: needs ${size} bytes at ${
        hex(this.address)
      }, but its object has ${room} left`,
    );
  }

  #addressOf(caller: string, index: number): number {
    const { running } = selected;
    if (running !== null && running !== this.#machine) {
      throw this.#foreignError(caller);
    }
    return RAM_BASE + this.#offsetOf(caller, "index", index, 1) >>> 0;
  }

  /**
   * The offset of element `index`, with room for `needed` elements from there.
   */
  #offsetOf(
    caller: string,
    parameter: string,
    index: number,
    needed: number,
  ): number {
    const { size } = this.#element;
    const object = this.#object;
    const min = Math.ceil(
      (object === undefined ? -this.address : object.start - this.#offset) /
        size,
    );
    const max = Math.floor(
      (object === undefined
        ? 2 ** 32 - this.address
        : object.end - this.#offset) / size,
    ) - needed;
    if (Number.isInteger(index) && index >= min && index <= max) {
      return this.#offset + index * size;
    }
    const subject = `${caller} on ${object?.name ?? hex(this.address)}`;
    if (min <= max) throw rangeError(subject, parameter, index, min, max);
    throw new RangeError(
      `${subject}: the object holds no whole ${this.#element.type}, got ${parameter} ${
        show(index)
      }`,
    );
  }

  #foreignError(caller: string): TypeError {
    const place = describeAddress(this.#machine, this.address);
    return new ForeignPointerError(
      `${caller}: the Ptr to ${place} belongs to another core; use it inside that core's run(), or allocate it on this one. Under explore, keep no Ptr outside setup`,
    );
  }
}

/** A {@linkcode Ptr} that was used on a core that did not make it. */
export class ForeignPointerError extends TypeError {}
