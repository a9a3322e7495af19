// The report as one page.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Markup, markup } from "../cmsis/explore/report/_markup.ts";
import {
  drawFailure,
  drawPage,
  sourceReader,
} from "../cmsis/explore/report/_page.ts";
import type { Report } from "./_report.ts";
import type { Request } from "./_request.ts";
import { type Section, sectionsOf, verdictOf } from "./_sections.ts";
import { commandFor, remarksOn } from "./_text.ts";

/** A compiler names files from where it ran, which is here or in a folder around the image. */
function readSource(elf: string, file: string): string | undefined {
  // Only source is wanted, whatever the file names.
  if (!/\.(c|h|cc|cpp|cxx|hh|hpp|inc|rs|s)$/i.test(file)) return;
  const folders = ["."];
  for (let at = resolve(elf); at !== dirname(at);) {
    folders.push(at = dirname(at));
  }
  for (const folder of folders) {
    try {
      return readFileSync(resolve(folder, file), "utf8");
    } catch {
      // It may be in the next.
    }
  }
}

function drawSection({ heading, columns, rows }: Section): Markup {
  const body = columns === undefined
    ? rows.map(([line]) => markup`<p>${line}</p>`)
    : markup`<table><tr>${columns.map((it) => markup`<th>${it}</th>`)}</tr>
${
      rows.map((row) =>
        markup`<tr>${row.map((it) => markup`<td>${it}</td>`)}</tr>\n`
      )
    }</table>`;
  return markup`<h2>${heading}</h2>\n${body}\n`;
}

export function formatPage(report: Report, request: Request): string {
  const sourceAt = sourceReader((file) => readSource(request.elf, file));
  const failures = [...report.findings, ...report.unconfirmed].map((it) =>
    drawFailure({
      kind: it.unconfirmed ? `unconfirmed ${it.rule}` : it.rule,
      verdict: it.message,
      details: [...it.cure ? [it.cure] : [], ...remarksOn(it)],
      rows: report.rows[it.id],
      replay: commandFor(request, it),
    }, sourceAt)
  );
  const verdict = verdictOf(report);
  return drawPage(report.findings[0]?.id ?? verdict, [
    ...failures,
    markup`<section>${
      sectionsOf(report).map(drawSection)
    }<h2>${verdict}</h2></section>`,
  ]);
}
