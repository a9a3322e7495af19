import { checkRange, show, typeError } from "../../ecb/_errors.ts";
import { checkKeys } from "./_checks.ts";
import { DEFAULT_MODEL, type Model, MODELS } from "./_models.ts";
import type { CoreOptions } from "./options.ts";

const MIB = 0x100000;

/** {@linkcode CoreOptions}, checked and with the defaults filled in. */
export interface Config {
  readonly model: Model;
  readonly priorityBits: number;
  readonly ramSize: number;
  readonly strict: boolean;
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
    "ramSize",
    "strict",
  ]);
  const model = options.model === undefined
    ? DEFAULT_MODEL
    : findModel(options.model);
  const {
    priorityBits = model.mainline ? 4 : 2,
    ramSize = MIB,
    strict = false,
  } = options;
  checkRange("Core", "priorityBits", priorityBits, 2, 8);
  checkRange("Core", "ramSize", ramSize, 1, 64 * MIB);
  if (typeof strict !== "boolean") {
    throw typeError("Core", "strict", strict, "a boolean");
  }
  return { model, priorityBits, ramSize, strict };
}
