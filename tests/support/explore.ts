import { assertEquals, assertThrows } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { explore, ExploreError } from "../../cmsis/mod.ts";
import { slow } from "./slow.ts";

/**
 * The scenario fails as `kind`, and its schedule replays to the same failure.
 */
export function assertFails(setup, kind, options = {}) {
  const error = assertThrows(() => explore(setup, options), ExploreError);
  assertEquals(error.kind, kind, error.message);
  const again = assertThrows(
    () => explore(setup, { ...options, replay: error.schedule }),
    ExploreError,
  );
  assertEquals([again.kind, again.message, again.trace], [
    kind,
    error.message,
    error.trace,
  ]);
  return error;
}

/** Returns the number of schedules. */
export function assertPasses(setup, options = {}) {
  const { schedules, complete } = explore(setup, {
    onWarning() {},
    ...options,
  });
  assertEquals(complete, true);
  return schedules;
}

/** The distinct values that the scenario's `outcome()` takes, sorted. */
export function outcomesOf(setup, options = {}) {
  const seen = new Set();
  assertPasses((core) => {
    const { outcome, ...scenario } = setup(core);
    return { ...scenario, check: () => seen.add(outcome()) };
  }, options);
  return [...seen].sort((a, b) => a < b ? -1 : 1);
}

/** `main` and the handler each add one to a counter, unprotected. */
export function lostUpdate(core, interrupt = {}) {
  const count = core.u32(0, "count");
  return {
    main: () => count.value++,
    interrupts: [{
      irq: 0,
      name: "TIM2",
      handler: () => count.value++,
      ...interrupt,
    }],
    check: () =>
      assertEquals(
        count.value,
        1 + (interrupt.times ?? 1),
        "an update was lost",
      ),
  };
}

/** Two tests: `scenario(core, false)` fails and replays, and with true passes. */
export function bugAndFix(title, kind, scenario, options = {}) {
  describe(title, () => {
    slow("is found and replays", () => {
      assertFails((core) => scenario(core, false), kind, options);
    });
    slow("is gone once fixed", () => {
      assertPasses((core) => scenario(core, true), options);
    });
  });
}

/** What a search that passes warns of. */
export function warningsOf(setup, options = {}) {
  const warnings = [];
  explore(setup, { ...options, onWarning: (text) => warnings.push(text) });
  return warnings;
}

/** What a search that passes gives to `onSummary`. */
export function summaryOf(setup, options = {}) {
  let summary;
  assertPasses(setup, { ...options, onSummary: (it) => summary = it });
  return summary;
}
