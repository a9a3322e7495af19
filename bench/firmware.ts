// Compiled code's speed beside rp2040js and QEMU, and the cost of loading:
// `deno task bench:firmware`. It needs qemu-system-arm and arm-none-eabi-gcc.
import { Core, Firmware } from "@firmbits/firmbits";
import { fileURLToPath } from "node:url";
import { RP2040 } from "rp2040js";
import { build, inTempDir, onQemu } from "../tests/qemu/qemu.ts";
import { exec } from "../tests/support/exec.ts";

const ROUNDS = 1000;
const REPEATS = 5;
const WORKLOAD = fileURLToPath(new URL("c/workload.c", import.meta.url));
const model = "cortex-m0plus";

/** The median of the milliseconds, and the last result. */
async function time(work): Promise<[number, number]> {
  const times = [];
  let result;
  for (let i = 0; i < REPEATS; i++) {
    const start = performance.now();
    result = await work();
    times.push(performance.now() - start);
  }
  return [times.sort((a, b) => a - b)[REPEATS >> 1], result];
}

/** Both run this very file, which lies where the RP2040 has its flash. */
async function compareWithRp2040js(dir: string): Promise<number> {
  const flags =
    `-mcpu=${model} -O2 -nostdlib -Wl,-e,workload,-Ttext=0x10000000,-Tbss=0x20000000`;
  await exec(dir, "arm-none-eabi-gcc", [
    ...flags.split(" "),
    WORKLOAD,
    "-o",
    "pico.elf",
  ]);
  await exec(dir, "arm-none-eabi-objcopy", [
    "-O",
    "binary",
    "pico.elf",
    "pico.bin",
  ]);
  const [elf, flash] = ["elf", "bin"].map((it) =>
    Deno.readFileSync(`${dir}/pico.${it}`)
  );
  const firmware = new Firmware(elf, { onWarning() {} });
  const [ours, expected] = await time(() =>
    firmware.load(new Core({ model })).call("workload", ROUNDS)
  );
  let count = 0;
  const [theirs, actual] = await time(() => {
    const { core, flash: memory } = new RP2040();
    memory.set(flash);
    [core.PC, core.LR, core.SP, core.registers[0]] = [
      new DataView(elf.buffer).getUint32(24, true) - 1,
      1,
      0x20040000,
      ROUNDS,
    ];
    for (count = 0; core.PC !== 0; count++) core.executeInstruction();
    return core.registers[0];
  });
  if (actual !== expected) {
    throw new Error(`the results differ: ${expected} and ${actual}`);
  }
  const speed = (ms) =>
    `${(count / ms / 1000).toFixed(0)} million instructions a second`;
  console.log(
    `firmbits  ${speed(ours)}: ${
      (ours / theirs).toFixed(2)
    } of rp2040js's time`,
  );
  console.log(`rp2040js  ${speed(theirs)}`);
  return count;
}

/** It runs ten times the rounds, and its start-up is timed apart. */
async function measureQemu(dir: string, count: number): Promise<void> {
  const main =
    `#include "${WORKLOAD}"\n#include "runtime.h"\nvoid run(void) { uint32_t n; read_words(&n, 1); n = workload(n); write_words(&n, 1); }`;
  await Deno.writeTextFile(`${dir}/main.c`, main);
  await build(dir, ["./main.c"], { model, flags: "-O2" });
  const [idle] = await time(() => onQemu(dir, model, Uint32Array.of(0)));
  const [busy] = await time(() =>
    onQemu(dir, model, Uint32Array.of(10 * ROUNDS))
  );
  console.log(
    `QEMU      ${
      (10 * count / (busy - idle) / 1000).toFixed(0)
    } million instructions a second`,
  );
}

async function measureLoad(dir: string): Promise<void> {
  const variables = Array.from(
    { length: 2000 },
    (_, i) => `int v${i}[4] = {${i}};`,
  ).join("\n");
  await Deno.writeTextFile(
    `${dir}/large.c`,
    `const char flash[224 << 10] = {1};\n${variables}\nvoid run(void) {}`,
  );
  const firmware = new Firmware(
    await build(dir, ["./large.c"], { flags: "-O1 -g" }),
  );
  const LOADS = 2000;
  const [ms] = await time(() => {
    for (let i = 0; i < LOADS; i++) firmware.load(new Core());
  });
  console.log(
    `a new core and the load of a 256 KB image: ${
      (1000 * ms / LOADS).toFixed(1)
    } µs`,
  );
}

await inTempDir(async (dir) => {
  await measureQemu(dir, await compareWithRp2040js(dir));
  await measureLoad(dir);
});
