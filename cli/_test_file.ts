// The search of `_search.ts` as a test to edit. It is JavaScript that is also TypeScript.
import { dirname, relative, resolve, sep } from "node:path";
import { type Booted, ERASED, PAGE_BYTES, pagesOf } from "./_boot.ts";
import type { Plan } from "./_plan.ts";
import { MAX_TIMES, type Request } from "./_request.ts";
import { asText, hex } from "./_terminal.ts";

const literal = (text: string): string => asText(JSON.stringify(text));

function list(items: readonly string[], indent: string): string {
  return items.length === 0
    ? "[]"
    : `[\n${items.map((it) => `${indent}  ${it},\n`).join("")}${indent}]`;
}

function fileBeside(test: string, path: string): string {
  const url = relative(dirname(resolve(test)), resolve(path)).split(sep).map(
    encodeURIComponent,
  ).join("/");
  return `readFileSync(new URL(${literal(`./${url}`)}, import.meta.url))`;
}

export function testFor(
  { core, erased, survey }: Booted,
  { interrupts, flagged, stages }: Plan,
  request: Request,
): string {
  const { elf, svd, init, ignore, all } = request;
  const names = [
    "__get_IPSR",
    ...svd ? ["Device"] : [],
    "explore",
    "Firmware",
    "NVIC_GetEnableIRQ",
    "NVIC_GetPendingIRQ",
  ];
  const maps = [
    ...svd ? ["device.load(core);"] : [],
    ...pagesOf(erased).map((page) =>
      `core.memory(${
        hex(page, 8)
      }, ${PAGE_BYTES}, { readOnly: true, init: Array(${PAGE_BYTES}).fill(${
        hex(ERASED)
      }) });`
    ),
  ];
  const flags = flagged.map(({ name, irq, address, value, reads }) =>
    `{ name: ${literal(name)}, irq: ${irq}, address: ${
      hex(address, 8)
    }, value: ${hex(value)}, reads: ${reads} }`
  );
  const inputs = survey.inputs.map(({ address, value }) =>
    `[${hex(address, 8)}, ${hex(value)}]`
  );
  const sources = interrupts.map(({ irq, name, isPlain }) =>
    `{ irq: ${irq}, name: ${literal(name)}, times: ${isPlain ? MAX_TIMES : 0} }`
  );
  const coreOptions = Object.entries(core).map(([key, value]) =>
    `${key}: ${JSON.stringify(value)}`
  ).join(", ");
  return `import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
${names.map((it) => `  ${it},\n`).join("")}} from "@firmbits/firmbits";

const firmware = new Firmware(${fileBeside(init!, elf)});
${svd ? `const device = new Device(${fileBeside(init!, svd)});\n` : ""}
// Guessed: an interrupt comes with one of these flags, which its handler sees
// for so many reads.
const flags = ${flags.length > 0 ? list(flags, "") : "new Array()"};
// Guessed: registers that the main loop reads, and bits that stay set in them.
const inputs = new Map(${inputs.length > 0 ? list(inputs, "") : ""});
// The most arrivals in one schedule, and the ticks that follow each.
const depths = ${
    list(
      stages.map(({ maxArrivals, horizon }) =>
        `{ maxArrivals: ${maxArrivals}, horizon: ${horizon} }`
      ),
      "",
    )
  };

for (const { maxArrivals, horizon } of depths) {
  test(\`no race in \${maxArrivals} arrivals, \${horizon} ticks apart\`, () => {
    explore((core) => {
      const c = firmware.load(core, { onOutput() {} });
${
    maps.map((it) => `      ${it}\n`).join("")
  }      const state = { raised: new Map() };

      // ADD A MODEL HERE. It wins over a guess. Keep its data in state.
      // core.register(${
    hex(survey.stop?.address ?? 0x40000000, 8)
  }, { read: () => 0, write(value) {} }, "NAME");

      core.onUnmodelledRead = (address, value) => {
        const irq = __get_IPSR() - 16;
        const flag = state.raised.get(irq);
        if (flag?.address === address) {
          if (--flag.reads === 0) state.raised.delete(irq);
          return flag.value;
        }
        if (inputs.has(address)) return value | Number(inputs.get(address));
      };
      return {
        main: c.boot(),
        interrupts: ${list(sources, "        ")},
        events: flags.map(({ name, irq, address, value, reads }) => ({
          name,
          times: ${MAX_TIMES},
          when: () =>
            __get_IPSR() !== irq + 16 && NVIC_GetEnableIRQ(irq) &&
            !NVIC_GetPendingIRQ(irq),
          run() {
            state.raised.set(irq, { address, value, reads });
            core.raise(irq);
          },
        })),
        endless: true,
        state,
        // ADD A CHECK HERE. It runs whenever the firmware has gone idle.
        // check: () => c.variable("count").value === 0,
      };
    }, {
      core: { ${coreOptions} },
      races: { ignore: [${ignore.map(literal).join(", ")}], all: ${all} },
      maxArrivals,
      horizon,
    });
  });
}
`;
}
