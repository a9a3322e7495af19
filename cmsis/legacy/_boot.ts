// How version 0.2.0 of the command set an image up. Its replay strings rest on every
// detail here, so nothing may change.
import type { Chip } from "../chips/chip.ts";
import { Core } from "../core/core.ts";
import { Fault } from "../core/errors.ts";
import type { CoreModel, CoreOptions, Guess } from "../core/options.ts";
import type { Device } from "../device/device.ts";
import type { Firmware } from "../firmware/firmware.ts";
import type { Survey } from "./survey/survey.ts";

/** Chips keep their flash and factory data here, beyond what a null pointer reaches. */
const FACTORY_DATA = { start: 0x00100000, end: 0x20000000 };
const RAM_ALIAS = { start: 0x22000000, end: 0x24000000 };
const PAGE_BYTES = 1024;
const ERASED = 0xff;
const MAX_BOOTS = 12;

/** What the command was given. */
export interface Given {
  readonly firmware: Firmware;
  readonly device: Device | undefined;
  readonly chip: Chip | undefined;
  readonly model: CoreModel | undefined;
  readonly irqs: readonly string[];
  readonly all: boolean;
}

export interface Booted {
  readonly firmware: Firmware;
  readonly device: Device | undefined;
  readonly core: CoreOptions;
  /** Reads of factory data. Their pages are taken to be erased. */
  readonly erased: readonly Guess[];
  readonly survey: Survey;
}

/** Maps what the image needs beside itself. */
export function prepare(
  core: Core,
  { device, erased }: Pick<Booted, "device" | "erased">,
): void {
  device?.load(core);
  const init = new Uint8Array(PAGE_BYTES).fill(ERASED);
  for (const { address } of erased) {
    core.memory(address - address % PAGE_BYTES, PAGE_BYTES, {
      readOnly: true,
      init,
    });
  }
}

export function registerName(
  device: Device | undefined,
  address: number,
): string {
  return device?.registerAt(address) ??
    `0x${address.toString(16).padStart(8, "0")}`;
}

/** Strings from before chips were known `trustSvd`. */
function coreOptionsFor(given: Given, trustsSvd: boolean): CoreOptions {
  const ofChip = trustsSvd ? undefined : given.chip?.coreOptions;
  const ofSvd = given.device?.coreOptions;
  const model = given.model ?? ofChip?.model ??
    (trustsSvd ? ofSvd?.model : undefined) ?? given.firmware.model ??
    ofSvd?.model;
  if (model === undefined) {
    throw new RangeError(
      "replay: the file does not say which core it is for; give --core",
    );
  }
  // Bit-banding is turned on only if the code uses it, since it moves the schedules.
  const { bitBand: _, ...known } = model === ofChip?.model ? ofChip : {};
  return { ...ofSvd, ...known, model, unmodelled: "guess" };
}

/** Then what the file leaves of the first addresses is flash too. */
function liesAtZero(firmware: Firmware, options: CoreOptions): boolean {
  const core = new Core(options);
  firmware.load(core);
  try {
    return core.pointer("u32", PAGE_BYTES - 4).value >= 0;
  } catch (error) {
    if (error instanceof Fault) return false;
    throw error;
  }
}

export function boot(given: Given, trustsSvd: boolean): Booted {
  const { firmware, device } = given;
  const core = coreOptionsFor(given, trustsSvd);
  const blank = liesAtZero(firmware, core)
    ? { ...FACTORY_DATA, start: 0 }
    : FACTORY_DATA;
  const erased: Guess[] = [];
  for (let boots = 1;; boots++) {
    const survey = firmware.survey({
      core,
      prepare: (it) => prepare(it, { device, erased }),
    });
    const { address = -1, message = "" } = survey.stop ?? {};
    const isIn = ({ start, end }: typeof RAM_ALIAS) =>
      boots < MAX_BOOTS && address >= start && address < end;
    if (isIn(blank) && /^BusFault: read.*reaches no RAM/.test(message)) {
      erased.push({ address, value: 0xffffffff, where: survey.where });
    } else if (isIn(RAM_ALIAS) && message.includes("bitBand")) {
      core.bitBand = true;
    } else return { firmware, device, core, erased, survey };
  }
}
