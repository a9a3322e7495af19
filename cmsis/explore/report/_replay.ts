// Between runs and their replay strings.
import { show } from "../../../ecb/_errors.ts";
import type { Listener, Run } from "../run/_run.ts";
import { type Decision, decisionsIn, historyOf } from "../run/_schedule.ts";
import type { Version } from "../run/_session.ts";
import { SharedWords } from "../run/_shared_stack.ts";
import { V1Ending } from "../run/_v1_rules.ts";
import { KnownLoops } from "../loops/_known_loops.ts";
import { type Finished, planOf, type Runner } from "../search/_runner.ts";
import {
  decodeSchedule,
  encodeSchedule,
  Fingerprint,
  KNOWLEDGE,
  type Knowledge,
} from "./_replay_string.ts";

/** A schedule that can be run again, and its string. */
export interface Recording {
  readonly run: Run;
  readonly schedule: string;
  again(listen: (run: Run) => Listener): Run;
}

function record(
  runner: Runner,
  version: Version,
  decisions: readonly Decision[],
  text?: string,
  known = new KnownLoops(),
): Recording & { fingerprint: string } {
  const { session } = runner;
  const plan = historyOf(decisions);
  const again = (listen: (run: Run) => Listener) => {
    if (version > 1) {
      return runner.follow({ plan, version, known }, listen).run;
    }
    return session.run({
      plan,
      version,
      successor: new V1Ending(),
      listen: (run) => run.listeners.push(listen(run)),
    });
  };
  let fingerprint: Fingerprint | undefined;
  const run = again((run) =>
    fingerprint = new Fingerprint(run, decisions, version)
  );
  const { words } = session.sharedWords;
  const schedule = text ??
    encodeSchedule(version, fingerprint!, run.sources, decisions, words);
  return { run, fingerprint: String(fingerprint), schedule, again };
}

/** The oldest version that may hold the run. Only running it under its rules tells. */
function oldestVersion(run: Run, decisions: readonly Decision[]): Version {
  const { machine, sources, lateEffects, failure } = run;
  if (run.scenario!.endless) return 3;
  const fitsV1 = failure?.kind !== "hang" && !machine.processor &&
    !lateEffects &&
    decisions.every(({ kind }) => kind === "arrival") &&
    sources.every(({ exception }) => exception !== undefined);
  return fitsV1 ? 1 : 2;
}

/** In the oldest version that gives the very same run, so that strings stay short. */
export function recordingOf(runner: Runner, finished: Finished): Recording {
  const { run, known } = runner.repeat(finished);
  const decisions = decisionsIn(planOf(run));
  const version = oldestVersion(run, decisions);
  // Only compiled code has other steps in version 3 than in 2, and only tasks in 4.
  const { processor, hasLeftMainStack } = run.machine;
  const latest = hasLeftMainStack ? 4 : processor || version === 3 ? 3 : 2;
  if (version < latest) {
    const old = record(runner, version, decisions);
    const isSame = !old.run.abandoned && old.run.digest === run.digest &&
      old.run.position === run.position && old.run.made === run.made &&
      old.run.failure?.kind === run.failure?.kind;
    if (isSame) return old;
  }
  return record(runner, latest, decisions, undefined, known);
}

/** Runs the one schedule that `text` names. */
export function replay(runner: Runner, text: string): Recording {
  const { version, fingerprint, plan, sharedWords } = decodeSchedule(text);
  runner.session.sharedWords = new SharedWords(sharedWords);
  const decisions = plan(runner.session.sources());
  const recording = record(runner, version, decisions, text);
  const fitsWith = (knows: Knowledge) => {
    let other: Fingerprint | undefined;
    recording.again((run) =>
      other = new Fingerprint(run, decisions, version, knows)
    );
    return String(other) === fingerprint;
  };
  const fits = recording.fingerprint === fingerprint ||
    (version === 2 && KNOWLEDGE.slice(1).some(fitsWith));
  if (recording.run.abandoned || !fits) {
    throw new RangeError(
      `explore: the replay string ${show(text)} does not fit this scenario. ` +
        "It comes from another scenario, or the code or options have changed since. Run without replay to search again.",
    );
  }
  runner.session.countSchedule();
  return recording;
}
