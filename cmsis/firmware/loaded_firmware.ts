import type { CType, Ptr, Reference, Struct } from "../c/ptr.ts";

/**
 * A variable whose type only the debug information knows: a `Ptr`, or a view with
 * any fields.
 */
// No other type can be both assigned a number and read as a struct.
// deno-lint-ignore no-explicit-any
export type CVariable = Ptr & { [field: string]: any };

/**
 * A `main` that is compiled from first to last. With a scenario's `state`,
 * `explore` resumes it from saved points.
 */
export interface CompiledMain<Result = number> {
  /** Makes the call. */
  (): void;
  /** What it returned. Undefined until then, and if it was stopped. */
  readonly result: Result | undefined;
}

/** Where {@linkcode LoadedFirmware.runFor} has left the firmware. */
export interface RunResult {
  /**
   * - `"running"`: it is at work, or waits for a timer or a peripheral.
   * - `"idle"`: it sleeps or spins, and only the outside world can change that.
   * - `"stuck"`: it is in a loop with no exit, in a handler or with interrupts masked.
   * - `"ended"`: the reset handler has returned, or it has exited or been stopped.
   */
  state: "running" | "idle" | "stuck" | "ended";
  /** The C `file:line`. */
  where: string;
  /** The function that this is in. */
  function: string;
  /** How often it has reset the chip so far. */
  resets: number;
}

/** A `Firmware` in one core's memory. */
export interface LoadedFirmware {
  /**
   * Calls a function by the AAPCS. The debug information gives the types of its
   * arguments and result; without it they are words. A `Ptr`, a view or `null`
   * passes as its address. A struct that is passed by value may be a plain object. One
   * that is returned gives a new view, which takes RAM only once it is changed or its
   * address is used. Among
   * variadic arguments a whole number is an `int`, so 2.0 is `Float64Array.of(2)`.
   *
   * C++ and Rust names are as the source writes them, with `this` as the first
   * argument. An overload is picked as `twice(int)`.
   *
   * @throws {RangeError} If there is no such function.
   */
  call<Result = number>(name: string, ...args: unknown[]): Result;
  /**
   * Gives a function its C types, for `call` and `replace`, where the file has
   * none. A last parameter of `"..."` makes it variadic.
   *
   * @throws {RangeError} If there is no such function.
   */
  declare(
    name: string,
    result: CType | "void",
    parameters: readonly (CType | "...")[],
  ): void;
  /** Runs the static constructors, as start-up code would. Each call runs them again. */
  construct(): void;
  /** A call, as a scenario's `main`. Its arguments are checked at once. */
  entry<Result = number>(
    name: string,
    ...args: unknown[]
  ): CompiledMain<Result>;
  /**
   * {@linkcode LoadedFirmware.reset} as a scenario's `main`. The firmware then
   * owns the NVIC: `explore` enables nothing, and an arrival with no `when`
   * waits until its interrupt is enabled.
   *
   * @throws {RangeError} If the image has no vector table.
   */
  boot(): CompiledMain<void>;
  /** A global or static variable, as a `Ptr` or view of the given type. */
  variable<const Type extends CType>(name: string, type: Type): Reference<Type>;
  /**
   * The same, typed from the debug information. Without that, it is one unsigned
   * integer if its size allows, and else bytes.
   */
  variable<Variable = CVariable>(name: string): Variable;
  /**
   * A type from the file, usable wherever one from `struct` is. The name is a typedef's
   * or a tag, as in `Link`, `struct link` or `net::Link`.
   *
   * @throws {RangeError} If the file has no such type, or only declares it.
   */
  type<Type extends CType = Struct<CVariable>>(name: string): Type;
  /**
   * An enumerator, or with `-g3` a macro that is an integer. One of 64 bits is a bigint.
   *
   * @throws {RangeError} If there is none.
   */
  constant<Value extends number | bigint = number>(name: string): Value;
  /**
   * C's `&name`, for a variable or a function. A function's has the Thumb bit set.
   *
   * @throws {RangeError} If there is none.
   */
  addressOf(name: string): number;
  /**
   * The compiled function, even if it is replaced, for a spy to pass its calls on to.
   * It also serves as a callback.
   *
   * @throws {RangeError} If there is no such function.
   */
  original<Fn = (...args: unknown[]) => number>(name: string): Fn;
  /**
   * A function as an exception handler. It is entered with an exception frame and
   * left through EXC_RETURN, so it can switch stacks.
   */
  handler(name: string): () => void;
  /**
   * Makes compiled code call `fn` in place of a function: a mock, or a port.
   *
   * @throws {RangeError} If the compiler has inlined it anywhere, or it is one of several weak aliases.
   */
  replace(name: string, fn: (...args: never[]) => unknown): void;
  /**
   * Boots from the vector table, and runs until {@linkcode LoadedFirmware.stop}.
   * It clears the masks and CONTROL, and turns the FPU off. The NVIC and
   * peripherals stay as they are.
   */
  reset(): void;
  /**
   * Boots from the vector table, or goes on from the last `runFor`, until `core.now`
   * is `cycles` later. Sleeps, idle spins and counted delays cost next to nothing.
   * If the code resets the chip, it boots again. In between, `call` works as if from
   * a debugger, and what is pending waits for the next `runFor` or `call`.
   *
   * @throws {Fault} If the code faults, and in each `runFor` after that.
   * @throws {Error} Under `explore`, or from running code.
   */
  runFor(cycles: number): RunResult;
  /**
   * Ends the running call, which returns `undefined`. Call it from a replaced
   * function, a hook or a handler.
   */
  stop(): void;
}
