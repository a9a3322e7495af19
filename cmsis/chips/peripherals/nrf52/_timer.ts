import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";
import { nordic } from "./_nordic.ts";

export function timer(name: string, id: number, channels: number): Description {
  const all = range(channels);
  const match = (n: number) =>
    `EVENTS_COMPARE${n} = 1;
    if (SHORTS & ${1 << n}) count = 0;
    if (SHORTS & ${0x100 << n}) runs = 0;`;
  const matches = all.map((n) => `if (seen == (CC${n} & top)) { ${match(n)} }`);
  return nordic({
    name,
    id,
    periodic: "runs && SHORTS & INTEN >> 16 & ~(SHORTS >> 8)",
    tasks: {
      START: [0x000, "runs = 1"],
      STOP: [0x004, "runs = 0"],
      COUNT: [
        0x008,
        `if (runs && MODE) { count = count + 1 & top; seen = count; ${
          matches.join("")
        } }`,
      ],
      CLEAR: [0x00c, "count = 0"],
      SHUTDOWN: [0x010, "runs = 0; count = 0"],
      ...merged(all, (n) => ({
        [`CAPTURE${n}`]: [0x040 + 4 * n, `CC${n} = count`] as const,
      })),
    },
    events: merged(all, (n) => ({ [`COMPARE${n}`]: 0x140 + 4 * n })),
    registers: {
      SHORTS: 0x200,
      MODE: 0x504,
      BITMODE: 0x508,
      PRESCALER: { at: 0x510, reset: 4 },
      ...merged(all, (n) => ({ [`CC${n}`]: 0x540 + 4 * n })),
    },
    state: { runs: 0, count: 0, seen: 0 },
    defines: { top: "pick(BITMODE, 0xffff, 0xff, 0xffffff, 0xffffffff)" },
    counters: [{
      count: "count",
      while: "runs && !MODE",
      cycles: "4 << min(PRESCALER, 9)",
      top: "top",
      compares: all.map((n) => ({ at: `CC${n} & top`, do: match(n) })),
    }],
  });
}
