// `firmbits run`: the image on its chip, with the first UART on stdin and stdout.
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import {
  type Board,
  Core,
  type LoadedFirmware,
  type RunResult,
} from "../mod.ts";
import { type Files, readFiles } from "./_files.ts";
import { type Request, UsageError } from "./_request.ts";
import { hex, tell } from "./_terminal.ts";

const SLICE_SECONDS = 0.005;
/** With no input left to come, it stops after this long with no output. */
const QUIET_SECONDS = 10;
/** It looks at stdin and signals this often, and waits this long for a pipe at the start. */
const MS_BETWEEN_BREAKS = 20;
const MS_FOR_FIRST_INPUT = 200;
const MAX_LISTED = 8;

const ENDINGS = {
  running: "It is running",
  idle: "It waits for the outside world",
  stuck: "It is stuck in a loop with no exit",
  ended: "It has ended",
} as const;

class Session {
  readonly #core: Core;
  readonly #c: LoadedFirmware;
  readonly #board: Board;
  readonly #cycles: number;
  readonly #input: Uint8Array[] = [];
  readonly #output: number[] = [];
  readonly #otherSenders = new Set<string>();
  #uart: string | undefined = undefined;
  #isInputOpen = true;
  #isInterrupted = false;
  /** Simulated. */
  #seconds = 0;
  #busyAt = 0;

  constructor({ firmware, device, chip }: Files, request: Request) {
    this.#cycles = request.cycles ?? Infinity;
    this.#core = new Core(chip!.coreOptions);
    this.#c = firmware.load(this.#core, {
      onOutput: (text) => this.#output.push(...new TextEncoder().encode(text)),
    });
    device?.load(this.#core);
    this.#board = chip!.load(this.#core, {
      onOutput: (name, byte) => {
        if (name === (this.#uart ??= this.#board.uart)) this.#output.push(byte);
        else this.#otherSenders.add(name);
      },
      onWarning: (text) => tell(`Warning: ${text}`),
    });
  }

  /** Gives the exit code. */
  async run(): Promise<number> {
    process.once("SIGINT", () => this.#isInterrupted = true);
    process.stdout.on("error", () => this.#isInterrupted = true);
    await this.#listen();
    const startedAt = performance.now();
    for (let brokeAt = startedAt;;) {
      const result = this.#runSlice();
      const why = result instanceof Error ? "" : this.#whyStop(result);
      if (why !== undefined) return await this.#finish(result, why);
      const now = performance.now();
      // Someone who types sees the firmware's own pace.
      const isPaced = this.#isInputOpen && this.#cycles === Infinity;
      const ahead = isPaced ? startedAt + 1000 * this.#seconds - now : 0;
      if (ahead < 1 && now - brokeAt < MS_BETWEEN_BREAKS) continue;
      await this.#flush();
      await sleep(Math.max(ahead, 0));
      brokeAt = performance.now();
    }
  }

  /** So that input from a file or a pipe is there from the first cycle. */
  async #listen(): Promise<void> {
    const { stdin } = process;
    stdin.on("data", (bytes: Uint8Array) => this.#input.push(bytes));
    const closed = new Promise((resolve) =>
      stdin.on("end", resolve).on("error", resolve)
    ).then(() => this.#isInputOpen = false);
    if (!stdin.isTTY) await Promise.race([closed, sleep(MS_FOR_FIRST_INPUT)]);
  }

  #runSlice(): RunResult | Error {
    const board = this.#board;
    const { hertz } = board;
    const { length } = this.#output;
    const left = this.#cycles - this.#core.now;
    const cycles = Math.min(Math.ceil(hertz * SLICE_SECONDS) || 1, left);
    this.#uart ??= board.uart;
    while (this.#uart !== undefined && this.#input.length > 0) {
      board.feed(this.#uart, this.#input.shift()!);
      this.#busyAt = this.#seconds;
    }
    try {
      return this.#c.runFor(cycles);
    } catch (error) {
      // These are the library's word for what it cannot take.
      if (error instanceof RangeError || !(error instanceof Error)) throw error;
      return error;
    } finally {
      this.#seconds += cycles / hertz || SLICE_SECONDS;
      if (this.#output.length > length) this.#busyAt = this.#seconds;
    }
  }

  #whyStop({ state }: RunResult): string | undefined {
    if (state === "ended" || state === "stuck") return "";
    if (this.#isInterrupted) return "It was interrupted. ";
    if (this.#core.now >= this.#cycles) return "Its cycles are used up. ";
    const hasInput = this.#isInputOpen ||
      (this.#input.length > 0 && this.#board.uart !== undefined);
    if (hasInput) return;
    if (state === "idle") return "The input has ended. ";
    const isQuiet = this.#seconds - this.#busyAt >= QUIET_SECONDS;
    if (!isQuiet || this.#cycles < Infinity) return;
    return `The input has ended, and it has sent nothing for ${QUIET_SECONDS} s. `;
  }

  #flush(): Promise<unknown> {
    const bytes = Uint8Array.from(this.#output.splice(0));
    return new Promise((resolve) => process.stdout.write(bytes, resolve));
  }

  async #finish(result: RunResult | Error, why: string): Promise<number> {
    const { guesses, now } = this.#core;
    const list = (heading: string, items: readonly string[]) => {
      const more = items.length > MAX_LISTED ? " and more" : "";
      if (items.length === 0) return;
      tell(`${heading}: ${items.slice(0, MAX_LISTED).join(", ")}${more}.`);
    };
    await this.#flush();
    list("Not described", this.#board.undescribed.map((it) => hex(it, 8)));
    list(
      "Guessed",
      guesses.map((it) =>
        `${hex(it.address, 8)} = ${hex(it.value)} at ${it.where}`
      ),
    );
    list("Output that is not shown", [...this.#otherSenders]);
    const time = `after ${now.toLocaleString("en-US")} cycles`;
    if (result instanceof Error) {
      tell(`It failed ${time}: ${result.message}`);
      return 1;
    }
    const { state, where, resets } = result;
    const times = `${resets} reset${resets > 1 ? "s" : ""}`;
    tell(
      `${why}${ENDINGS[state]} in ${result.function}, at ${where}, ${time}${
        resets > 0 ? ` and ${times}` : ""
      }.`,
    );
    return state === "stuck" ? 1 : 0;
  }
}

export function runImage(request: Request): Promise<number> {
  const files = readFiles(request, (text) => tell(`Warning: ${text}`));
  const { chip } = files;
  if (chip === undefined) {
    throw new UsageError(
      `${request.elf} names no chip that is described; give --chip, as in --chip stm32f4`,
    );
  }
  if (chip.evidence) tell(`The chip is taken from the file: ${chip.evidence}.`);
  return new Session(files, request).run();
}
