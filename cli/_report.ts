// What the command has found so far. It is plain data, since it passes between threads.
import type { Row } from "../cmsis/explore/report/_tracer.ts";
import { verdictFor } from "../cmsis/scan/_verdict.ts";
import type { ScanFinding, ScanResult } from "../mod.ts";
import { read } from "./_files.ts";
import { type Request, UsageError } from "./_request.ts";
import { asText } from "./_terminal.ts";

export type Finding = Omit<ScanFinding, "trace">;

export interface Report
  extends Omit<ScanResult, "findings" | "unconfirmed" | "core"> {
  readonly findings: readonly Finding[];
  readonly unconfirmed: readonly Finding[];
  /** The ids of the findings that `--baseline` or `--only` has taken out. */
  readonly known: readonly string[];
  /** Null until the files have been read. */
  readonly core: string | null;
  /** By address: the names that the SVD file gives to guessed registers. */
  readonly registerNames: Readonly<Record<number, string | undefined>>;
  /** Empty unless `--lcov` asks for it, and the scan has ended by itself. */
  readonly lcov: string;
  /** By a finding's id: its timeline, for the page. */
  readonly rows: Readonly<Record<string, readonly Row[]>>;
}

export const NOTHING_YET: Report = {
  verdict: "inconclusive",
  findings: [],
  unconfirmed: [],
  known: [],
  doubts: [],
  chip: null,
  core: null,
  mainLoop: null,
  interrupts: [],
  variables: [],
  stacks: [],
  linesNotRun: {},
  guesses: [],
  warnings: [],
  counts: { drives: 0, preemptions: 0, instructions: 0 },
  registerNames: {},
  lcov: "",
  rows: {},
};

/** The ids in an earlier JSON report. */
export function readBaseline(path: string): Set<string> {
  const refuse = (why: string) =>
    new UsageError(
      `${path}: ${why}; a baseline is what firmbits --json prints`,
    );
  const text = new TextDecoder().decode(read(path));
  let baseline: Record<string, unknown>;
  try {
    baseline = JSON.parse(text) ?? {};
  } catch {
    throw refuse("it is no JSON");
  }
  const { findings, unconfirmed = [], known = [] } = baseline;
  const ids = Object.entries({ findings, unconfirmed, known }).flatMap(
    ([key, list]) => {
      if (!Array.isArray(list)) throw refuse(`${key} must be an array`);
      return list.map((it, i) => {
        const id = key === "known" ? it : it?.id;
        if (typeof id === "string") return id;
        throw refuse(
          `${key}[${i}]${key === "known" ? "" : ".id"} must be a string`,
        );
      });
    },
  );
  return new Set(ids);
}

/** Takes out the findings that are not asked for, and works the verdict out again. */
export function sifted(
  report: Report,
  { only }: Request,
  baseline: ReadonlySet<string>,
): Report {
  const counts = ({ id }: Finding) =>
    only.length > 0 ? only.includes(id) : !baseline.has(id);
  const known = [...report.findings, ...report.unconfirmed].filter((it) =>
    !counts(it)
  ).map(({ id }) => id);
  const findings = report.findings.filter(counts);
  const unconfirmed = report.unconfirmed.filter(counts);
  const verdict = verdictFor(findings, unconfirmed, report.doubts);
  return { ...report, verdict, findings, unconfirmed, known };
}

export function exitCodeOf({ verdict }: Report): number {
  return { clean: 0, findings: 1, inconclusive: 3 }[verdict];
}

const withoutBigints = (_key: string, value: unknown): unknown =>
  typeof value === "bigint" ? `${value}` : value;

export function formatJson(
  { rows: _rows, lcov: _lcov, ...report }: Report,
): string {
  const complete = report.doubts.length + report.unconfirmed.length === 0;
  return asText(JSON.stringify({ ...report, complete }, withoutBigints, 2)) +
    "\n";
}
