// What a described chip costs: `deno task bench:chips`.
import { Chip, Core, Firmware } from "@firmbits/firmbits";

const REPEATS = 7;
const HERTZ = 168e6;
const BUSY_CYCLES = 30e6;
const MODES = { blinking: 1, sleeping: 2, "counting delays": 3 };
const BUSY = 4;

const firmware = new Firmware(
  Deno.readFileSync(
    new URL("../tests/cmsis/chips/c/stm32f4_app.elf", import.meta.url),
  ),
);
const chip = Chip.of(firmware)!;

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function milliseconds(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function load(mode: number, hasChip = true) {
  const core = new Core(chip.coreOptions);
  const c = firmware.load(core);
  if (hasChip) chip.load(core);
  c.variable("mode").value = mode;
  return { core, c };
}

const repeated = <T>(fn: () => T): T[] => Array.from({ length: REPEATS }, fn);

for (const [name, mode] of Object.entries(MODES)) {
  const times = repeated(() => milliseconds(() => load(mode).c.runFor(HERTZ)));
  console.log(
    `a second of ${name} at 168 MHz: ${median(times).toFixed(1)} ms, and ${
      times[0].toFixed(1)
    } ms the first time`,
  );
}

const shares = repeated(() => {
  const { core, c } = load(BUSY, false);
  core.after(BUSY_CYCLES, () => c.stop());
  return milliseconds(() => c.reset()) /
    milliseconds(() => load(BUSY).c.runFor(BUSY_CYCLES));
});
console.log(
  `busy code on a chip: ${
    (100 * median(shares)).toFixed(0)
  }% of the plain speed`,
);

for (const name of ["stm32f4", "nrf52", "rp2040"]) {
  const loadBoard = () => {
    const it = new Chip(name);
    it.load(new Core(it.coreOptions));
  };
  const times = Array.from({ length: 1001 }, () => milliseconds(loadBoard));
  console.log(
    `a new core and a board of the ${name}: ${
      (1000 * median(times)).toFixed(0)
    } µs, and ${times[0].toFixed(1)} ms the first time`,
  );
}
