// A replay string from version 0.2.0, as a report.
import { rowsOfErrors } from "../cmsis/explore/report/_tracer.ts";
import { replayOld } from "../cmsis/legacy/_replay.ts";
import type { CoreModel, ScanRule } from "../mod.ts";
import type { Files } from "./_files.ts";
import { NOTHING_YET, type Report } from "./_report.ts";
import type { Request } from "./_request.ts";

export function reportOfOldReplay(
  files: Files,
  { core, irqs, all }: Request,
  replay: string,
): Report {
  const given = { ...files, model: core as CoreModel | undefined, irqs, all };
  const { booted, error, target, guesses } = replayOld(given, replay);
  const { survey, erased } = booted;
  const report = {
    ...NOTHING_YET,
    core: booted.core.model!,
    guesses: [...erased, ...survey.guesses, ...survey.inputs],
    counts: { ...NOTHING_YET.counts, drives: 1 },
  };
  if (error === undefined) return report;
  const { race, kind, trace } = error;
  const [verdict, timeline] = error.message.split("\n\n");
  const [message, ...cure] = verdict.split("\n");
  const rule = (race?.rule ?? kind) as ScanRule;
  const id = `${rule}:${target ?? "unknown()"}`;
  const at = race?.at ??
    trace.flatMap(({ location }) => location ?? []).slice(-1);
  return {
    ...report,
    findings: [{
      id,
      rule,
      target,
      at,
      alsoAt: [],
      message,
      cure: cure.join("").trim(),
      frames: error.frames,
      raceFrames: race?.frames ?? [],
      timeline,
      guesses,
      replay,
    }],
    rows: { [id]: rowsOfErrors.get(error)! },
  };
}
