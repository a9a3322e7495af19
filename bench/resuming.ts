// Shows whether a resumed search's time per state grows with the depth of the run,
// or with RAM that it does not touch: `deno task bench:resuming`.
import { explore } from "@firmbits/firmbits";
import { compiledReceive, M0_PLUS } from "./support/compiled_scenarios.ts";

const RUNS = 7;

function microsecondsPerState(ticks: number, ramSize: number): number {
  let states = 0;
  const start = performance.now();
  explore((core) => compiledReceive(core, 4, ticks), {
    core: { ...M0_PLUS.core, ramSize },
    onSummary: (summary) => states = summary.states!,
  });
  return 1000 * (performance.now() - start) / states;
}

function report(ticks: number, kibibytes: number): void {
  const times = Array.from(
    { length: RUNS },
    () => microsecondsPerState(ticks, 1024 * kibibytes),
  ).sort((a, b) => a - b);
  const median = times[RUNS >> 1].toFixed(1);
  console.log(`${ticks} ticks, ${kibibytes} KiB of RAM: ${median} µs a state`);
}

report(100, 256);
report(1000, 256);
report(1000, 2560);
