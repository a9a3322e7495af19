#!/usr/bin/env node
/**
 * The `firmbits` command: from an ELF file to a verdict on its races. Importing
 * this module runs it. `--help` says how.
 *
 * @module
 */
import { writeFileSync } from "node:fs";
import process from "node:process";
import { HELP, VERSION } from "./_help.ts";
import { parseRequest, type Request, UsageError } from "./_request.ts";
import { exitCodeOf, formatJson, formatReport } from "./_report.ts";
import { runImage } from "./_run.ts";
import { supervise } from "./_supervise.ts";
import { asText, hasColour } from "./_terminal.ts";

const BAD_INPUT = 2;

/** `wx` refuses a file that is there. */
function writeFile(path: string, text: string, flag: "w" | "wx"): void {
  try {
    writeFileSync(path, text, { flag });
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${(error as Error).message}`);
  }
}

async function answer(request: Request): Promise<[text: string, code: number]> {
  const report = await supervise(request);
  if (report.test !== undefined) {
    writeFile(request.init!, report.test, "wx");
    return [
      asText(
        `Wrote ${request.init}. Run it with node --test, or with deno test --allow-read.\n`,
      ),
      0,
    ];
  }
  if (report.page !== undefined) writeFile(request.html!, report.page, "w");
  const text = request.json
    ? formatJson(report)
    : formatReport(report, request, hasColour(process.stdout));
  if (request.json && report.stop) console.error(asText(report.stop));
  return [text, exitCodeOf(report)];
}

async function run(args: string[]): Promise<[text: string, code: number]> {
  try {
    const request = parseRequest(args);
    if (request === "help") return [HELP, 0];
    if (request === "version") return [`${VERSION}\n`, 0];
    if (request.runs) return ["", await runImage(request)];
    return await answer(request);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(asText(`firmbits: ${error.message}`));
    return ["", BAD_INPUT];
  }
}

const [text, code] = await run(process.argv.slice(2));
// A reader such as head may close the pipe early.
process.stdout.on("error", () => process.exit(code));
process.stdout.write(text, () => process.exit(code));
