// The command's arguments, checked.
import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import { MAX_TIMES } from "../cmsis/scan/_settings.ts";

/** Timers count milliseconds in 31 bits. */
const MAX_SECONDS = 2_000_000;

/** A mistake of the user's, which needs no stack trace. */
export class UsageError extends Error {}

export interface Request {
  readonly command: "scan" | "run" | "types";
  readonly elf: string;
  readonly chip?: string;
  readonly cycles?: number;
  readonly svd?: string;
  readonly core?: string;
  readonly irqs: readonly string[];
  readonly times?: number;
  readonly ignore: readonly string[];
  readonly all: boolean;
  readonly seconds?: number;
  readonly replay?: string;
  readonly json: boolean;
  readonly html?: string;
  readonly sarif?: string;
  readonly lcov?: string;
  readonly gdb?: number;
  readonly init?: string;
  readonly config?: string;
  readonly baseline?: string;
  readonly only: readonly string[];
}

const OPTIONS = {
  svd: { type: "string" },
  core: { type: "string" },
  chip: { type: "string" },
  cycles: { type: "string" },
  irq: { type: "string", multiple: true },
  times: { type: "string" },
  ignore: { type: "string", multiple: true },
  all: { type: "boolean" },
  time: { type: "string" },
  replay: { type: "string" },
  json: { type: "boolean" },
  html: { type: "string" },
  sarif: { type: "string" },
  lcov: { type: "string" },
  gdb: { type: "string" },
  init: { type: "string" },
  config: { type: "string" },
  baseline: { type: "string" },
  only: { type: "string", multiple: true },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

/** The flags of the commands that have a name. */
const FLAGS = { run: ["chip", "cycles", "svd"], types: [] as string[] };

function parse(
  args: string[],
): ReturnType<
  typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>
> {
  try {
    // The numbers of the core's own exceptions are negative.
    const joined = args.join("\0").replace(/(^|\0)--irq\0(?=-\d)/g, "$1--irq=");
    return parseArgs({
      args: joined ? joined.split("\0") : [],
      options: OPTIONS,
      allowPositionals: true,
    });
  } catch (error) {
    throw new UsageError(
      `${(error as Error).message.split(/\.\s/)[0]}. See firmbits --help.`,
    );
  }
}

/** Also through links. */
function isSameFile(a: string, b: string): boolean {
  if (!existsSync(a) || !existsSync(b)) return resolve(a) === resolve(b);
  const [first, second] = [statSync(a), statSync(b)];
  return first.dev === second.dev && first.ino === second.ino;
}

function checkOutputs(request: Request): void {
  const { elf, svd, config, baseline, replay, html, sarif, lcov, init } =
    request;
  const files = [elf, svd, config, baseline, replay];
  for (const [flag, path] of Object.entries({ html, sarif, lcov, init })) {
    if (path === undefined) continue;
    if (!existsSync(dirname(path))) {
      throw new UsageError(`cannot write ${path}: there is no such folder`);
    }
    if (files.some((it) => it && isSameFile(it, path))) {
      throw new UsageError(
        `--${flag} would overwrite ${path}; give another name`,
      );
    }
    files.push(path);
  }
  if (init === undefined) return;
  if (existsSync(init)) {
    throw new UsageError(`${init} exists already; give --init another name`);
  }
  if ([replay, html, sarif, lcov].some((it) => it !== undefined)) {
    throw new UsageError(
      "--init runs no scan, so it takes no --replay, --html, --sarif or --lcov",
    );
  }
}

function checkFlags(
  given: readonly string[],
  command: Request["command"],
): void {
  const other = given.find((it) =>
    command === "scan" ? it === "cycles" : !FLAGS[command].includes(it)
  );
  if (other === undefined) return;
  const fit = command === "scan"
    ? "only for firmbits run"
    : `not for firmbits ${command}`;
  throw new UsageError(`--${other} is ${fit}. See firmbits --help.`);
}

export function parseRequest(args: string[]): Request | "help" | "version" {
  const { values, positionals } = parse(args);
  if (values.help) return "help";
  if (values.version) return "version";
  const command = positionals.length > 1 && Object.hasOwn(FLAGS, positionals[0])
    ? positionals.shift() as keyof typeof FLAGS
    : "scan";
  checkFlags(Object.keys(values), command);
  if (positionals.length !== 1) {
    throw new UsageError(
      `give one ELF file${
        positionals.length > 1 ? `, not ${positionals.length}` : ""
      }, as in: firmbits app.elf. See firmbits --help.`,
    );
  }
  const { irq: irqs = [], ignore = [], only = [], all = false, json = false } =
    values;
  const times = values.times === undefined ? undefined : Number(values.times);
  if (
    times !== undefined &&
    !(Number.isInteger(times) && times >= 1 && times <= MAX_TIMES)
  ) {
    throw new UsageError(
      `--times must be a whole number from 1 to ${MAX_TIMES}, got "${values.times}"`,
    );
  }
  const seconds = values.time === undefined ? undefined : Number(values.time);
  if (seconds !== undefined && !(seconds > 0 && seconds <= MAX_SECONDS)) {
    throw new UsageError(
      `--time must be a number of seconds above 0, got "${values.time}"`,
    );
  }
  const cycles = values.cycles === undefined
    ? undefined
    : Number(values.cycles);
  if (cycles !== undefined && !(Number.isSafeInteger(cycles) && cycles > 0)) {
    throw new UsageError(
      `--cycles must be a whole number above 0, got "${values.cycles}"`,
    );
  }
  const gdb = values.gdb === undefined ? undefined : Number(values.gdb);
  if (gdb !== undefined && !(/^\d+$/.test(values.gdb!) && gdb <= 0xffff)) {
    throw new UsageError(
      `--gdb must be a port from 0 to 65535, got "${values.gdb}"`,
    );
  }
  const request: Request = {
    ...values,
    command,
    elf: positionals[0],
    cycles,
    gdb,
    irqs,
    times,
    ignore,
    only,
    all,
    seconds,
    json,
  };
  checkOutputs(request);
  return request;
}
