// Collects what the search finds and covers, and sends it on as reports.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import {
  type ExploreError,
  type ExploreSummary,
  Fault,
  toHtml,
} from "../mod.ts";
import { type Booted, registerName } from "./_boot.ts";
import type { Plan, Stage } from "./_plan.ts";
import type { Finding, Report } from "./_report.ts";
import type { Request } from "./_request.ts";
import { describeStage, guessesOf, sectionsOf } from "./_sections.ts";
import type { Message } from "./_supervise.ts";
import { hex } from "./_terminal.ts";

const MS_BETWEEN_REPORTS = 1000;

/** A compiler names files from where it ran, which is here or in a folder around the image. */
function readSource(elf: string, file: string): string | undefined {
  // Only source is wanted, whatever the file names.
  if (!/\.(c|h|cc|cpp|cxx|hh|hpp|inc|rs|s)$/i.test(file)) return;
  const folders = ["."];
  for (let at = resolve(elf); at !== dirname(at);) {
    folders.push(at = dirname(at));
  }
  for (const folder of folders) {
    try {
      return readFileSync(resolve(folder, file), "utf8");
    } catch {
      // It may be in the next.
    }
  }
}

export class Findings {
  readonly #booted: Booted;
  readonly #plan: Plan;
  readonly #request: Request;
  readonly #send: (message: Message) => void;
  readonly #found = new Map<
    string,
    { finding: Finding; error: ExploreError }
  >();
  readonly #finished = new Map<Stage, ExploreSummary>();
  #stop: string | undefined = undefined;
  #publishedAt = 0;

  constructor(
    booted: Booted,
    plan: Plan,
    request: Request,
    send: (message: Message) => void,
  ) {
    this.#booted = booted;
    this.#plan = plan;
    this.#request = request;
    this.#send = send;
  }

  add(error: ExploreError): void {
    const { race, kind, cause, trace, schedule: replay } = error;
    const address = cause instanceof Fault ? cause.address : undefined;
    const { rule, target, at } = race ?? {
      rule: kind,
      target: address === undefined
        ? null
        : registerName(this.#booted.device, address),
      at: trace.flatMap(({ location }) => location ?? []).slice(-1),
    };
    const key = `${rule} ${target?.replace(/\[\d+\]/g, "")} ${at}`;
    if (this.#found.has(key)) return;
    const text = error.message.replace(
      /\n\nTo replay it.*|\n +hardware +core\.raise .*/g,
      "",
    );
    this.#found.set(key, {
      finding: {
        rule,
        target,
        at,
        replay,
        text,
        caveat: this.#caveatOf(error),
      },
      error,
    });
    this.publish();
  }

  noteProgress(stage: Stage, schedules: number): void {
    const found = this.#found.size > 0 ? `, ${this.#found.size} found` : "";
    this.#send({
      progress: `Trying ${
        describeStage(stage)
      }: ${schedules} schedules${found}`,
    });
    if (performance.now() - this.#publishedAt > MS_BETWEEN_REPORTS) {
      this.publish();
    }
  }

  noteStage(stage: Stage, summary: ExploreSummary): void {
    this.#finished.set(stage, summary);
    this.publish();
  }

  warn(text: string): void {
    const { warnings } = this.#booted;
    const bare = text.replace(/^explore: /, "");
    if (!warnings.includes(bare)) warnings.unshift(bare);
  }

  noteStop(why: string): void {
    this.#stop ??= why;
  }

  publish(): void {
    this.#send({ report: this.report(), isLast: false });
    this.#publishedAt = performance.now();
  }

  finish(stop: string | undefined = this.#stop): void {
    this.#stop = stop;
    this.#send({ report: this.report(stop === undefined), isLast: true });
  }

  report(complete = false): Report {
    const { html, elf, replay } = this.#request;
    const found = [...this.#found.values()];
    const sections = sectionsOf(
      this.#booted,
      this.#plan,
      replay === undefined ? this.#finished : "replay",
    ).filter(([, lines]) => lines.length > 0);
    const remarks = [
      ...found.flatMap(({ finding: { rule, caveat } }) =>
        caveat ? `${rule}: ${caveat}` : []
      ),
      ...sections.map(([heading, lines]) => [heading, ...lines].join("\n  ")),
      ...complete ? [] : [this.#stop ?? "The search did not finish."],
    ];
    return {
      findings: found.map(({ finding }) => finding),
      guesses: guessesOf(this.#booted, this.#plan).map(([guess]) => guess),
      sections,
      complete,
      stop: this.#stop,
      page: html &&
        toHtml(found.map(({ error }) => error), {
          readSource: (file) => readSource(elf, file),
          remarks,
        }),
    };
  }

  #caveatOf({ trace, race }: ExploreError): string | undefined {
    const { device, survey, erased } = this.#booted;
    const arrivals = this.#plan.flagged.filter(({ name }) =>
      trace.some(({ context }) => context === name)
    );
    const read = new Set(
      trace.flatMap(({ operation, name }) =>
        operation === "read" ? name ?? [] : []
      ),
    );
    const waits = [...survey.guesses, ...survey.inputs, ...erased].filter((
      { address },
    ) => read.has(registerName(device, address)));
    const parts = [
      ...arrivals.map(({ name }) => name),
      ...waits.map(({ address, value }) =>
        `${registerName(device, address)} = ${hex(value)}`
      ),
      ...race && /^0x[4-9a-f]/.test(race.target)
        ? [`that ${race.target} keeps what is written to it`]
        : [],
    ];
    return parts.length > 0
      ? `It rests on guessed values: ${parts.join(", ")}.`
      : undefined;
  }
}
