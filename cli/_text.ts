// The report for a terminal.
import { backtraceLines } from "../cmsis/core/_backtrace.ts";
import { shortLocation } from "../cmsis/core/_location.ts";
import type { Finding, Report } from "./_report.ts";
import type { Request } from "./_request.ts";
import { type Section, sectionsOf, verdictOf } from "./_sections.ts";
import { asText, type Paint, painter } from "./_terminal.ts";

/** A section shows this many rows, and a row this many characters. */
const MAX_ROWS = 12;
const MAX_WIDTH = 400;
/** A longer replay string would bury the report. */
const MAX_REPLAY = 600;

function quoted(word: string): string {
  return /^[\w./:@,+=-]+$/.test(word)
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The command that shows only this finding. */
export function commandFor(request: Request, { id, replay }: Finding): string {
  const { elf, svd, core, chip, config, irqs, times, all } = request;
  const pairs: [string, string | number | undefined][] = [
    ...Object.entries({ svd, core, chip, config, times }),
    ...irqs.map((it): [string, string] => ["irq", it]),
    replay.length > MAX_REPLAY ? ["only", id] : ["replay", replay],
  ];
  const options = pairs.flatMap(([flag, value]) =>
    value === undefined
      ? []
      : `${value}`.startsWith("-")
      ? `--${flag}=${value}`
      : [`--${flag}`, `${value}`]
  );
  return [
    "firmbits",
    elf.startsWith("-") ? `./${elf}` : elf,
    ...all ? ["--all"] : [],
    ...options,
  ].map(quoted).join(" ");
}

/** What goes with a finding's message. */
export function remarksOn({ alsoAt, guesses, unconfirmed }: Finding): string[] {
  const places = alsoAt.map((it) =>
    [...new Set(it.map(shortLocation))].join(" with ")
  );
  return [
    ...places.length > 0
      ? [`It also happens at ${[...new Set(places)].join("; ")}.`]
      : [],
    ...guesses.length > 0
      ? [`It rests on guessed values: ${guesses.join(", ")}.`]
      : [],
    ...unconfirmed ? [`It is unconfirmed. ${unconfirmed}`] : [],
  ];
}

function formatFinding(
  finding: Finding,
  request: Request,
  paint: Paint,
): string {
  const { id, message, cure, timeline, unconfirmed, frames, raceFrames } =
    finding;
  return [
    paint(unconfirmed ? "yellow" : "red", `[${id}] ${message}`),
    ...cure ? [asText(`  ${cure}`)] : [],
    ...raceFrames.length > 0
      ? []
      : backtraceLines(frames).map((it) => asText(`  ${it}`)),
    "",
    asText(timeline),
    "",
    ...remarksOn(finding).map((it) => paint("yellow", `  ${it}`)),
    asText(`  To replay it: ${commandFor(request, finding)}`),
  ].join("\n");
}

function formatSection(
  { heading, columns, rows }: Section,
  paint: Paint,
): string {
  const table = [...columns ? [columns] : [], ...rows.slice(0, MAX_ROWS)];
  const widths = table[0].map((_, i) =>
    Math.max(...table.map((row) => row[i].length))
  );
  const lines = table.map((row) =>
    row.map((cell, i) => cell.padEnd(widths[i])).join("  ").trimEnd()
  )
    .map((line) =>
      line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH)}...` : line
    );
  if (rows.length > MAX_ROWS) {
    lines.push(
      `And ${rows.length - MAX_ROWS} more, which --json and --html list.`,
    );
  }
  return [paint("bold", heading), ...lines.map((it) => asText(`  ${it}`))].join(
    "\n",
  );
}

export function formatText(
  report: Report,
  request: Request,
  hasColour: boolean,
): string {
  const paint = painter(hasColour);
  const colour =
    ({ findings: "red", clean: "green", inconclusive: "yellow" } as const)[
      report.verdict
    ];
  return [
    ...report.findings.map((it) => formatFinding(it, request, paint)),
    ...report.unconfirmed.length > 0
      ? [paint("bold", "Unconfirmed: the chip may not be able to do these")]
      : [],
    ...report.unconfirmed.map((it) => formatFinding(it, request, paint)),
    ...sectionsOf(report).map((it) => formatSection(it, paint)),
    paint(colour, verdictOf(report)),
  ].join("\n\n") + "\n";
}
