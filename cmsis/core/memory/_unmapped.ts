// What is probably at an address that nothing answers, and what to do about it.
import type { Machine } from "../_machine.ts";
import { MODELS } from "../_models.ts";
import { isPrivateBus, systemRegisterAt } from "../system/_system_space.ts";
import { isPeripheralSpace } from "./_fallback.ts";
import { BIT_BAND_ALIASES } from "./_bit_band.ts";
import { RAM_BASE } from "./_memory.ts";
import { spanAt } from "./_objects.ts";

const NULL_PAGE_END = 0x400;

const PERIPHERAL =
  'a peripheral: model it with core.peripheral, load a Device, or set the core option unmodelled: "guess"';

export function explainUnmapped(
  { model, bitBand }: Machine,
  address: number,
): string {
  if (model.allowsBitBand && !bitBand && spanAt(BIT_BAND_ALIASES, address)) {
    const otherwise = isPeripheralSpace(address)
      ? `. If not, it is ${PERIPHERAL}`
      : "";
    return `probably a bit-band alias: set the core option bitBand${otherwise}`;
  }
  if (isPeripheralSpace(address)) return `probably ${PERIPHERAL}`;
  if (isPrivateBus(address)) {
    const known = MODELS.map((it) => systemRegisterAt(it, address)).findLast(
      Boolean,
    );
    return known
      ? `${known.name}, which the ${model.name} does not have: check the core's model`
      : "a system register that is not modelled: map it with core.register";
  }
  if (address < NULL_PAGE_END) return "probably a null pointer";
  return address < RAM_BASE
    ? "a stray pointer, or flash, ROM or factory data: map those with core.memory"
    : "a stray pointer, or more RAM: map that with core.memory";
}
