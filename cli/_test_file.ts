// The scan as a test to edit. It is JavaScript that is also TypeScript.
import { dirname, relative, resolve, sep } from "node:path";
import type { Request } from "./_request.ts";
import { asText } from "./_terminal.ts";

const literal = (value: unknown): string => asText(JSON.stringify(value));

export function testFor(request: Request): string {
  const { elf, svd, init, config, chip, core, irqs, times, ignore, all } =
    request;
  const beside = (path: string) =>
    literal(
      `./${
        relative(dirname(resolve(init!)), resolve(path)).split(sep).map(
          encodeURIComponent,
        ).join("/")
      }`,
    );
  const contents = (path: string) =>
    `readFileSync(new URL(${beside(path)}, import.meta.url))`;
  const options = [
    config && "...config",
    chip && `chip: ${literal(chip)}`,
    core && `core: { model: ${literal(core)} }`,
    svd && `device: new Device(${contents(svd)})`,
    irqs.length > 0 && `interrupts: ${literal(irqs)}`,
    times && `times: ${times}`,
    ignore.length > 0 && `ignore: ${literal(ignore)}`,
    all && "all: true",
  ].filter(Boolean);
  return `import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { ${svd ? "Device, " : ""}Firmware, scan } from "@firmbits/firmbits";
${config ? `import config from ${beside(config)};\n` : ""}
test("the firmware has no race, fault or hang", () => {
  const firmware = new Firmware(${contents(elf)});
  const { findings, unconfirmed, doubts } = scan(firmware, {
${
    options.map((it) => `    ${it},\n`).join("")
  }    // input: { USART2: "help\\n" },
    // registers: { 0x40001040: 0x5a170000 },
    // reach: ["handle_command"],
  });
  const found = [...findings, ...unconfirmed]
    .map(({ id, message, timeline }) => \`\${id}: \${message}\\n\${timeline}\`);
  deepStrictEqual([...found, ...doubts], []);
});
`;
}
