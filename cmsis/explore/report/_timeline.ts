import { backtraceLines } from "../../core/_backtrace.ts";
import { shortLocation } from "../../core/_location.ts";
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import { type Overwrite, overwritesIn } from "./_fold.ts";
import type { Row } from "./_tracer.ts";

const HEADER = ["step", "context", "operation", "target", "value", "where", ""];
const RIGHT_ALIGNED = [0, 4];
const MAX_INDENT = 6;

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

const LATENESS: Readonly<Record<LateKind, { what: string; missing: string }>> =
  {
    write: {
      what: "reached its peripheral late",
      missing: "__DSB(), or a read of that peripheral,",
    },
    entry: {
      what: "released an exception that was taken late",
      missing: "__ISB()",
    },
    disable: {
      what: "disabled the interrupt late",
      missing: "__DSB() and then __ISB()",
    },
  };

/** A sentence about a step whose effect was late. */
export function describeLateness(
  { step, operation, name, location, late }: Row,
): string {
  const { what, missing } = LATENESS[late!.moment as LateKind];
  const where = location ? ` at ${shortLocation(location)}` : "";
  const action = name ? `${operation} ${name}` : operation;
  return `Step ${step}, ${action}${where}, ${what}. ${missing} is missing after it.`;
}

/** For each access of a race in a function that was called: the calls that led there. */
export function describeCalls(rows: readonly Row[]): string[] {
  const lines = rows.flatMap(({ context, raceNote, frames = [] }) => {
    // The code that a handler has preempted has a row of its own.
    const end = frames.findIndex((it) => it.isPreempted);
    const calls = backtraceLines(end < 0 ? frames : frames.slice(0, end));
    return raceNote && calls.length > 0
      ? [`  ${context} ${raceNote}`, ...calls.map((it) => `    ${it}`)]
      : [];
  });
  return lines.length > 0 ? [lines.join("\n")] : [];
}

export function formatValue({ value, operation, isRegister }: Row): string {
  if (value === undefined) return "";
  const readsBestInHex = isRegister || operation.includes("BASEPRI")
    ? value > 9
    : value > 0xffff && operation !== "core.advance";
  return readsBestInHex ? `0x${value.toString(16)}` : String(value);
}

function arrivalNote(rows: readonly Row[], index: number): string {
  const { context, moment, interrupted, isEvent } = rows[index];
  if (isEvent) return "";
  let next = index + 1;
  while (rows[next]?.context === "hardware") next++;
  if (rows[next]?.operation !== "starts" || rows[next].context !== context) {
    return "stays pending";
  }
  if (moment === "end") return "";
  return `${
    moment === "sleep" || moment === "nap" ? "wakes" : "interrupts"
  } ${interrupted}`;
}

export function noteFor(
  rows: readonly Row[],
  index: number,
  overwrites: readonly Overwrite[],
): string {
  if (rows[index].raceNote !== undefined) return rows[index].raceNote;
  if (rows[index].moment !== undefined) return arrivalNote(rows, index);
  const steps = rows[index].late?.amount;
  if (steps) {
    return `takes effect up to ${steps} step${steps > 1 ? "s" : ""} late`;
  }
  const lost = overwrites.find(({ overwrite }) => overwrite === index);
  return lost === undefined
    ? ""
    : `overwrites ${rows[lost.lostWrite].context}'s write`;
}

function cellsOf(row: Row, note: string): string[] {
  return [
    row.step === undefined ? "" : String(row.step),
    "| ".repeat(Math.min(row.nesting, MAX_INDENT)) + row.context,
    row.operation,
    row.name ?? "",
    formatValue(row),
    shortLocation(row.location ?? ""),
    note && `<- ${note}`,
  ];
}

export function describeFold(hidden: readonly Row[]): string {
  const count = (amount: number, noun: string) =>
    `${formatCount(amount)} ${noun}${amount === 1 ? "" : "s"}`;
  const steps = hidden.reduce(
    (sum, { effect, operation, value }) =>
      sum + (operation === "omitted" ? value! : Number(effect !== undefined)),
    0,
  );
  const starts =
    hidden.filter(({ operation }) => operation === "starts").length;
  const parts = [count(steps, "step"), count(starts, "handler run")].filter((
    part,
  ) => !part.startsWith("0"));
  return `... ${parts.join(" and ") || count(hidden.length, "row")} ...`;
}

/** The table of the `shown` rows, with a line for each stretch left out. */
export function formatTimeline(
  rows: readonly Row[],
  shown: readonly number[],
): string {
  const overwrites = overwritesIn(rows);
  const lines: (string[] | string)[] = [HEADER];
  let next = 0;
  for (const index of shown) {
    if (rows[index].operation === "omitted") continue;
    if (index > next) lines.push(describeFold(rows.slice(next, index)));
    lines.push(cellsOf(rows[index], noteFor(rows, index, overwrites)));
    next = index + 1;
  }
  const table = lines.filter((line) => typeof line !== "string");
  const widths = HEADER.map((_, column) =>
    Math.max(...table.map((cells) => cells[column].length))
  );
  const pad = (cell: string, column: number) =>
    RIGHT_ALIGNED.includes(column)
      ? cell.padStart(widths[column])
      : cell.padEnd(widths[column]);
  return lines
    .map((line) =>
      typeof line === "string" ? [pad("", 0), line] : line.map(pad)
    )
    .map((cells) => `  ${cells.join("  ")}`.trimEnd())
    .join("\n");
}
