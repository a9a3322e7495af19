// `scan`'s options, from the config file and the flags.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { checkOptions } from "../cmsis/scan/_settings.ts";
import type { CoreModel, ScanOptions } from "../mod.ts";
import { type Files, read } from "./_files.ts";
import { type Request, UsageError } from "./_request.ts";

async function readConfig(path: string): Promise<ScanOptions> {
  read(path);
  try {
    const { default: config } = await import(pathToFileURL(resolve(path)).href);
    if (config === undefined) throw new Error("it has no default export");
    checkOptions(config);
    return config;
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    throw new UsageError(`${path}: ${message.replace(/^scan: /, "")}`);
  }
}

/** `--replay` takes a string, or a file that holds one. */
function replayIn(given: string): string {
  const isFile = !/^v\d+:/.test(given) && existsSync(given);
  return isFile ? new TextDecoder().decode(read(given)).trim() : given;
}

/** A flag wins over the file, and adds to its lists. */
export async function optionsFor(
  request: Request,
  { device }: Files,
): Promise<ScanOptions> {
  const config = request.config === undefined
    ? {}
    : await readConfig(request.config);
  const { chip = config.chip, times = config.times, core, replay } = request;
  return {
    ...config,
    chip,
    times,
    core: {
      ...config.core,
      ...core !== undefined && { model: core as CoreModel },
    },
    device: device ?? config.device,
    interrupts: [...config.interrupts ?? [], ...request.irqs],
    ignore: [...config.ignore ?? [], ...request.ignore],
    all: request.all || config.all,
    replay: replay === undefined ? config.replay : replayIn(replay),
  };
}
