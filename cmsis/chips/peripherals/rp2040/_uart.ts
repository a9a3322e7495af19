import type { PeripheralDescription as Description } from "../../description.ts";

/** Arm's PL011. The bytes in its receive FIFO are the first `received` of the input. */
export function uart(name: string, base: number, irq: number): Description {
  return {
    name,
    base,
    registers: {
      UARTDR: {
        at: 0x00,
        access: "r",
        dma: { read: "RXDMAE && !RXFE", write: "TXDMAE && !TXFF" },
      },
      UARTRSR: { at: 0x04, access: "r" },
      UARTFR: {
        at: 0x18,
        access: "r",
        bits: "BUSY 3, RXFE 4, TXFF 5, RXFF 6, TXFE 7",
      },
      UARTIBRD: 0x24,
      UARTFBRD: 0x28,
      UARTLCR_H: { at: 0x2c, bits: "FEN 4" },
      UARTCR: { at: 0x30, reset: 0x300, bits: "UARTEN 0, TXE 8, RXE 9" },
      UARTIFLS: { at: 0x34, reset: 0x12, bits: "TXIFLSEL 2:0, RXIFLSEL 5:3" },
      UARTIMSC: 0x38,
      UARTRIS: { at: 0x3c, access: "r", bits: "RXRIS 4, TXRIS 5, RTRIS 6" },
      UARTMIS: { at: 0x40, access: "r" },
      UARTICR: { at: 0x44, access: "w", clears: "UARTRIS" },
      UARTDMACR: { at: 0x48, bits: "RXDMAE 0, TXDMAE 1" },
    },
    state: { waiting: 0, shifting: 0, received: 0, heard: 0 },
    defines: {
      isUartOn: "UARTEN",
      depth: "FEN ? 32 : 1",
      txLevel: "FEN ? pick(TXIFLSEL, 4, 8, 16, 24, 28) : 0",
      rxLevel: "FEN ? pick(RXIFLSEL, 4, 8, 16, 24, 28) : 1",
      bit: "16 * (UARTIBRD + UARTFBRD / 64) * CLOCKS.hertz / CLOCKS.peri",
      isArriving: "UARTEN && RXE && available() > received && !RXFF",
    },
    mirrors: {
      UARTDR: "received ? next() & 0xff : 0",
      BUSY: "waiting || shifting",
      RXFE: "!received",
      TXFF: "waiting >= depth",
      RXFF: "received >= depth",
      TXFE: "!waiting",
      UARTMIS: "UARTRIS & UARTIMSC",
    },
    lines: [{ irq, while: "UARTMIS" }],
    rules: [
      {
        on: "write UARTDR",
        if: "!TXFF",
        do: "send(value); waiting += 1; if (waiting > txLevel) TXRIS = 0",
      },
      {
        while: "UARTEN && TXE && waiting && !shifting",
        do: "waiting -= 1; shifting = 1; if (waiting == txLevel) TXRIS = 1",
      },
      {
        name: "has sent a byte",
        while: "shifting",
        after: "10 * bit",
        do: "shifting = 0",
      },
      {
        name: "receives a byte",
        while: "isArriving",
        after: "10 * bit",
        do: "received += 1; heard = 1; if (received >= rxLevel) RXRIS = 1",
      },
      {
        name: "times out",
        while: "heard && received && !isArriving",
        after: "32 * bit",
        do: "RTRIS = 1; heard = 0",
      },
      {
        on: "read UARTDR",
        do: `if (received) { take(); received -= 1 }
          if (received < rxLevel) RXRIS = 0;
          if (!received) RTRIS = 0`,
      },
    ],
  };
}
