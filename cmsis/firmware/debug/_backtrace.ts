// The frames of a core that has stopped.
import { splitLocation } from "../../core/_location.ts";
import type { Frame } from "../../core/frame.ts";
import type { Inspected } from "./_inspected.ts";
import { type Entry, TAG } from "../dwarf/_entries.ts";
import { scopesAt } from "../dwarf/_ranges.ts";
import { CorruptError } from "../elf/_reader.ts";
import type { Cpu } from "../thumb/_cpu.ts";
import { definitionAt, withTailCalls } from "./_call_sites.ts";
import { Locals } from "./_locals.ts";
import { type Activation, S0, type Stopped, unwind } from "./_unwind.ts";

export function stoppedAt(
  { pc, r, fpu, machine: { psp, memory } }: Cpu,
): Stopped {
  const registers = new Map(
    [...r.subarray(0, 15)].map((word, i) => [i, word >>> 0]),
  );
  fpu?.words.forEach((word, i) => registers.set(S0 + i, word >>> 0));
  const word = (address: number) => {
    const region = address % 4 === 0 ? memory.regionAt(address) : undefined;
    return region && region.peek(address) >>> 0;
  };
  return { pc: pc >>> 0, psp: psp >>> 0, registers, word };
}

/** Those of the first of `activations`: its inlined calls, and then itself. */
function framesOf(
  program: Inspected,
  core: Stopped,
  activations: readonly Activation[],
): Frame[] {
  const [{ address, isPreempted }] = activations;
  const [file, line] = splitLocation(program.locate(address));
  const definition = definitionAt(program, address);
  const locals = definition &&
    new Locals(program, core, activations, definition);
  const frames: Frame[] = [];
  let place: Pick<Frame, "file" | "line"> = { file, line };
  let scopes: Entry[] = [];
  const add = (name: string) =>
    frames.push({
      function: name,
      ...place,
      locals: locals?.valuesIn(scopes) ?? {},
      ...isPreempted && frames.length === 0 && { isPreempted },
    });
  for (
    const scope of definition ? scopesAt(definition, address).reverse() : []
  ) {
    scopes.unshift(scope);
    if (scope.tag !== TAG.inlinedCall) continue;
    add(scope.name ?? "an inlined function");
    place = { file: program.fileOfCall(scope), line: scope.number("callLine") };
    scopes = [];
  }
  add(
    program.nameAround(address).replace(
      /\.(isra|constprop|part|lto_priv|llvm|cold)\b.*/,
      "",
    ),
  );
  return frames;
}

/** Innermost first. Debug information that is damaged ends it early. */
export function backtrace(program: Inspected, core: Stopped): Frame[] {
  const frames: Frame[] = [];
  try {
    const activations = withTailCalls(program, unwind(program, core));
    activations.forEach((_, i) =>
      frames.push(...framesOf(program, core, activations.slice(i)))
    );
  } catch (error) {
    if (!(error instanceof CorruptError)) throw error;
  }
  return frames;
}

/** An address in the innermost call that `isWanted`, or else the PC. */
export function innermostCall(
  program: Inspected,
  core: Stopped,
  isWanted: (address: number) => boolean,
): number {
  if (isWanted(core.pc)) return core.pc;
  try {
    return withTailCalls(program, unwind(program, core)).find(({ address }) =>
      isWanted(address)
    )?.address ?? core.pc;
  } catch (error) {
    if (error instanceof CorruptError) return core.pc;
    throw error;
  }
}

/** For each call under way, outermost first: its lines through inlined calls, and then its address. */
export function sourcePath(program: Inspected, core: Stopped): number[] {
  try {
    return unwind(program, core).reverse().flatMap(({ address }) => {
      const definition = definitionAt(program, address);
      const calls = definition
        ? scopesAt(definition, address).filter(({ tag }) =>
          tag === TAG.inlinedCall
        )
        : [];
      const [, line = 0] = splitLocation(program.locate(address));
      return [...calls.map((it) => it.number("callLine") ?? 0), line, address];
    });
  } catch (error) {
    if (error instanceof CorruptError) return [core.pc];
    throw error;
  }
}
