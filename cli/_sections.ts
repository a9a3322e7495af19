// What a verdict rests on: the guesses, the bounds, and the lines that never ran.
import type { ExploreSummary, Guess } from "../mod.ts";
import { type Booted, registerName } from "./_boot.ts";
import { MAX_FLAGS, type Plan, type Stage } from "./_plan.ts";
import type { Section } from "./_report.ts";
import { hex } from "./_terminal.ts";

const MAX_WARNINGS = 5;

const fileOf = (location: string): string => location.replace(/^.*[\\/]/, "");
const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

export function describeStage({ maxArrivals, horizon }: Stage): string {
  return `up to ${counted(maxArrivals, "arrival")}, ${
    counted(horizon, "tick")
  } after each`;
}

/** Each with what it is for. */
export function guessesOf(
  { survey, erased }: Booted,
  { interrupts, flagged }: Plan,
): [Guess, string][] {
  const handlerOf = (irq: number) =>
    interrupts.find((it) => it.irq === irq)!.name;
  return [
    ...erased.map((
      it,
    ): [Guess, string] => [
      it,
      `flash or factory data, taken as erased, at ${fileOf(it.where)}`,
    ]),
    ...survey.guesses.map((
      it,
    ): [Guess, string] => [it, `ends the wait at ${fileOf(it.where)}`]),
    ...survey.inputs.map((
      it,
    ): [Guess, string] => [
      it,
      `an input that never changes, at ${fileOf(it.where)}`,
    ]),
    ...flagged.map((
      { irq, address, value },
    ): [Guess, string] => [
      { address, value, where: handlerOf(irq) },
      `a flag that ${handlerOf(irq)} comes with`,
    ]),
  ];
}

function boundsOf(
  { core, survey }: Booted,
  { interrupts, stages }: Plan,
  finished: ReadonlyMap<Stage, ExploreSummary>,
): string[] {
  const shortened = [...finished.values()].flatMap((it) => it.shortened).filter(
    ({ rounds }) => rounds < Infinity,
  );
  return [
    `A ${core.model} with ${
      interrupts.map(({ name }) => name).join(", ") || "no interrupt enabled"
    }. Its main loop is around ${fileOf(survey.where)}.`,
    ...stages.map((stage) => {
      const schedules = finished.get(stage)?.schedules;
      return `${schedules === undefined ? "Not finished" : "Finished"}: ${
        describeStage(stage)
      }${
        schedules === undefined ? "" : ` (${counted(schedules, "schedule")})`
      }.`;
    }),
    ...new Set(
      shortened.map(({ where, rounds, tried }) =>
        `Only ${tried} of the ${rounds} rounds of the loop at ${
          fileOf(where)
        } got each arrival.`
      ),
    ),
    ...interrupts.filter(({ flags }) => flags.length > MAX_FLAGS)
      .map(({ name, flags }) =>
        `Only ${MAX_FLAGS} of ${name}'s ${flags.length} flags were tried.`
      ),
  ];
}

/** `a.c: 3, 7-9` for each file. */
function linesNotRun({ firmware }: Booted, { interrupts }: Plan): string[] {
  const byFile = new Map<string, Set<number>>();
  for (
    const name of new Set(interrupts.flatMap(({ functions }) => functions))
  ) {
    let locations: string[] = [];
    try {
      locations = firmware.linesNotRun(name);
    } catch {
      // Two files of one name can have a static of one name.
    }
    for (const location of locations) {
      const [, file, line] = /^(.*):(\d+)$/.exec(fileOf(location))!;
      byFile.set(
        file,
        (byFile.get(file) ?? new Set<number>()).add(Number(line)),
      );
    }
  }
  return [...byFile].map(([file, lines]) => {
    const ranges = [...lines].sort((a, b) => a - b).filter((line) =>
      !lines.has(line - 1)
    ).map((first) => {
      let last = first;
      while (lines.has(last + 1)) last++;
      return last > first ? `${first}-${last}` : first;
    });
    return `${file}: ${ranges.join(", ")}`;
  });
}

export function sectionsOf(
  booted: Booted,
  plan: Plan,
  finished: ReadonlyMap<Stage, ExploreSummary> | "replay",
): Section[] {
  const { warnings, device, stop } = booted;
  const more = warnings.length - MAX_WARNINGS;
  const guesses = guessesOf(booted, plan).map(([{ address, value }, why]) =>
    `${registerName(device, address)} = ${hex(value)}: ${why}`
  );
  const common: Section[] = [
    ["Warnings", [
      ...warnings.slice(0, MAX_WARNINGS),
      ...more > 0 ? [`And ${more} more.`] : [],
    ]],
    ["Guesses", guesses],
  ];
  if (stop !== undefined) return common;
  if (finished === "replay") {
    return [...common, ["Bounds", ["The one schedule that was given."]]];
  }
  return [...common, ["Bounds", boundsOf(booted, plan, finished)], [
    "Lines of handlers that never ran",
    linesNotRun(booted, plan),
  ]];
}
