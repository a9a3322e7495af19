#!/usr/bin/env node
/**
 * The `firmbits` command: from an ELF file to a verdict on its races. Importing
 * this module runs it. `--help` says how.
 *
 * @module
 */
import { writeFileSync } from "node:fs";
import process from "node:process";
import { debugFirst } from "./_debug.ts";
import { typesOf } from "./_files.ts";
import { HELP, VERSION } from "./_help.ts";
import { mistakeIn } from "./_mistakes.ts";
import { formatPage } from "./_page.ts";
import { exitCodeOf, formatJson, readBaseline, sifted } from "./_report.ts";
import { parseRequest, type Request } from "./_request.ts";
import { runImage } from "./_run.ts";
import { formatSarif } from "./_sarif.ts";
import { supervise } from "./_supervise.ts";
import { asText, hasColour, tell } from "./_terminal.ts";
import { testFor } from "./_test_file.ts";
import { formatText } from "./_text.ts";

const BAD_INPUT = 2;
const CRASHED = 4;

type Answer = [text: string, code: number];

/** False if it could not, which it has then said. `wx` refuses a file that is there. */
function writeFile(
  path: string,
  text: string,
  flag: "w" | "wx" = "w",
): boolean {
  try {
    writeFileSync(path, text, { flag });
    return true;
  } catch (error) {
    tell(`cannot write ${path}: ${(error as Error).message}`);
    return false;
  }
}

async function answer(request: Request): Promise<Answer> {
  const { init, html, sarif, lcov, json, elf } = request;
  const baseline = request.baseline === undefined
    ? new Set<string>()
    : readBaseline(request.baseline);
  const report = sifted(await supervise(request), request, baseline);
  if (init !== undefined) {
    return writeFile(init, testFor(request), "wx")
      ? [
        asText(
          `Wrote ${init}. Run it with node --test, or with deno test --allow-read.\n`,
        ),
        0,
      ]
      : ["", BAD_INPUT];
  }
  const written = [
    html === undefined || writeFile(html, formatPage(report, request)),
    sarif === undefined || writeFile(sarif, formatSarif(report, elf)),
    lcov === undefined || writeFile(lcov, report.lcov),
  ];
  const text = json
    ? formatJson(report)
    : formatText(report, request, hasColour(process.stdout));
  const code = written.every(Boolean) ? exitCodeOf(report) : BAD_INPUT;
  if (request.gdb === undefined) return [text, code];
  process.stdout.write(text);
  await debugFirst(report, request);
  return ["", code];
}

async function run(args: string[]): Promise<Answer> {
  try {
    const request = parseRequest(args);
    if (request === "help") return [HELP, 0];
    if (request === "version") return [`${VERSION}\n`, 0];
    if (request.command === "types") return [typesOf(request.elf), 0];
    if (request.command === "run") return ["", await runImage(request)];
    return await answer(request);
  } catch (error) {
    const mistake = mistakeIn(error);
    tell(
      mistake ??
        `this is a fault in firmbits, not in your firmware:\n${
          (error as Error)?.stack ?? error
        }`,
    );
    return ["", mistake ? BAD_INPUT : CRASHED];
  }
}

function exitAfterWriting(
  error: (Error & { code?: string }) | null | undefined,
): void {
  // A reader such as head may close the pipe early.
  if (!error || error.code === "EPIPE") process.exit(code);
  tell(`cannot write the report: ${error.message}`);
  process.exit(BAD_INPUT);
}

const [text, code] = await run(process.argv.slice(2));
try {
  process.stdout.on("error", exitAfterWriting).write(text, exitAfterWriting);
} catch (error) {
  exitAfterWriting(error as Error);
}
