import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";
import { buffer, latch, latchedState, nordic } from "./_nordic.ts";

const CHANNELS = /* @__PURE__ */ range(8);
/** 10 microseconds to acquire, and 2 to convert. */
const CONVERSION_CYCLES = 12 * 64;

/** A result is the next value fed, or else half the range. */
export function saadc(): Description {
  return nordic({
    name: "SAADC",
    id: 7,
    tasks: {
      START: [
        0x000,
        `${latch("RESULT", "rx")} RESULT_AMOUNT = 0; EVENTS_STARTED = 1`,
      ],
      SAMPLE: [0x004, "left = channels; repeats = MODE"],
      STOP: [
        0x008,
        "if (rxLeft) EVENTS_END = 1; rxLeft = 0; left = 0; repeats = 0; EVENTS_STOPPED = 1",
      ],
      CALIBRATEOFFSET: [0x00c, "calibrating = 1"],
    },
    events: {
      STARTED: 0x100,
      END: 0x104,
      DONE: 0x108,
      RESULTDONE: 0x10c,
      CALIBRATEDONE: 0x110,
      STOPPED: 0x114,
    },
    registers: {
      STATUS: { at: 0x400, access: "r" },
      ENABLE: 0x500,
      ...merged(CHANNELS, (n) => ({ [`CH${n}_PSELP`]: 0x510 + 16 * n })),
      RESOLUTION: { at: 0x5f0, reset: 1 },
      SAMPLERATE: { at: 0x5f8, bits: "CC 10:0, MODE 12" },
      ...buffer("RESULT", 0x62c),
    },
    state: { ...latchedState("rx"), left: 0, repeats: 0, calibrating: 0 },
    defines: {
      channels: CHANNELS.map((n) => `(CH${n}_PSELP != 0)`).join(" + "),
    },
    mirrors: { STATUS: "left > 0 || calibrating" },
    rules: [{
      name: "converts",
      while: "ENABLE && (left || calibrating)",
      after: `repeats ? 4 * CC : ${CONVERSION_CYCLES}`,
      do: `if (calibrating) { calibrating = 0; EVENTS_CALIBRATEDONE = 1 }
        else {
          left -= !repeats; EVENTS_DONE = 1; EVENTS_RESULTDONE = 1;
          if (rxLeft) {
            store(rxAt + 2 * rxDone, 2, available() ? take() : 0x80 << 2 * RESOLUTION);
            rxDone += 1; rxLeft -= 1; RESULT_AMOUNT = rxDone;
            if (!rxLeft) EVENTS_END = 1;
          }
        }`,
    }],
  });
}
