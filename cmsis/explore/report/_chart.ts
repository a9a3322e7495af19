// A timeline as lanes, one for each context.
import { shortLocation } from "../../core/_location.ts";
import { overwritesIn, rowsToShow } from "./_fold.ts";
import { type Markup, markup } from "./_markup.ts";
import { LANE_WIDTH, ROW_HEIGHT, STEP_WIDTH } from "./_style.ts";
import { describeFold, formatValue, noteFor } from "./_timeline.ts";
import type { Row } from "./_tracer.ts";

const PAGE_LINES = 48;
/** Where the line of a race meets a lane, from its right edge. */
const KNOT_INSET = 10;

/** A row of the chart: one of the timeline's, or a stretch that is folded. */
interface Line {
  /** The contexts that have begun and not ended, the running one last. */
  readonly stack: readonly string[];
  readonly index?: number;
  readonly fold?: string;
}

function laneOf({ context, operation }: Row): string {
  return operation === "arrives" || operation === "time passes"
    ? "hardware"
    : context;
}

function linesOf(rows: readonly Row[], shown: ReadonlySet<number>): Line[] {
  const lines: Line[] = [];
  let stack: readonly string[] = [];
  let foldedFrom = 0;
  rows.forEach((row, index) => {
    const isShown = shown.has(index) && row.operation !== "omitted";
    if (isShown && index > foldedFrom) {
      lines.push({ stack, fold: describeFold(rows.slice(foldedFrom, index)) });
    }
    if (row.operation === "omitted") return;
    const lane = laneOf(row);
    stack = Array.from(
      { length: row.nesting + 1 },
      (_, depth) => stack[depth] ?? "main",
    );
    if (lane !== "hardware") stack = stack.with(-1, lane);
    if (isShown) {
      lines.push({ stack, index });
      foldedFrom = index + 1;
    }
    if (row.operation === "returns") stack = stack.slice(0, -1);
  });
  return lines;
}

function describe(row: Row): string {
  const { context, operation, name } = row;
  if (operation === "arrives") return `${context} arrives`;
  const value = formatValue(row);
  return [operation, name, value && name ? `= ${value}` : value].filter(Boolean)
    .join(" ");
}

/** A spine beside the first access, with a branch to each. They are given by lane and line. */
function drawJoin(accesses: readonly number[][]): Markup | undefined {
  if (accesses.length === 0) return;
  const edgeOf = (lane: number) => STEP_WIDTH + LANE_WIDTH * lane;
  const [[home]] = accesses;
  const spine = edgeOf(home + 1) - KNOT_INSET;
  const knots = accesses.map((
    [lane, line],
  ) => [
    lane > home ? edgeOf(lane) + 2 : edgeOf(lane + 1) - KNOT_INSET,
    ROW_HEIGHT * (line + 0.5),
  ]);
  const path = `M${spine},${knots[0][1]}${
    knots.map(([x, y]) => `V${y}H${x}H${spine}`).join("")
  }`;
  return markup`<svg aria-hidden="true"><path d="${path}"/>${
    knots.map(([x, y]) => markup`<circle cx="${x}" cy="${y}" r="4"/>`)
  }</svg>`;
}

/** `sourceAt` gives the text of a `file:line`, if it can. */
export function drawChart(
  all: readonly Row[],
  sourceAt: (location: string) => string | undefined,
): Markup {
  // The handler's start says as much.
  const rows = all.filter(({ context, operation }) =>
    context !== "hardware" || operation !== "core.raise"
  );
  const overwrites = overwritesIn(rows);
  const lost = new Set(overwrites.slice(0, 1).flatMap(Object.values));
  const isRacing = (index?: number) =>
    index !== undefined &&
    (lost.has(index) || rows[index].raceNote !== undefined);
  const lines = linesOf(
    rows,
    new Set(rowsToShow(rows, PAGE_LINES)),
  );
  const lanes = [
    ...new Set(
      lines.flatMap(({ stack, index }) =>
        index === undefined ? stack : [...stack, laneOf(rows[index])]
      ),
    ),
  ];

  const drawLine = ({ stack, index, fold }: Line) => {
    const row = index === undefined ? undefined : rows[index];
    const cells = lanes.map((lane) => {
      const state = lane === stack.at(-1)
        ? "running"
        : stack.includes(lane)
        ? "preempted"
        : "";
      const text = row && laneOf(row) === lane ? describe(row) : "";
      const kind = !text
        ? ""
        : row!.value === undefined && !row!.step
        ? "acts event"
        : "acts";
      return markup`<div class="lane ${state} ${kind}" title="${text}">${text}</div>`;
    });
    const note = index === undefined ? "" : noteFor(rows, index, overwrites);
    const location = row?.location;
    const source = markup`<div class="source">${fold}${
      location &&
      markup`<span class="where" title="${location}">${
        shortLocation(location)
      }</span>  ${sourceAt(location)?.trim()}`
    }${
      note &&
      markup`  <span class="${
        isRacing(index) ? "note" : "where"
      }">← ${note}</span>`
    }</div>`;
    const kinds = [
      fold && "fold",
      row?.isMasked && "masked",
      isRacing(index) && "racing",
    ].filter(Boolean).join(" ");
    return markup`<div class="row ${kinds}"><div class="step">${row?.step}</div>${cells}${source}</div>\n`;
  };

  const racing = lines.flatMap(({ index }, line) =>
    isRacing(index) ? [[lanes.indexOf(laneOf(rows[index!])), line]] : []
  );
  return markup`<div class="chart">
<div class="row head"><div class="step">step</div>${
    lanes.map((it) => markup`<div class="lane" title="${it}">${it}</div>`)
  }<div class="source">source</div></div>
<div class="rows">
${lines.map(drawLine)}${drawJoin(racing)}
</div></div>`;
}
