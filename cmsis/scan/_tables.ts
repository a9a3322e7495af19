// The tables of a scan's result: shared variables, stacks, and lines that never ran.
import { splitLocation } from "../core/_location.ts";
import type { WordUse } from "./_footprints.ts";
import type { Knowledge } from "./_session.ts";
import type { ScanStack, ScanVariable } from "./result.ts";

function protectionOf(
  uses: readonly WordUse[],
  isThread: (id: number) => boolean,
): ScanVariable["protection"] {
  // A lone handler needs no mask, since no thread can preempt it.
  const isGuarded = ({ exposed, readers, writers }: WordUse) =>
    exposed.size === 0 ||
    (exposed.size === 1 && ![...exposed].some(isThread) &&
      [...readers, ...writers].every((id) => exposed.has(id) || isThread(id)));
  if (uses.every(isGuarded)) {
    return uses.some((it) => it.hasExclusives) ? "exclusives" : "masking";
  }
  return uses.every((it) => it.writers.size === 1) ? "one writer" : "none seen";
}

export function sharedVariables(
  { footprints: { words, contexts } }: Knowledge,
): ScanVariable[] {
  const byName = new Map<string, WordUse[]>();
  for (const use of words.values()) {
    if (!use.variable) continue;
    if (!byName.has(use.variable)) byName.set(use.variable, []);
    byName.get(use.variable)!.push(use);
  }
  const namesOf = (ids: readonly number[]) =>
    [...new Set(ids.map((id) => contexts.get(id)!.name))].sort();
  return [...byName].sort(([a], [b]) => a < b ? -1 : 1).map(([name, uses]) => ({
    name,
    readers: namesOf(uses.flatMap((it) => [...it.readers])),
    writers: namesOf(uses.flatMap((it) => [...it.writers])),
    protection: protectionOf(uses, (id) => contexts.get(id)!.kind === "thread"),
  }));
}

export function stacksOf({ footprints: { stacks } }: Knowledge): ScanStack[] {
  return [...stacks.values()].map(({ name, start, end, lowest }) => ({
    name,
    size: end - start,
    peak: end - lowest,
  }));
}

/** The files that hold `main` or one of the `handlers` come first. */
export function linesNotRun(
  { program, tracker: { ran } }: Knowledge,
  handlers: readonly number[],
): Record<string, number[]> {
  const { controlFlow, symbols } = program;
  const [all, reached] = [new Set<string>(), new Set<string>()];
  for (const { start } of symbols.functions) {
    for (const address of controlFlow.graphAt(start).keys()) {
      (ran.has(address) ? reached : all).add(program.locate(address));
    }
  }

  const own = [symbols.get("main")?.start ?? [], handlers].flat().map((it) =>
    splitLocation(program.locate(it))[0] ?? ""
  );
  const byFile = new Map(own.map((file): [string, number[]] => [file, []]));
  for (const location of all) {
    const [file, line] = reached.has(location) ? [] : splitLocation(location);
    if (file === undefined) continue;
    if (!byFile.has(file)) byFile.set(file, []);
    byFile.get(file)!.push(line!);
  }
  return Object.fromEntries(
    [...byFile].filter(([, lines]) => lines.length > 0).map((
      [file, lines],
    ) => [file, lines.sort((a, b) => a - b)]),
  );
}
