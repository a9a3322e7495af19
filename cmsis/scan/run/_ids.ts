// A finding's id is made of names alone, so it outlives edits that move lines. Users keep
// ids in baselines, so how they are made must not change.
import { displayAddress } from "../../core/memory/_bus.ts";
import type { Program } from "../../firmware/_program.ts";
import type { Finding } from "../../rules/_rule.ts";
import { withoutIndices } from "../../rules/_targets.ts";
import type { Failure } from "./_endings.ts";
import type { Rig } from "./_rig.ts";

/** The compiler may rename a function, or inline it. */
function functionAt(program: Program, pc: number): string {
  return program.functionsAt(pc).at(-1)?.replace(/\..*/, "") ?? "unknown";
}

/** What has no name goes by the function that touched it first. */
export function idOfRace(
  { machine, program }: Rig,
  { rule, target, address, marks }: Finding,
): string {
  const name = withoutIndices(target ?? displayAddress(machine, address));
  const isNamed = name !== "" && !name.startsWith("heap block");
  const subject = isNamed ? name : `${functionAt(program, marks[0][0].site)}()`;
  return `${rule}:${subject.replace(/\s+/g, "-")}`;
}

export function idOfFailure(program: Program, { rule, pc }: Failure): string {
  return `${rule}:${functionAt(program, pc)}()`;
}
