// The thread that does the command's work.
import { behindTraces } from "../cmsis/scan/replay/_replay.ts";
import { isScanReplay } from "../cmsis/scan/replay/_tape.ts";
import { scan, type ScanOptions, type ScanResult } from "../mod.ts";
import { readFiles } from "./_files.ts";
import { mistakeIn } from "./_mistakes.ts";
import { reportOfOldReplay } from "./_old_replay.ts";
import { optionsFor } from "./_options.ts";
import type { Report } from "./_report.ts";
import type { Request } from "./_request.ts";
import { serve } from "./_thread.ts";

/** The main thread imports this, which keeps the file in the module graph. */
export const WORKER: URL = new URL(import.meta.url);

export interface Job {
  readonly request: Request;
  /** The value of `Date.now()` at which to stop. */
  readonly deadline: number;
}

export type Message =
  | { readonly report: Report; readonly isLast: boolean }
  | { readonly mistake: string }
  | { readonly crash: string };

function reportOf(
  result: ScanResult,
  { device }: ScanOptions,
  warnings: readonly string[],
): Report {
  const rows = [...result.findings, ...result.unconfirmed].map((
    { id, trace },
  ) => [id, behindTraces.get(trace)!.rows]);
  return {
    ...result,
    warnings: [...result.warnings, ...warnings],
    known: [],
    lcov: "",
    rows: Object.fromEntries(rows),
    registerNames: Object.fromEntries(
      result.guesses.map((
        { address },
      ) => [address, device?.registerAt(address)]),
    ),
  };
}

async function work(
  { request, deadline }: Job,
  send: (message: Message) => void,
): Promise<Report> {
  const warnings: string[] = [];
  const files = readFiles(request, (text) => warnings.push(text));
  const options = await optionsFor(request, files);
  const { replay, seconds = Infinity } = options;
  if (replay !== undefined && !isScanReplay(replay)) {
    return reportOfOldReplay(files, request, replay);
  }
  const result = scan(files.firmware, {
    ...options,
    // With --init it only checks the files and the options.
    instructions: request.init === undefined ? options.instructions : 1,
    seconds: Math.min(seconds, Math.max(deadline - Date.now(), 1) / 1000),
    onProgress: (it) =>
      send({ report: reportOf(it, options, warnings), isLast: false }),
  });
  const lcov = request.lcov === undefined ? "" : files.firmware.toLcov();
  return { ...reportOf(result, options, warnings), lcov };
}

await serve<Job, Message>(async (job, send) => {
  try {
    send({ report: await work(job, send), isLast: true });
  } catch (error) {
    const mistake = mistakeIn(error);
    send(
      mistake
        ? { mistake }
        : { crash: (error as Error)?.stack ?? String(error) },
    );
  }
});
