import { checkRange, show, typeError } from "../../ecb/_errors.ts";
import { arrayLayout, type Layout, layoutOf, NUMBERS } from "../c/_layout.ts";
import type { CType, Ptr, Reference } from "../c/ptr.ts";
import { checkFunction, checkKeys } from "../core/_checks.ts";
import { type Core, valuesOf } from "../core/core.ts";
import type { Call } from "./_calls.ts";
import { LoadedProgram } from "./_processor.ts";
import { Program } from "./_program.ts";

const DEFAULT_MAX_INSTRUCTIONS = 100_000_000;

/**
 * A variable whose type only the debug information knows: a `Ptr`, or a view with
 * any fields.
 */
export type CVariable = Ptr & { [field: string]: number & CVariable };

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

/** How a {@linkcode Firmware} is loaded. */
export interface LoadOptions {
  /**
   * A call that takes more throws. The default is 100 million. Under `explore`
   * they are counted from the last step.
   */
  maxInstructions?: number;
  /**
   * Compiled code takes faults as the chip does, with status registers and
   * escalation, and only a lockup throws. By default the first fault is thrown.
   */
  faultHandlers?: boolean;
  /**
   * Gets the text of semihosting and of the ITM's port 0. A semihosting exit then
   * ends the call, as `stop` does.
   */
  onOutput?: (text: string) => void;
}

/** A {@linkcode Firmware} in one core's memory. */
export interface LoadedFirmware {
  /**
   * Calls a function by the AAPCS. The debug information gives the types of its
   * arguments and result; without it they are words. A `Ptr`, a view or `null`
   * passes as its address. A struct that is returned gives a new view.
   *
   * @throws {RangeError} If there is no such function.
   */
  call<Result = number>(name: string, ...args: unknown[]): Result;
  /** The same call, as a scenario's `main`. Its arguments are checked at once. */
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
   * A function as an exception handler. It is entered with an exception frame and
   * left through EXC_RETURN, so it can switch stacks.
   */
  handler(name: string): () => void;
  /**
   * Makes compiled code call `fn` in place of a function: a mock, or a port.
   *
   * @throws {RangeError} If the compiler has inlined it anywhere.
   */
  replace(name: string, fn: (...args: never[]) => unknown): void;
  /**
   * Boots from the vector table, and runs until {@linkcode LoadedFirmware.stop}.
   * It clears the masks and CONTROL, and turns the FPU off. The NVIC and
   * peripherals stay as they are.
   */
  reset(): void;
  /**
   * Ends the running call, which returns `undefined`. Call it from a replaced
   * function, a hook or a handler.
   */
  stop(): void;
}

function loaded(processor: LoadedProgram): LoadedFirmware {
  const { program, values, calls } = processor;
  const { symbols } = program;
  const prepare = (verb: string, name: string, args: unknown[]) => {
    const fn = symbols.find(verb, name, "function");
    const address = fn.start - fn.start % 2;
    const caller = `${verb}("${name}")`;
    return calls.prepare(caller, address, program.signatureOf(fn), args);
  };
  const entry = <Result>(call: Call, boots: boolean) => {
    const main = processor.entry(call, boots);
    return Object.defineProperty(main, "result", {
      get: () => processor.entries!.get(main)!.result,
    }) as CompiledMain<Result>;
  };
  return {
    call<Result>(name: string, ...args: unknown[]): Result {
      return calls.run(prepare("call", name, args)) as Result;
    },
    entry: (name, ...args) => entry(prepare("entry", name, args), false),
    boot: () => entry(processor.prepareBoot("boot"), true),
    variable(name: string, type?: CType): never {
      const variable = symbols.find("variable", name, "variable");
      const size = variable.end - variable.start;
      const untyped = NUMBERS[`u${8 * size}`] ?? arrayLayout(NUMBERS.u8, size);
      const layout: Layout = type === undefined
        ? program.typeOf(variable) ?? untyped
        : layoutOf("variable", type);
      if (size > 0 && layout.size > size) {
        throw new RangeError(
          `variable: ${
            show(name)
          } has ${size} bytes, but ${layout.name} takes ${layout.size}`,
        );
      }
      // Debug information does not always show that a struct is packed.
      const isPacked = variable.start % Math.min(layout.align, 4) !== 0;
      return values.at(layout, variable.start, isPacked) as never;
    },
    handler(name: string): () => void {
      const { start } = symbols.find("handler", name, "function");
      return processor.handler(name, start & ~1);
    },
    replace(name: string, fn: (...args: never[]) => unknown): void {
      const symbol = symbols.find("replace", name, "function");
      checkFunction("replace", "fn", fn);
      const hasClones = symbols.functions.some((it) =>
        it !== symbol && it.name.startsWith(`${name}.`) &&
        it.file === symbol.file
      );
      if (program.debugInfo.isInlined(symbol) || hasClones) {
        throw new RangeError(
          `replace: the compiler has inlined or cloned ${
            show(name)
          }, so some calls would miss fn; mark it __attribute__((noipa)), or noinline with Clang`,
        );
      }
      const signature = program.signatureOf(symbol);
      processor.replace(symbol.start & ~1, { name, fn, signature });
    },
    reset(): void {
      const call = processor.prepareBoot("reset");
      processor.reset("reset");
      calls.run(call);
    },
    stop: () => processor.stop(),
  };
}

/**
 * A linked Cortex-M program, from an ELF file. It is read once, and can be loaded
 * into any number of cores. There it shares memory, the NVIC, the monitor and the
 * peripherals with ports, and `explore` can interrupt it at each shared access.
 *
 * @example
 * ```ts
 * import { Core, Firmware } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const firmware = new Firmware(await Deno.readFile("examples/c/events.elf"));
 * const c = firmware.load(new Core({ model: "cortex-m4" }));
 * c.variable("events").value = 3;
 * assertEquals([c.call("take_events"), c.call("take_events")], [3, 0]);
 * ```
 */
export class Firmware {
  readonly #program: Program;

  /**
   * Reads an ELF file. It keeps a copy, so `bytes` may change afterwards.
   *
   * @throws {TypeError} If it is another kind of file, or for another processor.
   * @throws {RangeError} If it is truncated or corrupt.
   */
  constructor(bytes: Uint8Array | ArrayBuffer) {
    const isBytes = ArrayBuffer.isView(bytes) && bytes.BYTES_PER_ELEMENT === 1;
    if (!isBytes && !(bytes instanceof ArrayBuffer)) {
      throw typeError(
        "Firmware",
        "bytes",
        bytes,
        "the contents of an ELF file, as a Uint8Array",
      );
    }
    this.#program = new Program(new Uint8Array(bytes).slice());
  }

  /**
   * Maps the image at its own addresses, with `.data` and `.bss` ready, a stack,
   * and the FPU on. No start-up code runs. Objects that the core allocates later
   * keep clear of it, so load before allocating.
   *
   * @throws {RangeError} If the core has an image, or something else is in the way.
   */
  load(core: Core, options: LoadOptions = {}): LoadedFirmware {
    const values = valuesOf("firmware.load", core);
    checkKeys("firmware.load", "options", options, [
      "maxInstructions",
      "faultHandlers",
      "onOutput",
    ]);
    const {
      maxInstructions = DEFAULT_MAX_INSTRUCTIONS,
      faultHandlers = false,
      onOutput,
    } = options;
    if (typeof faultHandlers !== "boolean") {
      throw typeError(
        "firmware.load",
        "faultHandlers",
        faultHandlers,
        "a boolean",
      );
    }
    if (onOutput !== undefined) {
      checkFunction("firmware.load", "onOutput", onOutput);
    }
    checkRange(
      "firmware.load",
      "maxInstructions",
      maxInstructions,
      1,
      Number.MAX_SAFE_INTEGER,
    );
    if (values.machine.processor !== undefined) {
      throw new RangeError(
        "firmware.load: the core has an image already; make a new Core",
      );
    }
    const config = { maxInstructions, faultHandlers, onOutput };
    return loaded(new LoadedProgram(this.#program, values, config));
  }
}
