// An array in a struct. It is used as a `Ptr`, but compared and printed by its elements.
import type { Layout } from "../../c/_layout.ts";
import { guardedBase } from "./_guard.ts";
import { Pointer, refuseIndex } from "./_pointer.ts";

/** Two arrays with equal elements differ in these, or may have none to read. */
const NOT_COMPARED = {
  get address(): number {
    return asPointer(this)!.address;
  },
  get value(): unknown {
    return (this as unknown as ArrayField).get(0);
  },
  set value(value: unknown) {
    (this as unknown as ArrayField).set(0, value);
  },
};

const Base = /* @__PURE__ */ guardedBase(refuseIndex, {}, NOT_COMPARED);

function elementsOf(this: ArrayField): unknown[] {
  return Array.from({ length: this.length }, (_, i) => this.get(i));
}

export class ArrayField extends Base {
  readonly #pointer: Pointer;

  constructor(pointer: Pointer) {
    super();
    this.#pointer = pointer;
    Object.defineProperty(this, "elements", {
      enumerable: true,
      get: elementsOf,
    });
  }

  /** `value` as it was read from a place of this type. */
  static around(type: Layout, value: unknown): unknown {
    return type.kind === "array" && value instanceof Pointer
      ? new ArrayField(value)
      : value;
  }

  static elementTypeOf(array: ArrayField): Layout {
    return array.#pointer.type;
  }

  static pointerOf(array: ArrayField): Pointer {
    const pointer = array.#pointer;
    return Pointer.valuesOf(pointer).settle?.(pointer) ?? pointer;
  }

  get length(): number {
    return this.#pointer.length;
  }

  get(index: number): unknown {
    const pointer = this.#pointer;
    return ArrayField.around(pointer.type, pointer.get(index));
  }

  set(index: number, value: unknown): void {
    this.#pointer.set(index, value);
  }

  add(count: number): Pointer {
    return ArrayField.pointerOf(this).add(count);
  }

  cast(to: unknown): object {
    return ArrayField.pointerOf(this).cast(to);
  }

  toArray(): unknown[] {
    return this.#pointer.toArray();
  }

  toJSON(): unknown[] {
    return elementsOf.call(this);
  }

  override toString(): string {
    return ArrayField.pointerOf(this).toString();
  }

  override valueOf(): never {
    return ArrayField.pointerOf(this).valueOf();
  }
}

/** Undefined unless `value` is a `Ptr`. */
export function asPointer(value: unknown): Pointer | undefined {
  if (value instanceof Pointer) return value;
  return value instanceof ArrayField ? ArrayField.pointerOf(value) : undefined;
}
