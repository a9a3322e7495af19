// Searches whose cost comes from long waits, large state and guesses: `deno task bench:searches`.
import {
  explore,
  Firmware,
  SysTick_Config,
  SysTick_IRQn,
} from "@firmbits/firmbits";

const firmware = new Firmware(
  Deno.readFileSync(new URL("c/waits.elf", import.meta.url)),
);

function report(title, setup, options = {}) {
  const start = performance.now();
  const { schedules } = explore((core) => setup(firmware.load(core)), {
    core: { model: "cortex-m4" },
    onWarning() {},
    ...options,
  });
  console.log(
    `${title}: ${schedules} schedules, ${
      ((performance.now() - start) / 1000).toFixed(2)
    } s`,
  );
}

function tickWait(c) {
  SysTick_Config(1000);
  return [{ irq: SysTick_IRQn, handler: c.handler("SysTick_Handler") }, {
    irq: 0,
    handler: c.handler("Done_Handler"),
  }];
}

// The first warms the engine up.
for (const kibibytes of [1, 1, 256, 2560]) {
  report(`${kibibytes} KiB of state that never changes`, (c) => ({
    main: c.entry("update_counts"),
    interrupts: ["Produce", "Consume"].map((name, irq) => ({
      irq,
      times: 2,
      handler: c.handler(`${name}_Handler`),
    })),
    state: { flash: new Uint8Array(1024 * kibibytes) },
  }));
}
report(
  "a wait of 1,000 ticks, with entry and state",
  (c) => ({
    main: c.entry("wait_until_done", 1000),
    interrupts: tickWait(c),
    state: {},
  }),
);
report(
  "the same, with neither",
  (c) => ({
    main: () => c.call("wait_until_done", 1000),
    interrupts: tickWait(c),
  }),
);
report(
  "an endless loop that polls a guessed register",
  (c) => ({
    main: c.entry("command_for_ever"),
    interrupts: [{ irq: 0, times: 2, handler: c.handler("Done_Handler") }],
    endless: true,
    state: {},
  }),
  {
    core: { model: "cortex-m4", unmodelled: "guess" },
    races: true,
    horizon: 12,
  },
);
