// Turns the end of a search into an ExploreError.
import { show } from "../../../ecb/_errors.ts";
import { framesOn, withFrames } from "../../core/_backtrace.ts";
import { failedAssertions } from "../../core/_faults.ts";
import { ExploreError, type ExploreErrorKind } from "../error.ts";
import { ShownRace } from "../races/_races.ts";
import { isStackOverflow, nondeterminismError } from "../run/_failure.ts";
import { shortLocation, throwLocation } from "../../core/_location.ts";
import type { Run } from "../run/_run.ts";
import { decisionsIn, isPreemption } from "../run/_schedule.ts";
import { MAX_PLACES } from "../search/_branch_finder.ts";
import type { CutOff } from "../search/_search.ts";
import { rowsToShow } from "./_fold.ts";
import type { Recording } from "./_replay.ts";
import {
  describeCalls,
  describeLateness,
  formatCount,
  formatTimeline,
} from "./_timeline.ts";
import { type Row, rowsOfErrors, toTraceEvent, Tracer } from "./_tracer.ts";

const ALWAYS_LOCATED_ROWS = 1000;
/** A longer run is traced only at its ends and around its arrivals. */
const MAX_TRACED_STEPS = 200_000;
const TRACED_AT_ENDS = 10_000;
const TRACED_AROUND = 200;
const MAX_TRACED_ARRIVALS = 100;
/** An endless recursion is traced this far past the last decision. */
const TRACED_RECURSION = 20;
const MAX_NAMED_PREEMPTIONS = 2;
const MAX_CAUSE_LINES = 8;

const OUTCOMES = {
  assertion: "failed",
  fault: "faulted",
  sleep: "never woke up",
  hang: "hung",
  reset: "reset the chip",
} as const;

/** The schedule behind an error, for a debugger. */
export const recordingsOfErrors: WeakMap<Error, Recording> =
  /* @__PURE__ */ new WeakMap();

function describeTiming(rows: readonly Row[]): string {
  const preemptions = rows.filter(({ moment }) =>
    moment !== undefined && isPreemption(moment)
  );
  const isLate = rows.some(({ late }) => late !== undefined);
  if (preemptions.length === 0) {
    return isLate ? "after a late effect" : "with no preemption";
  }
  if (preemptions.length > MAX_NAMED_PREEMPTIONS) {
    return `after ${preemptions.length} preemptions`;
  }
  const arrivals = preemptions.map(({ context, interrupted, location }) =>
    `${context} arrived in ${interrupted}${
      location ? ` at ${shortLocation(location)}` : ""
    }`
  );
  return `after ${arrivals.join(" and ")}`;
}

/**
 * The message of what was thrown: a first line for the verdict, and the rest,
 * such as an assertion's diff.
 */
function describeCause(cause: unknown): { summary: string; details: string[] } {
  if (isStackOverflow(cause)) {
    return {
      summary: "the call stack overflowed, so look for endless recursion",
      details: [],
    };
  }
  const text = cause instanceof Error
    ? cause.message || cause.name
    : `threw ${show(cause)}`;
  const [summary, ...rest] = text.trim().split("\n").filter((line) =>
    line.trim() !== ""
  );
  const details = rest.slice(0, MAX_CAUSE_LINES).map((line) =>
    framesOn(cause) ? line : `  ${line}`
  );
  if (rest.length > MAX_CAUSE_LINES) details.push("  ...");
  return { summary: summary ?? "", details };
}

/** Which of the positions of `run` get rows. */
function positionsToTrace(run: Run): (position: number) => boolean {
  const arrivals = decisionsIn(run.history).filter(({ kind }) =>
    kind !== "time"
  );
  if (isStackOverflow(run.failure?.error)) {
    const end = (arrivals.at(-1)?.position ?? 0) + TRACED_RECURSION;
    return (position) => position <= end;
  }
  if (run.position <= MAX_TRACED_STEPS) return () => true;
  const marks = arrivals.slice(-MAX_TRACED_ARRIVALS).map((it) => it.position);
  let next = 0;
  return (position) => {
    if (position < TRACED_AT_ENDS) next = 0;
    while (position > marks[next] + TRACED_AROUND) next++;
    return position < TRACED_AT_ENDS ||
      position > run.position - TRACED_AT_ENDS ||
      position >= marks[next] - TRACED_AROUND;
  };
}

/** A mark that is no step, such as a sleep, goes to the row after the step before it. */
function markRace(rows: Row[], { notes }: ShownRace): void {
  for (const [time, note] of notes) {
    const row = rows.find((it) => it.time === time) ??
      (time > (rows.findLast((it) => it.time)?.time ?? 0)
        ? rows.at(-1)
        : undefined);
    if (row !== undefined) {
      row.raceNote = row.raceNote ? `${row.raceNote}, ${note}` : note;
    }
  }
}

function trace(
  recording: Recording,
  locates: (row: number) => boolean,
): { run: Run; rows: Row[] } {
  const keeps = positionsToTrace(recording.run);
  const { error } = recording.run.failure ?? {};
  const unwinds = error instanceof ShownRace ? error.times : [];
  let rows: Row[] = [];
  const run = recording.again(() => {
    const tracer = new Tracer({ keeps, locates, unwinds });
    rows = tracer.rows;
    return tracer;
  });
  if (run.failure?.error instanceof ShownRace) {
    markRace(rows, run.failure.error);
  }
  if (!isStackOverflow(run.failure?.error)) return { run, rows };
  // How far it got differs from run to run.
  const cut = rows.findIndex(({ operation }) => operation === "omitted");
  return { run, rows: cut < 0 ? rows : [...rows.slice(0, cut), rows.at(-1)!] };
}

/** The rows stay behind its `trace`, for `toHtml`. */
function errorWith(
  rows: readonly Row[],
  message: string,
  details: Omit<ConstructorParameters<typeof ExploreError>[1], "trace">,
): ExploreError {
  const trace = rows.map(toTraceEvent);
  const error = new ExploreError(message, { ...details, trace });
  rowsOfErrors.set(error, rows);
  return error;
}

export function failureError(recording: Recording): ExploreError {
  let { run, rows } = trace(recording, (row) => row < ALWAYS_LOCATED_ROWS);
  if (run.failure?.kind !== recording.run.failure!.kind) {
    throw nondeterminismError();
  }
  const shown = rowsToShow(rows);
  if (rows.length > ALWAYS_LOCATED_ROWS) {
    const located = rows.slice(0, ALWAYS_LOCATED_ROWS);
    const wanted = new Set(shown);
    ({ run, rows } = trace(recording, (row) => wanted.has(row)));
    located.forEach((row, index) => rows[index] = row);
  }
  const cause = run.failure!.error;
  const kind = failedAssertions.has(cause as object)
    ? "assertion"
    : run.failure!.kind as keyof typeof OUTCOMES | "race";
  const last = rows.at(-1)!;
  const known = shown.flatMap((row) => rows[row].location ?? []);
  if (!isStackOverflow(cause)) {
    last.location ??= throwLocation(cause, kind !== "assertion", known);
  }

  const { summary, details } = describeCause(cause);
  const { schedule } = recording;
  const race = cause instanceof ShownRace ? cause : undefined;
  const advice = kind === "reset"
    ? ["  To expect that, set core.onReset in setup."]
    : race
    ? [`  ${race.cure}`]
    : [];
  const verdict = kind === "race"
    ? `race (${race!.race.rule})`
    : `${last.context} ${OUTCOMES[kind]} ${describeTiming(rows)}`;
  const paragraphs = [
    [
      `${verdict}: ${summary}`,
      ...details,
      ...advice,
    ].join("\n"),
    formatTimeline(rows, shown),
    ...race ? describeCalls(rows) : [],
    ...rows.filter(({ late }) => late).slice(0, MAX_NAMED_PREEMPTIONS).map(
      describeLateness,
    ),
    `To replay it, add { replay: "${schedule}" } to explore's options.`,
  ];
  const framesAt = (time: number) =>
    (rows.find((it) => it.time === time) ?? last).frames ?? [];
  const error = errorWith(rows, paragraphs.join("\n\n"), {
    kind,
    schedule,
    frames: last.frames,
    ...race
      ? { race: withFrames(race.race, race.times.map(framesAt)) }
      : { cause },
  });
  recordingsOfErrors.set(error, recording);
  return error;
}

/** An error about the search as a whole, with its `last` schedule. */
function searchError(
  kind: ExploreErrorKind,
  lines: string[],
  last: Recording,
): ExploreError {
  const { rows } = trace(last, () => false);
  return errorWith(rows, lines.join("\n"), { kind, schedule: last.schedule });
}

export function unreachedError(
  names: string[],
  schedules: number,
  last: Recording,
): ExploreError {
  return searchError("unreached", [
    `sometimes: ${names.map(show).join(", ")} held in none of the ${
      formatCount(schedules)
    } schedules.`,
    "None failed, but the scenario does not reach what it is meant to test. Raise an interrupt's times, or shrink the buffer or timeout.",
  ], last);
}

export function limitError(
  { finishedDepth, overflowed, ranOutOfStates }: CutOff,
  schedules: number,
  last: Recording,
): ExploreError {
  const { sources, position, scenario } = last.run;
  const arrivals = sources.reduce((sum, { times }) => sum + times, 0);
  const reason = overflowed
    ? `it has more branches than it can hold, such as over ${
      formatCount(MAX_PLACES)
    } in one schedule`
    : "maxSchedules";
  const progress = finishedDepth < 0
    ? "It did not finish the schedules with no preemption"
    : `It finished the schedules with up to ${finishedDepth} of the ${arrivals} arrivals preempting`;
  const notes = scenario!.notes === undefined && scenario!.state === undefined
    ? "give the scenario notes: () => [...], which lists its JavaScript state, so that the search can skip schedules that repeat others"
    : "keep less in notes, since a record of every step makes every state differ";
  return searchError("limit", [
    `the search was cut off after ${
      formatCount(schedules)
    } schedules (${reason}). None failed, nor did a sample of deeper ones, but that proves nothing about the rest.`,
    ...ranOutOfStates
      ? ["Its table of states was full, so it had stopped merging new ones."]
      : [],
    `${progress}; a schedule has about ${
      formatCount(position)
    } steps. Do one of these:`,
    `  - ${notes}`,
    "  - lower an interrupt's times, or shorten main: each arrival multiplies the schedules by the steps",
    `  - bound the search with { maxPreemptions: ${
      Math.max(finishedDepth, 1)
    } }`,
    "  - try random schedules with { sample: { runs: 100_000, seed: 1 } }",
    "  - raise maxSchedules",
  ], last);
}
