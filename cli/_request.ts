// The command's arguments, checked.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";

export const MAX_TIMES = 16;
const DEFAULT_TIMES = 2;
/** Timers count milliseconds in 31 bits. */
const MAX_SECONDS = 2_000_000;

/** A mistake of the user's, which needs no stack trace. */
export class UsageError extends Error {}

export interface Request {
  /** It is `firmbits run`, and no search. */
  readonly runs: boolean;
  readonly elf: string;
  readonly chip?: string;
  readonly cycles?: number;
  readonly svd?: string;
  readonly core?: string;
  readonly irqs: readonly string[];
  readonly times: number;
  readonly ignore: readonly string[];
  readonly all: boolean;
  readonly seconds?: number;
  readonly replay?: string;
  readonly json: boolean;
  readonly html?: string;
  readonly init?: string;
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
  init: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

function parse(
  args: string[],
): ReturnType<
  typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>
> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UsageError(
      `${(error as Error).message.split(/\.\s/)[0]}. See firmbits --help.`,
    );
  }
}

function checkOutputs({ elf, svd, html, init, replay }: Request): void {
  for (const path of [html, init]) {
    if (path !== undefined && !existsSync(dirname(path))) {
      throw new UsageError(`cannot write ${path}: there is no such folder`);
    }
  }
  if (
    html !== undefined &&
    [elf, svd].some((it) => it && resolve(it) === resolve(html))
  ) {
    throw new UsageError(`--html would overwrite ${html}; give another name`);
  }
  if (init === undefined) return;
  if (existsSync(init)) {
    throw new UsageError(`${init} exists already; give --init another name`);
  }
  if (replay !== undefined || html !== undefined) {
    throw new UsageError(
      "--init runs no search, so it takes no --replay or --html",
    );
  }
}

function checkFlags(given: readonly string[], runs: boolean): void {
  const other = given.find((it) =>
    runs ? !["chip", "cycles", "svd"].includes(it) : it === "cycles"
  );
  if (other === undefined) return;
  throw new UsageError(
    `--${other} is ${
      runs ? "not" : "only"
    } for firmbits run. See firmbits --help.`,
  );
}

export function parseRequest(args: string[]): Request | "help" | "version" {
  const { values, positionals } = parse(args);
  if (values.help) return "help";
  if (values.version) return "version";
  const runs = positionals.length > 1 && positionals[0] === "run";
  if (runs) positionals.shift();
  checkFlags(Object.keys(values), runs);
  if (positionals.length !== 1) {
    throw new UsageError(
      `give one ELF file${
        positionals.length > 1 ? `, not ${positionals.length}` : ""
      }, as in: firmbits app.elf. See firmbits --help.`,
    );
  }
  const {
    svd,
    core,
    irq: irqs = [],
    ignore = [],
    all = false,
    replay,
    json = false,
    html,
    init,
  } = values;
  const times = Number(values.times ?? DEFAULT_TIMES);
  if (!Number.isInteger(times) || times < 1 || times > MAX_TIMES) {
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
  const request = {
    runs,
    chip: values.chip,
    cycles,
    elf: positionals[0],
    svd,
    core,
    irqs,
    times,
    ignore,
    all,
    seconds,
    replay,
    json,
    html,
    init,
  };
  checkOutputs(request);
  return request;
}
