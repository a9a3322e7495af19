// What a verdict rests on, as tables for the terminal and the page.
import { shortLocation } from "../cmsis/core/_location.ts";
import type { Report } from "./_report.ts";
import { hex } from "./_terminal.ts";

export interface Section {
  readonly heading: string;
  /** Set if its rows have several cells. */
  readonly columns?: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** `3, 7-9` */
function rangesOf(lines: readonly number[]): string {
  const all = new Set(lines);
  return lines.filter((line) => !all.has(line - 1)).map((first) => {
    let last = first;
    while (all.has(last + 1)) last++;
    return last > first ? `${first}-${last}` : first;
  }).join(", ");
}

function whatRan({ chip, core, mainLoop, counts }: Report): string[] {
  if (core === null) return [];
  return [
    chip
      ? `A ${chip}, with a ${core}.`
      : `A ${core}. The chip is not a described one, so its peripherals are guessed.`,
    ...mainLoop ? [`The thread settles in ${mainLoop}.`] : [],
    `${counted(counts.drives, "run")} from reset and ${
      counted(counts.preemptions, "preemption")
    }, in ${counted(counts.instructions, "instruction")}.`,
  ];
}

/** None is empty. */
export function sectionsOf(report: Report): Section[] {
  const list = (heading: string, lines: readonly string[]) => ({
    heading,
    rows: lines.map((it) => [it]),
  });
  return [
    list("What ran", whatRan(report)),
    {
      heading: "Interrupts",
      columns: ["name", "number", "source", "runs", "of its code"],
      rows: report.interrupts.map((it) => [
        it.name,
        `${it.irq}`,
        it.source,
        it.runs.toLocaleString("en-US"),
        `${Math.floor(100 * it.instructionsRun / (it.instructions || 1))}%`,
      ]),
    },
    {
      heading: "Shared variables",
      columns: ["name", "protection", "writers", "readers"],
      rows: report.variables.toSorted((a, b) =>
        +(b.protection === "none seen") - +(a.protection === "none seen")
      )
        .map((
          it,
        ) => [
          it.name,
          it.protection,
          it.writers.join(", "),
          it.readers.join(", "),
        ]),
    },
    {
      heading: "Stacks",
      columns: ["name", "peak", "size"],
      rows: report.stacks.map((
        { name, peak, size },
      ) => [name, `${peak}`, `${size}`]),
    },
    list(
      "Guesses",
      report.guesses.map(({ address, value, where }) =>
        `${report.registerNames[address] ?? hex(address, 8)} = ${
          hex(value)
        }, for ${shortLocation(where)}`
      ),
    ),
    list(
      "Lines that never ran",
      Object.entries(report.linesNotRun).map(([file, lines]) =>
        `${shortLocation(file)}: ${rangesOf(lines)}`
      ),
    ),
    list("Warnings", report.warnings),
    list("Left out by --baseline or --only", report.known),
    list("Doubts", report.doubts),
  ].filter(({ rows }) => rows.length > 0);
}

export function verdictOf({ verdict, findings, unconfirmed }: Report): string {
  const others = unconfirmed.length > 0
    ? `, and ${unconfirmed.length} unconfirmed`
    : "";
  if (verdict === "findings") {
    return `${counted(findings.length, "finding")}${others}.`;
  }
  return verdict === "clean"
    ? "No findings. It finished."
    : `No findings${others}. That is no pass: see above.`;
}
