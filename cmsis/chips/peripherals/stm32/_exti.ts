import type {
  PeripheralDescription as Description,
  RuleDescription,
} from "../../description.ts";
import { inRow, range, wordOf } from "../_build.ts";

const PINS = 16;

export interface ExtiOptions {
  /** The letters of the chip's ports. */
  readonly ports: string;
  /** Each interrupt, with a bit for each of its lines. */
  readonly irqs: readonly (readonly [irq: number, lines: number])[];
}

/** The level of each line's pin, and the outside world's way to toggle it. */
function pinLines(
  ports: string,
  selection: (line: number) => string,
  enabled: string,
): { levels: string; events: RuleDescription[] } {
  const each = (make: (port: string, index: number) => string) =>
    [...ports].map((it) => make(`GPIO${it}`, it.charCodeAt(0) - 65));
  const level = (n: number) =>
    each((port, i) => `${selection(n)} == ${i} ? ${port}.IDR >> ${n} & 1 : `);
  const toggle = (n: number) =>
    each((port, i) =>
      `if (${selection(n)} == ${i}) {
        ${port}.pins = ${port}.pins & ~${1 << n} | ~${port}.IDR & ${1 << n};
        ${port}.driven |= ${1 << n};
      }`
    );
  return {
    levels: wordOf(PINS, (n) => `${level(n).join("")} 0`),
    events: range(PINS).map((n) => ({
      name: `line ${n} toggles`,
      on: "outside",
      if: `${enabled} & ${1 << n}`,
      do: toggle(n).join(""),
    })),
  };
}

/** `inner` gives the lines that peripherals drive, and `config` has the EXTICRs. */
export function extiV1(
  base: number,
  { ports, irqs }: ExtiOptions,
  config: string,
  inner: string,
  atReset: number,
): Description {
  const { levels, events } = pinLines(
    ports,
    (n) => `(${config}.EXTICR${(n >> 2) + 1} >> ${n % 4 * 4} & 15)`,
    "(RTSR | FTSR) & IMR",
  );
  return {
    name: "EXTI",
    base,
    registers: {
      IMR: { at: 0x00, reset: atReset },
      ...inRow(0x04, "EMR RTSR FTSR SWIER"),
      PR: { at: 0x14, access: "rc_w1" },
    },
    lines: irqs.map(([irq, lines]) => ({ irq, while: `PR & IMR & ${lines}` })),
    rules: [
      {
        on: `change ${levels} | ${inner}`,
        do: "PR |= (value & ~previous & RTSR | previous & ~value & FTSR) & IMR",
      },
      { on: "write SWIER", do: "PR |= value & ~previous & IMR" },
      { on: "write PR", do: "SWIER &= ~value" },
      ...events,
    ],
    lacks: { "waking the core with an event": "EMR & (RTSR | FTSR)" },
  };
}

/** That of the G0, whose RTC has a line that needs no clearing. */
export function extiV2(
  base: number,
  { ports, irqs }: ExtiOptions,
): Description {
  const { levels, events } = pinLines(
    ports,
    (n) => `(EXTICR${(n >> 2) + 1} >> ${n % 4 * 8} & 7)`,
    "(RTSR1 | FTSR1)",
  );
  return {
    name: "EXTI",
    base,
    registers: {
      ...inRow(0x00, "RTSR1 FTSR1"),
      SWIER1: { at: 0x08, access: "w", sets: "RPR1" },
      RPR1: { at: 0x0c, access: "rc_w1" },
      FPR1: { at: 0x10, access: "rc_w1" },
      ...inRow(0x60, "EXTICR1 EXTICR2 EXTICR3 EXTICR4"),
      IMR1: { at: 0x80, reset: 0xfff80000 },
      EMR1: 0x84,
    },
    lines: irqs.map(([irq, lines]) => ({
      irq,
      while: `(RPR1 | FPR1) & IMR1 & ${lines}`,
    })),
    rules: [
      {
        on: `change ${levels}`,
        do:
          "RPR1 |= value & ~previous & RTSR1; FPR1 |= previous & ~value & FTSR1",
      },
      ...events,
    ],
    lacks: { "waking the core with an event": "EMR1 & (RTSR1 | FTSR1)" },
  };
}

/** The part of SYSCFG, or of the F1's AFIO, that picks each line's port. */
export function lineSelection(name: string, base: number): Description {
  return { name, base, registers: inRow(8, "EXTICR1 EXTICR2 EXTICR3 EXTICR4") };
}
