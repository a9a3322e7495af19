import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range, wordOf } from "../_build.ts";
import { nordic } from "./_nordic.ts";

const PINS = 32;
const CHANNELS = /* @__PURE__ */ range(8);

export function port(name: string, base: number): Description {
  const pins = range(PINS);
  const sensing = (level: number) =>
    wordOf(PINS, (n) => `PIN_CNF${n}.SENSE == ${level}`);
  return {
    name,
    base,
    registers: {
      OUT: 0x504,
      OUTSET: { at: 0x508, sets: "OUT" },
      OUTCLR: { at: 0x50c, clears: "OUT" },
      IN: { at: 0x510, access: "r" },
      DIR: 0x514,
      DIRSET: { at: 0x518, sets: "DIR" },
      DIRCLR: { at: 0x51c, clears: "DIR" },
      LATCH: { at: 0x520, access: "rc_w1" },
      ...merged(pins, (n) => ({
        [`PIN_CNF${n}`]: {
          at: 0x700 + 4 * n,
          reset: 2,
          bits: "OUTPUT 0, INPUT 1, PULL 3:2, SENSE 17:16",
        },
      })),
    },
    // From `connected` on, each gathers a field of every PIN_CNF, a bit for each pin.
    state: {
      pins: 0,
      driven: 0,
      connected: 0,
      pulledUp: 0,
      sensesHigh: 0,
      sensesLow: 0,
      stale: 0,
    },
    retains: ["pins", "driven"],
    defines: {
      levels: "DIR & OUT | ~DIR & (driven & pins | ~driven & pulledUp)",
      detected: "IN & sensesHigh | ~IN & connected & sensesLow",
    },
    mirrors: {
      IN: "levels & connected",
      ...merged(pins, (n) => ({ [`PIN_CNF${n}.OUTPUT`]: `DIR >> ${n}` })),
    },
    rules: [
      ...pins.map((n) => ({
        on: `write PIN_CNF${n}`,
        do: `DIR = DIR & ~${2 ** n} | value % 2 << ${n}; stale = 1`,
      })),
      {
        while: "stale",
        do: `stale = 0;
          connected = ${wordOf(PINS, (n) => `!PIN_CNF${n}.INPUT`)};
          pulledUp = ${wordOf(PINS, (n) => `PIN_CNF${n}.PULL == 3`)};
          sensesHigh = ${sensing(2)};
          sensesLow = ${sensing(3)}`,
      },
      { while: "detected & ~LATCH", do: "LATCH |= detected" },
    ],
  };
}

export function gpiote(): Description {
  const bit = (n: number) => `(1 << CONFIG${n}.PSEL)`;
  const level = (n: number) =>
    `((CONFIG${n}.PORT ? P1.levels : P0.levels) >> CONFIG${n}.PSEL & 1)`;
  const onPort = (n: number, act: (port: string) => string) =>
    `if (CONFIG${n}.PORT) { ${act("P1")} } else { ${act("P0")} }`;
  const drive = (n: number, high: string) =>
    onPort(
      n,
      (it) =>
        `${it}.pins = ${it}.pins & ~${bit(n)} | (${high}) * ${
          bit(n)
        }; ${it}.driven |= ${bit(n)}`,
    );
  const output = (n: number, high: string) =>
    `if (CONFIG${n}.MODE == 3) {
      ${
      onPort(n, (it) =>
        `${it}.OUT = ${it}.OUT & ~${bit(n)} | (${high}) * ${
          bit(n)
        }; ${it}.DIR |= ${bit(n)}`)
    }
    }`;
  return nordic({
    name: "GPIOTE",
    id: 6,
    tasks: merged(CHANNELS, (n) => ({
      [`OUT${n}`]: [
        4 * n,
        output(n, `pick(CONFIG${n}.POLARITY, ${level(n)}, 1, 0, !${level(n)})`),
      ] as const,
      [`SET${n}`]: [0x030 + 4 * n, output(n, "1")] as const,
      [`CLR${n}`]: [0x060 + 4 * n, output(n, "0")] as const,
    })),
    events: {
      ...merged(CHANNELS, (n) => ({ [`IN${n}`]: 0x100 + 4 * n })),
      PORT: 0x17c,
    },
    registers: merged(CHANNELS, (n) => ({
      [`CONFIG${n}`]: {
        at: 0x510 + 4 * n,
        bits: "MODE 1:0, PSEL 12:8, PORT 13, POLARITY 17:16, OUTINIT 20",
      },
    })),
    rules: [
      {
        on: "change P0.detected || P1.detected",
        if: "value",
        do: "EVENTS_PORT = 1",
      },
      ...CHANNELS.flatMap((n) => [
        { on: `write CONFIG${n}`, do: output(n, `CONFIG${n}.OUTINIT`) },
        {
          // 0 while it watches no pin, so that starting to is no edge.
          on: `change CONFIG${n}.MODE == 1 ? 2 - ${level(n)} : 0`,
          if: `previous && value & CONFIG${n}.POLARITY`,
          do: `EVENTS_IN${n} = 1`,
        },
        {
          name: `channel ${n} toggles`,
          on: "outside",
          if: `CONFIG${n}.MODE == 1`,
          do: drive(n, `!${level(n)}`),
        },
      ]),
    ],
  });
}
