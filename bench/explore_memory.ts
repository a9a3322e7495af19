// Shows that the explorer's memory does not grow with the number of schedules.
import { explore, ExploreError } from "@firmbits/firmbits";

const CHECKPOINTS = [1000, 100_000, 1_000_000];

function report({ schedules }: { schedules: number }): void {
  if (!CHECKPOINTS.includes(schedules)) return;
  globalThis.gc();
  const megabytes = Deno.memoryUsage().heapUsed / 1e6;
  console.log(
    `${schedules} schedules: ${megabytes.toFixed(2)} MB of live heap`,
  );
}

try {
  explore((core) => {
    const [counts, ticks] = [core.u32(new Uint32Array(64)), core.u32(0)];
    return {
      main() {
        for (let i = 0; i < 64; i++) counts.set(i, counts.get(i) + 1);
      },
      interrupts: [{ irq: 0, times: 4, handler: () => ticks.value++ }],
    };
  }, { onProgress: report });
} catch (error) {
  if (!(error instanceof ExploreError && error.kind === "limit")) throw error;
}
