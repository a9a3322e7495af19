// Reads the files, and boots the image once to see what it needs.
import {
  Core,
  type CoreModel,
  type CoreOptions,
  type Device,
  Fault,
  type Firmware,
  type Guess,
  type Survey,
} from "../mod.ts";
import { type Files, readFiles } from "./_files.ts";
import { type Request, UsageError } from "./_request.ts";
import { hex } from "./_terminal.ts";

/** Chips keep their flash and factory data here, beyond what a null pointer reaches. */
const FACTORY_DATA = { start: 0x00100000, end: 0x20000000 };
const RAM_ALIAS = { start: 0x22000000, end: 0x24000000 };
export const PAGE_BYTES = 1024;
export const ERASED = 0xff;
const MAX_BOOTS = 12;

export interface Booted {
  readonly firmware: Firmware;
  readonly device: Device | undefined;
  readonly core: CoreOptions;
  /** Reads of factory data. Their pages are taken to be erased. */
  readonly erased: readonly Guess[];
  readonly survey: Survey;
  readonly warnings: string[];
  /** Why there is nothing to search, if it did not boot. */
  readonly stop: string | undefined;
}

export function pagesOf(erased: readonly Guess[]): number[] {
  return erased.map(({ address }) => address - address % PAGE_BYTES);
}

/** Maps what the image needs beside itself. */
export function prepare(
  core: Core,
  { device, erased }: Pick<Booted, "device" | "erased">,
): void {
  device?.load(core);
  const init = new Uint8Array(PAGE_BYTES).fill(ERASED);
  for (const page of pagesOf(erased)) {
    core.memory(page, PAGE_BYTES, { readOnly: true, init });
  }
}

export function registerName(
  device: Device | undefined,
  address: number,
): string {
  return device?.registerAt(address) ?? hex(address, 8);
}

/** A failure after an interrupt has been enabled is left for the search to show. */
function explainStop(
  { stop, interrupts }: Survey,
  device: Device | undefined,
): string | undefined {
  if (stop === undefined) return;
  const { kind, message, address } = stop;
  const isUnmapped = message.includes("reaches no RAM") &&
    !message.includes("null pointer");
  if (
    kind === "fault" && !isUnmapped && interrupts.some(({ irq }) => irq >= 0)
  ) return;
  const lines = [`The image did not reach a main loop: ${message}.`];
  if (kind !== "fault" && address !== undefined) {
    const name = registerName(device, address);
    lines.push(
      `The last register with no model that it read is ${name}. To model it, add this to a test's setup, with the value that the chip gives:`,
      `  core.register(${hex(address, 8)}, { read: () => 0, write() {} });`,
    );
  }
  if (kind !== "halt" || address !== undefined) {
    lines.push(
      `--init writes such a test.${
        device ? "" : " --svd gives the registers their reset values."
      }`,
    );
  }
  return lines.join("\n");
}

/**
 * An SVD file is often wrong about the core, so it comes last. Replay strings from
 * before chips were known `trustSvd`.
 */
function coreOptionsFor(
  { firmware, device, chip }: Files,
  request: Request,
  trustsSvd: boolean,
): CoreOptions {
  const ofChip = trustsSvd ? undefined : chip?.coreOptions;
  const ofSvd = device?.coreOptions;
  const model = request.core as CoreModel | undefined ?? ofChip?.model ??
    (trustsSvd ? ofSvd?.model : undefined) ?? firmware.model ?? ofSvd?.model;
  if (model === undefined) {
    throw new UsageError(
      `${request.elf} does not say which core it is for; give --core, as in --core cortex-m4`,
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

export function boot(request: Request, trustsSvd = false): Booted {
  const ofFiles: string[] = [];
  const files = readFiles(request, (text) => ofFiles.push(text));
  const { firmware, device } = files;
  const core = coreOptionsFor(files, request, trustsSvd);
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
    } else {
      const stop = explainStop(survey, device);
      const warnings = [...survey.warnings, ...ofFiles];
      return { firmware, device, core, erased, survey, warnings, stop };
    }
  }
}
