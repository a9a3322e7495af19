import type {
  PeripheralDescription as Description,
  RuleDescription,
} from "../../description.ts";
import { merged, range } from "../_build.ts";
import { interruptRegisters } from "./_interrupts.ts";

const CHANNELS = /* @__PURE__ */ range(12);
/** Each channel shows its four registers in four orders. A write to the last starts it. */
const ORDERS = [
  ["READ_ADDR", "WRITE_ADDR", "TRANS_COUNT", "CTRL"],
  ["CTRL", "READ_ADDR", "WRITE_ADDR", "TRANS_COUNT"],
  ["CTRL", "TRANS_COUNT", "READ_ADDR", "WRITE_ADDR"],
  ["CTRL", "WRITE_ADDR", "TRANS_COUNT", "READ_ADDR"],
];
const CTRL_BITS =
  "EN 0, DATA_SIZE 3:2, INCR_READ 4, INCR_WRITE 5, RING_SIZE 9:6, RING_SEL 10, CHAIN_TO 14:11, TREQ_SEL 20:15, IRQ_QUIET 21, BSWAP 22, SNIFF_EN 23, BUSY 24 r, ERRORS 31:29 r";
const UNPACED = 0x3f;
const MAX_BURST = 256;

function nameOf(n: number, order: number, place: number): string {
  const trigger = place === 3 ? "_TRIG" : "";
  return `CH${n}_${order > 0 ? `AL${order}_` : ""}${
    ORDERS[order][place]
  }${trigger}`;
}

function channelRegisters(n: number): Description["registers"] {
  return merged(range(16), (i) => {
    const [order, place, at] = [i >> 2, i % 4, 0x40 * n + 4 * i];
    const first = ORDERS[0].indexOf(ORDERS[order][place]);
    const own = first === 3 ? { bits: CTRL_BITS, reset: n << 11 } : {};
    return {
      [nameOf(n, order, place)]: order === 0
        ? { at, ...own }
        : { at, alias: nameOf(n, 0, first) },
    };
  });
}

function channelRules(n: number): RuleDescription[] {
  const [CTRL, left, bit] = [`CH${n}_CTRL_TRIG`, `left${n}`, 1 << n];
  const [from, to] = [`CH${n}_READ_ADDR`, `CH${n}_WRITE_ADDR`];
  const size = `(1 << ${CTRL}.DATA_SIZE)`;
  const step = (address: string, increments: string, side: number) =>
    `ring = ${CTRL}.RING_SIZE && ${CTRL}.RING_SEL == ${side} ? (1 << ${CTRL}.RING_SIZE) - 1 : ~0;
    ${address} = ${address} & ~ring | ${address} + ${CTRL}.${increments} * ${size} & ring;`;
  const move = `store(${to}, ${size}, load(${from}, ${size}));
    ${step(from, "INCR_READ", 0)} ${step(to, "INCR_WRITE", 1)} ${left} -= 1`;
  const runs = `${left} && ${CTRL}.EN`;
  return [
    ...ORDERS.map((_, order) => ({
      on: `write ${nameOf(n, order, 3)}`,
      do:
        `if (value) triggered |= ${bit}; else if (${CTRL}.IRQ_QUIET) INTR |= ${bit}`,
    })),
    {
      while: `triggered & ${bit}`,
      do: `triggered &= ~${bit};
        if (${CTRL}.EN && !${CTRL}.BUSY) { ${CTRL}.BUSY = 1; ${left} = count${n} }`,
    },
    ...ORDERS.map((names, order) => ({
      on: `write ${nameOf(n, order, names.indexOf("TRANS_COUNT"))}`,
      do: `count${n} = value`,
    })),
    {
      while: `${runs} && ${CTRL}.TREQ_SEL != ${UNPACED} &&
        (${to} >> 30 ? ready(${to}, 1) : ready(${from}, 0))`,
      do: move,
    },
    {
      name: `channel ${n} copies`,
      while: `${runs} && ${CTRL}.TREQ_SEL == ${UNPACED}`,
      after: `min(${left}, ${MAX_BURST})`,
      repeat: `min(${left}, ${MAX_BURST})`,
      do: move,
    },
    {
      while: `${CTRL}.BUSY && !${left}`,
      do: `${CTRL}.BUSY = 0;
        if (!${CTRL}.IRQ_QUIET) INTR |= ${bit};
        triggered |= 1 << ${CTRL}.CHAIN_TO & 0xfff & ~${bit}`,
    },
    {
      on: "write CHAN_ABORT",
      if: `value & ${bit}`,
      do: `${CTRL}.BUSY = 0; ${left} = 0`,
    },
  ];
}

export function dma(): Description {
  const lines = [
    interruptRegisters(0x404, "0"),
    interruptRegisters(0x414, "1"),
  ];
  return {
    name: "DMA",
    base: 0x50000000,
    registers: {
      ...merged(CHANNELS, channelRegisters),
      INTR: { at: 0x400, access: "rc_w1" },
      ...merged(lines, (it) => it.registers),
      MULTI_CHAN_TRIGGER: { at: 0x430, access: "w" },
      CHAN_ABORT: { at: 0x444, access: "w" },
    },
    // TRANS_COUNT reads as what is `left`, and a write sets the next transfer's `count`.
    state: {
      triggered: 0,
      ring: 0,
      ...merged(CHANNELS, (n) => ({ [`left${n}`]: 0, [`count${n}`]: 0 })),
    },
    mirrors: {
      ...merged(lines, (it) => it.mirrors!),
      ...merged(CHANNELS, (n) => ({ [`CH${n}_TRANS_COUNT`]: `left${n}` })),
    },
    lines: [{ irq: 11, while: "INTS0" }, { irq: 12, while: "INTS1" }],
    rules: [
      { on: "write INTS0", do: "INTR &= ~value" },
      { on: "write INTS1", do: "INTR &= ~value" },
      { on: "write MULTI_CHAN_TRIGGER", do: "triggered |= value & 0xfff" },
      ...CHANNELS.flatMap(channelRules),
    ],
    lacks: {
      "swapping bytes or sniffing": CHANNELS.map((n) =>
        `CH${n}_CTRL_TRIG.BSWAP || CH${n}_CTRL_TRIG.SNIFF_EN`
      ).join(" || "),
    },
  };
}
