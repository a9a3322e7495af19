// Structs and unions as objects whose properties are their fields.
import {
  type Member,
  memberOf,
  NUMBERS,
  type RecordLayout,
} from "../../c/_layout.ts";
import { hex } from "../_faults.ts";
import type { Machine } from "../_machine.ts";
import { BYTE } from "./_access.ts";
import { ArrayField, asPointer } from "./_array_field.ts";
import { describeAddress, load, store } from "./_bus.ts";
import { Cells } from "./_cells.ts";
import { guardedBase } from "./_guard.ts";
import { nameWithin } from "./_objects.ts";
import {
  checkCore,
  directTransfer,
  type Place,
  Pointer,
  type Values,
} from "./_pointer.ts";

/** {@linkcode Values}, with what only fields need. */
export interface FieldValues extends Values {
  loadBits(place: Place, member: Member, isPeek: boolean): number | bigint;
  storeBits(caller: string, place: Place, member: Member, value: unknown): void;
}

/** What `await`, JSON, consoles and test runners ask of any object. */
const PROBES =
  /^(then|toJSON|inspect|href|nodeType|tagName|hasAttribute|asymmetricMatch|_isMockFunction|[$@].*)$/;
const MAX_PRINTED_ELEMENTS = 16;

const Base = /* @__PURE__ */ guardedBase((view, key) => {
  if (PROBES.test(key) || !RecordView.is(view)) return;
  memberOf("a view", RecordView.placeOf(view).type as RecordLayout, key);
});

const accessors = /* @__PURE__ */ new WeakMap<
  RecordLayout,
  [string, PropertyDescriptor][]
>();

/**
 * The class behind every view. Its methods are static, to leave names free. None
 * is #private, since tsc would then emit an alias that no bundler can drop.
 */
export class RecordView extends Base {
  readonly #values: FieldValues;
  readonly #machine: Machine;
  readonly #place: Place;
  /** It lies within its object and is not packed, so no field needs a check. */
  readonly #isPlain: boolean;
  readonly #cells: Cells | undefined;
  #arrays: Map<Member, unknown> | undefined = undefined;

  constructor(values: FieldValues, place: Place) {
    super();
    const { address, bounds, packed } = place;
    const type = place.type as RecordLayout;
    this.#values = values;
    this.#machine = values.machine;
    this.#place = place;
    this.#isPlain = !packed && address + type.size <= (bounds?.end ?? 2 ** 32);
    const isDirect = this.#isPlain && address % Math.min(type.align, 4) === 0;
    this.#cells = isDirect
      ? Cells.at(values.machine, BYTE, address, type.size)
      : undefined;
    let fields = accessors.get(type);
    if (fields === undefined) {
      fields = type.members.map((member) => [
        member.name,
        RecordView.accessorFor(`${type.name}.${member.name}`, member),
      ]);
      accessors.set(type, fields);
    }
    for (const [name, field] of fields) {
      Object.defineProperty(this, name, field);
    }
  }

  static is(value: unknown): value is RecordView {
    return Object(value) === value && #place in (value as object);
  }

  static placeOf(view: RecordView): Place {
    return view.#place;
  }

  /** C's `&view`. */
  static pointerTo(view: RecordView): Pointer {
    return view.#values.settle?.(view.#place) ??
      new Pointer(view.#values, view.#place);
  }

  /** A snapshot, with no bus access. */
  static bytesOf(view: RecordView): number[] {
    const { type, address, bounds } = view.#place;
    const end = Math.min(address + type.size, bounds?.end ?? Infinity);
    const place = {
      type: NUMBERS.u8,
      address,
      bounds: { start: address, end },
      packed: true,
    };
    return new Pointer(view.#values, place).toArray() as number[];
  }

  /** The same for one field. */
  static peek(view: RecordView, member: Member): unknown {
    const place = RecordView.fieldPlace("a view", view, member);
    return member.bits
      ? view.#values.loadBits(place, member, true)
      : ArrayField.around(member.type, view.#values.peek(place));
  }

  /** Its struct is a result that has not been given a place in memory. */
  static isDetached(view: RecordView): boolean {
    return view.#values.settle !== undefined;
  }

  /** The place of a field. Throws if it lies outside the view's object. */
  static fieldPlace(caller: string, view: RecordView, member: Member): Place {
    const { address: base, bounds, packed } = view.#place;
    const address = base + member.offset;
    const end = address + (member.bits?.size ?? member.type.size);
    if (end > (bounds?.end ?? 2 ** 32)) {
      const first = describeAddress(view.#machine, bounds?.start ?? base);
      throw new RangeError(
        `${caller}: the field at ${
          hex(address)
        } lies outside the object that starts at ${first}`,
      );
    }
    const { type } = member;
    return { type, address, bounds, packed: packed || member.packed };
  }

  private static accessorFor(
    name: string,
    member: Member,
  ): PropertyDescriptor {
    const { offset, bits } = member;
    const direct = bits
      ? undefined
      : directTransfer(member.type, member.packed);
    const unused = 32 - 8 * member.type.size;
    const read = (view: RecordView): unknown => {
      const { address } = view.#place;
      checkCore(name, view.#machine, address);
      if (direct !== undefined && view.#isPlain) {
        const value = load(view.#machine, direct.read, address + offset);
        return view.#machine.spin.note(view, member, value);
      }
      const known = view.#arrays?.get(member);
      if (known !== undefined) return known;
      const place = RecordView.fieldPlace(name, view, member);
      if (bits) return view.#values.loadBits(place, member, false);
      const value = ArrayField.around(member.type, view.#values.load(place));
      if (member.type.kind === "array") {
        (view.#arrays ??= new Map()).set(member, value);
      }
      return value;
    };
    const write = (view: RecordView, value: unknown): void => {
      const { address } = view.#place;
      checkCore(name, view.#machine, address);
      if (direct !== undefined && view.#isPlain && typeof value === "number") {
        store(view.#machine, direct.write, address + offset, value);
        return;
      }
      const place = RecordView.fieldPlace(name, view, member);
      if (bits) view.#values.storeBits(name, place, member, value);
      else view.#values.store(name, place, value);
    };
    return {
      enumerable: true,
      get(this: RecordView): unknown {
        const cells = this.#cells;
        if (direct !== undefined && cells?.isOpen(offset)) {
          return cells.read(offset, unused, direct.read.signed);
        }
        const { spin } = this.#machine;
        return spin.repeats(this, member) ? spin.value : read(this);
      },
      set(this: RecordView, value: unknown): void {
        const cells = this.#cells;
        if (
          direct !== undefined && typeof value === "number" &&
          cells?.isOpen(offset)
        ) {
          cells.write(offset, unused, value);
        } else write(this, value);
      },
    };
  }

  /** `b` for a whole object, and else its address. */
  private static label(view: RecordView): string {
    const { address, type } = view.#place;
    const object = view.#machine.memory.objectAt(address);
    if (object?.name === undefined || object.type === undefined) {
      return hex(address);
    }
    if (object.type === type) return object.name;
    const { start, name } = object;
    return object.type.kind === "array" && object.type.element === type
      ? `${name}[${Math.floor((address - start) / type.size)}]`
      : nameWithin(object, address)!;
  }

  private static format(
    view: RecordView,
    value: unknown,
    isPointer: boolean,
  ): string {
    if (RecordView.is(value)) {
      return isPointer
        ? `&${RecordView.label(value)}`
        : RecordView.fields(value);
    }
    if (typeof value === "function") return `[function ${value.name}]`;
    if (!(value instanceof Pointer || value instanceof ArrayField)) {
      return String(value);
    }
    if (isPointer) {
      return `&${describeAddress(view.#machine, asPointer(value)!.address)}`;
    }
    const { kind } = value instanceof Pointer
      ? value.type
      : ArrayField.elementTypeOf(value);
    const shown = value.toArray().slice(0, MAX_PRINTED_ELEMENTS).map((
      element,
    ) => RecordView.format(view, element, kind === "pointer"));
    if (value.length > shown.length) shown.push("...");
    return `[${shown.join(", ")}]`;
  }

  private static fields(view: RecordView): string {
    const { members } = view.#place.type as RecordLayout;
    const fields = members.map((member) => {
      const text = RecordView.format(
        view,
        RecordView.peek(view, member),
        member.type.kind === "pointer",
      );
      return `${member.name}: ${text}`;
    });
    return `{ ${fields.join(", ")} }`;
  }

  /** Makes no bus access, so it shows no register's value. */
  override toString(): string {
    const { address, type, bounds } = this.#place;
    if (RecordView.isDetached(this)) {
      return `${type.name} ${RecordView.fields(this)}`;
    }
    const end = bounds?.end ?? this.#machine.memory.regionAt(address)?.end ?? 0;
    const title = `${type.name} ${RecordView.label(this)}`;
    return this.#machine.memory.regionAt(address) && address + type.size <= end
      ? `${title} ${RecordView.fields(this)}`
      : title;
  }

  override valueOf(): never {
    throw new TypeError(
      `a view of ${this.#place.type.name} is not a number: use a field, or addressOf(view).address`,
    );
  }
}

/** A `Ptr` as it is, or the address of a view. */
export function toPointer(value: unknown): Pointer | undefined {
  return RecordView.is(value) ? RecordView.pointerTo(value) : asPointer(value);
}
