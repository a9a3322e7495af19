import type { PeripheralDescription as Description } from "../../description.ts";

/** A master. With `hasFifo` it holds four bytes each way, and else one frame. */
export function spi(
  name: string,
  base: number,
  irq: number,
  clock: string,
  hasFifo: boolean,
): Description {
  const answer = "(available() ? take() & 0xff : 0xff)";
  return {
    name,
    base,
    registers: {
      CR1: {
        at: 0x00,
        bits:
          "MSTR 2, BR 5:3, SPE 6, RXONLY 10, DFF 11, BIDIOE 14, BIDIMODE 15",
      },
      CR2: {
        at: 0x04,
        reset: hasFifo ? 0x700 : 0,
        bits:
          "RXDMAEN 0, TXDMAEN 1, ERRIE 5, RXNEIE 6, TXEIE 7, DS 11:8, FRXTH 12",
      },
      SR: {
        at: 0x08,
        access: "r",
        bits: "RXNE 0, TXE 1, OVR 6, BSY 7, FRLVL 10:9, FTLVL 12:11",
      },
      DR: {
        at: 0x0c,
        access: "r",
        dma: { read: "RXDMAEN && RXNE", write: "TXDMAEN && TXE" },
      },
      CRCPR: { at: 0x10, reset: 7 },
    },
    // `out` and `in` hold bytes, the oldest lowest.
    state: {
      out: 0,
      outBytes: 0,
      in: 0,
      inBytes: 0,
      shifting: 0,
      got: 0,
      dataRead: 0,
    },
    defines: {
      frame: hasFifo ? "DS > 7 ? 2 : 1" : "DFF + 1",
      room: hasFifo ? 4 : "frame",
      moved: hasFifo ? "min(size, 2)" : "frame",
      onlyReceives: "BIDIMODE ? !BIDIOE : RXONLY",
    },
    mirrors: {
      DR: "in & 0xffff",
      RXNE: hasFifo ? "inBytes >= 2 - FRXTH" : "inBytes > 0",
      TXE: hasFifo ? "outBytes <= 2" : "outBytes == 0",
      BSY: "shifting || SPE && outBytes >= frame",
      FRLVL: hasFifo ? "min(inBytes, 3)" : 0,
      FTLVL: hasFifo ? "min(outBytes, 3)" : 0,
    },
    lines: [{ irq, while: "TXEIE && TXE || RXNEIE && RXNE || ERRIE && OVR" }],
    rules: [
      {
        on: "write DR",
        if: "outBytes + moved <= room",
        do:
          "out |= (value & (1 << 8 * moved) - 1) << 8 * outBytes; outBytes += moved",
      },
      {
        while:
          "SPE && MSTR && !shifting && (onlyReceives ? inBytes + frame <= room : outBytes >= frame)",
        do: `shifting = 1;
          if (!onlyReceives) {
            if (frame == 2) send(out >> 8);
            send(out);
            out = out >> 8 * frame;
            outBytes -= frame;
          }`,
      },
      {
        name: "has moved a frame",
        while: "shifting",
        after: `8 * frame * (2 << BR) * ${clock}`,
        do: `shifting = 0;
          got = frame == 2 ? ${answer} << 8 | ${answer} : ${answer};
          if (BIDIMODE && BIDIOE) {}
          else if (inBytes + frame > room) OVR = 1;
          else { in |= got << 8 * inBytes; inBytes += frame }`,
      },
      {
        on: "read DR",
        do:
          "in = in >> 8 * moved; inBytes = max(inBytes - moved, 0); dataRead = OVR",
      },
      { on: "read SR", do: "if (dataRead) OVR = 0; dataRead = 0" },
    ],
    lacks: { "slave mode": "SPE && !MSTR" },
  };
}
