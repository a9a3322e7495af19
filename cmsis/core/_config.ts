import { checkRange, show } from "../../ecb/_errors.ts";
import { checkBoolean, checkKeys } from "./_checks.ts";
import { DEFAULT_MODEL, type Model, MODELS } from "./_models.ts";
import type { CoreOptions } from "./options.ts";

const MIB = 0x100000;

/** {@linkcode CoreOptions}, checked and with the defaults filled in. */
export interface Config {
  readonly model: Model;
  readonly priorityBits: number;
  readonly mpuRegions: number;
  readonly ramSize: number;
  readonly strict: boolean;
  readonly bitBand: boolean;
  readonly guesses: boolean;
}

function findModel(name: string): Model {
  const model = MODELS.find((model) => model.name === name);
  if (model !== undefined) return model;
  const names = MODELS.map((model) => model.name).join(", ");
  throw new RangeError(
    `Core: model must be one of ${names}, got ${show(name)}`,
  );
}

export function resolveConfig(options: CoreOptions): Config {
  checkKeys("Core", "options", options, [
    "model",
    "priorityBits",
    "mpuRegions",
    "ramSize",
    "strict",
    "bitBand",
    "unmodelled",
  ]);
  const model = options.model === undefined
    ? DEFAULT_MODEL
    : findModel(options.model);
  const {
    priorityBits = model.mainline ? 4 : 2,
    mpuRegions = model.mpuRegions,
    ramSize = MIB,
    strict = false,
    bitBand = false,
    unmodelled = "fault",
  } = options;
  checkRange("Core", "priorityBits", priorityBits, 2, 8);
  checkRange("Core", "ramSize", ramSize, 1, 64 * MIB);
  // Armv6-M's and Armv7-M's RBAR has four bits for the region.
  checkRange(
    "Core",
    `mpuRegions, on the ${model.name},`,
    mpuRegions,
    0,
    model.mpuRegions && 16,
  );
  checkBoolean("Core", "strict", strict);
  checkBoolean("Core", "bitBand", bitBand);
  if (unmodelled !== "fault" && unmodelled !== "guess") {
    throw new RangeError(
      `Core: unmodelled must be "fault" or "guess", got ${show(unmodelled)}`,
    );
  }
  if (bitBand && !model.allowsBitBand) {
    throw new RangeError(
      `Core: bitBand needs the cortex-m3 or cortex-m4, got the ${model.name}`,
    );
  }
  // More would reach into the alias.
  if (bitBand) {
    checkRange("Core", "ramSize, with bitBand,", ramSize, 1, 32 * MIB);
  }
  const guesses = unmodelled === "guess";
  return { model, priorityBits, mpuRegions, ramSize, strict, bitBand, guesses };
}
