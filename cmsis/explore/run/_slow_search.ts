// Tells a user who has waited for a while what would make the search faster.
import type { Run } from "./_run.ts";

/** The time after which the advice is given. */
export const PATIENCE_MS = 5000;

/** Undefined if the scenario has all that helps. It `hasWaits` if it polls in a loop. */
export function adviceFor(
  { machine: { processor }, scenario }: Run,
  hasWaits: boolean,
): string | undefined {
  const { main, notes, state } = scenario!;
  const cures: string[] = [];
  if (processor !== undefined && processor.entryOf(main) === undefined) {
    cures.push(
      "make main a c.entry(...) in place of c.call, so that schedules can resume from saved points",
    );
  }
  if (state === undefined && (processor !== undefined || notes === undefined)) {
    cures.push(
      "give it state, with its JavaScript data or {} if it has none, so that equal states merge",
    );
  }
  if (hasWaits && processor === undefined) {
    cures.push(
      "write its polling loops with waitUntil, if their rounds leave no trace",
    );
  }
  if (cures.length === 0) return;
  return `this search has run for ${PATIENCE_MS / 1000} s. To make it faster, ${
    cures.join(", and ")
  }.`;
}
