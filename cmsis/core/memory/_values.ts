// Loads and stores values of every C type, as the accesses that the chip makes.
import { typeError } from "../../../ecb/_errors.ts";
import {
  isCompatible,
  type Layout,
  type Member,
  type NumberLayout,
  NUMBERS,
  type PointerLayout,
  type Signature,
} from "../../c/_layout.ts";
import { hex } from "../_faults.ts";
import type { Machine } from "../_machine.ts";
import type { Restore } from "../_saving.ts";
import { Fault } from "../errors.ts";
import { BYTE, HALF_OF_64, type Transfer, transferOf } from "./_access.ts";
import { load, store } from "./_bus.ts";
import {
  extractField,
  fromWords,
  insertField,
  isBigint,
  toWords,
  wordOf,
} from "./_encoding.ts";
import { Initial, isPlainObject } from "./_initial.ts";
import type { Bounds } from "./_objects.ts";
import { type Place, Pointer } from "./_pointer.ts";
import { type FieldValues, RecordView, toPointer } from "./_view.ts";

type AnyFunction = (...args: never[]) => unknown;

interface KnownFunction {
  readonly fn: AnyFunction;
  signature: Signature | undefined;
}

/** Where TypeScript functions seem to lie. No code can run there on a chip. */
const FUNCTION_BASE = 0xeff00001;

/** One core's data, with what is known of it beside the bytes. */
export class CoreValues implements FieldValues {
  readonly machine: Machine;
  #views: Map<Layout, Map<number, RecordView>> | undefined;
  /** The pointer that was last stored at each address, for its bounds. */
  #stored: Map<number, Pointer> | undefined;
  #functions: Map<number, KnownFunction> | undefined;
  #addresses: Map<AnyFunction, number> | undefined;

  constructor(machine: Machine) {
    this.machine = machine;
  }

  /** C's `(T *)address`. It keeps to the object there, if `type` fits in it. */
  at(type: Layout, address: number, packed = false): object {
    const object = this.machine.memory.objectAt(address);
    const isBounded = object !== undefined &&
      (type.kind === "record" ||
        (address + type.size <= object.end && !("refusal" in object)));
    const bounds = isBounded ? object : undefined;
    return this.refer({ type, address, bounds, packed });
  }

  refer(place: Place): object {
    const { type, address, bounds: outer, packed } = place;
    if (type.kind === "record") return this.#view(place);
    if (type.kind !== "array") return new Pointer(this, place);
    const end = Math.min(address + type.size, outer?.end ?? Infinity);
    const bounds = type.length === 0 ? outer : { start: address, end, outer };
    return new Pointer(this, { type: type.element, address, bounds, packed });
  }

  load(place: Place): unknown {
    return this.#read(place, false);
  }

  peek(place: Place): unknown {
    return this.#read(place, true);
  }

  store(caller: string, place: Place, value: unknown): void {
    const { type, address } = place;
    if (type.kind === "record") return this.#copy(caller, place, value);
    const [low, high] = this.encode(caller, "value", type, value);
    this.#storeWord(place, address, low);
    if (type.size === 8) this.#storeWord(place, address + 4, high);
    if (type.kind === "pointer") this.remember(address, value);
  }

  loadBits(place: Place, member: Member, isPeek: boolean): number | bigint {
    return extractField(member, this.#loadUnit(place, member, isPeek));
  }

  storeBits(
    caller: string,
    place: Place,
    member: Member,
    value: unknown,
  ): void {
    this.encode(caller, "value", member.type, value);
    const before = this.#loadUnit(place, member, false);
    const unit = insertField(member, before, value as number | bigint);
    const { write } = unitTransfer(place, member);
    for (let at = 0; at < member.bits!.size; at += write.size) {
      const bits = Number(BigInt.asIntN(32, unit >> BigInt(8 * at)));
      store(this.machine, write, place.address + at, bits);
    }
  }

  /** The words for a number or pointer. Throws if `value` is not of `type`. */
  encode(
    caller: string,
    parameter: string,
    type: Layout,
    value: unknown,
  ): [number, number] {
    if (type.kind === "integer" || type.kind === "float") {
      const expected = isBigint(type) ? "bigint" : "number";
      if (typeof value === "bigint" && isBigint(type)) {
        return toWords(type, value);
      }
      if (typeof value === "number" && !isBigint(type)) {
        return toWords(type, value);
      }
      throw typeError(caller, parameter, value, `a ${expected}`);
    }
    if (type.kind === "pointer") {
      return [this.#encodePointer(caller, parameter, type, value), 0];
    }
    if (type.kind !== "function") {
      throw new TypeError(
        `${caller}: C cannot assign to an array; use memcpy or set(index, value)`,
      );
    }
    if (value === null) return [0, 0];
    if (typeof value === "function") {
      const address = this.#addressOf(value as AnyFunction);
      this.knownFunction(address)!.signature ??= type.signature?.();
      return [address, 0];
    }
    throw typeError(caller, parameter, value, "a function or null");
  }

  /** A number or pointer, out of its words. */
  decode(type: Layout, low: number, high: number, slot?: number): unknown {
    if (type.kind !== "pointer" && type.kind !== "function") {
      return fromWords(type as NumberLayout, low, high);
    }
    const address = low >>> 0;
    if (address === 0) return null;
    if (type.kind === "function") return this.#functionAt(address);
    const target = type.target() ?? NUMBERS.u8;
    const origin = slot === undefined ? undefined : this.#stored?.get(slot);
    if (origin?.address !== address) return this.at(target, address);
    const { bounds, packed } = origin;
    return this.refer({ type: target, address, bounds, packed });
  }

  /** Notes where the pointer that is now stored at `slot` came from. */
  remember(slot: number, value: unknown): void {
    const pointer = toPointer(value);
    if (pointer !== undefined) (this.#stored ??= new Map()).set(slot, pointer);
  }

  copied(to: number, from: number, size: number): void {
    if (this.#stored === undefined) return;
    const moved: [number, Pointer][] = [];
    for (let i = 0; i + 4 <= size; i++) {
      const pointer = this.#stored.get(from + i);
      if (pointer !== undefined) moved.push([to + i, pointer]);
    }
    for (const [slot, pointer] of moved) this.#stored.set(slot, pointer);
  }

  /** From now on `view` is the one for its type at `address`. */
  adopt(view: RecordView, address: number): void {
    const { type } = RecordView.placeOf(view);
    this.#viewsOf(type).set(address, view);
  }

  /** The function that was given this address, if any. */
  knownFunction(address: number): KnownFunction | undefined {
    return this.#functions?.get(address);
  }

  save(): Restore {
    const copy = <K, V>(map?: Map<K, V>) => map && new Map(map);
    const { free } = this.machine.memory;
    const stored = copy(this.#stored);
    const functions = copy(this.#functions);
    const addresses = copy(this.#addresses);
    return () => {
      // A view of an object that was allocated since has outlived it.
      for (const byAddress of this.#views?.values() ?? []) {
        for (const address of byAddress.keys()) {
          if (address >= free && address < this.machine.memory.ram.end) {
            byAddress.delete(address);
          }
        }
      }
      this.#stored = copy(stored);
      this.#functions = copy(functions);
      this.#addresses = copy(addresses);
    };
  }

  #defineFunction(address: number, fn: AnyFunction): void {
    (this.#functions ??= new Map()).set(address, { fn, signature: undefined });
    (this.#addresses ??= new Map()).set(fn, address);
  }

  #addressOf(fn: AnyFunction): number {
    const known = this.#addresses?.get(fn);
    if (known !== undefined) return known;
    const address = FUNCTION_BASE + 4 * (this.#functions?.size ?? 0);
    this.#defineFunction(address, fn);
    this.machine.memory.watcher?.created();
    return address;
  }

  #functionAt(address: number): AnyFunction {
    const known = this.knownFunction(address);
    if (known !== undefined) return known.fn;
    const fn = this.machine.processor?.functionAt(address) ?? (() => {
      const problem = `a call goes to ${hex(address)}, where no function is`;
      throw new Fault("HardFault", problem, address);
    });
    this.#defineFunction(address, fn);
    return fn;
  }

  #encodePointer(
    caller: string,
    parameter: string,
    type: PointerLayout,
    value: unknown,
  ): number {
    if (value === null) return 0;
    const pointer = toPointer(value);
    if (pointer === undefined) {
      throw typeError(caller, parameter, value, "a Ptr, a view or null");
    }
    const target = type.target();
    const wanted = target?.kind === "array" ? target.element : target;
    if (wanted === undefined || isCompatible(wanted, pointer.type)) {
      return pointer.addressFor(caller, this.machine, 0);
    }
    throw new TypeError(
      `${caller}: ${parameter} must point to ${wanted.name}, got a pointer to ${pointer.type.name}; use cast if that is meant`,
    );
  }

  #viewsOf(type: Layout): Map<number, RecordView> {
    this.#views ??= new Map();
    let views = this.#views.get(type);
    if (views === undefined) this.#views.set(type, views = new Map());
    return views;
  }

  #view(place: Place): RecordView {
    const { type, address, bounds } = place;
    const views = this.#viewsOf(type);
    // One that lies past its object must not stand for the next object.
    const key = bounds && address + type.size > bounds.end ? -address : address;
    let view = views.get(key);
    if (view === undefined) {
      const whole = { ...place, bounds: key < 0 ? bounds : outermost(bounds) };
      views.set(key, view = new RecordView(this, whole));
    }
    return view;
  }

  #read(place: Place, isPeek: boolean): unknown {
    const { type, address } = place;
    if (type.kind === "record" || type.kind === "array") {
      return this.refer(place);
    }
    const low = this.#loadWord(place, address, isPeek);
    const high = type.size === 8
      ? this.#loadWord(place, address + 4, isPeek)
      : 0;
    return this.decode(type, low, high, address);
  }

  /** How a value, or each half of a 64-bit one, crosses the bus. */
  #transfer({ type, packed }: Place): Transfer {
    if (packed && !this.machine.model.mainline) return BYTE;
    if (type.size === 8) return packed ? transferOf(4, false) : HALF_OF_64;
    return transferOf(type.size, type.kind === "integer" && type.signed);
  }

  #loadWord(place: Place, address: number, isPeek: boolean): number {
    const size = Math.min(place.type.size, 4);
    if (isPeek) return this.#peekBytes(address, size);
    const { read } = this.#transfer(place);
    let bits = 0;
    for (let at = 0; at < size; at += read.size) {
      bits |= load(this.machine, read, address + at) << 8 * at;
    }
    return bits;
  }

  #storeWord(place: Place, address: number, bits: number): void {
    const { write } = this.#transfer(place);
    for (let at = 0; at < Math.min(place.type.size, 4); at += write.size) {
      store(this.machine, write, address + at, bits >>> 8 * at);
    }
  }

  #peekBytes(address: number, size: number): number {
    const { memory } = this.machine;
    const bits = memory.regionAt(address)!.read(address, size);
    memory.watcher?.passed(bits);
    return bits;
  }

  #loadUnit(place: Place, member: Member, isPeek: boolean): bigint {
    const { read } = unitTransfer(place, member);
    let unit = 0n;
    for (let at = 0; at < member.bits!.size; at += read.size) {
      const bits = isPeek
        ? this.#peekBytes(place.address + at, read.size)
        : load(this.machine, read, place.address + at);
      unit |= BigInt(bits >>> 0) << BigInt(8 * at);
    }
    return unit;
  }

  /** The same as `#copy`, for data that is in no memory. */
  #fill(
    caller: string,
    { type, address, packed }: Place,
    value: unknown,
  ): void {
    const initial = new Initial(caller, this);
    initial.add(type, 0, value, "value");
    const bytes = initial.toBytes(type.size);
    const { write } = transferOf(packed ? 1 : Math.min(type.align, 4), false);
    for (let at = 0; at < type.size; at += write.size) {
      store(this.machine, write, address + at, wordOf(bytes, at, write.size));
    }
    initial.notePointers(address);
  }

  /** A struct assignment, in the widest accesses that its alignment allows. */
  #copy(caller: string, place: Place, value: unknown): void {
    const { type, address, packed } = place;
    if (
      isPlainObject(value) ||
      (RecordView.is(value) && RecordView.isDetached(value))
    ) {
      return this.#fill(caller, place, value);
    }
    const source = RecordView.is(value) ? toPointer(value)! : undefined;
    if (source === undefined || !isCompatible(type, source.type)) {
      const given = source ? source.type.name : value;
      throw typeError(caller, "value", given, `a view of ${type.name}`);
    }
    const from = source.addressFor(caller, this.machine, type.size);
    const size = packed || source.packed ? 1 : Math.min(type.align, 4);
    const { read, write } = transferOf(size, false);
    for (let at = 0; at < type.size; at += size) {
      const bits = load(this.machine, read, from + at);
      store(this.machine, write, address + at, bits);
    }
    this.copied(address, from, type.size);
  }
}

function unitTransfer({ packed }: Place, { bits }: Member): Transfer {
  if (packed) return BYTE;
  return bits!.size === 8 ? HALF_OF_64 : transferOf(bits!.size, false);
}

function outermost(bounds: Bounds | undefined): Bounds | undefined {
  return bounds?.outer ? outermost(bounds.outer) : bounds;
}
