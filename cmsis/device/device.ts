import { show, typeError } from "../../ecb/_errors.ts";
import { checkFunction, checkKeys, toAddress } from "../core/_checks.ts";
import { editDistance } from "../core/_near_miss.ts";
import { type Core, type PeripheralHooks, valuesOf } from "../core/core.ts";
import { fallbackOf } from "../core/memory/_fallback.ts";
import { hookDescribed } from "../core/memory/_peripherals.ts";
import type { CoreOptions } from "../core/options.ts";
import { Chip } from "./_chip.ts";

const MAX_PRINTED_WARNINGS = 5;
const MAX_SUGGESTIONS = 3;

/** A {@linkcode Device} on one core's bus. */
export interface LoadedDevice {
  /**
   * A view of a peripheral's registers. `hooks` are as in `core.peripheral`. In a
   * hook, an event or `onRaise`, the view is the hardware's: it sets read-only
   * bits, and has no side effects.
   *
   * @throws {RangeError} If the file has no such peripheral.
   */
  peripheral<Fields = Record<string, number>>(
    name: string,
    hooks?: NoInfer<PeripheralHooks<Fields>>,
  ): Fields;
  /**
   * An interrupt's number. The name may end in `_IRQn`.
   *
   * @throws {RangeError} If the file has no such interrupt.
   */
  irq(name: string): number;
}

function print(warnings: readonly string[]): void {
  for (const text of warnings.slice(0, MAX_PRINTED_WARNINGS)) {
    console.warn(`Device: ${text}`);
  }
  const unprinted = warnings.length - MAX_PRINTED_WARNINGS;
  if (unprinted > 0) {
    console.warn(`Device: onWarning would get ${unprinted} more.`);
  }
}

function lookUp<T>(
  caller: string,
  known: ReadonlyMap<string, T>,
  name: string,
): T {
  if (typeof name !== "string") {
    throw typeError(caller, "name", name, "a string");
  }
  const found = known.get(name) ?? known.get(name.replace(/_IRQn$/, ""));
  if (found !== undefined) return found;
  const distance = (other: string) =>
    editDistance(other.toUpperCase(), name.slice(0, 64).toUpperCase());
  const near = [...known.keys()].sort((a, b) => distance(a) - distance(b))
    .slice(0, MAX_SUGGESTIONS);
  throw new RangeError(
    `${caller}: the file has no ${show(name)}${
      near.length > 0 ? `; the nearest are ${near.join(", ")}` : ""
    }`,
  );
}

/**
 * A chip's peripherals, from its CMSIS-SVD file: registers with their names, reset
 * values, read-only bits and the side effects that the file states. It is read
 * once, and can be loaded into any number of cores.
 *
 * @example
 * ```ts
 * import { Core, Device } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const device = new Device(await Deno.readFile("examples/chip.svd"));
 * const sent: number[] = [];
 * const chip = device.load(new Core(device.coreOptions));
 * const uart = chip.peripheral("UART0", { DR: { write: (byte) => sent.push(byte) } });
 * assertEquals(uart.SR, 0x80);
 * uart.DR = 0x41;
 * assertEquals([sent, chip.irq("UART0")], [[0x41], 5]);
 * ```
 */
export class Device {
  readonly #chip: Chip;

  /**
   * Reads the file's text, or its bytes in UTF-8, UTF-16 or a one-byte encoding.
   * An item with a mistake is left out, and `onWarning` is told. By default the
   * first few are printed.
   *
   * @throws {TypeError} If it is no SVD file.
   * @throws {RangeError} Beyond 64 MiB, 64 levels of XML or 2^20 registers.
   */
  constructor(
    svd: string | Uint8Array | ArrayBuffer,
    options: { onWarning?: (text: string) => void } = {},
  ) {
    const contents = svd instanceof ArrayBuffer ? new Uint8Array(svd) : svd;
    if (typeof contents !== "string" && !(contents instanceof Uint8Array)) {
      throw typeError(
        "Device",
        "svd",
        svd,
        "the contents of an SVD file, as text or bytes",
      );
    }
    checkKeys("Device", "options", options, ["onWarning"]);
    const { onWarning } = options;
    if (onWarning !== undefined) {
      checkFunction("Device", "onWarning", onWarning);
    }
    const warnings = new Set<string>();
    this.#chip = new Chip(contents, (text) => warnings.add(text));
    if (onWarning === undefined) print([...warnings]);
    else for (const text of warnings) onWarning(text);
  }

  /** The core's `model` and `priorityBits`, as far as the file gives them. */
  get coreOptions(): CoreOptions {
    return { ...this.#chip.coreOptions };
  }

  /** The interrupts' numbers, by name. */
  get interrupts(): ReadonlyMap<string, number> {
    return new Map(this.#chip.interrupts);
  }

  /** The name of the register at `address`, such as `UART0.SR`, if there is one. */
  registerAt(address: number): string | undefined {
    return this.#chip.nameAt(toAddress("device.registerAt", address));
  }

  /**
   * Puts the registers on a core's bus. The core's own registers, its memory and
   * whatever you map come first. A write to a read-only bit does nothing.
   *
   * @throws {RangeError} If the core has a device already.
   */
  load(core: Core): LoadedDevice {
    const values = valuesOf("device.load", core);
    const fallback = fallbackOf(values.machine);
    if (fallback.description !== undefined) {
      throw new RangeError(
        "device.load: the core has a device already; make a new Core",
      );
    }
    const chip = fallback.description = this.#chip;
    return {
      peripheral<Fields>(name: string, hooks?: object): Fields {
        const { start, type } = lookUp("peripheral", chip.peripherals, name);
        if (hooks !== undefined) {
          hookDescribed(values.machine, start, type, hooks, name);
        }
        return values.refer({
          type,
          address: start,
          bounds: undefined,
          packed: false,
        }) as Fields;
      },
      irq: (name) => lookUp("irq", chip.interrupts, name),
    };
  }
}
