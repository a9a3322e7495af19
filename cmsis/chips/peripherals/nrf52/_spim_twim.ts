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

const receive = (): string => storeNext("available() ? take() : 0xff");
const start = (): string =>
  `if (isSpi) {
    ${latch("TXD", "tx")} ${latch("RXD", "rx")} busy = 1; EVENTS_STARTED = 1;
  }`;
const startRx = (): string =>
  `if (isTwi) {
    ${latch("RXD", "rx")} txLeft = 0; send(ADDRESS << 1 | 1);
    busy = 1; reads = 1; EVENTS_STARTED = 1;
  }`;
const startTx = (): string =>
  `if (isTwi) {
    ${latch("TXD", "tx")} rxLeft = 0; send(ADDRESS << 1);
    busy = 1; reads = 0; EVENTS_TXSTARTED = 1;
  }`;
const SUSPEND = "suspended = 1; EVENTS_SUSPENDED = isTwi";

/** The SPI master and the I2C master, which ENABLE picks at one address. */
export function spimTwim(name: string, id: number): Description {
  return nordic({
    name,
    id,
    tasks: {
      STARTRX: [0x000, startRx()],
      STARTTX: [0x008, startTx()],
      START: [0x010, start()],
      STOP: [0x014, "stopping = 1"],
      SUSPEND: [0x01c, SUSPEND],
      RESUME: [0x020, "suspended = 0"],
    },
    events: {
      STOPPED: 0x104,
      ENDRX: 0x110,
      END: 0x118,
      ENDTX: 0x120,
      ERROR: 0x124,
      SUSPENDED: 0x148,
      // The TWIM calls it RXSTARTED.
      STARTED: 0x14c,
      TXSTARTED: 0x150,
      LASTRX: 0x15c,
      LASTTX: 0x160,
    },
    registers: {
      SHORTS: {
        at: 0x200,
        bits:
          "LASTTX_STARTRX 7, LASTTX_SUSPEND 8, LASTTX_STOP 9, LASTRX_STARTTX 10, LASTRX_SUSPEND 11, LASTRX_STOP 12, END_START 17",
      },
      ERRORSRC: { at: 0x4c4, access: "rc_w1" },
      ENABLE: 0x500,
      FREQUENCY: { at: 0x524, reset: 0x04000000 },
      ...buffer("RXD", 0x534),
      RXD_LIST: 0x540,
      ...buffer("TXD", 0x544),
      TXD_LIST: 0x550,
      ADDRESS: 0x588,
      ORC: 0x5c0,
    },
    state: {
      ...latchedState("rx", "tx"),
      busy: 0,
      reads: 0,
      suspended: 0,
      stopping: 0,
    },
    defines: {
      isSpi: "ENABLE == 7",
      isTwi: "ENABLE == 6",
      bit: bitTime("FREQUENCY"),
    },
    rules: [
      {
        name: "has moved a byte",
        while: "busy && !suspended",
        after: "(8 + isTwi) * bit",
        do: `if (txLeft) { ${SEND_NEXT} } else if (isSpi && rxLeft) send(ORC);
          if (rxLeft) { ${receive()} } else if (isSpi && txDone) take();
          if (!txLeft && !rxLeft) {
            busy = 0;
            if (isSpi || reads) { RXD_AMOUNT = rxDone; RXD_PTR += RXD_LIST * rxDone }
            if (isSpi || !reads) { TXD_AMOUNT = txDone; TXD_PTR += TXD_LIST * txDone }
            if (isSpi) {
              EVENTS_ENDRX = 1; EVENTS_ENDTX = 1; EVENTS_END = 1;
              if (END_START) ${start()}
            } else if (reads) {
              EVENTS_LASTRX = 1; stopping |= LASTRX_STOP;
              if (LASTRX_SUSPEND) { ${SUSPEND} }
              if (LASTRX_STARTTX) ${startTx()}
            } else {
              EVENTS_LASTTX = 1; stopping |= LASTTX_STOP;
              if (LASTTX_SUSPEND) { ${SUSPEND} }
              if (LASTTX_STARTRX) ${startRx()}
            }
          }`,
      },
      {
        name: "stops",
        while: "stopping",
        after: "bit",
        do: "stopping = 0; busy = 0; suspended = 0; EVENTS_STOPPED = 1",
      },
    ],
    lacks: {
      "slave mode, or transfers without EasyDMA": "ENABLE && !isSpi && !isTwi",
    },
  });
}
