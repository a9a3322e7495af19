// Times whole searches, each once and in a new process, as a test would meet
// them: `deno task bench:scenarios [part of a title] [races]`.
import process from "node:process";
import {
  type Core,
  explore,
  ExploreError,
  type Scenario,
} from "@firmbits/firmbits";
import {
  blockingReceive,
  compiledRing,
  freeList,
  ring,
  twentyWaits,
  waitForFlag,
  withoutNotes,
} from "./support/scenarios.ts";

import {
  busMaster,
  compiledReceive,
  M0_PLUS,
  spinOnRam,
  spinOnRegister,
  superLoop,
} from "./support/compiled_scenarios.ts";

/** These run on a Cortex-M0+, with a horizon of 1,000 ticks if they are endless. */
const RESUMED: Record<string, (core: Core) => Scenario> = {
  "bus master, timeout 3": (core) => busMaster(core, 3, 0),
  "bus master, timeout 20, a tick": (core) => busMaster(core, 20, 1),
  "compiled UART, 4 bytes, 1,000 ticks": (core) =>
    compiledReceive(core, 4, 1000),
  "compiled spin on RAM": spinOnRam,
  "compiled spin on a register": spinOnRegister,
  "super-loop, 4 interrupts": superLoop,
};

const CASES: Record<string, (core: Core) => Scenario> = {
  "ring, 16 arrivals": (core) => ring(core, 16),
  "ring, 32 arrivals": (core) => ring(core, 32),
  "compiled ring, 16 arrivals": (core) => compiledRing(core, 16),
  "full-ring bug, 32 arrivals": (core) => ring(core, 32, true),
  "full-ring bug, no notes": (core) => withoutNotes(ring(core, 32, true)),
  "free list, 2 x 2 arrivals": (core) => freeList(core, 2),
  "free list, no notes": (core) => withoutNotes(freeList(core, 2)),
  "UART, 4 bytes, 1,000 ticks": (core) => blockingReceive(core, 4, 1000),
  "UART, 2 bytes, 100 ticks, no notes": (core) =>
    withoutNotes(blockingReceive(core, 2, 100)),
  "wait for a flag, no notes": waitForFlag,
  "twenty waitUntil in a row": twentyWaits,
  ...RESUMED,
};

const [filter = "", mode = ""] = Deno.args;

function measure(title: string): void {
  const start = performance.now();
  let result;
  let isShortened = false;
  try {
    result = explore(CASES[title], {
      maxSchedules: 10_000_000,
      horizon: CASES[title] === superLoop ? 1000 : undefined,
      ...mode === "races" && { races: true, onRace() {} },
      onWarning() {},
      onSummary: ({ shortened }) =>
        isShortened = shortened.some(({ rounds }) => rounds < Infinity),
      ...title in RESUMED && M0_PLUS,
    }).schedules;
  } catch (error) {
    if (!(error instanceof ExploreError)) throw error;
    result = `fails as "${error.kind}"`;
  }
  const seconds = (performance.now() - start) / 1000;
  if (typeof result === "number") {
    result = `${result.toLocaleString("en-US")} schedules`;
  }
  const megabytes = process.resourceUsage().maxRSS / 1000;
  console.log(
    `${title.padEnd(36)}${result.padStart(22)}${
      seconds.toFixed(3).padStart(9)
    } s${megabytes.toFixed(0).padStart(6)} MB${
      isShortened ? "  shortened" : ""
    }`,
  );
}

if (filter in CASES) measure(filter);
else {
  for (const title of Object.keys(CASES).filter((it) => it.includes(filter))) {
    const args = [
      "run",
      "--allow-read",
      "--allow-sys",
      import.meta.filename!,
      title,
      mode,
    ];
    await new Deno.Command(Deno.execPath(), { args }).spawn().status;
  }
}
