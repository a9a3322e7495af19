import { checkRange, typeError } from "../../ecb/_errors.ts";
import { checkBoolean, checkFunction, checkKeys } from "../core/_checks.ts";
import { type Core, valuesOf } from "../core/core.ts";
import type { CoreModel } from "../core/options.ts";
import { loaded } from "./_loaded.ts";
import { LoadedProgram } from "./_processor.ts";
import { Program } from "./_program.ts";
import { toLcov } from "./debug/_lcov.ts";
import type { LoadedFirmware } from "./loaded_firmware.ts";
import type { AppTypes, TypedFirmware } from "./typed_firmware.ts";
import { survey } from "../legacy/survey/_survey.ts";
import type { Survey, SurveyOptions } from "../legacy/survey/survey.ts";

const DEFAULT_MAX_INSTRUCTIONS = 100_000_000;

const programs = /* @__PURE__ */ new WeakMap<Firmware, Program>();

/** For the library's own modules. */
export function programOf(caller: string, firmware: Firmware): Program {
  const program = programs.get(firmware);
  if (program !== undefined) return program;
  throw typeError(caller, "firmware", firmware, "a Firmware");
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
  /**
   * Compiled code that leaves an object which the core allocates from now on is a
   * `RangeError` that names it. They lie 64 bytes apart, so a longer stride can reach
   * the next unseen. The image's own variables are not checked.
   */
  bounds?: boolean;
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
export class Firmware<App = unknown> {
  /** Never present. It carries the `App` that `firmbits types` writes. */
  declare readonly "~app"?: App;
  readonly #program: Program;

  /**
   * Reads an ELF file. It keeps a copy, so `bytes` may change afterwards.
   * `onWarning` hears that types are missing, or that a struct of yours differs from the
   * file's. By default that is printed.
   *
   * @throws {TypeError} If it is another kind of file, or for another processor.
   * @throws {RangeError} If it is truncated or corrupt.
   */
  constructor(
    bytes: Uint8Array | ArrayBuffer,
    options: { onWarning?: (text: string) => void } = {},
  ) {
    const isBytes = ArrayBuffer.isView(bytes) && bytes.BYTES_PER_ELEMENT === 1;
    if (!isBytes && !(bytes instanceof ArrayBuffer)) {
      throw typeError(
        "Firmware",
        "bytes",
        bytes,
        "the contents of an ELF file, as a Uint8Array",
      );
    }
    checkKeys("Firmware", "options", options, ["onWarning"]);
    const { onWarning = (text) => console.warn(`Firmware: ${text}`) } = options;
    checkFunction("Firmware", "onWarning", onWarning);
    this.#program = new Program(
      new Uint8Array(isBytes ? bytes : bytes.slice(0)),
      onWarning,
    );
    programs.set(this, this.#program);
  }

  /** The core that it was built for, if the file says. An M7 can look like an M4. */
  get model(): CoreModel | undefined {
    return this.#program.elf.model;
  }

  /** The same as below, for a `Firmware<App>`. */
  load<Types extends AppTypes>(
    this: Firmware<Types>,
    core: Core,
    options?: LoadOptions,
  ): TypedFirmware<Types>;
  /**
   * Maps the image at its own addresses, with `.data` and `.bss` ready, a stack,
   * and the FPU on. No start-up code runs. Objects that the core allocates later
   * keep clear of it, so load before allocating.
   *
   * @throws {RangeError} If the core has an image, or something else is in the way.
   */
  load(core: Core, options?: LoadOptions): LoadedFirmware;
  load(core: Core, options: LoadOptions = {}): unknown {
    const values = valuesOf("firmware.load", core);
    checkKeys("firmware.load", "options", options, [
      "maxInstructions",
      "faultHandlers",
      "onOutput",
      "bounds",
    ]);
    const {
      maxInstructions = DEFAULT_MAX_INSTRUCTIONS,
      faultHandlers = false,
      onOutput,
      bounds = false,
    } = options;
    checkBoolean("firmware.load", "bounds", bounds);
    checkBoolean("firmware.load", "faultHandlers", faultHandlers);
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
    const config = { maxInstructions, faultHandlers, onOutput, bounds };
    return loaded(new LoadedProgram(this.#program, values, config));
  }

  /**
   * Boots the image once, on a core of its own with guessed peripherals and fast
   * time, until it runs nothing new. It then tries each enabled interrupt with
   * single bits in the registers that its handler reads. To look for races in a
   * whole image, use `scan`.
   *
   * @throws {RangeError} If the image has no vector table.
   *
   * @example
   * ```ts
   * import { Firmware } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const firmware = new Firmware(await Deno.readFile("examples/c/app.elf"));
   * const [uart] = firmware.survey().interrupts;
   * assertEquals([uart.name, uart.flags[0].value], ["UART0", 0x20]);
   * ```
   */
  survey(options: SurveyOptions = {}): Survey {
    checkKeys("firmware.survey", "options", options, ["core", "prepare"]);
    if (options.prepare !== undefined) {
      checkFunction("firmware.survey", "prepare", options.prepare);
    }
    return survey(this.#program, options);
  }

  /**
   * The `file:line`s of a function that no core has reached since this `Firmware`
   * was made. A survey does not count. Without debug information there are none.
   *
   * @throws {RangeError} If there is no such function.
   *
   * @example
   * ```ts
   * import { Core, Firmware } from "@firmbits/firmbits/cmsis";
   * import { assertEquals } from "@std/assert";
   *
   * const firmware = new Firmware(await Deno.readFile("examples/c/events.elf"));
   * assertEquals(firmware.linesNotRun("take_events").length > 0, true);
   * firmware.load(new Core()).call("take_events");
   * assertEquals(firmware.linesNotRun("take_events"), []);
   * ```
   */
  linesNotRun(name: string): string[] {
    return this.#program.linesNotRun(
      [this.#program.symbols.find("linesNotRun", name, "function").start],
    );
  }

  /**
   * The lines, branches and functions that have run since this `Firmware` was made, on
   * any core and in any schedule, as a tracefile for `genhtml`. Each count is 0 or 1.
   * The C library is left out, and without debug information it is empty.
   *
   * @example
   * ```ts
   * import { Core, Firmware } from "@firmbits/firmbits/cmsis";
   * import { assertStringIncludes } from "@std/assert";
   *
   * const firmware = new Firmware(await Deno.readFile("examples/c/events.elf"));
   * firmware.load(new Core()).call("take_events");
   * assertStringIncludes(firmware.toLcov(), "FNDA:1,take_events");
   * ```
   */
  toLcov(): string {
    return toLcov(this.#program);
  }
}
