// The parts of a page that shows failures.
import { splitLocation } from "../../core/_location.ts";
import { describeFrame, formatLocal } from "../../core/_backtrace.ts";
import { drawChart } from "./_chart.ts";
import { Markup, markup } from "./_markup.ts";
import { styleSheet } from "./_style.ts";
import type { Row } from "./_tracer.ts";

type ReadSource = (file: string) => string | undefined;

/** One failure. */
export interface Shown {
  readonly kind: string;
  readonly verdict: string;
  readonly details: readonly string[];
  readonly rows: readonly Row[];
  readonly replay: string;
}

export function sourceReader(
  readSource: ReadSource | undefined,
): (location: string) => string | undefined {
  const files = new Map<string, string[] | undefined>();
  const read = (file: string) => {
    try {
      return readSource?.(file)?.split("\n");
    } catch {
      // The page is of use without it.
    }
  };
  return (location) => {
    const [file, line] = splitLocation(location);
    if (file === undefined) return;
    if (!files.has(file)) files.set(file, read(file));
    return files.get(file)?.[line! - 1];
  };
}

function drawFrames(
  { context, raceNote, frames = [] }: Row,
): Markup | undefined {
  if (frames.length === 0) return;
  const lines = frames.map((frame) => {
    const locals = Object.entries(frame.locals).map(([name, value]) =>
      `${name} = ${formatLocal(value)}`
    );
    return markup`<tr><td>${describeFrame(frame)}</td><td><code>${
      locals.join(", ")
    }</code></td></tr>`;
  });
  return markup`<details><summary>The calls where ${context} ${
    raceNote ?? "fails"
  }</summary><table>${lines}</table></details>`;
}

export function drawFailure(
  { kind, verdict, details, rows, replay }: Shown,
  sourceAt: (location: string) => string | undefined,
): Markup {
  return markup`<section>
<h1><span class="kind">${kind}</span> ${verdict}</h1>
${details.map((line) => markup`<p>${line.trim()}</p>`)}
${drawChart(rows, sourceAt)}
${rows.map(drawFrames)}
<p class="legend"><span class="lane running">running</span><span class="lane preempted">preempted</span><span class="masked">interrupts masked</span> Replay: <code>${replay}</code></p>
</section>`;
}

export function drawPage(title: string, body: readonly Markup[]): string {
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>firmbits: ${title}</title>
<style>${new Markup(styleSheet())}</style>
${body}
</html>
`.text;
}
