import { Firmware, scan } from "../../cmsis/mod.ts";
import { programOf } from "../../cmsis/firmware/firmware.ts";
import { Buffer } from "node:buffer";
import { elfBytes, lineOf } from "./firmware.ts";

const APPS = "tests/cmsis/scan/c/apps";

export const appLine = (text, after?) => lineOf(`${APPS}.c`, text, after);

/** The image of apps.c, with the function `name` as its reset handler. */
export function appBytes(name, isFixed = false) {
  const bytes = Buffer.from(elfBytes(isFixed ? `${APPS}_fixed` : APPS));
  const { symbols } = programOf("test", new Firmware(bytes));
  const vectorsTo = (fn) =>
    new Uint8Array(
      Uint32Array.of(0x20008000, symbols.get(fn).start + 1).buffer,
    );
  bytes.set(vectorsTo(name), bytes.indexOf(vectorsTo("after_input")));
  return bytes;
}

export function scanApp(name, options = {}, isFixed = false) {
  return scan(new Firmware(appBytes(name, isFixed)), {
    chip: "stm32f4",
    ...options,
  });
}
