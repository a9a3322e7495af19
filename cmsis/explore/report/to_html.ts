import { typeError } from "../../../ecb/_errors.ts";
import { checkFunction, checkKeys } from "../../core/_checks.ts";
import { ExploreError } from "../error.ts";
import { markup } from "./_markup.ts";
import { drawFailure, drawPage, type Shown, sourceReader } from "./_page.ts";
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

function shownOf(error: ExploreError): Shown {
  const [verdict, ...details] = error.message.split("\n\n")[0].split("\n");
  return {
    kind: error.race?.rule ?? error.kind,
    verdict: verdict.replace(/^race \(.*?\): /, ""),
    details,
    rows: rowsOfErrors.get(error) ?? error.trace,
    replay: error.schedule,
  };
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
  const sourceAt = sourceReader(options.readSource);
  const [first] = errors;
  const title = first?.race
    ? `${first.race.rule} of ${first.race.target}`
    : first?.kind ?? "nothing found";
  return drawPage(title, [
    ...errors.map((it) => drawFailure(shownOf(it), sourceAt)),
    ...first ? [] : [markup`<h1>Nothing was found.</h1>`],
    markup`<section>${
      options.remarks?.map((it) => markup`<p>${it}</p>`)
    }</section>`,
  ]);
}
