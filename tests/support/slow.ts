import { it } from "@std/testing/bdd";

/** A test that takes seconds. `deno task test:slow` runs these too. */
export const slow = Deno.env.get("SLOW_TESTS") ? it : it.skip;
