import { typeError } from "../../../ecb/_errors.ts";
import { checkFunction, checkKeys } from "../../core/_checks.ts";
import { ExploreError } from "../error.ts";
import { drawChart } from "./_chart.ts";
import { Markup, markup } from "./_markup.ts";
import { styleSheet } from "./_style.ts";
import { rowsOfErrors } from "./_tracer.ts";

/** What {@linkcode toHtml} adds to the page. */
export interface HtmlOptions {
  /**
   * Gives the text of a source file, by the path or URL in a location. If it gives
   * nothing or throws, that file's lines are only named.
   */
  readSource?: (file: string) => string | undefined;
  /** Paragraphs for the end of the page. */
  remarks?: readonly string[];
}

function sourceReader(
  { readSource }: HtmlOptions,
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
    const [, file, line] = /^(.*):(\d+)$/.exec(location) ?? [];
    if (file === undefined) return;
    if (!files.has(file)) files.set(file, read(file));
    return files.get(file)?.[Number(line) - 1];
  };
}

function drawError(
  error: ExploreError,
  sourceAt: (location: string) => string | undefined,
): Markup {
  const [verdict, ...details] = error.message.split("\n\n")[0].split("\n");
  return markup`<section>
<h1><span class="kind">${error.race?.rule ?? error.kind}</span> ${
    verdict.replace(/^race \(.*?\): /, "")
  }</h1>
${details.map((line) => markup`<p>${line.trim()}</p>`)}
${drawChart(rowsOfErrors.get(error) ?? error.trace, sourceAt)}
<p class="legend"><span class="lane running">running</span><span class="lane preempted">preempted</span><span class="masked">interrupts masked</span> Replay: <code>${error.schedule}</code></p>
</section>`;
}

/**
 * One self-contained page for an `ExploreError`, or for several: a lane for each
 * context, with nesting and masked stretches drawn, the racing accesses joined and
 * quiet stretches folded. It has no script, and names stay text.
 *
 * @throws {TypeError} If it is given another kind of error.
 *
 * @example
 * ```ts
 * import { explore, ExploreError, toHtml } from "@firmbits/firmbits/cmsis";
 * import { assertStringIncludes, assertThrows } from "@std/assert";
 *
 * const error = assertThrows(() =>
 *   explore((core) => {
 *     const count = core.u32(0, "count");
 *     const add = () => void count.value++;
 *     return { main: add, interrupts: [{ irq: 0, handler: add }] };
 *   }, { races: true }), ExploreError);
 * const page = toHtml(error, { readSource: (url) => Deno.readTextFileSync(new URL(url)) });
 * assertStringIncludes(page, "overwrites that change");
 * ```
 */
export function toHtml(
  error: ExploreError | readonly ExploreError[],
  options: HtmlOptions = {},
): string {
  const errors: readonly ExploreError[] = Array.isArray(error)
    ? error
    : [error];
  if (!errors.every((it) => it instanceof ExploreError)) {
    throw typeError("toHtml", "error", error, "an ExploreError");
  }
  checkKeys("toHtml", "options", options, ["readSource", "remarks"]);
  if (options.readSource !== undefined) {
    checkFunction("toHtml", "readSource", options.readSource);
  }
  const sourceAt = sourceReader(options);
  const [first] = errors;
  const title = first?.race
    ? `${first.race.rule} of ${first.race.target}`
    : first?.kind ?? "nothing found";
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>firmbits: ${title}</title>
<style>${new Markup(styleSheet())}</style>
${
    first
      ? errors.map((it) => drawError(it, sourceAt))
      : markup`<h1>Nothing was found.</h1>`
  }
<section>${options.remarks?.map((it) => markup`<p>${it}</p>`)}</section>
</html>
`.text;
}
