// What the debug information says of each call: its callee, and the values of its arguments.
import type { Inspected } from "./_inspected.ts";
import { type Entry, TAG } from "../dwarf/_entries.ts";
import { resolve } from "../dwarf/_forms.ts";
import type { Activation } from "./_unwind.ts";

const MAX_TAIL_CALLS = 6;

export function definitionAt(
  { symbols, debugInfo }: Inspected,
  address: number,
): Entry | undefined {
  const fn = symbols.functionAround(address);
  return fn && debugInfo.definitionOf(fn);
}

function sitesIn(scope: Entry | undefined): Entry[] {
  return scope?.children.flatMap((it) =>
    it.tag === TAG.callSite || it.tag === TAG.gnuCallSite
      ? it
      : it.tag === TAG.block || it.tag === TAG.inlinedCall
      ? sitesIn(it)
      : []
  ) ?? [];
}

/** The address after it. Clang gives a tail call's own address instead. */
function endOf({ values }: Entry): number {
  const [after, own] = [values.returnPc ?? values.lowPc, values.callPc].map((
    it,
  ) => Number(resolve(it)));
  return Number.isNaN(after) ? own - own % 2 + 2 : after - after % 2;
}

/** Where its callee starts, if that is known. */
export function targetOf(
  { symbols, controlFlow }: Inspected,
  site: Entry,
): number | undefined {
  const callee = site.unit.follow(site.values.callee ?? site.values.origin);
  const start = resolve(callee?.values.lowPc);
  if (typeof start === "number") return start - start % 2;
  const name = callee?.text("linkageName") ?? callee?.name;
  return (name && symbols.get(name)?.start) ||
    callee && controlFlow.transferAt(endOf(site) - 4).target;
}

export function siteOf(
  program: Inspected,
  { address, returnsTo }: Activation,
): Entry | undefined {
  return sitesIn(definitionAt(program, address)).find((it) =>
    endOf(it) === returnsTo
  );
}

/** Clang leaves some calls undescribed. Their target is in the BL itself. */
function calledBy(
  program: Inspected,
  caller: Activation | undefined,
): number | undefined {
  if (caller?.returnsTo === undefined) return;
  const site = siteOf(program, caller);
  return site
    ? targetOf(program, site)
    : program.controlFlow.transferAt(caller.returnsTo - 4).target;
}

/** Each way by tail calls from one function to another, as their sites. */
function waysBetween(
  program: Inspected,
  from: number | undefined,
  to: number,
  taken: readonly Entry[],
): (readonly Entry[])[] {
  if (from === to) return [taken];
  if (from === undefined || taken.length === MAX_TAIL_CALLS) return [];
  return sitesIn(definitionAt(program, from)).filter((it) =>
    it.values.isTailCall && !taken.includes(it)
  )
    .flatMap((site) =>
      waysBetween(program, targetOf(program, site), to, [...taken, site])
    );
}

/** Adds the functions that have left no frame, where only one chain of tail calls fits. */
export function withTailCalls(
  program: Inspected,
  activations: readonly Activation[],
): Activation[] {
  return activations.flatMap((callee, i) => {
    const start = program.symbols.functionAround(callee.address)?.start;
    const ways = start === undefined
      ? []
      : waysBetween(program, calledBy(program, activations[i + 1]), start, []);
    const between = (ways.length === 1 ? ways[0] : []).map((it) => ({
      address: endOf(it) - 1,
      returnsTo: endOf(it),
      registers: new Map<number, number>(),
    }));
    return [callee, ...between.reverse()];
  });
}
