// Turns plain data into the bytes of a C object.
import { typeError } from "../../../ecb/_errors.ts";
import {
  arrayLayout,
  isCompatible,
  type Layout,
  type Member,
  memberOf,
  NUMBERS,
} from "../../c/_layout.ts";
import { ArrayField } from "./_array_field.ts";
import { insertField } from "./_encoding.ts";
import { Pointer, type Values } from "./_pointer.ts";
import { RecordView } from "./_view.ts";

/** What that needs of a core's values. */
export interface Encoder extends Values {
  encode(
    caller: string,
    parameter: string,
    type: Layout,
    value: unknown,
  ): [number, number];
  remember(slot: number, value: unknown): void;
}

export function isPlainObject(
  value: unknown,
): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  // Another realm has an Object.prototype of its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  if (typeof value !== "object" || value === null) return false;
  if (
    value instanceof Pointer || value instanceof ArrayField ||
    RecordView.is(value)
  ) return false;
  const { length } = value as ArrayLike<unknown>;
  return Number.isInteger(length) && length >= 0;
}

/** Checks an initialiser, and keeps its writes until it is known to be good. */
export class Initial {
  readonly #caller: string;
  readonly #values: Encoder;
  /** Offset, size and bits, in turn. */
  readonly #writes: number[] = [];
  /** Offset, mask and bits of the bytes that hold bit-fields. */
  readonly #bits: number[] = [];
  readonly #afterwards: ((start: number) => void)[] = [];

  constructor(caller: string, values: Encoder) {
    this.#caller = caller;
    this.#values = values;
  }

  add(type: Layout, offset: number, value: unknown, path: string): void {
    if (type.kind === "array") {
      // As in `{ ...view, n: 1 }`.
      if (value instanceof ArrayField) value = value.toJSON();
      if (!isArrayLike(value)) {
        throw typeError(this.#caller, path, value, "an array");
      }
      if (value.length > type.length) {
        throw new RangeError(
          `${this.#caller}: ${path} has ${value.length} elements, but ${type.name} holds ${type.length}`,
        );
      }
      const { element } = type;
      const isSmall = element.kind === "integer" && element.size <= 4;
      for (let i = 0; i < value.length; i++) {
        const [at, item] = [offset + i * element.size, value[i]];
        if (!isSmall || typeof item !== "number") {
          this.add(element, at, item, `${path}[${i}]`);
        } else this.#writes.push(at, element.size, item);
      }
    } else if (type.kind === "record") {
      if (RecordView.is(value)) return this.#addCopy(type, offset, value, path);
      if (!isPlainObject(value)) {
        throw typeError(this.#caller, path, value, "an object of fields");
      }
      for (const [name, field] of Object.entries(value)) {
        const member = memberOf(this.#caller, type, name);
        if (field === undefined) continue;
        const [at, where] = [offset + member.offset, `${path}.${name}`];
        if (member.bits) this.#addBits(member, at, field, where);
        else this.add(member.type, at, field, where);
      }
    } else {
      const [low, high] = this.#values.encode(this.#caller, path, type, value);
      this.#writes.push(offset, Math.min(type.size, 4), low);
      if (type.size === 8) this.#writes.push(offset + 4, 4, high);
      if (type.kind !== "pointer") return;
      this.#afterwards.push((start) =>
        this.#values.remember(start + offset, value)
      );
    }
  }

  /** The RAM at `start` must be zero. */
  writeTo(start: number): void {
    const { ram } = this.#values.machine.memory;
    const [writes, bits] = [this.#writes, this.#bits];
    for (let i = 0; i < writes.length; i += 3) {
      ram.write(start + writes[i], writes[i + 1], writes[i + 2]);
    }
    for (let i = 0; i < bits.length; i += 3) {
      const at = start + bits[i];
      ram.write(at, 1, ram.read(at, 1) & ~bits[i + 1] | bits[i + 2]);
    }
    this.notePointers(start);
  }

  toBytes(size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    const [writes, bits] = [this.#writes, this.#bits];
    for (let i = 0; i < writes.length; i += 3) {
      for (let k = 0; k < writes[i + 1]; k++) {
        bytes[writes[i] + k] = writes[i + 2] >>> 8 * k;
      }
    }
    for (let i = 0; i < bits.length; i += 3) {
      bytes[bits[i]] = bytes[bits[i]] & ~bits[i + 1] | bits[i + 2];
    }
    return bytes;
  }

  /** Lets the pointers in it keep their bounds, now that it lies at `start`. */
  notePointers(start: number): void {
    for (const finish of this.#afterwards) finish(start);
  }

  #addBits(member: Member, offset: number, value: unknown, path: string): void {
    this.#values.encode(this.#caller, path, member.type, value);
    const [mask, bits] = [-1n, value as number | bigint].map((it) =>
      insertField(member, 0n, it)
    );
    for (let i = 0; i < member.bits!.size; i++) {
      const byteOf = (unit: bigint) => Number(unit >> BigInt(8 * i) & 255n);
      this.#bits.push(offset + i, byteOf(mask), byteOf(bits));
    }
  }

  #addCopy(type: Layout, offset: number, view: RecordView, path: string): void {
    const { type: given } = RecordView.placeOf(view);
    if (!isCompatible(type, given)) {
      throw typeError(this.#caller, path, given.name, `a ${type.name}`);
    }
    if (!RecordView.isDetached(view)) {
      const from = RecordView.pointerTo(view).addressFor(
        this.#caller,
        this.#values.machine,
        0,
      );
      this.#afterwards.push((start) =>
        this.#values.copied(start + offset, from, type.size)
      );
    }
    this.add(
      arrayLayout(NUMBERS.u8, type.size),
      offset,
      RecordView.bytesOf(view),
      path,
    );
  }
}
