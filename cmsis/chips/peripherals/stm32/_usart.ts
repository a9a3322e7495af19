import type { PeripheralDescription as Description } from "../../description.ts";

const CR1 = "RE 2, TE 3, IDLEIE 4, RXNEIE 5, TCIE 6, TXEIE 7, M 12, OVER8 15";
const CR3 = "DMAR 6, DMAT 7";
const RECEIVED = { read: "DMAR && RXNE" };
const EMPTY = { write: "DMAT && TXE" };

/** What both kinds do. `clock` is the core's cycles for one of the bus. */
function usart(
  irq: number,
  sending: string,
  receiving: string,
  causes: string,
): Pick<Description, "state" | "lines" | "rules"> {
  return {
    state: { waiting: 0, shifting: 0, heard: 0, statusRead: 0 },
    lines: [{
      irq,
      while:
        `TXEIE && TXE || TCIE && TC || RXNEIE && RXNE || IDLEIE && IDLE || ${causes}`,
    }],
    rules: [
      { on: `write ${sending}`, do: "waiting = value; TXE = 0; TC = 0" },
      {
        while: "UE && TE && !TXE && !shifting",
        do: "send(waiting); shifting = 1; TXE = 1",
      },
      {
        name: "has sent a byte",
        while: "shifting",
        after: "frame",
        do: "shifting = 0; TC = TXE",
      },
      {
        name: "receives a byte",
        while: "UE && RE && !RXNE && available()",
        after: "frame",
        do: `${receiving} = take() & 0x1ff; RXNE = 1; heard = 1`,
      },
      {
        name: "sees an idle line",
        while: "UE && RE && heard && !available()",
        after: "frame",
        do: "IDLE = 1; heard = 0",
      },
      { on: `read ${receiving}`, do: "RXNE = 0" },
    ],
  };
}

/** That of the F1 and F4, with SR and DR. */
export function usartV1(
  name: string,
  base: number,
  irq: number,
  clock: string,
): Description {
  const common = usart(irq, "DR", "DR", "0");
  return {
    ...common,
    name,
    base,
    registers: {
      SR: {
        at: 0x00,
        reset: 0xc0,
        access: "r",
        bits: "IDLE 4, RXNE 5 rc_w0, TC 6 rc_w0, TXE 7",
      },
      DR: { at: 0x04, access: "r", dma: { ...RECEIVED, ...EMPTY } },
      BRR: 0x08,
      CR1: { at: 0x0c, bits: `SBK 0 w, ${CR1}, UE 13` },
      CR2: 0x10,
      CR3: { at: 0x14, bits: CR3 },
      GTPR: 0x18,
    },
    defines: {
      isUartOn: "UE && (TE || RE)",
      frame: `(10 + M) * ${clock} * (OVER8 ? (BRR >> 4) * 8 + (BRR & 7) : BRR)`,
    },
    rules: [
      ...common.rules!,
      { on: "read SR", do: "statusRead = IDLE" },
      { on: "read DR", do: "if (statusRead) IDLE = 0; statusRead = 0" },
    ],
  };
}

/** That of the later families, and their LPUART. A FIFO holds one byte. */
export function usartV2(
  name: string,
  base: number,
  irq: number,
  clock: string,
): Description {
  const common = usart(
    irq,
    "TDR",
    "RDR",
    "(TXFTIE || TXFEIE) && TXFE || RXFTIE && RXFT",
  );
  const divider = name.startsWith("LP")
    ? "BRR / 256"
    : "(OVER8 ? (BRR >> 4) * 8 + (BRR & 7) : BRR)";
  return {
    ...common,
    name,
    base,
    registers: {
      CR1: {
        at: 0x00,
        bits: `UE 0, ${CR1}, CMIE 14, RTOIE 26, FIFOEN 29, TXFEIE 30`,
      },
      CR2: 0x04,
      CR3: { at: 0x08, bits: `${CR3}, TXFTIE 23, RXFTIE 28` },
      BRR: 0x0c,
      GTPR: 0x10,
      RTOR: 0x14,
      RQR: { at: 0x18, access: "w", bits: "RXFRQ 3" },
      ISR: {
        at: 0x1c,
        reset: 0xc0,
        access: "r",
        bits:
          "IDLE 4, RXNE 5, TC 6, TXE 7, TEACK 21, REACK 22, TXFE 23, RXFT 26, TXFT 27",
      },
      ICR: { at: 0x20, access: "w", bits: "IDLECF 4, TCCF 6" },
      RDR: { at: 0x24, access: "r", dma: RECEIVED },
      TDR: { at: 0x28, dma: EMPTY },
      PRESC: 0x2c,
    },
    defines: {
      isUartOn: "UE && (TE || RE)",
      frame:
        `(10 + M) * ${clock} * ${divider} * pick(PRESC, 1, 2, 4, 6, 8, 10, 12, 16, 32, 64, 128, 256)`,
    },
    mirrors: {
      TEACK: "UE && TE",
      REACK: "UE && RE",
      TXFE: "FIFOEN && TXE",
      TXFT: "FIFOEN && TXE",
      RXFT: "FIFOEN && RXNE",
    },
    rules: [
      ...common.rules!,
      { on: "write IDLECF", do: "IDLE = 0" },
      { on: "write TCCF", do: "TC = 0" },
      { on: "write RXFRQ", do: "RXNE = 0" },
    ],
    lacks: { "a character match or a receiver timeout": "CMIE || RTOIE" },
  };
}
