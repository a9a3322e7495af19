// The course of one run: `main`, the arrivals that are left after it, and `check`.
import { checkNotPromise } from "../../core/_checks.ts";
import { runUserCode } from "../../core/_user_code.ts";
import type { Run } from "./_run.ts";

function runMain(run: Run): void {
  const { machine, scenario, resumedFrom } = run;
  if (machine.threadHasEnded) return;
  if (resumedFrom) machine.processor!.entryOf(scenario!.main)!.resume();
  else {
    machine.dispatch();
    checkNotPromise("explore: main", runUserCode(() => scenario!.main()));
  }
  run.stopIfOver();
  machine.threadHasEnded = true;
  for (const it of run.listeners) it.returned?.(run);
  run.follower?.returned?.(run);
  if (machine.late?.landEntry(false)) machine.dispatch();
  // One arrival can still come before a late write or disable has landed.
  if (machine.late?.pending.length) run.scheduler.atEnd(run, false);
  if (machine.late?.landAll()) machine.dispatch();
}

function check({ scenario, surroundings }: Run): void {
  const result: unknown = runUserCode(() => scenario!.check?.());
  checkNotPromise("explore: check", result);
  if (result === false) throw new Error("check returned false");
  if (result !== 0 && result !== null) return;
  surroundings.warn(
    `check returned ${result}, which passes: only false or a throw fails. Return a comparison, or nothing.`,
  );
}

function scheduleSoFar({ history, digest }: Run): number[] {
  return [history?.hash ?? 0, digest];
}

/** Runs the scenario to its end or its first failure. It does not throw. */
export function execute(run: Run): void {
  const { machine, verdict } = run;
  const { usersReads } = machine.clock;
  run.phase = "main";
  // V8 would put an arrow assigned here in old space, and the whole run with it.
  machine.scheduleSoFar = scheduleSoFar.bind(null, run);
  try {
    try {
      runMain(run);
      while (run.scheduler.atEnd(run, true));
    } catch (error) {
      run.noteFailure(error);
      if (!verdict.isCuttingShort) return;
    }
    if (verdict.isIgnored) return;
    run.hasReadTime = machine.clock.usersReads > usersReads;
    machine.late = undefined;
    machine.threadHasEnded = true;
    run.wasCutShort = verdict.isCuttingShort;
    verdict.isCuttingShort = false;
    run.unscheduled("check", () => check(run));
  } catch (error) {
    run.noteFailure(error);
  }
}
