import { currentMachine } from "../core/_current.ts";
import { missingIntrinsic } from "../core/_faults.ts";
import { flags as importedFlags } from "../core/_flags.ts";
import type { Machine } from "../core/_machine.ts";
import type { Feature } from "../core/_models.ts";

// V8 folds a local constant, but reloads an import at every use.
const flags = importedFlags;

export function requireDsp(intrinsic: string): void {
  if (flags.hasDsp !== true) throw missingIntrinsic(flags.model, intrinsic);
}

/** The current machine, if its model has `feature`. */
export function machineWith(feature: Feature, intrinsic: string): Machine {
  const machine = currentMachine();
  if (!machine.model[feature]) throw missingIntrinsic(machine.model, intrinsic);
  return machine;
}
