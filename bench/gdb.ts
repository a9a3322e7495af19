// Going back over ten million instructions: `deno task bench:gdb`.
import { record } from "../cli/gdb/_record.ts";
import { Stub } from "../cli/gdb/_stub.ts";
import { failureOf } from "../tests/support/failures.ts";

function timed(name, work) {
  const start = performance.now();
  const result = work();
  console.log(`${name}: ${(performance.now() - start).toFixed(0)} ms`);
  return result;
}

const error = failureOf("count_to", [1_700_000]);
const recorded = timed("running it again", () => record(error));
const stub = new Stub(recorded);
// Neither is ever hit.
stub.answer("Z0,8100000,2");
stub.answer("Z2,20007000,4");
timed(
  `reverse-continue over ${recorded.history.end} instructions`,
  () => stub.answer("bc"),
);
