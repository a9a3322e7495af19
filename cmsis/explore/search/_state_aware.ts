import { Choices } from "../loops/_loops.ts";
import type { Hash } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import { Footprints } from "./_footprints.ts";
import { StateTracker } from "./_state_tracker.ts";

export function hasNotes({ scenario }: Run): boolean {
  return scenario!.notes !== undefined || scenario!.state !== undefined;
}

/**
 * Choices that merge no states, but know the state all the same. Else a compiled loop
 * that reads a register would be followed to the horizon, though it repeats.
 */
export class StateAwareChoices extends Choices {
  #tracker: StateTracker | undefined = undefined;

  override listen(run: Run): void {
    const { processor, sharedStack } = run.machine;
    if (!hasNotes(run) || !processor || !sharedStack) return;
    run.listeners.push(this.#tracker = new StateTracker(run, new Footprints()));
  }

  override state(): Hash | undefined {
    this.#tracker?.reachPlace();
    return this.#tracker?.state(-1);
  }
}
