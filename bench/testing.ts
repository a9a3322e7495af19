// What it costs to test C: `deno task bench:testing`. Each figure is the median of five runs.
import { Core, Firmware, u32 } from "@firmbits/firmbits";
import { checkPort } from "@firmbits/firmbits/testing";

const units = new Firmware(
  Deno.readFileSync("tests/cmsis/testing/c/units.elf"),
);
const md5 = new Firmware(Deno.readFileSync("examples/c/md5.elf"));

function report(name, work) {
  const times = Array.from({ length: 5 }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  const [first] = times;
  console.log(
    `${name}: ${times.sort((a, b) => a - b)[2].toFixed(0)} ms, and ${
      first.toFixed(0)
    } ms the first time`,
  );
}

report(
  "all 65,536 inputs of a function",
  () => checkPort(units, "remainder_of", (a) => a % 7 | 0),
);
report(
  "100,000 random pairs",
  () => checkPort(units, "elapsed", (a, b) => u32(a - b), { cases: 100_000 }),
);
for (const bounds of [false, true]) {
  const calls = (firmware, call) => {
    const core = new Core({ model: "cortex-m4" });
    const c = firmware.load(core, { bounds });
    const buffer = core.u32(new Uint32Array(4096));
    return () => Array.from({ length: 200 }, () => call(c, buffer));
  };
  report(
    `summing a buffer, bounds: ${bounds}`,
    calls(units, (c, buffer) => c.call("sum_words", buffer, 4096)),
  );
  report(
    `MD5 of one, bounds: ${bounds}`,
    calls(md5, (c, buffer) => c.call("md5", buffer, 1024, buffer.add(4000))),
  );
}
