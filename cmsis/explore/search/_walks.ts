// Two ways through a tree of schedules. Both go by depth, the number of optional
// decisions, so that simple failures come first.
import type { Run } from "../run/_run.ts";
import type { Branch } from "./_branch.ts";
import { BranchFinder } from "./_branch_finder.ts";
import { hasNotes } from "./_state_aware.ts";
import type { LeftOut } from "./_left_out.ts";
import { ReducedBranchFinder, type Reduction } from "./_reduction.ts";
import { type Finished, type Runner, strayError } from "./_runner.ts";

/** The most schedules that wait their turn. They then take about 400 MB. */
const MAX_WAITING = 2_000_000;

const LEAST_STALE_RUNS = 64;

/** A run of the search. */
export interface Visit {
  readonly finished: Finished;
  readonly branch: Branch;
  /** It is a schedule, not a revisit or a run that only leads to others. */
  readonly isNew: boolean;
  /** No schedule of a lower depth is left in this walk. */
  readonly depth: number;
}

/** What the walks of one search share. */
export interface Tree {
  readonly runner: Runner;
  readonly leftOut: LeftOut;
  /** Set if the scenario has notes or state. */
  readonly reduction: Reduction | undefined;
  /** Something was skipped for a reason that has since proved wrong. */
  readonly isStale: boolean;
  /** The search may run more schedules. */
  readonly hasRoom: boolean;
  isWanted(branch: Branch): boolean;
  /** Branches were lost, so the walk does not cover the tree. */
  noteOverflow(): void;
}

/** Runs a branch, and has its finder note the others. */
export function expand<F extends BranchFinder>(
  tree: Tree,
  branch: Branch,
  makeFinder: () => F,
  isRepeat = false,
): Finished<F> {
  const finished = tree.runner.run(branch, makeFinder);
  const { run, choices, stretches, stall } = finished;
  if (run.abandoned === "strayed") throw strayError(run, run.failure?.error);
  choices.finish(run, stretches, stall, tree.leftOut, isRepeat);
  if (choices.overflowed) tree.noteOverflow();
  return finished;
}

function isSchedule(branch: Branch, { abandoned }: Run): boolean {
  return branch.revisits === undefined && abandoned !== "stuck";
}

/** Only a run shows whether the scenario has notes. If so, it gives way at once. */
class PlainFinder extends BranchFinder {
  override listen(run: Run): void {
    super.listen(run);
    if (hasNotes(run)) run.verdict.abandoned = "repeats";
  }
}

/**
 * Depth-first, and one level deeper in each pass, so that memory holds one path
 * at a time. The `roots` have one depth.
 */
function* deepen(tree: Tree, roots: readonly Branch[]): Generator<Visit> {
  for (let { depth } = roots[0], isDeeper = true; isDeeper; depth++) {
    isDeeper = false;
    const stack = roots.toReversed();
    for (let branch = stack.pop(); branch; branch = stack.pop()) {
      if (!tree.isWanted(branch)) continue;
      const parent = branch;
      const isDeepest = branch.depth === depth;
      // Once one deeper branch is known, the deepest runs need not look for any.
      const wantsOptional: boolean = !isDeepest || !isDeeper;
      if (branch.revisits && !wantsOptional) continue;
      const makeFinder = (): BranchFinder =>
        new PlainFinder(parent, wantsOptional);
      const finished = expand(tree, branch, makeFinder, !isDeepest);
      const optional = finished.choices.optional();
      if (isDeepest) isDeeper ||= optional.some((it) => tree.isWanted(it));
      // Forced ones go first, latest first, which keeps the stack short. A revisit
      // and the optional ones follow, earliest first, for the shortest failure.
      const { forced } = finished.choices;
      for (const it of forced) if (it.revisits) stack.push(it);
      if (!isDeepest) { for (const it of optional.reverse()) stack.push(it); }
      for (const it of forced) if (!it.revisits) stack.push(it);
      const isNew = isDeepest && isSchedule(branch, finished.run);
      yield { finished, branch, isNew, depth };
    }
    if (tree.isStale) return;
  }
}

/** Level by level, each run once, merging states. The `roots` have one depth. */
function* widen(
  tree: Tree,
  roots: readonly Branch[],
  reduction: Reduction,
): Generator<Visit> {
  let level = roots.toReversed();
  let runs = 0;
  // Going on for a while after it is stale learns more, and so saves restarts.
  let lastRun = Infinity;
  for (let { depth } = roots[0]; level.length > 0; depth++) {
    const next: Branch[] = [];
    for (let branch = level.pop(); branch; branch = level.pop()) {
      if (!tree.isWanted(branch)) continue;
      if (tree.isStale) {
        lastRun = Math.min(lastRun, 2 * runs + LEAST_STALE_RUNS);
      }
      if (++runs > lastRun) return;
      const parent = branch;
      const makeFinder = () => new ReducedBranchFinder(parent, reduction);
      const finished = expand(tree, branch, makeFinder);
      for (const forced of finished.choices.forced) level.push(forced);
      for (const optional of finished.choices.optional()) {
        if (next.length + level.length >= MAX_WAITING) tree.noteOverflow();
        else next.push(optional);
      }
      const isNew = isSchedule(branch, finished.run);
      yield { finished, branch, isNew, depth: tree.isStale ? 0 : depth };
    }
    level = next.reverse();
  }
}

/** All schedules from `roots` on, the middles of loops aside. It stops if it is stale. */
export function walk(tree: Tree, roots: readonly Branch[]): Iterable<Visit> {
  if (roots.length === 0) return [];
  return tree.reduction
    ? widen(tree, roots, tree.reduction)
    : deepen(tree, roots);
}
