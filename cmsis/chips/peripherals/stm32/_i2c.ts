// Masters. A device answers at every address, and the address byte is in the output.
import type { PeripheralDescription as Description } from "../../description.ts";
import { inRow } from "../_build.ts";

const ANSWER = "available() ? take() & 0xff : 0xff";

/** That of the F1 and F4. */
export function i2cV1(name: string, base: number, irq: number): Description {
  return {
    name,
    base,
    registers: {
      CR1: {
        at: 0x00,
        bits: "PE 0, START 8, STOP 9, ACK 10, POS 11, SWRST 15",
      },
      CR2: { at: 0x04, bits: "ITEVTEN 9, ITBUFEN 10, DMAEN 11" },
      ...inRow(0x08, "OAR1 OAR2"),
      DR: {
        at: 0x10,
        access: "r",
        dma: { read: "DMAEN && RXNE", write: "DMAEN && TXE && !ADDR" },
      },
      SR1: {
        at: 0x14,
        access: "r",
        bits: "SB 0, ADDR 1, BTF 2, RXNE 6, TXE 7",
      },
      SR2: { at: 0x18, access: "r", bits: "MSL 0, BUSY 1, TRA 2" },
      CCR: 0x1c,
      TRISE: { at: 0x20, reset: 2 },
    },
    // `held` waits to go out, or to come in behind DR.
    state: {
      held: 0,
      full: 0,
      addressing: 0,
      shifting: 0,
      receiving: 0,
      first: 0,
    },
    defines: {
      bit: "(CCR & 0xfff) * (CCR & 0x8000 ? 3 : 2) * RCC.apb1",
      moves: "addressing || shifting || receiving && !BTF && !DMAEN",
    },
    lines: [{
      irq,
      while: "ITEVTEN && (SB || ADDR || BTF || ITBUFEN && (TXE || RXNE))",
    }],
    rules: [
      // While the clock is held, no further byte has begun.
      { on: "write CR1", if: "BTF && (START || STOP)", do: "receiving = 0" },
      { on: "write SWRST", do: "reset(); SWRST = 1" },
      {
        name: "makes a start or a stop",
        while: "PE && (START || STOP) && !moves",
        after: "bit",
        do: `if (TRA) { TXE = 0; BTF = 0 }
          TRA = 0; full = 0; receiving = 0;
          SB = !STOP; MSL = !STOP; BUSY = !STOP;
          if (STOP) STOP = 0; else START = 0`,
      },
      {
        on: "write DR",
        do: `held = value & 0xff;
          if (SB) { SB = 0; addressing = 1; send(held) }
          else { full = 1; TXE = 0; BTF = 0 }`,
      },
      {
        on: "read SR2",
        do: "if (ADDR) { ADDR = 0; receiving = !TRA; first = 1 }",
      },
      {
        while: "TRA && !ADDR && full && !shifting",
        do: "send(held); full = 0; TXE = 1; shifting = 1",
      },
      {
        name: "has sent a byte",
        while: "addressing || shifting",
        after: "9 * bit",
        do: `if (addressing) { ADDR = 1; TRA = !(held & 1); TXE = TRA }
          else BTF = !full;
          addressing = 0; shifting = 0`,
      },
      {
        name: "receives a byte",
        while: "receiving && !BTF",
        after: "9 * bit",
        do: `held = ${ANSWER};
          if (RXNE) BTF = 1; else { DR = held; RXNE = 1 }
          receiving = (ACK || POS && first) && !STOP && !START;
          first = 0`,
      },
      {
        on: "read DR",
        do: "if (BTF && RXNE) DR = held; else RXNE = 0; BTF = 0",
      },
    ],
  };
}

/** That of the later families. */
export function i2cV2(name: string, base: number, irq: number): Description {
  return {
    name,
    base,
    registers: {
      CR1: {
        at: 0x00,
        bits:
          "PE 0, TXIE 1, RXIE 2, ADDRIE 3, STOPIE 5, TCIE 6, TXDMAEN 14, RXDMAEN 15",
      },
      CR2: {
        at: 0x04,
        bits:
          "SADD 9:0, RD_WRN 10, START 13 rs, STOP 14 rs, NBYTES 23:16, RELOAD 24, AUTOEND 25",
      },
      ...inRow(0x08, "OAR1 OAR2"),
      TIMINGR: { at: 0x10, bits: "SCLL 7:0, SCLH 15:8, PRESC 31:28" },
      ISR: {
        at: 0x18,
        reset: 1,
        access: "r",
        bits: "TXE 0 rs, TXIS 1, RXNE 2, STOPF 5, TC 6, TCR 7, BUSY 15",
      },
      ICR: { at: 0x1c, access: "w", bits: "STOPCF 5" },
      RXDR: { at: 0x24, access: "r", dma: { read: "RXDMAEN && RXNE" } },
      TXDR: { at: 0x28, dma: { write: "TXDMAEN && TXIS" } },
    },
    state: { left: 0, active: 0, shifting: 0 },
    defines: { bit: "(PRESC + 1) * (SCLL + SCLH + 2) * RCC.apb1" },
    mirrors: { TXIS: "active && !RD_WRN && TXE && left" },
    lines: [{
      irq,
      while:
        "TXIE && TXIS || RXIE && RXNE || STOPIE && STOPF || TCIE && (TC || TCR)",
    }],
    rules: [
      {
        on: "change PE",
        if: "!value",
        do: "ISR = 1; START = 0; STOP = 0; active = 0; shifting = 0",
      },
      {
        on: "write CR2",
        do: `if (START || STOP) TC = 0;
          if (START) BUSY = PE;
          if (TCR && NBYTES) { TCR = 0; left = NBYTES; active = 1 }`,
      },
      { on: "write STOPCF", do: "STOPF = 0" },
      { on: "write TXDR", do: "TXE = 0" },
      { on: "read RXDR", do: "RXNE = 0" },
      {
        name: "makes a start or a stop",
        while: "PE && (START || STOP) && !shifting",
        after: "STOP ? bit : 10 * bit",
        do: `if (STOP) { STOPF |= BUSY; STOP = 0; BUSY = 0; TCR = 0 }
          else { send(SADD & 0xfe | RD_WRN); START = 0; BUSY = 1; left = NBYTES }
          active = BUSY`,
      },
      {
        while: "active && !RD_WRN && !TXE && left && !shifting",
        do: "send(TXDR); TXE = 1; left -= 1; shifting = 1",
      },
      {
        name: "has sent a byte",
        while: "shifting",
        after: "9 * bit",
        do: "shifting = 0",
      },
      {
        name: "receives a byte",
        while: "active && RD_WRN && left && !RXNE",
        after: "9 * bit",
        do: `RXDR = ${ANSWER}; RXNE = 1; left -= 1`,
      },
      {
        while: "active && !left && !shifting",
        do:
          "active = 0; if (RELOAD) TCR = 1; else if (AUTOEND) STOP = 1; else TC = 1",
      },
    ],
    lacks: { "slave mode": "PE && ADDRIE" },
  };
}
