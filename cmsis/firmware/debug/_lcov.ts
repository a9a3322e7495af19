// Coverage as a tracefile for lcov and genhtml.
import { splitLocation } from "../../core/_location.ts";
import { append } from "../_append.ts";
import type { Program } from "../_program.ts";
import type { ElfSymbol } from "../elf/_elf.ts";
import { fullNameOf } from "../elf/_symbols.ts";
import { isItInstruction } from "./_control_flow.ts";
import { NOT_TAKEN, TAKEN } from "./_coverage.ts";

class FileRecord {
  readonly functions: Map<string, [line: number, hasRun: boolean]> = new Map();
  readonly lines: Map<number, boolean> = new Map();
  /** By line: the outcomes of each branch there. */
  readonly branches: Map<number, number[]> = new Map();

  format(path: string): string {
    const functions = [...this.functions];
    const byLine = <T>(map: Map<number, T>) =>
      [...map].sort(([a], [b]) => a - b);
    const branches = byLine(this.branches).flatMap(([line, all]) =>
      all.flatMap((bits, block) =>
        [NOT_TAKEN, TAKEN].map((way, i) =>
          `BRDA:${line},${block},${i},${bits === 0 ? "-" : +!!(bits & way)}`
        )
      )
    );
    return [
      `SF:${path}`,
      ...functions.map(([name, [line]]) => `FN:${line},${name}`),
      ...functions.map(([name, [, hasRun]]) => `FNDA:${+hasRun},${name}`),
      `FNF:${functions.length}`,
      `FNH:${functions.filter(([, [, hasRun]]) => hasRun).length}`,
      ...branches,
      `BRF:${branches.length}`,
      `BRH:${branches.filter((it) => it.endsWith(",1")).length}`,
      ...byLine(this.lines).map(([line, hasRun]) => `DA:${line},${+hasRun}`),
      `LF:${this.lines.size}`,
      `LH:${[...this.lines.values()].filter(Boolean).length}`,
      "end_of_record",
    ].map((it) => it.replace(/\p{Cc}/gu, "?")).join("\n") + "\n";
  }
}

export function toLcov(program: Program): string {
  const { controlFlow, coverage } = program;
  const files = new Map<string, FileRecord>();
  const placeOf = (
    fn: ElfSymbol,
    address: number,
  ): [FileRecord, number] | [] => {
    const [file, line] = splitLocation(program.locate(address));
    if (file === undefined) return [];
    const path = program.pathOf(file, fn);
    if (!files.has(path)) files.set(path, new FileRecord());
    return [files.get(path)!, line!];
  };
  for (const fn of program.symbols.functions) {
    const isAlias = program.symbols.functionAround(fn.start) !== fn;
    if (isAlias || program.isInLibrary(fn.start)) continue;
    const [home, first] = placeOf(fn, fn.start);
    // A comma would end the name.
    home?.functions.set(fullNameOf(fn).replaceAll(",", ";"), [
      first!,
      coverage.hasRun(fn.start),
    ]);
    for (const address of controlFlow.instructionsOf(fn.start)) {
      const [record, line] = placeOf(fn, address);
      if (record === undefined) continue;
      record.lines.set(
        line!,
        record.lines.get(line!) || coverage.hasRun(address),
      );
      const isBranch = controlFlow.transferAt(address).isConditional ||
        isItInstruction(controlFlow.halfwordAt(address));
      if (isBranch) {
        append(record.branches, line!, coverage.outcomesAt(address));
      }
    }
  }
  return [...files].map(([path, record]) => record.format(path)).join("");
}
