import { currentMachine } from "../core/_current.ts";
import { missingIntrinsic } from "../core/_faults.ts";
import type { Machine } from "../core/_machine.ts";
import type { Feature } from "../core/_models.ts";

/** The current machine, if its model has `feature`. */
export function machineWith(feature: Feature, intrinsic: string): Machine {
  const machine = currentMachine();
  if (!machine.model[feature]) throw missingIntrinsic(machine.model, intrinsic);
  return machine;
}
