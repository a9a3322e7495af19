// Compares the search, on ports and compiled code with long loops, to the naive enumerator.
import { assert, assertEquals } from "@std/assert";
import { exploreWithin, LIMITS } from "../../cmsis/explore/_explore_within.ts";
import { ExploreError } from "../../cmsis/mod.ts";
import { asCompiled, asPort, loopProgram } from "./loop_programs.ts";
import { enumerate, STUCK } from "./naive_loops.ts";

/** No program has a longer timeout. Without spare combinations, none can hide a gap. */
const QUICK = {
  ...LIMITS,
  horizon: { polls: 1100, ticks: 700 },
  budgets: { ...LIMITS.budgets, combined: 4, spare: 0 },
};

const withNotes = ({ data, ...rest }) => ({ ...rest, notes: () => [data] });
const withState = ({ data, ...rest }) => ({ ...rest, state: data });

function formsOf(program, seed) {
  const compiled = (core) => asCompiled(program, core, seed % 3 === 0);
  return {
    "port": (core) => asPort(program, core),
    "port with notes": (core) => withNotes(asPort(program, core)),
    ...seed % 4 === 0 && { compiled },
    "replayed": (core) => withNotes(compiled(core)),
    "resumed": (core) => withState(compiled(core)),
  };
}

/** The outcomes, or just `STUCK` if it finds a hang, and whether a budget ended. */
function search(setup, limits) {
  const outcomes = new Set();
  let isShortened = false;
  try {
    const { complete } = exploreWithin(limits, (core) => {
      const { outcome, ...scenario } = setup(core);
      return { ...scenario, check: () => outcomes.add(outcome()) };
    }, {
      core: { model: "cortex-m0plus" },
      onWarning() {},
      onSummary: ({ shortened }) =>
        isShortened = shortened.some(({ rounds }) => rounds < Infinity),
    });
    assert(complete);
    return { seen: outcomes, isShortened };
  } catch (error) {
    if (error instanceof ExploreError && error.kind === "hang") {
      return { seen: new Set([STUCK]) };
    }
    throw error;
  }
}

/** Throws if a form of the program of this `seed` gets a wrong verdict. */
export function checkLoopProgram(seed: number) {
  const program = loopProgram(seed);
  const [possible, covered] = [false, true].map((it) => enumerate(program, it));
  // Some searches have room for few saved points, and fall back to replay.
  const limits = seed % 5 === 0 ? { ...QUICK, savedPoints: 3 } : QUICK;
  const arrivals = program.handlers.reduce((sum, { times }) => sum + times, 0);
  const found = {};
  for (const [form, setup] of Object.entries(formsOf(program, seed))) {
    try {
      const { seen, isShortened } = search(setup, limits);
      assertEquals({ impossible: [...seen.difference(possible)] }, {
        impossible: [],
      });
      // Only the combinations of two arrivals can outrun the budget.
      assert(!isShortened || arrivals > 1, "a loop was shortened");
      if (isShortened) continue;
      found[form] = seen;
      const missed = seen.has(STUCK) ? [] : [...covered.difference(seen)];
      assertEquals({ missed }, { missed: [] });
      if (form === "resumed") assertEquals(seen, found.replayed ?? seen);
    } catch (error) {
      throw new Error(
        `loops ${seed}, ${form}: ${JSON.stringify(program)}\n${error.message}`,
      );
    }
  }
}
