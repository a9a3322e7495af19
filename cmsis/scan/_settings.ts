// `scan`'s options, checked and with the defaults filled in.
import { checkRange, show, typeError } from "../../ecb/_errors.ts";
import { boardOf } from "../chips/_board.ts";
import { Chip, optionsOf } from "../chips/chip.ts";
import { checkBoolean, checkFunction, checkKeys } from "../core/_checks.ts";
import { Core, valuesOf } from "../core/core.ts";
import type { CoreOptions } from "../core/options.ts";
import { Device } from "../device/device.ts";
import { type Firmware, programOf } from "../firmware/firmware.ts";
import type { ScanOptions } from "./options.ts";
import type { Rig } from "./run/_rig.ts";
import type { Setup } from "./run/_setup.ts";

export const MAX_TIMES = 16;
const DEFAULT_TIMES = 2;
const DEFAULT_INSTRUCTIONS = 8_000_000;
const MAX_WORD = 0xffffffff;

// deno-fmt-ignore
const KEYS = [
  "chip", "core", "device", "peripherals", "registers", "memory", "input", "replace", "ignore",
  "reach", "interrupts", "times", "all", "instructions", "seconds", "replay", "onProgress",
];

function listAt<T>(
  key: string,
  list: readonly T[] = [],
  ...kinds: string[]
): readonly T[] {
  if (!Array.isArray(list)) throw typeError("scan", key, list, "an array");
  list.forEach((it, i) => {
    if (kinds.includes(typeof it) && it !== null) return;
    throw typeError(
      "scan",
      `${key}[${i}]`,
      it,
      `a${kinds[0] === "object" ? "n" : ""} ${kinds.join(" or ")}`,
    );
  });
  return list;
}

function entriesAt<T>(
  key: string,
  record: Readonly<Record<string, T>> = {},
): [string, T][] {
  if (typeof record === "object" && record !== null && !Array.isArray(record)) {
    return Object.entries(record);
  }
  throw typeError("scan", key, record, "an object");
}

function toValues(name: string, input: string | ArrayLike<number>): number[] {
  if (typeof input === "string") return [...new TextEncoder().encode(input)];
  if (!Array.isArray(input) && !ArrayBuffer.isView(input)) {
    throw typeError(
      "scan",
      `input.${name}`,
      input,
      "a string or an array of numbers",
    );
  }
  const values = Array.from(input as number[]);
  values.forEach((it, i) =>
    checkRange("scan", `input.${name}[${i}]`, it, 0, MAX_WORD)
  );
  return values;
}

/** Names the key in what another part of the library throws. */
function under<T>(key: string, fn: () => T): T {
  try {
    return fn();
  } catch (error) {
    if (error instanceof RangeError || error instanceof TypeError) {
      error.message = `scan: ${key}: ${error.message.replace(/^[\w.]+: /, "")}`;
    }
    throw error;
  }
}

/** An SVD file is often wrong about the core, so it comes last. */
function coreOptionsFor(
  firmware: Firmware,
  chip: Chip | undefined,
  { core = {}, device }: ScanOptions,
): CoreOptions {
  under("core", () => new Core(core));
  const [ofChip, ofSvd] = [chip?.coreOptions, device?.coreOptions];
  const model = core.model ?? ofChip?.model ?? firmware.model ?? ofSvd?.model;
  if (model === undefined) {
    throw new RangeError(
      'scan: the file does not say which core it is for; give the core\'s model, as in "cortex-m4"',
    );
  }
  const bitBand =
    valuesOf("scan", new Core({ model })).machine.model.allowsBitBand;
  return {
    bitBand,
    ...ofSvd,
    ...model === ofChip?.model && ofChip,
    ...core,
    model,
    unmodelled: "guess",
  };
}

export function checkOptions(options: ScanOptions): void {
  checkKeys("scan", "options", options, KEYS);
  const {
    chip,
    device,
    times = 1,
    all = false,
    instructions = 1,
    seconds,
    replay = "",
    onProgress,
  } = options;
  if (
    chip !== undefined && typeof chip !== "string" && !(chip instanceof Chip)
  ) {
    throw typeError("scan", "chip", chip, "a name or a Chip");
  }
  if (device !== undefined && !(device instanceof Device)) {
    throw typeError("scan", "device", device, "a Device");
  }
  checkRange("scan", "times", times, 1, MAX_TIMES);
  checkRange("scan", "instructions", instructions, 1, Number.MAX_SAFE_INTEGER);
  checkBoolean("scan", "all", all);
  if (seconds !== undefined && !(typeof seconds === "number" && seconds > 0)) {
    throw new RangeError(
      `scan: seconds must be a number above 0, got ${show(seconds)}`,
    );
  }
  if (typeof replay !== "string") {
    throw typeError("scan", "replay", replay, "a string");
  }
  if (onProgress !== undefined) checkFunction("scan", "onProgress", onProgress);
  listAt("ignore", options.ignore, "string");
  listAt("reach", options.reach, "string");
  listAt("interrupts", options.interrupts, "string", "number");
  listAt("peripherals", options.peripherals, "object");
  listAt("memory", options.memory, "object").forEach((it, i) => {
    checkKeys("scan", `memory[${i}]`, it, ["start", "size", "readOnly"]);
    checkRange("scan", `memory[${i}].start`, it.start, 0, MAX_WORD);
    checkRange("scan", `memory[${i}].size`, it.size, 1, MAX_WORD);
    checkBoolean("scan", `memory[${i}].readOnly`, it.readOnly ?? false);
  });
  for (const [address, value] of entriesAt("registers", options.registers)) {
    checkRange(
      "scan",
      `the key ${show(address)} of registers`,
      Number(address),
      0,
      MAX_WORD,
    );
    checkRange(
      "scan",
      `registers[0x${Number(address).toString(16)}]`,
      value,
      0,
      MAX_WORD,
    );
  }
  for (const [name, fn] of entriesAt("replace", options.replace)) {
    checkFunction("scan", `replace.${name}`, fn);
  }
}

export class Settings {
  readonly options: ScanOptions;
  readonly setup: Setup;
  readonly input: ReadonlyMap<string, readonly number[]>;
  readonly times: number;
  readonly budget: number;
  /** The functions that must run, each with its address. */
  readonly reach: readonly (readonly [string, number])[];

  constructor(firmware: Firmware, options: ScanOptions) {
    const { chip: given, registers = {}, memory = [] } = options;
    const { symbols } = programOf("scan", firmware);
    const chip = typeof given === "string"
      ? under("chip", () => new Chip(given))
      : given ?? Chip.of(firmware);
    this.options = options;
    this.setup = {
      chip: chip && { name: chip.name, ...optionsOf(chip) },
      core: coreOptionsFor(firmware, chip, options),
      registers,
      memory,
      sharedWords: [],
    };
    this.input = new Map(
      entriesAt("input", options.input).map((
        [name, it],
      ) => [name, toValues(name, it)]),
    );
    this.times = options.times ?? DEFAULT_TIMES;
    this.budget = options.instructions ?? DEFAULT_INSTRUCTIONS;
    this.reach = (options.reach ?? []).map((
      name,
    ) => [name, symbols.find("scan: reach", name, "function").start]);
  }

  /** Adds the user's peripherals, and gives those that are no receivers their answers. */
  equip({ core, hardware }: Rig): void {
    const board = boardOf(valuesOf("scan", core), hardware);
    this.options.peripherals?.forEach((it, i) => {
      under(`peripherals[${i}]`, () => board.add(it));
    });
    for (const [name, values] of this.input) {
      under(`input.${name}`, () => {
        board.feed(name, []);
        const { catalogue } = hardware.addresses;
        const isReceiver = catalogue.has(name) &&
          catalogue.behaviour(name).delayed.some((it) => it.awaitsInput);
        if (!isReceiver) board.feed(name, values);
      });
    }
  }
}
