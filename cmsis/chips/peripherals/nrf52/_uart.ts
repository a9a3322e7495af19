import type { PeripheralDescription as Description } from "../../description.ts";
import {
  bitTime,
  buffer,
  latch,
  latchedState,
  nordic,
  SEND_NEXT,
  storeNext,
} from "./_nordic.ts";

const startRx = (): string =>
  `receives = 1; stopping = 0;
  if (dma) { ${latch("RXD", "rx")} filling = 1; EVENTS_RXSTARTED = 1 }`;
const STOP_RX = "receives = 0; stopping = 1";

/** The UART, and the UARTE that ENABLE picks at the same address. */
export function uart(name: string, id: number): Description {
  return nordic({
    name,
    id,
    tasks: {
      STARTRX: [0x000, startRx()],
      STOPRX: [0x004, STOP_RX],
      STARTTX: [
        0x008,
        `sends = 1; if (dma) { ${latch("TXD", "tx")} EVENTS_TXSTARTED = 1 }`,
      ],
      STOPTX: [
        0x00c,
        `if (dma && sends) { TXD_AMOUNT = txDone; EVENTS_ENDTX = 1 }
        sends = 0; EVENTS_TXSTOPPED = dma`,
      ],
      FLUSHRX: [0x02c, "RXD_AMOUNT = 0; EVENTS_ENDRX = 1"],
    },
    events: {
      RXDRDY: 0x108,
      ENDRX: 0x110,
      TXDRDY: 0x11c,
      ENDTX: 0x120,
      ERROR: 0x124,
      RXTO: 0x144,
      RXSTARTED: 0x14c,
      TXSTARTED: 0x150,
      TXSTOPPED: 0x158,
    },
    registers: {
      SHORTS: { at: 0x200, bits: "ENDRX_STARTRX 5, ENDRX_STOPRX 6" },
      ERRORSRC: { at: 0x480, access: "rc_w1" },
      ENABLE: 0x500,
      RXD: { at: 0x518, access: "r" },
      TXD: { at: 0x51c, access: "w" },
      BAUDRATE: { at: 0x524, reset: 0x04000000 },
      ...buffer("RXD", 0x534),
      ...buffer("TXD", 0x544),
    },
    state: {
      ...latchedState("rx", "tx"),
      sends: 0,
      shifting: 0,
      receives: 0,
      filling: 0,
      stopping: 0,
      unread: 0,
    },
    defines: {
      isUartOn: "ENABLE",
      dma: "ENABLE == 8",
      frame: `10 * ${bitTime("BAUDRATE")}`,
    },
    rules: [
      {
        on: "write TXD",
        if: "ENABLE == 4 && sends",
        do: "send(value); shifting = 1",
      },
      {
        while: "dma && sends && !shifting",
        do: `if (txLeft) { ${SEND_NEXT} shifting = 1 }
          else { sends = 0; TXD_AMOUNT = txDone; EVENTS_ENDTX = 1 }`,
      },
      {
        name: "has sent a byte",
        while: "shifting",
        after: "frame",
        do: "shifting = 0; EVENTS_TXDRDY = 1",
      },
      {
        name: "receives a byte",
        while:
          "receives && available() && (dma ? filling && rxLeft : ENABLE == 4 && !unread)",
        after: "frame",
        do: `EVENTS_RXDRDY = 1;
          if (dma) { ${
          storeNext("take()")
        } } else { RXD = take() & 0xff; unread = 1 }`,
      },
      { on: "read RXD", do: "unread = 0" },
      {
        while: "filling && (!rxLeft && rxDone || stopping)",
        do: `filling = 0; RXD_AMOUNT = rxDone; EVENTS_ENDRX = 1;
          if (ENDRX_STARTRX) { ${startRx()} } else if (ENDRX_STOPRX) { ${STOP_RX} }`,
      },
      {
        name: "stops receiving",
        while: "stopping",
        after: "4 * frame",
        do: "stopping = 0; EVENTS_RXTO = 1",
      },
    ],
  });
}
