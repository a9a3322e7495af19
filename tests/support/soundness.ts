// Compares the search, with and without notes, to the naive enumerator.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { exploreWithin, LIMITS } from "../../cmsis/explore/_explore_within.ts";
import { ExploreError } from "../../cmsis/mod.ts";
import { enumerate } from "./naive_explorer.ts";
import { randomProgram, scenarioOf } from "./random_programs.ts";

export const KINDS = ["plain", "guards", "waits", "time", "late", "alarms"];

/** No random program has a longer timeout. It takes 840 polls to tell a loop from the next. */
const QUICK = { ...LIMITS, horizon: { polls: 2000, ticks: 40 } };

function search(program, hasNotes, check, options = {}, limits = QUICK) {
  return exploreWithin(limits, (core) => {
    const { outcome, notes, ...scenario } = scenarioOf(program, core);
    return {
      ...scenario,
      notes: hasNotes ? notes : undefined,
      check: () => check(outcome()),
    };
  }, { lateEffects: program.lateEffects, onWarning() {}, ...options });
}

function assertReplays(program, hasNotes, check) {
  const error = assertThrows(
    () => search(program, hasNotes, check),
    ExploreError,
  );
  const again = assertThrows(
    () => search(program, hasNotes, check, { replay: error.schedule }),
    ExploreError,
  );
  assertEquals(again.trace.length, error.trace.length);
  assertEquals(again.kind, error.kind);
  return error;
}

function compare(program, seed, triesFailures, isExact) {
  const { outcomes, canGetStuck } = enumerate(program);
  const expected = [...outcomes.keys()].sort();
  for (const hasNotes of [false, true]) {
    if (canGetStuck) {
      const error = triesFailures
        ? assertReplays(program, hasNotes, () => {})
        : assertThrows(() => search(program, hasNotes, () => {}), ExploreError);
      assert(error.kind === "hang" || error.kind === "sleep", error.message);
      continue;
    }
    const seen = new Set();
    // Some searches have room for few states, and go on without merging.
    const limits = seed % 10 === 0 ? { ...QUICK, states: 5 } : QUICK;
    const { complete } = search(
      program,
      hasNotes,
      (it) => seen.add(it),
      {},
      limits,
    );
    assertEquals([hasNotes, complete, ...[...seen].sort()], [
      hasNotes,
      true,
      ...expected,
    ]);
    if (!triesFailures) continue;
    const forbidden = expected[seed % expected.length];
    const error = assertReplays(program, hasNotes, (it) => it !== forbidden);
    assertEquals(error.kind, "assertion");
    if (!isExact) continue;
    assertEquals(
      error.schedule.match(/@\d/g)?.length ?? 0,
      outcomes.get(forbidden),
    );
  }
}

/** Throws if the program of this `seed` gets a wrong verdict. */
export function checkProgram(
  seed: number,
  kind: string,
  triesFailures: boolean,
) {
  const program = randomProgram(seed, kind);
  const errors = [];
  // Which step of a spinning round its ticks come before is the search's choice.
  for (const tickPhase of kind === "time" ? [1, 2] : [1]) {
    try {
      const hasNoWaits = kind === "plain" || kind === "guards";
      return compare(
        { ...program, tickPhase },
        seed,
        triesFailures,
        hasNoWaits,
      );
    } catch (error) {
      errors.push(error.message);
    }
  }
  throw new Error(
    `${kind} ${seed}: ${JSON.stringify(program)}\n${errors.join("\n")}`,
  );
}
