// The alarms that a user sets.
import { checkNotPromise } from "../_checks.ts";
import type { Machine } from "../_machine.ts";
import type { Alarm } from "./_clock.ts";

/** Returns a function that cancels the alarm. */
export function setAlarm(
  machine: Machine,
  cycles: number,
  fn: () => void,
): () => void {
  const { clock } = machine;
  const ordinal = clock.usersAlarms++;
  // What a function has captured cannot be seen. So it counts as the same only where
  // it is the same function, or was first set at the same point of the same schedule.
  const identities = clock.identities ??= new WeakMap();
  let identity = identities.get(fn);
  if (identity === undefined) {
    identities.set(
      fn,
      identity = [ordinal, ...machine.scheduleSoFar?.() ?? []],
    );
  }
  const alarm: Alarm = {
    identity,
    isUsers: true,
    ring: () => machine.asAlarm(() => checkNotPromise("core.after: fn", fn())),
  };
  clock.set(alarm, cycles);
  return () => clock.set(alarm, Infinity);
}
