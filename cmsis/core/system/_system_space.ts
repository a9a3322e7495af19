// Finds the core's own registers by address.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import { overlaps, type Span } from "../memory/_objects.ts";
import type { Register } from "./_register.ts";
import { dwtRegisters } from "./dwt.ts";
import { nvicRegisters } from "./nvic.ts";
import { cacheRegisters } from "./cache.ts";
import { debugRegisters } from "./debug.ts";
import { faultRegisters } from "./faults.ts";
import { fpuRegisters } from "./fpu.ts";
import { identificationRegisters } from "./identification.ts";
import { mpuRegisters } from "./mpu.ts";
import { AIRCR, CCR, ICSR, letsUserPend, scbRegisters, SCR } from "./scb.ts";
import { SYST_CSR, SYST_CVR, SYST_RVR, sysTickRegisters } from "./systick.ts";

export type SystemRegister = Register<Machine>;

export const PRIVATE_BUS: Span = { start: 0xe0000000, end: 0xe0100000 };

const byModel = /* @__PURE__ */ new Map<Model, Map<number, SystemRegister>>();

function registersOf(model: Model): Map<number, SystemRegister> {
  const modelled: [string, SystemRegister][] = Object.entries({
    ...sysTickRegisters(),
    ...scbRegisters(model),
    ...nvicRegisters(model, letsUserPend),
    ...identificationRegisters(model),
    ...faultRegisters(model),
    ...mpuRegisters(model),
    ...debugRegisters(model),
    ...model.mainline &&
      { ...dwtRegisters(), ...fpuRegisters(model), ...cacheRegisters(model) },
  });
  const registers = new Map(modelled.map(([at, it]) => [Number(at) >>> 2, it]));
  byModel.set(model, registers);
  return registers;
}

export function isPrivateBus(address: number): boolean {
  return address >>> 20 === 0xe00;
}

/** The register that holds the byte at `address`. */
export function systemRegisterAt(
  model: Model,
  address: number,
): SystemRegister | undefined {
  if (!isPrivateBus(address)) return;
  return (byModel.get(model) ?? registersOf(model)).get(address >>> 2);
}

/** A user's model may stand in for any system register but these. */
export function overlapsFixedRegister(span: Span): boolean {
  return overlaps(span, PRIVATE_BUS) &&
    [SYST_CSR, SYST_RVR, SYST_CVR, ICSR, AIRCR, SCR, CCR].some((start) =>
      overlaps(span, { start, end: start + 4 })
    );
}
