// Compares firmbits with real instructions and compilers:
// `deno task test:qemu [seed] [part]`.
import { seededRandom } from "../support/random.ts";
import { compareBuilds } from "./builds.ts";
import { compareCalls } from "./calls.ts";
import { compareChips } from "./chips.ts";
import { compareCsmith } from "./csmith.ts";
import { compareEncodings } from "./encodings.ts";
import { compareGdb } from "./gdb.ts";
import { compareInstructions } from "./instructions.ts";
import { compareLayouts } from "./layouts.ts";
import { compareRules } from "./rules.ts";
import { compareScheduler } from "./scheduler.ts";
import { compareSequences } from "./sequences.ts";
import { compareSystem } from "./system.ts";

const PARTS = {
  instructions: compareInstructions,
  sequences: compareSequences,
  layouts: compareLayouts,
  calls: compareCalls,
  encodings: compareEncodings,
  scheduler: compareScheduler,
  system: compareSystem,
  chips: compareChips,
  rules: compareRules,
  builds: compareBuilds,
  csmith: compareCsmith,
  gdb: compareGdb,
};

const [given, ...named] = Deno.args;
const seed = given
  ? Number(given)
  : crypto.getRandomValues(new Uint32Array(1))[0];
if (seed !== seed >>> 0) {
  throw new RangeError("the seed must be a 32-bit unsigned integer");
}
if (named.some((name) => !(name in PARTS))) {
  throw new RangeError(`the parts are ${Object.keys(PARTS).join(", ")}`);
}
console.log(`seed ${seed} (repeat with: deno task test:qemu ${seed})`);
for (const name of named.length > 0 ? named : Object.keys(PARTS)) {
  console.log(await PARTS[name](seededRandom(seed)));
}
