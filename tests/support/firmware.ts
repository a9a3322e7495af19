import { Firmware } from "../../cmsis/mod.ts";

export const M4 = { core: { model: "cortex-m4" } };

/** The bytes of an ELF file, by its path from the project's root. */
export function elfBytes(path: string) {
  return Deno.readFileSync(new URL(`../../${path}.elf`, import.meta.url));
}

export const example = (name) => new Firmware(elfBytes(`examples/c/${name}`));
export const fixture = (name) =>
  new Firmware(elfBytes(`tests/cmsis/firmware/c/${name}`), { onWarning() {} });

/** `file:line` of the first line of a C file that has `text`, after one that has `after`. */
export function lineOf(path: string, text: string, after = "") {
  const lines = Deno.readTextFileSync(new URL(`../../${path}`, import.meta.url))
    .split("\n");
  const from = lines.findIndex((line) => line.includes(after));
  return `${path.split("/").at(-1)}:${
    lines.findIndex((line, i) => i >= from && line.includes(text)) + 1
  }`;
}

/** An object whose methods call the compiled functions of their names. */
export function compiledFunctions(loaded) {
  return new Proxy({}, {
    get: (_, name) => (...args) => loaded.call(name, ...args),
  });
}
