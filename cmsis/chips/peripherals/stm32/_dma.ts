import type {
  PeripheralDescription as Description,
  RuleDescription,
} from "../../description.ts";
import { merged } from "../_build.ts";

const CYCLES_PER_ITEM = 4;

/** A peripheral's flag paces a transfer. Memory to memory goes a half at a time. */
function transferRules(
  label: string,
  channel: Record<"runs" | "left" | "total" | "isPaced" | "isAsked", string>,
  move: string,
): RuleDescription[] {
  const { runs, left, total, isPaced, isAsked } = channel;
  const half = `${left} > ${total} >> 1 ? ${left} - (${total} >> 1) : ${left}`;
  return [
    { on: `change ${runs}`, if: "value", do: `${total} = ${left}` },
    { while: `${runs} && ${left} && ${isPaced} && ${isAsked}`, do: move },
    {
      name: `${label} copies a half`,
      while: `${runs} && ${left} && !(${isPaced})`,
      after: `${CYCLES_PER_ITEM} * (${half})`,
      repeat: half,
      do: move,
    },
  ];
}

function channelRules(n: number): RuleDescription[] {
  const [CCR, left, total] = [`CCR${n}`, `CNDTR${n}`, `total${n}`];
  const side = (x: string) =>
    `C${x}AR${n} + ${CCR}.${x}INC * (${total} - ${left} << ${CCR}.${x}SIZE), 1 << ${CCR}.${x}SIZE`;
  return transferRules(
    `channel ${n}`,
    {
      runs: `${CCR}.EN`,
      left,
      total,
      isPaced: `!${CCR}.MEM2MEM`,
      isAsked: `ready(CPAR${n}, ${CCR}.DIR)`,
    },
    `if (${CCR}.DIR) store(${side("P")}, load(${side("M")}));
    else store(${side("M")}, load(${side("P")}));
    ${left} -= 1;
    if (${left} == ${total} >> 1) ISR |= ${0b0101 << 4 * (n - 1)};
    if (${left} == 0) {
      ISR |= ${0b0011 << 4 * (n - 1)};
      if (${CCR}.CIRC) ${left} = ${total};
    }`,
  );
}

/** The kind with channels, numbered from 1. It has one for each of `irqs`. */
export function dmaV1(
  name: string,
  base: number,
  irqs: readonly number[],
): Description {
  const channels = irqs.map((_, i) => i + 1);
  return {
    name,
    base,
    registers: {
      ISR: { at: 0x00, access: "r" },
      IFCR: { at: 0x04, access: "w" },
      ...merged(channels, (n, i) => ({
        [`CCR${n}`]: {
          at: 0x08 + 20 * i,
          bits:
            "EN 0, DIR 4, CIRC 5, PINC 6, MINC 7, PSIZE 9:8, MSIZE 11:10, MEM2MEM 14",
        },
        [`CNDTR${n}`]: {
          at: 0x0c + 20 * i,
          bits: "RESERVED 31:16 r",
          writable: `!CCR${n}.EN`,
        },
        [`CPAR${n}`]: { at: 0x10 + 20 * i },
        [`CMAR${n}`]: { at: 0x14 + 20 * i },
      })),
    },
    state: merged(channels, (n) => ({ [`total${n}`]: 0 })),
    lines: irqs.map((irq, i) => ({
      irq,
      while: `ISR >> ${4 * i} & CCR${i + 1} & 0b1110`,
    })),
    rules: [
      {
        // A channel's global flag clears its others, and stays only while one is set.
        on: "write IFCR",
        do: `ISR &= ~(value | (value & 0x11111111) * 15) & 0xeeeeeeee;
          ISR |= (ISR >> 1 | ISR >> 2 | ISR >> 3) & 0x11111111`,
      },
      ...channels.flatMap(channelRules),
    ],
  };
}

/** The register with a stream's flags, and their place in it. */
function flagsOf(n: number): [string, number] {
  return [n < 4 ? "LISR" : "HISR", [0, 6, 16, 22][n % 4]];
}

function streamRules(n: number): RuleDescription[] {
  const [CR, left, total] = [`S${n}CR`, `S${n}NDTR`, `total${n}`];
  const [ISR, shift] = flagsOf(n);
  const complete = `${ISR} |= ${0b100000 << shift}`;
  // The FIFO packs items, so the memory holds them side by side whatever MSIZE is.
  const side = (start: string, x: string) =>
    `${start} + ${CR}.${x}INC * (${total} - ${left} << ${CR}.PSIZE), 1 << ${CR}.PSIZE`;
  const peripheral = side(`S${n}PAR`, "P");
  const memory = side(`(${CR}.DBM && ${CR}.CT ? S${n}M1AR : S${n}M0AR)`, "M");
  return [
    { on: `write ${CR}`, if: "previous & ~value & 1", do: complete },
    ...transferRules(
      `stream ${n}`,
      {
        runs: `${CR}.EN`,
        left,
        total,
        isPaced: `${CR}.DIR != 2`,
        isAsked: `ready(S${n}PAR, ${CR}.DIR)`,
      },
      `if (${CR}.DIR == 1) store(${peripheral}, load(${memory}));
      else store(${memory}, load(${peripheral}));
      ${left} -= 1;
      if (${left} == ${total} >> 1) ${ISR} |= ${0b10000 << shift};
      if (${left} == 0) {
        ${complete};
        ${CR}.CT ^= ${CR}.DBM;
        if (${CR}.CIRC || ${CR}.DBM) ${left} = ${total};
        else ${CR}.EN = 0;
      }`,
    ),
  ];
}

/** The kind with eight streams, of the F4 and F7. */
export function dmaV2(
  name: string,
  base: number,
  irqs: readonly number[],
): Description {
  return {
    name,
    base,
    registers: {
      LISR: { at: 0x00, access: "r" },
      HISR: { at: 0x04, access: "r" },
      LIFCR: { at: 0x08, access: "w", clears: "LISR" },
      HIFCR: { at: 0x0c, access: "w", clears: "HISR" },
      ...merged(irqs, (_, n) => ({
        [`S${n}CR`]: {
          at: 0x10 + 24 * n,
          bits:
            "EN 0, DIR 7:6, CIRC 8, PINC 9, MINC 10, PSIZE 12:11, DBM 18, CT 19",
        },
        [`S${n}NDTR`]: {
          at: 0x14 + 24 * n,
          bits: "RESERVED 31:16 r",
          writable: `!S${n}CR.EN`,
        },
        [`S${n}PAR`]: { at: 0x18 + 24 * n, writable: `!S${n}CR.EN` },
        [`S${n}M0AR`]: { at: 0x1c + 24 * n },
        [`S${n}M1AR`]: { at: 0x20 + 24 * n },
        [`S${n}FCR`]: { at: 0x24 + 24 * n, reset: 0x21, bits: "FS 5:3 r" },
      })),
    },
    state: merged(irqs, (_, n) => ({ [`total${n}`]: 0 })),
    lines: irqs.map((irq, n) => {
      const [ISR, shift] = flagsOf(n);
      return { irq, while: `${ISR} >> ${shift + 1} & S${n}CR & 0b11110` };
    }),
    rules: irqs.flatMap((_, n) => streamRules(n)),
  };
}
