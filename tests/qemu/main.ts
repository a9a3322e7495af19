// Compares firmbits with real instructions: `deno task test:qemu [seed]`.
import { seededRandom } from "../support/random.ts";
import { compareInstructions } from "./instructions.ts";
import { compareSequences } from "./sequences.ts";

const seed = Deno.args.length > 0
  ? Number(Deno.args[0])
  : crypto.getRandomValues(new Uint32Array(1))[0];
if (seed !== seed >>> 0) {
  throw new RangeError("the seed must be a 32-bit unsigned integer");
}
console.log(`seed ${seed} (repeat with: deno task test:qemu ${seed})`);
console.log(await compareInstructions(seededRandom(seed)));
console.log(await compareSequences(seededRandom(seed)));
