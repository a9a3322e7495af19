import { checkRange, typeError } from "../../ecb/_errors.ts";
import { layoutOf, NUMBERS } from "../c/_layout.ts";
import type {
  CType,
  ElementType,
  Initializer,
  Ptr,
  Reference,
  Struct,
  ValueOf,
} from "../c/ptr.ts";
import {
  checkBoolean,
  checkFunction,
  checkName,
  checkNotPromise,
  checkNumber,
  toAddress,
} from "./_checks.ts";
import { resolveConfig } from "./_config.ts";
import { hex } from "./_faults.ts";
import { Machine } from "./_machine.ts";
import { checkIrq } from "./exceptions/_irq.ts";
import { allocate, allocateNumbers } from "./memory/_allocate.ts";
import { fallbackOf } from "./memory/_fallback.ts";
import {
  mapMemory,
  mapPeripheral,
  mapRegister,
} from "./memory/_peripherals.ts";
import { CoreValues } from "./memory/_values.ts";
import { toPointer } from "./memory/_view.ts";
import type { CoreOptions, Guess } from "./options.ts";
import { setAlarm } from "./time/_after.ts";

/** A core's data and, through that, its machine. For the library's own use. */
export function valuesOf(caller: string, core: Core): CoreValues {
  if (!(core instanceof Core)) throw typeError(caller, "core", core, "a Core");
  return readValues!(core);
}

let readValues: ((core: Core) => CoreValues) | undefined;

/**
 * The peripheral's side of a register. Neither function can be interrupted: an
 * interrupt that one raises is taken after the access. An access that has no
 * function is a BusFault.
 */
export interface RegisterHandlers {
  /** Gives the register's value, which wraps to 32 bits. */
  read?(): number;
  /** Receives the unsigned word that was stored. */
  write?(value: number): void;
}

/**
 * The peripheral's side of a register block, by field. An array's hooks also
 * get the element's index, and a nested struct has hooks of its own.
 */
export type PeripheralHooks<Fields> = {
  [Field in keyof Fields]?: Fields[Field] extends number ? RegisterHandlers
    : Fields[Field] extends Ptr<infer Element> ? Element extends number ? {
          read?(index: number): number;
          write?(value: number, index: number): void;
        }
      : PeripheralHooks<Element>
    : PeripheralHooks<Fields[Field]>;
};

/**
 * A simulated Cortex-M core: RAM, peripheral registers, the exclusive monitor,
 * the NVIC and SysTick. Intrinsics act on it inside {@linkcode Core.run}.
 *
 * @example
 * ```ts
 * import {
 *   __LDREXW,
 *   __STREXW,
 *   Core,
 *   NVIC_EnableIRQ,
 *   NVIC_SetPendingIRQ,
 *   NVIC_SetVector,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const core = new Core({ model: "cortex-m4" });
 * const count = core.u32(0, "count");
 * core.run(() => {
 *   NVIC_SetVector(0, () => count.value += 10);
 *   NVIC_EnableIRQ(0);
 *   const seen = __LDREXW(count);
 *   NVIC_SetPendingIRQ(0); // The handler runs and clears the monitor.
 *   assertEquals(__STREXW(seen + 1, count), 1);
 * });
 * assertEquals(count.value, 10);
 * ```
 */
export class Core {
  readonly #machine: Machine;
  readonly #values: CoreValues;

  /**
   * Called by `__BKPT` with its immediate. Without it, `__BKPT` is a HardFault.
   */
  onBreakpoint: ((value: number) => void) | undefined = undefined;

  /**
   * Called when the code resets the chip, just before the `ResetError`. Setting
   * it tells `explore` to expect that: the schedule then goes on to `check`.
   */
  onReset: (() => void) | undefined = undefined;

  /**
   * Called when the code reads a guessed register, or one of a `Device` that has no
   * hook, with its aligned address and the word that it holds. If it returns a
   * number, the code reads that word, and nothing is guessed. It is a hook like any
   * other.
   */
  onUnmodelledRead:
    | ((address: number, value: number) => number | void)
    | undefined = undefined;

  /**
   * Makes a core in its reset state.
   *
   * @throws {RangeError} For an unknown model or a number out of range.
   * @throws {TypeError} For an unknown option.
   */
  constructor(options: CoreOptions = {}) {
    this.#machine = new Machine(this, resolveConfig(options));
    this.#values = new CoreValues(this.#machine);
    if (this.#machine.guesser) fallbackOf(this.#machine);
    readValues ??= (core) => core.#values;
  }

  /**
   * N, Z, C, V and Q in bits 31..27 and GE in bits 19..16. Bits that the model
   * lacks read as 0. Write it to clear the sticky Q flag.
   */
  get apsr(): number {
    return this.#machine.apsr >>> 0;
  }

  set apsr(value: number) {
    checkNumber("core.apsr", "value", value);
    this.#machine.apsr = value | 0;
  }

  /**
   * The cycles that have passed since the core was made. A port's code takes none,
   * and compiled code takes one for each instruction, except under `explore`.
   */
  get now(): number {
    const { clock } = this.#machine;
    clock.usersReads++;
    return clock.now;
  }

  /**
   * The values that `unmodelled: "guess"` has made up so far, in order.
   * One that ended no loop is taken back, and not listed.
   *
   * @example
   * ```ts
   * import { Core } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const core = new Core({ unmodelled: "guess" });
   * const CR = core.pointer("u32", 0x40023800);
   * CR.value = 0x10000;
   * while ((CR.value & 0x20000) === 0);
   * assertEquals(core.guesses.map(({ value }) => value), [0x30000]);
   * ```
   */
  get guesses(): Guess[] {
    return [...this.#machine.guesser?.guesses ?? []];
  }

  /**
   * Makes this core current while `fn` runs, and returns its result. The
   * previous core is restored even if `fn` throws.
   *
   * @throws {TypeError} If `fn` is async.
   */
  run<T>(fn: () => T): T {
    checkFunction("core.run", "fn", fn);
    const result = this.#machine.run(fn);
    checkNotPromise("core.run: fn", result);
    return result;
  }

  /**
   * Allocates a `uint8_t`, or an array of them. `name` appears in timelines.
   */
  u8(init: number | ArrayLike<number>, name?: string): Ptr {
    return this.#numbers("u8", init, name);
  }

  /** Allocates an `int8_t`, or an array of them. */
  i8(init: number | ArrayLike<number>, name?: string): Ptr {
    return this.#numbers("i8", init, name);
  }

  /** Allocates a `uint16_t`, or an array of them. */
  u16(init: number | ArrayLike<number>, name?: string): Ptr {
    return this.#numbers("u16", init, name);
  }

  /** Allocates an `int16_t`, or an array of them. */
  i16(init: number | ArrayLike<number>, name?: string): Ptr {
    return this.#numbers("i16", init, name);
  }

  /** Allocates a `uint32_t`, or an array of them. */
  u32(init: number | ArrayLike<number>, name?: string): Ptr {
    return this.#numbers("u32", init, name);
  }

  /** Allocates an `int32_t`, or an array of them. */
  i32(init: number | ArrayLike<number>, name?: string): Ptr {
    return this.#numbers("i32", init, name);
  }

  /**
   * Allocates a `uint64_t`, or an array of them. Each access is two word
   * accesses, low word first, so an interrupt can tear it.
   */
  u64(init: bigint | ArrayLike<bigint>, name?: string): Ptr<bigint> {
    return this.#numbers("u64", init, name);
  }

  /**
   * Allocates an object of any type, and zeroes what `init` leaves out. A struct
   * or union gives a view, and anything else a `Ptr`.
   *
   * @example
   * ```ts
   * import { arrayOf, Core, struct } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const Ring = struct("Ring", { head: "u8", slots: arrayOf("u16", 4) });
   * const ring = new Core().alloc(Ring, { slots: [7] }, "ring");
   * ring.slots.set(++ring.head, 8);
   * assertEquals(ring.slots.toArray(), [7, 8, 0, 0]);
   * ```
   */
  alloc<const Type extends CType>(
    type: Type,
    init?: Initializer<ValueOf<Type>>,
    name?: string,
  ): Reference<Type> {
    const layout = layoutOf("core.alloc", type);
    const object = allocate("core.alloc", this.#values, layout, init, name);
    return object as Reference<Type>;
  }

  /**
   * C's `(T *)address`. Inside an allocated object the pointer keeps to that
   * object. Elsewhere only the bus limits it: an unmapped address is a BusFault
   * when it is used.
   */
  pointer(type: ElementType, address: number): Ptr;
  /** The same for a 64-bit type. */
  pointer(type: "u64", address: number): Ptr<bigint>;
  /** The same for any type. A struct or union gives a view, even at 0. */
  pointer<const Type extends CType>(
    type: Type,
    address: number,
  ): Reference<Type>;
  pointer(type: CType, address: number): unknown {
    const layout = layoutOf("core.pointer", type);
    return this.#values.at(layout, toAddress("core.pointer", address));
  }

  /**
   * Adds `size` bytes of zeroed RAM, or of flash with `readOnly`, and returns a
   * `Ptr` to the first. They cost nothing until they are written. `init` gives
   * the first bytes. A store to flash is a BusFault.
   *
   * @throws {RangeError} If `address` is unaligned, or the place is taken.
   *
   * @example
   * ```ts
   * import { Core, Fault } from "@firmbits/firmbits/cmsis";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * const flash = new Core().memory(0x08000000, 0x10000, {
   *   readOnly: true,
   *   init: [0x34, 0x12],
   * });
   * assertEquals(flash.cast("u16").value, 0x1234);
   * assertThrows(() => flash.value = 0, Fault, "read-only");
   * ```
   */
  memory(
    address: number,
    size: number,
    options: { readOnly?: boolean; name?: string; init?: ArrayLike<number> } =
      {},
  ): Ptr {
    const start = toAddress("core.memory", address);
    mapMemory(this.#machine, start, size, options);
    return this.pointer("u8", start);
  }

  /**
   * Maps a block of registers and returns its view. `hooks` gives a field a
   * `read`, a `write` or both; without them it just stores, and so it does
   * within its own hooks. A narrower store keeps the register's other bytes as
   * they were last written.
   *
   * @throws {RangeError} If `address` is unaligned, or the place is taken.
   *
   * @example
   * ```ts
   * import { Core, struct } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const sent: number[] = [];
   * const SPI_Type = struct("SPI_Type", { CR: "u16", SR: "u8", DR: "u8" });
   * const SPI = new Core().peripheral(0x40013000, SPI_Type, {
   *   SR: { read: () => sent.length },
   *   DR: { write: (byte) => sent.push(byte) },
   * }, "SPI");
   * SPI.CR |= 0x40;
   * SPI.DR = 0x1ff;
   * assertEquals([SPI.CR, SPI.SR, sent], [0x40, 1, [0xff]]);
   * ```
   */
  peripheral<Fields>(
    address: number,
    type: Struct<Fields>,
    hooks: NoInfer<PeripheralHooks<Fields>> = {},
    name?: string,
  ): Fields {
    const caller = "core.peripheral";
    const start = toAddress(caller, address);
    const layout = layoutOf(caller, type);
    if (layout.kind !== "record" || layout.size === 0) {
      throw typeError(caller, "type", layout.name, "a struct of registers");
    }
    checkName(caller, name);
    mapPeripheral(this.#machine, start, layout, hooks, name ?? layout.name);
    return this.#values.at(layout, start) as Fields;
  }

  /**
   * Maps a 32-bit peripheral register and returns its pointer. It can be read
   * in bytes and halfwords too, but written only as a word.
   *
   * @throws {RangeError} If `address` is unaligned, in RAM or taken.
   *
   * @example
   * ```ts
   * import { Core } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const core = new Core();
   * let status = 0b11;
   * const STATUS = core.register(0x40000000, {
   *   read: () => status,
   *   write: (value) => status &= ~value, // Write 1 to clear.
   * }, "STATUS");
   * STATUS.value = 0b01;
   * assertEquals(STATUS.value, 0b10);
   * ```
   */
  register(address: number, handlers: RegisterHandlers, name?: string): Ptr {
    checkName("core.register", name);
    mapRegister(
      this.#machine,
      toAddress("core.register", address),
      handlers,
      name,
    );
    return this.pointer("u32", address);
  }

  /**
   * Makes the whole object or register that `ptr` points into privileged-only.
   * An unprivileged access to it is then a MemManage fault.
   *
   * @throws {RangeError} If there is no object or register at `ptr`.
   */
  protect(ptr: Ptr<unknown> | { readonly "~struct"?: unknown }): void {
    const pointer = toPointer(ptr);
    if (!pointer) {
      throw typeError("core.protect", "ptr", ptr, "a Ptr or a view");
    }
    const { memory } = this.#machine;
    const address = pointer.addressFor("core.protect", this.#machine, 1);
    const object = memory.objectAt(address);
    if (object === undefined) {
      throw new RangeError(
        `core.protect: there is no object at ${hex(address)}`,
      );
    }
    memory.privilegedOnly.push(object);
  }

  /**
   * Makes an interrupt or system exception pending, as hardware does: without
   * privilege, and whether or not it is enabled. Its handler runs before this
   * returns, if it can preempt.
   */
  raise(irq: number): void {
    const machine = this.#machine;
    checkIrq("core.raise", machine.model, irq);
    machine.observer?.beforeStep();
    machine.pendIrq(irq);
    machine.finishStep("core.raise", "store", undefined, irq);
  }

  /**
   * Drives a level-sensitive interrupt line. While it is high, the interrupt
   * becomes pending again each time its handler returns. Lowering it leaves a
   * pending interrupt pending.
   */
  setIrqLine(irq: number, high: boolean): void {
    const machine = this.#machine;
    checkRange("core.setIrqLine", "irq", irq, 0, machine.model.irqCount - 1);
    checkBoolean("core.setIrqLine", "high", high);
    machine.observer?.beforeStep();
    machine.driveLine(irq, high);
    machine.finishStep("core.setIrqLine", "store", Number(high), irq);
  }

  /**
   * Lets `cycles` pass. Ticks and alarms come in order, and the handlers that each
   * one releases run before the next. The cost grows with those, not with the cycles.
   *
   * @example
   * ```ts
   * import {
   *   Core,
   *   NVIC_SetVector,
   *   SysTick_Config,
   *   SysTick_IRQn,
   * } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const core = new Core();
   * let ticks = 0;
   * core.run(() => {
   *   NVIC_SetVector(SysTick_IRQn, () => ticks++);
   *   SysTick_Config(48_000);
   * });
   * core.advance(48_000_000);
   * assertEquals(ticks, 1000);
   * ```
   */
  advance(cycles: number): void {
    const machine = this.#machine;
    checkRange("core.advance", "cycles", cycles, 0, Number.MAX_SAFE_INTEGER);
    machine.observer?.beforeStep();
    machine.finishStep("core.advance", "wait", cycles);
    machine.advance(cycles);
  }

  /**
   * Sets an alarm, and returns a function that cancels it. `fn` runs as hardware once
   * `cycles` have passed: it cannot be interrupted, and may call `raise` or `after`.
   * Alarms for the same cycle ring in the order in which they were set.
   *
   * A sleep or a wait lets time pass up to the next alarm. Under `explore`, the
   * scenario's `alarms` also tries it in running code.
   *
   * @throws {RangeError} Unless `cycles` is a whole number from 0 up.
   *
   * @example
   * ```ts
   * import { __WFI, Core, NVIC_EnableIRQ, NVIC_SetVector } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const core = new Core();
   * core.after(5000, () => core.raise(3));
   * core.run(() => {
   *   NVIC_SetVector(3, () => {});
   *   NVIC_EnableIRQ(3);
   *   __WFI();
   * });
   * assertEquals(core.now, 5000);
   * ```
   */
  after(cycles: number, fn: () => void): () => void {
    checkRange("core.after", "cycles", cycles, 0, Number.MAX_SAFE_INTEGER);
    checkFunction("core.after", "fn", fn);
    return setAlarm(this.#machine, cycles, fn);
  }

  #numbers<T>(type: string, init: unknown, name: string | undefined): Ptr<T> {
    const [caller, layout] = [`core.${type}`, NUMBERS[type]];
    return allocateNumbers(caller, this.#values, layout, init, name) as Ptr<T>;
  }
}
