import { currentMachine } from "../core/_current.ts";
import { missingIntrinsic } from "../core/_faults.ts";
import { flags } from "../core/_flags.ts";
import type { Machine } from "../core/_machine.ts";
import type { Feature } from "../core/_models.ts";

export function requireDsp(intrinsic: string): void {
  if (!flags.model.dsp) throw missingIntrinsic(flags.model, intrinsic);
}

/** The current machine, if its model has `feature`. */
export function machineWith(feature: Feature, intrinsic: string): Machine {
  const machine = currentMachine();
  if (!machine.model[feature]) throw missingIntrinsic(machine.model, intrinsic);
  return machine;
}
