import type { PeripheralDescription as Description } from "../../description.ts";
import { nordic } from "./_nordic.ts";

/** CLOCK, and the part of POWER that shares its address. Each clock starts at once. */
export function clock(): Description {
  return nordic({
    name: "CLOCK",
    id: 0,
    tasks: {
      HFCLKSTART: [0x000, "HFCLKRUN = 1; EVENTS_HFCLKSTARTED = 1"],
      HFCLKSTOP: [0x004, "HFCLKRUN = 0"],
      LFCLKSTART: [
        0x008,
        "LFCLKRUN = 1; LFCLKSRCCOPY = LFCLKSRC & 3; EVENTS_LFCLKSTARTED = 1",
      ],
      LFCLKSTOP: [0x00c, "LFCLKRUN = 0"],
      CAL: [0x010, "EVENTS_DONE = 1"],
    },
    events: { HFCLKSTARTED: 0x100, LFCLKSTARTED: 0x104, DONE: 0x10c },
    registers: {
      RESETREAS: { at: 0x400, access: "rc_w1", bits: "SREQ 2" },
      HFCLKRUN: { at: 0x408, access: "r" },
      HFCLKSTAT: { at: 0x40c, access: "r" },
      LFCLKRUN: { at: 0x414, access: "r" },
      LFCLKSTAT: { at: 0x418, access: "r" },
      LFCLKSRCCOPY: { at: 0x41c, access: "r" },
      LFCLKSRC: 0x518,
      GPREGRET: 0x51c,
    },
    retains: ["RESETREAS", "GPREGRET"],
    defines: { hertz: 64e6 },
    mirrors: {
      HFCLKSTAT: "0x10000 | HFCLKRUN",
      LFCLKSTAT: "LFCLKRUN * (0x10000 | LFCLKSRCCOPY)",
    },
    rules: [{ on: "reset", do: "SREQ = 1" }],
  });
}
