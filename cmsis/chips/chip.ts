import { checkRange, typeError } from "../../ecb/_errors.ts";
import { checkFunction, checkKeys } from "../core/_checks.ts";
import { type Core, valuesOf } from "../core/core.ts";
import type { CoreOptions } from "../core/options.ts";
import { type Firmware, programOf } from "../firmware/firmware.ts";
import { boardOf } from "./_board.ts";
import { FAMILIES, flashKibOf } from "./_families.ts";
import { identify } from "./_identify.ts";
import type { Board, BoardOptions } from "./board.ts";
import { Catalogue } from "./engine/_catalogue.ts";
import type { Family } from "./engine/_family.ts";
import { install } from "./engine/_install.ts";

const PAGE_BYTES = 0x1000;
const MAX_FLASH_BYTES = 0x100_0000;

/** What the family's name does not say. */
export interface ChipOptions {
  /** In bytes, a multiple of 4 KiB. On the F0 and F1 it also decides the size of a page. */
  flashSize?: number;
  /** The board's crystal, in hertz. */
  crystal?: number;
}

const variants = /* @__PURE__ */ new WeakMap<Chip, ChipOptions>();

/** What makes the same chip again, with its `name`. For the library's own modules. */
export function optionsOf(chip: Chip): ChipOptions {
  return variants.get(chip)!;
}

/** A scenario may make its chip anew in every run. */
const described = /* @__PURE__ */ new Map<string, [Family, Catalogue]>();

/**
 * A family of real chips: its memories, and peripherals that count, send, convert and
 * interrupt. What it does not describe is left to a `Device`, and then to guessing.
 *
 * @example
 * ```ts
 * import { Chip, Core } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const chip = new Chip("stm32f4");
 * const core = new Core(chip.coreOptions);
 * const TIM2 = chip.load(core).peripheral("TIM2");
 * TIM2.ARR = 99;
 * TIM2.CR1 = 1;
 * core.advance(130);
 * assertEquals([TIM2.CNT, TIM2.SR & 1], [30, 1]);
 * ```
 */
export class Chip {
  /** The family, in lower case: `"stm32f4"`. */
  readonly name: string;
  readonly #family: Family;
  readonly #catalogue: Catalogue;
  #evidence: string | undefined = undefined;

  /**
   * `name` is a family, or a part number such as `"STM32F407VG"`, which also gives the
   * size of the flash.
   *
   * @throws {RangeError} If the family is not described.
   */
  constructor(name: string, options: ChipOptions = {}) {
    if (typeof name !== "string") {
      throw typeError("Chip", "name", name, "a string");
    }
    checkKeys("Chip", "options", options, ["flashSize", "crystal"]);
    const [part, names] = [name.toLowerCase(), Object.keys(FAMILIES)];
    const family = names.find((it) => part.startsWith(it));
    if (family === undefined) {
      throw new RangeError(`Chip: "${name}" is none of ${names.join(", ")}`);
    }
    const listing = FAMILIES[family];
    const {
      flashSize = 1024 * (flashKibOf(part) ?? listing.flashKib),
      crystal = listing.crystal,
    } = options;
    checkRange("Chip", "flashSize", flashSize, PAGE_BYTES, MAX_FLASH_BYTES);
    checkRange("Chip", "crystal", crystal, 1e6, 1e8);
    if (flashSize % PAGE_BYTES !== 0) {
      throw new RangeError(
        `Chip: flashSize must be a multiple of ${PAGE_BYTES}, got ${flashSize}`,
      );
    }
    const key = `${family} ${flashSize} ${crystal}`;
    if (!described.has(key)) {
      const it = listing.describe({ flashSize, crystal });
      described.set(key, [it, new Catalogue(it.peripherals)]);
    }
    variants.set(this, { flashSize, crystal });
    this.name = family;
    [this.#family, this.#catalogue] = described.get(key)!;
  }

  /**
   * The chip that most of the names of the file's symbols and source files point to.
   * Undefined if they point to none, or to one that is not described.
   */
  static of(firmware: Firmware): Chip | undefined {
    const identity = identify(programOf("Chip.of", firmware));
    if (identity === undefined) return;
    const chip = new Chip(identity.family, { flashSize: identity.flashSize });
    chip.#evidence = identity.evidence;
    return chip;
  }

  /** What {@linkcode Chip.of} went by. Undefined for a chip that was named. */
  get evidence(): string | undefined {
    return this.#evidence;
  }

  /** Its core and priority bits, for `new Core`. It guesses at what is not described. */
  get coreOptions(): CoreOptions {
    return { ...this.#family.coreOptions, unmodelled: "guess" };
  }

  /**
   * Puts the chip around a core, before or after its firmware is loaded. Registers that
   * you map yourself win over the chip's.
   *
   * @throws {RangeError} If the core has a chip already.
   */
  load(core: Core, options: BoardOptions = {}): Board {
    const values = valuesOf("chip.load", core);
    const { machine } = values;
    checkKeys("chip.load", "options", options, ["onOutput", "onWarning"]);
    const {
      onOutput,
      onWarning = machine.warn ?? ((text) => console.warn(`Chip: ${text}`)),
    } = options;
    checkFunction("chip.load", "onWarning", onWarning);
    if (onOutput !== undefined) {
      checkFunction("chip.load", "onOutput", onOutput);
    }
    if (machine.chip !== undefined) {
      throw new RangeError(
        "chip.load: the core has a chip already; make a new Core",
      );
    }
    const hardware = install(values, this.#family, this.#catalogue);
    hardware.onOutput = onOutput &&
      ((name, byte) => machine.asHardware(() => onOutput(name, byte)));
    hardware.onWarning = onWarning;
    return boardOf(values, hardware);
  }
}
