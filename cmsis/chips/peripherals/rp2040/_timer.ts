import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";
import { interruptRegisters } from "./_interrupts.ts";

const ALARMS = /* @__PURE__ */ range(4);
const WORD = 2 ** 32;

/** It counts in 52 bits, which a number holds exactly: 142 years. */
export function timer(): Description {
  const interrupts = interruptRegisters(0x38);
  const read = { access: "r" } as const;
  const aim = (n: number) =>
    `due${n} = time - TIMERAWL + ALARM${n} + (ALARM${n} < TIMERAWL) * ${WORD};`;
  const fire = (n: number) => `INTR |= ${1 << n}; ARMED &= ~${1 << n};`;
  return {
    name: "TIMER",
    base: 0x40054000,
    registers: {
      TIMEHW: { at: 0x00, access: "w" },
      TIMELW: 0x04,
      TIMEHR: { at: 0x08, ...read },
      TIMELR: { at: 0x0c, ...read },
      ...merged(ALARMS, (n) => ({ [`ALARM${n}`]: 0x10 + 4 * n })),
      ARMED: { at: 0x20, access: "rc_w1" },
      TIMERAWH: { at: 0x24, ...read },
      TIMERAWL: { at: 0x28, ...read },
      PAUSE: 0x30,
      INTR: { at: 0x34, access: "rc_w1" },
      ...interrupts.registers,
    },
    state: { time: 0, ...merged(ALARMS, (n) => ({ [`due${n}`]: 0 })) },
    mirrors: {
      ...interrupts.mirrors,
      TIMERAWL: `time % ${WORD}`,
      TIMERAWH: `time / ${WORD}`,
      TIMELR: "TIMERAWL",
    },
    lines: ALARMS.map((n) => ({
      irq: n,
      while: `INTS & ${1 << n}`,
      armed: `INTE & ARMED & ${1 << n}`,
    })),
    rules: [
      { on: "read TIMELR", do: "TIMEHR = TIMERAWH" },
      {
        on: "write TIMEHW",
        do: `time = value % ${2 ** 20} * ${WORD} + TIMELW; ${
          ALARMS.map(aim).join("")
        }`,
      },
      ...ALARMS.map((n) => ({
        on: `write ALARM${n}`,
        do: `ARMED |= ${1 << n}; ${aim(n)} if (due${n} == time) { ${fire(n)} }`,
      })),
    ],
    counters: [{
      count: "time",
      while: "WATCHDOG.RUNNING && !PAUSE",
      cycles: "WATCHDOG.CYCLES * CLOCKS.hertz / CLOCKS.ref",
      top: 2 ** 52 - 1,
      compares: ALARMS.map((n) => ({
        at: `ARMED & ${1 << n} ? due${n} : -1`,
        do: fire(n),
      })),
    }],
  };
}
