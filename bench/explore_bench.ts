import { explore } from "@firmbits/firmbits";
import { RP2040 } from "rp2040js";
import { compare } from "./support/compare.ts";

/**
 * The accesses of all counted schedules. What the search runs twice is paid
 * for, but not counted.
 */
function exploreIncrements(increments: number, times: number): number {
  const { schedules } = explore((core) => {
    const count = core.u32(0, "count");
    const ticks = core.u32(0, "ticks");
    return {
      main() {
        for (let i = 0; i < increments; i++) count.value++;
      },
      interrupts: [{
        irq: 0,
        times,
        handler() {
          ticks.value++;
        },
      }],
    };
  });
  return schedules * 2 * (increments + times);
}

const mcu = new RP2040();
const ACCESSES = exploreIncrements(64, 2);

function rp2040Increments(): number {
  mcu.writeUint32(0x20000000, 0);
  for (let i = 0; i < ACCESSES; i += 2) {
    mcu.writeUint32(0x20000000, mcu.readUint32(0x20000000) + 1);
  }
  return 2 * mcu.readUint32(0x20000000);
}

compare("explore, per access", {
  target: 1,
  contenders: {
    firmbits: () => exploreIncrements(64, 2),
    rp2040js: rp2040Increments,
  },
});

// Ten times the length is a hundred times the accesses, to within 2%. A ratio
// near 1 means that the cost per step does not grow.
function millionsOfAccesses(increments: number, repeats: number): number {
  let accesses = 0;
  for (let i = 0; i < repeats; i++) {
    accesses += exploreIncrements(increments, 1);
  }
  return Math.round(accesses / 1e6);
}

compare("explore, linearity", {
  target: 1.2,
  contenders: {
    "1,000 increments": () => millionsOfAccesses(1000, 1),
    "100 increments": () => millionsOfAccesses(100, 100),
  },
});
