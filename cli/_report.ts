// What the command has found so far, and how that is printed.
import type { Guess } from "../mod.ts";
import type { Request } from "./_request.ts";
import { asText, painter } from "./_terminal.ts";

export interface Finding {
  readonly rule: string;
  /** Null for a failure that concerns no address. */
  readonly target: string | null;
  readonly at: readonly string[];
  readonly replay: string;
  /** The verdict and the timeline. */
  readonly text: string;
  /** The guessed values that it rests on. */
  readonly caveat: string | undefined;
}

/** A heading with its lines. A report has none that is empty. */
export type Section = readonly [string, readonly string[]];

/** It is plain data, since it passes between threads. */
export interface Report {
  readonly findings: readonly Finding[];
  readonly guesses: readonly Guess[];
  readonly sections: readonly Section[];
  readonly complete: boolean;
  /** Why it stopped early. */
  readonly stop?: string;
  /** What --html and --init write. */
  readonly page?: string;
  readonly test?: string;
}

export function exitCodeOf({ findings, complete }: Report): number {
  return findings.length > 0 ? 1 : complete ? 0 : 3;
}

export function formatJson({ findings, complete, guesses }: Report): string {
  const listed = findings.map(({ rule, target, at, replay }) => ({
    rule,
    target,
    at,
    replay,
  }));
  return asText(
    JSON.stringify({ findings: listed, complete, guesses }, null, 2),
  ) + "\n";
}

function quoted(word: string): string {
  return /^[\w./:@,+=-]+$/.test(word)
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
}

/** With the options that make the same scenario. */
function replayCommand(
  { elf, svd, core, chip, irqs, all }: Request,
  replay: string,
): string {
  const options = [
    ...svd ? ["--svd", svd] : [],
    ...core ? ["--core", core] : [],
    ...chip ? ["--chip", chip] : [],
    ...irqs.flatMap((it) => ["--irq", it]),
    ...all ? ["--all"] : [],
  ];
  return ["firmbits", elf, ...options, "--replay", replay].map(quoted).join(
    " ",
  );
}

export function formatReport(
  report: Report,
  request: Request,
  hasColour: boolean,
): string {
  const paint = painter(hasColour);
  const { findings, sections, complete, stop } = report;
  const found = findings.map(({ text, caveat, replay }) => {
    const [verdict, ...rest] = text.split("\n");
    return [
      paint("red", verdict),
      asText(rest.join("\n")),
      "",
      ...caveat ? [paint("yellow", `  ${caveat}`)] : [],
      asText(`  To replay it: ${replayCommand(request, replay)}`),
    ].join("\n");
  });
  const listed = sections.map(([heading, lines]) =>
    [paint("bold", heading), ...lines.map((it) => asText(`  ${it}`))].join(
      "\n",
    )
  );
  const count = findings.length === 0
    ? "No findings"
    : `${findings.length} finding${findings.length > 1 ? "s" : ""}`;
  const verdict = `${count}. ${
    complete ? "It finished within those bounds." : stop ?? "It did not finish."
  }`;
  const colour = findings.length > 0 ? "red" : complete ? "green" : "yellow";
  return [...found, ...listed, paint(colour, verdict)].join("\n\n") + "\n";
}
