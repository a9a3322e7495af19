import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";
import { nordic } from "./_nordic.ts";

/** An event of the RTC happens only if it is routed somewhere. */
function raise(event: string, bit: number): string {
  return `if ((EVTEN | INTEN) >> ${bit} & 1) EVENTS_${event} = 1`;
}

export function rtc(name: string, id: number, channels: number): Description {
  const all = range(channels);
  const pace = {
    while: "runs && CLOCK.LFCLKRUN",
    cycles: "(PRESCALER + 1) * CLOCK.hertz / 32768",
  };
  return nordic({
    name,
    id,
    periodic: "runs && INTEN & 1",
    tasks: {
      START: [0x000, "runs = 1"],
      STOP: [0x004, "runs = 0"],
      CLEAR: [0x008, "COUNTER = 0"],
      TRIGOVRFLW: [0x00c, "COUNTER = 0xfffff0"],
    },
    events: {
      TICK: 0x100,
      OVRFLW: 0x104,
      ...merged(all, (n) => ({ [`COMPARE${n}`]: 0x140 + 4 * n })),
    },
    registers: {
      EVTEN: 0x340,
      EVTENSET: { at: 0x344, sets: "EVTEN" },
      EVTENCLR: { at: 0x348, clears: "EVTEN" },
      COUNTER: { at: 0x504, access: "r" },
      PRESCALER: { at: 0x508, writable: "!runs" },
      ...merged(all, (n) => ({ [`CC${n}`]: 0x540 + 4 * n })),
    },
    state: { runs: 0, tick: 0 },
    counters: [{
      ...pace,
      count: "COUNTER",
      top: 0xffffff,
      onWrap: raise("OVRFLW", 1),
      compares: all.map((n) => ({
        at: `CC${n} & 0xffffff`,
        do: raise(`COMPARE${n}`, 16 + n),
      })),
    }, {
      ...pace,
      name: "ticks",
      count: "tick",
      top: 0,
      onWrap: raise("TICK", 0),
    }],
  });
}
