// `--gdb`: serves the first finding.
import process from "node:process";
import { replayOld } from "../cmsis/legacy/_replay.ts";
import { isScanReplay } from "../cmsis/scan/replay/_tape.ts";
import { type CoreModel, scan } from "../mod.ts";
import { readFiles } from "./_files.ts";
import { optionsFor } from "./_options.ts";
import type { Report } from "./_report.ts";
import type { Request } from "./_request.ts";
import { tell } from "./_terminal.ts";
import { serveGdb } from "./gdb/mod.ts";

export async function debugFirst(
  report: Report,
  request: Request,
): Promise<void> {
  const [first] = [...report.findings, ...report.unconfirmed];
  if (first === undefined) {
    return tell("there is no finding for --gdb to serve");
  }
  const { replay } = first;
  const files = readFiles(request, () => {});
  const again = isScanReplay(replay) &&
    scan(files.firmware, { ...await optionsFor(request, files), replay });
  const failure = again
    ? again.findings[0] ?? again.unconfirmed[0]
    : replayOld({
      ...files,
      ...request,
      model: request.core as CoreModel,
      chip: files.chip,
    }, replay).error!;
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.on(signal, () => controller.abort());
  }
  await serveGdb(failure, {
    port: request.gdb,
    signal: controller.signal,
    onListen: (port) =>
      tell(`${first.id} is served. In GDB: target remote 127.0.0.1:${port}`),
  });
}
