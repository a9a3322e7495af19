// What C's types and values look like to TypeScript.

/** The integer types of up to 32 bits, whose values are numbers. */
export type ElementType = "u8" | "i8" | "u16" | "i16" | "u32" | "i32";

/** C's arithmetic types. The values of `"u64"` and `"i64"` are bigints. */
export type NumberType = ElementType | "u64" | "i64" | "f32" | "f64";

/**
 * A type from `struct`, `union`, `arrayOf`, `pointerTo`, `functionPointer` or
 * `bitfield`, which reads as a `Value`.
 */
export interface DerivedType<Value = unknown, Kind extends string = string> {
  /** What sort of type it is. */
  readonly kind: Kind;
  /** Never present. It carries `Value` for the compiler. */
  readonly "~value"?: [Value];
}

/** A struct or union with these fields. Annotate a self-referring one with it. */
export type Struct<Fields> = DerivedType<Fields, "record">;

/** Any C type. */
export type CType =
  | NumberType
  | DerivedType<unknown, "record" | "array" | "pointer" | "function">;

/** What a variable or field of type `T` reads as. For a struct, its view. */
export type ValueOf<T> = T extends "u64" | "i64" ? bigint
  : T extends NumberType ? number
  : T extends DerivedType<infer Value> ? Value
  : never;

/** A {@linkcode Ptr} to elements of type `T`. */
export type PtrTo<T> = Ptr<ValueOf<T>, T extends string ? T : string>;

/** How an object of type `T` is reached: by a view, or else by a `Ptr`. */
export type Reference<T> = T extends
  DerivedType<infer Value, "record" | "array"> ? Value
  : PtrTo<T>;

/** An initialiser for a `Value`, in which fields and elements may be left out. */
export type Initializer<Value> = Value extends
  number | bigint | null | ((...args: never[]) => unknown) ? Value
  : Value extends { get(index: number): infer Element; address: number }
    ? Value | (ArrayLike<Initializer<Element>> & { address?: never })
  : Value | { [Field in keyof Value]?: Initializer<Value[Field]> };

/** What `toPlain` makes of a view or a `Ptr`. Pointers, which can be null, stay as they are. */
export type Plain<Value> = null extends Value ? Value
  : Value extends number | bigint ? Value
  : Value extends { get(index: number): infer Element; address: number }
    ? Plain<Element>[]
  : { [Field in Exclude<keyof Value, "~struct">]: Plain<Value[Field]> };

/**
 * A pointer into a core's memory, like C's `volatile T *`. Every load and store
 * is one step, so an interrupt can land inside `p.value++`. A 64-bit access is
 * two steps, low word first.
 *
 * Leaving the object that it points into is a `RangeError`. Using it while
 * another core runs is a `TypeError`, and so is `p[1]`: write `p.get(1)`.
 *
 * @example
 * ```ts
 * import { Core } from "@firmbits/firmbits/cmsis";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const samples = new Core().u16([0x1122, 0x3344], "samples");
 * samples.value = -1;
 * assertEquals(samples.toArray(), [0xffff, 0x3344]);
 * assertEquals(samples.add(1).cast("u8").value, 0x44);
 * assertThrows(() => samples.get(2), RangeError);
 * ```
 */
export interface Ptr<T = number, Target = string> {
  /** C's `*p`. A store wraps to the element type. A struct reads as a view. */
  value: T;
  /** The address, unsigned. */
  readonly address: number;
  /** The number of whole elements from here to the end of the object. */
  readonly length: number;
  /** Loads `p[index]`. The index may be negative if it stays in the object. */
  get(index: number): T;
  /** Stores `p[index] = value`, wrapped to the element type. */
  set(index: number, value: T): void;
  /** C's `p + count`. It may point just past the end of the object. */
  add(count: number): Ptr<T, Target>;
  /** The same address as another type. */
  cast(type: ElementType): Ptr;
  /** The same address as a 64-bit type. */
  cast(type: "u64"): Ptr<bigint>;
  /** The same address as any type. A struct or union gives a view. */
  cast<const To extends CType>(type: To): Reference<To>;
  /**
   * A snapshot of `length` elements. It is no bus access, so no interrupt lands
   * in it. A register has no snapshot: that is a `TypeError`.
   */
  toArray(): T[];
  /** Never present. It tells the compiler a `u8 *` from a `u32 *`. */
  "~target"?(target: Target): void;
}
