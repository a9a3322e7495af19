import type { CType, Initializer, Ptr, Reference } from "../c/ptr.ts";
import type { CompiledMain, LoadedFirmware } from "./loaded_firmware.ts";

/** The shape of the `App` that `firmbits types` writes. Each part goes by C's names. */
export interface AppTypes {
  /** Each as a replacement for it would be written. */
  functions: object;
  /** Each as a `Ptr` or a view. */
  variables: object;
  /** Each as a C type. */
  types: object;
  /** Each is a number or a bigint. */
  constants: object;
}

/** What C takes where it gives a `Value`. A struct may be plain data, and a `void *` any pointer. */
export type Argument<Value> = unknown extends Value ? unknown
  : null extends Value ? Ptr<unknown> extends Value ? object | null
    : Value | Ptr<NonNullable<Value>>
  : Value extends number ? number | boolean
  : Value extends bigint ? bigint | number
  : Initializer<Value>;

/** The arguments of a call of a function in an `App`. */
export type Arguments<Fn> = Fn extends (...args: infer Values) => unknown
  ? { [Index in keyof Values]: Argument<Values[Index]> }
  : never;

/** What that call returns. */
export type Returned<Fn> = Fn extends (...args: never[]) => infer Result
  ? Result
  : never;

/** A TypeScript function that can stand in for it. */
export type Replacement<Fn> = Fn extends (...args: infer Values) => infer Result
  ? (...args: Values) => void extends Result ? unknown : Argument<Result>
  : never;

/** A {@linkcode LoadedFirmware} whose names, arguments and results are checked against `App`. */
export interface TypedFirmware<App extends AppTypes> extends
  Omit<
    LoadedFirmware,
    | "call"
    | "entry"
    | "replace"
    | "original"
    | "variable"
    | "type"
    | "constant"
    | "addressOf"
  > {
  /** Calls a function. */
  call<Name extends keyof App["functions"]>(
    name: Name,
    ...args: Arguments<App["functions"][Name]>
  ): Returned<App["functions"][Name]>;
  /** A call, as a scenario's `main`. */
  entry<Name extends keyof App["functions"]>(
    name: Name,
    ...args: Arguments<App["functions"][Name]>
  ): CompiledMain<Returned<App["functions"][Name]>>;
  /** Makes compiled code call `fn` in place of a function. */
  replace<Name extends keyof App["functions"]>(
    name: Name,
    fn: Replacement<App["functions"][Name]>,
  ): void;
  /** The compiled function, even if it is replaced. */
  original<Name extends keyof App["functions"]>(
    name: Name,
  ): App["functions"][Name];
  /** A global or static variable. */
  variable<Name extends keyof App["variables"]>(
    name: Name,
  ): App["variables"][Name];
  /** The same, as another type. */
  variable<const Type extends CType>(name: string, type: Type): Reference<Type>;
  /** A struct, union, enum or number type. */
  type<Name extends keyof App["types"]>(name: Name): App["types"][Name];
  /** An enumerator or an integer macro. */
  constant<Name extends keyof App["constants"]>(
    name: Name,
  ): App["constants"][Name];
  /** A function's or a variable's address. */
  addressOf(name: keyof App["functions"] | keyof App["variables"]): number;
}
