import { Core, Firmware } from "../../cmsis/mod.ts";
import { elfBytes, lineOf, M4 } from "./firmware.ts";

export const UNITS = "tests/cmsis/testing/c/units";

export const units = (suffix = "", options = {}) =>
  new Firmware(elfBytes(UNITS + suffix), options);
export const unitLine = (text) => lineOf(`${UNITS}.c`, text);

export function loadedOn(firmware, options = {}) {
  const core = new Core(M4.core);
  return [firmware.load(core, options), core];
}
