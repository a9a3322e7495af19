// A port that spins on one word of RAM reads the same until the next stop, since nothing
// else runs meanwhile. So the core may repeat that load without reporting each.
import type { Machine } from "../../core/_machine.ts";
import type { Steps } from "./_steps.ts";

interface Listener {
  readonly takesRepeats?: boolean;
  repeated?(count: number): void;
}

/** What it needs of a run. */
interface Run {
  readonly machine: Machine;
  readonly listeners: readonly Listener[];
  readonly follower: Listener | undefined;
  readonly steps: Steps;
  readonly phase: string;
  readonly nextStop: number;
  position: number;
  stopAt(position: number): void;
}

/** This many equal loads in a row are worth repeating without the bus. */
export const EQUAL_LOADS = 256;

/** Lets the core repeat the last step up to the next stop, if it can. Gives how often. */
export function grantRepeats(run: Run): number {
  const { machine, listeners, follower, position, nextStop, steps } = run;
  steps.equalCount = 0;
  const isPlain = run.phase === "main" && position < nextStop &&
    steps.effect === "load" && !machine.processor &&
    machine.memory.regionAt(steps.address!) !== undefined;
  const isUnheard = listeners.every((it) => it.takesRepeats) &&
    (follower === undefined || follower.takesRepeats);
  if (!isPlain || !isUnheard) return 0;
  machine.spin.grant(nextStop - position);
  run.stopAt(0);
  return nextStop - position;
}

/** Catches up with those of the `granted` loads that the core has made. */
export function countRepeats(run: Run, granted: number): void {
  const count = granted - run.machine.spin.left;
  run.machine.spin.grant(0);
  run.position += count;
  run.steps.repeat(count);
  for (const it of run.listeners) it.repeated?.(count);
  run.follower?.repeated?.(count);
}
