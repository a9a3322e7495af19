// A struct that a call has returned. It takes no RAM until it is changed or its address is
// wanted, so a test can make any number of such calls.
import type { Layout, Member } from "../../c/_layout.ts";
import type { Machine } from "../_machine.ts";
import { allocate } from "./_allocate.ts";
import { ArrayField } from "./_array_field.ts";
import { extractField, wordOf } from "./_encoding.ts";
import type { Bounds } from "./_objects.ts";
import { type Place, Pointer } from "./_pointer.ts";
import type { CoreValues } from "./_values.ts";
import { type FieldValues, RecordView, toPointer } from "./_view.ts";

/** Its places count from 0. They say that they are packed, which keeps them off the bus. */
class Detached implements FieldValues {
  readonly machine: Machine;
  readonly view: RecordView;
  readonly #values: CoreValues;
  readonly #bytes: ArrayLike<number>;
  /** The object, once it lies in RAM. */
  #home: Pointer | undefined = undefined;

  constructor(values: CoreValues, type: Layout, bytes: ArrayLike<number>) {
    this.machine = values.machine;
    this.#values = values;
    this.#bytes = bytes;
    this.view = new RecordView(this, {
      type,
      address: 0,
      bounds: { start: 0, end: type.size },
      packed: true,
    });
  }

  settle(place: Place): Pointer {
    return new Pointer(this.#values, this.#inRam(place));
  }

  load(place: Place): unknown {
    return this.#home
      ? this.#values.load(this.#inRam(place))
      : this.peek(place);
  }

  peek(place: Place): unknown {
    if (this.#home) return this.#values.peek(this.#inRam(place));
    const { type, address } = place;
    if (type.kind === "record" || type.kind === "array") {
      return this.refer(place);
    }
    const low = wordOf(this.#bytes, address, Math.min(type.size, 4));
    return this.#values.decode(type, low, wordOf(this.#bytes, address + 4));
  }

  loadBits(place: Place, member: Member, isPeek: boolean): number | bigint {
    if (this.#home) {
      return this.#values.loadBits(this.#inRam(place), member, isPeek);
    }
    let unit = 0n;
    for (let i = 0; i < member.bits!.size; i++) {
      unit |= BigInt(this.#bytes[place.address + i]) << BigInt(8 * i);
    }
    return extractField(member, unit);
  }

  refer(place: Place): object {
    const { type, address, bounds: outer } = place;
    if (type.kind !== "array") return new RecordView(this, place);
    const bounds = { start: address, end: address + type.size, outer };
    return new ArrayField(
      new Pointer(this, { ...place, type: type.element, bounds }),
    );
  }

  store(caller: string, place: Place, value: unknown): void {
    this.#values.store(caller, this.#inRam(place), value);
  }

  storeBits(
    caller: string,
    place: Place,
    member: Member,
    value: unknown,
  ): void {
    this.#values.storeBits(caller, this.#inRam(place), member, value);
  }

  copied(): void {}

  #inRam({ type, address, bounds }: Place): Place {
    const home = this.#home ??= this.#moveIn();
    const moved = (it: Bounds | undefined): Bounds | undefined =>
      it?.outer
        ? {
          start: home.address + it.start,
          end: home.address + it.end,
          outer: moved(it.outer),
        }
        : home.bounds;
    const packed = address % Math.min(type.align, 4) !== 0;
    return {
      type,
      address: home.address + address,
      bounds: moved(bounds),
      packed,
    };
  }

  #moveIn(): Pointer {
    const { type } = RecordView.placeOf(this.view);
    const home = toPointer(
      allocate("a call", this.#values, type, this.view, undefined),
    )!;
    this.#values.adopt(this.view, home.address);
    return home;
  }
}

export function detachedView(
  values: CoreValues,
  type: Layout,
  bytes: ArrayLike<number>,
): RecordView {
  return new Detached(values, type, bytes).view;
}
