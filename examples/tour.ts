// A tour of firmbits: `deno task start`.
import {
  __disable_irq,
  __enable_irq,
  __get_APSR,
  __LDREXW,
  __SSAT,
  __STREXW,
  Core,
  explore,
  ExploreError,
  NVIC_SetVector,
  type Ptr,
  SysTick_Config,
  SysTick_IRQn,
  UcuBmListDecZf8SmNc,
} from "@firmbits/firmbits";

// The README shows the C that this is ported from.
function takeEvents(events: Ptr): number {
  const seen = events.value;
  events.value = 0;
  return seen;
}

function takeEventsMasked(events: Ptr): number {
  __disable_irq();
  const seen = takeEvents(events);
  __enable_irq();
  return seen;
}

function exploreWith(take: (events: Ptr) => number): string {
  const { schedules, complete } = explore((core) => {
    const events = core.u32(0, "events");
    let taken = 0;
    return {
      main: () => taken = take(events),
      interrupts: [{ irq: 6, name: "EXTI0", handler: () => events.value++ }],
      check() {
        if (taken + events.value !== 1) throw new Error("an event was lost");
      },
    };
  });
  return `passes: ${schedules} schedules, complete: ${complete}`;
}

function findRace(): void {
  console.log(
    "1. take_events() reads a counter, then clears it. Is that safe?\n",
  );
  try {
    console.log(exploreWith(takeEvents));
  } catch (error) {
    if (!(error instanceof ExploreError)) throw error;
    console.log(error.message);
  }
  console.log(`\nWith interrupts masked, it ${exploreWith(takeEventsMasked)}`);
}

function retryExclusive(core: Core): void {
  console.log(
    "\n2. An LDREX/STREX increment, with SysTick adding 100 meanwhile",
  );
  const counter = core.u32(0, "counter");
  NVIC_SetVector(SysTick_IRQn, () => counter.value += 100);
  SysTick_Config(1000);
  core.advance(995);
  let failed: number;
  do {
    const seen = __LDREXW(counter);
    core.advance(10);
    failed = __STREXW(seen + 1, counter);
    console.log(
      `   LDREX read ${seen}, STREX returned ${failed}: counter is ${counter.value}`,
    );
  } while (failed);
}

function runTimers(core: Core): void {
  console.log("\n3. Software timers, run down from SysTick by uculib");
  const timers = core.u8([1, 2, 5], "timers");
  NVIC_SetVector(
    SysTick_IRQn,
    () => UcuBmListDecZf8SmNc(timers, timers.length),
  );
  SysTick_Config(48_000);
  for (let ms = 0; ms <= 3; ms++) {
    console.log(`   ${ms} ms: ${timers.toArray().join(" ")}`);
    core.advance(48_000);
  }
}

function saturate(): void {
  console.log("\n4. A gain of 3 on 16-bit samples, with the sticky Q flag");
  for (const sample of [9000, 12000, -100]) {
    const scaled = __SSAT(sample * 3, 16);
    console.log(
      `   __SSAT(${sample} * 3, 16) = ${scaled}, Q = ${
        __get_APSR() >>> 27 & 1
      }`,
    );
  }
}

findRace();
for (const part of [retryExclusive, runTimers, saturate]) {
  const core = new Core({ model: "cortex-m4" });
  core.run(() => part(core));
}
