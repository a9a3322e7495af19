// Copies a run's state, so that a later run can start there.
import type { Run } from "./_run.ts";
import type { Source } from "./_sources.ts";
import { UserData } from "./_user_data.ts";

/** Whether `state` holds all the data, and no JavaScript frame is live. */
function canSave({ machine, scenario, tracker }: Run): boolean {
  const { processor, late } = machine;
  return tracker !== undefined && scenario!.state !== undefined &&
    processor?.canSave === true &&
    processor.entryOf(scenario!.main) !== undefined && !late?.pending.length;
}

/** Gives a function that makes a new run what `from` is now. */
function copyOf(from: Run): (run: Run) => void {
  const { machine, scenario, sources, lateEffects, tracker, judge } = from;
  const { position, digest, depth, history, resumedAt, decidedAtDepth } = from;
  const { preemptions, arrivalsLeft, lateEntries } = from;
  const restores = [
    machine.save(),
    tracker!.save(),
    judge?.save(),
    UserData.save(scenario!.state!, false),
  ];
  const copyTrail = from.steps.trail.copy();
  const left = sources.map((source) => source.left);
  return (run) => {
    for (const restore of restores) restore?.();
    machine.observer = run;
    run.prepare(scenario!, sources as Source[], lateEffects);
    sources.forEach((source, i) => source.left = left[i]);
    run.arrivalsLeft = arrivalsLeft;
    run.steps.digest = digest;
    copyTrail(run.steps.trail);
    run.tracker = tracker;
    run.judge = judge;
    run.position = position;
    run.depth = depth;
    run.history = history;
    run.resumedAt = resumedAt;
    run.decidedAtDepth = decidedAtDepth;
    run.preemptions = preemptions;
    run.lateEntries = lateEntries;
  };
}

/**
 * Saves a point here, if that is possible and the last is `spacing` steps back.
 * Call it before a step, or between the arrivals after `main`.
 */
export function savePoint(run: Run, spacing: number): void {
  const { machine, position, saved: earlier } = run;
  const isDue = earlier === undefined || position - earlier.position >= spacing;
  if (!isDue || !canSave(run)) return;
  run.saved = { machine, position, earlier, resume: copyOf(run) };
  run.savedPoints.add(run.saved);
}
