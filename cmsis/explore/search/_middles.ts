// The middle rounds of loops, which come last. Each first gets each arrival once.
// That also shows which loops are work, and those are then tried in combination.
import type { Loop } from "../loops/_loops.ts";
import type { Run } from "../run/_run.ts";
import type { History } from "../run/_schedule.ts";
import { type Branch, ROOT } from "./_branch.ts";
import { BranchFinder } from "./_branch_finder.ts";
import { Changes, RoundCounter } from "./_evidence.ts";
import { LATE, type Middle, revisitOf } from "./_left_out.ts";
import { SingleArrival } from "./_single_arrival.ts";
import { union } from "./_ranges.ts";
import { ReducedBranchFinder } from "./_reduction.ts";
import { strayError } from "./_runner.ts";
import { ALL_ROUNDS, rangeOf, roundAt, roundsToTry } from "./_spread.ts";
import { expand, type Tree, type Visit, walk } from "./_walks.ts";

/** What the middles may cost, in steps. */
export interface Budgets {
  /** For each of `maxSchedules`: for single arrivals, and for combinations. */
  readonly once: number;
  readonly combined: number;
  /** For all loops of over 1,024 rounds. Each gets half of what is left. */
  readonly long: number;
  /** For combinations in the middle rounds of waits. The guarantee does not promise these. */
  readonly spare: number;
}

export const BUDGETS: Budgets = {
  once: 400,
  combined: 100,
  long: 0x400_0000,
  spare: 0x20_0000,
};
/** A lower `maxSchedules` does not lower those budgets. */
const LEAST_SCHEDULES = 1_000_000;
/** The spare budget goes to waits of up to this many rounds, and to the start of others. */
const SHORT_WAIT_ROUNDS = 128;
const EARLY_ROUNDS = 16;

/** The branches in some rounds of a middle. */
interface Survey {
  /** In the order of those rounds. */
  readonly branches: readonly Branch[];
  readonly rounds: number;
}

function isLong({ loop, isNested }: Middle): boolean {
  return loop.middleRounds > ALL_ROUNDS || loop.ending === "never" || isNested;
}

function sourceOf({ plan }: Branch): number {
  return plan!.last.kind === "late" ? LATE : plan!.last.amount;
}

function roundOf(loop: Loop, { plan }: Branch): number {
  return roundAt(loop, plan!.last.position);
}

export class Middles {
  readonly #tree: Tree;
  readonly #left: Record<keyof Budgets, number>;
  /** The sources that each middle has had once. */
  readonly #given = new WeakMap<Middle, readonly number[]>();

  constructor(tree: Tree, budgets: Budgets) {
    const schedules = Math.max(
      tree.runner.session.maxSchedules,
      LEAST_SCHEDULES,
    );
    this.#tree = tree;
    this.#left = {
      ...budgets,
      once: budgets.once * schedules,
      combined: budgets.combined * schedules,
    };
  }

  *visits(): Generator<Visit> {
    const tree = this.#tree;
    const { leftOut } = tree;
    for (let isBusy = true; isBusy && !tree.isStale;) {
      const singlesDue = leftOut.takeSinglesDue();
      for (const [middle, sources] of singlesDue) {
        yield* this.#tryOnce(middle, sources);
      }
      const work = leftOut.takePasses((loop) => leftOut.isWork(loop));
      // Combinations in one pass can use up the budget, so all get their single arrivals first.
      for (const middle of work.filter((it) => this.#lacksSingles(it))) {
        const sources = middle.stretch.left.flatMap((left, i) =>
          left > 0 ? i : []
        );
        yield* this.#tryOnce(middle, sources);
      }
      for (const middle of work) {
        yield* this.#combine(middle, isLong(middle) ? "long" : "combined");
      }
      isBusy = singlesDue.size + work.length > 0;
    }
    for (
      const middle of leftOut.takePasses(({ ending }) => ending !== "repeats")
    ) {
      if (middle.stretch.arrivalsLeft > 0) {
        yield* this.#combine(middle, "spare");
      }
    }
  }

  /** Where states merge, or only one arrival is left, combinations cost no more. */
  #lacksSingles(middle: Middle): boolean {
    return !this.#tree.reduction && middle.stretch.arrivalsLeft > 1 &&
      !isLong(middle) && !this.#given.has(middle);
  }

  /** Gives each of `sources` once to each place of the middle. */
  *#tryOnce(middle: Middle, sources: readonly number[]): Generator<Visit> {
    const { leftOut } = this.#tree;
    const { loop } = middle;
    const budget = isLong(middle) ? "long" : "once";
    const changes = new Changes(loop);
    const { branches, rounds } = this.#survey(middle, budget, changes);
    const due = branches.filter((it) => sources.includes(sourceOf(it)));
    leftOut.noteChanges(loop, changes);
    const mayBeWait = loop.anchor !== undefined && !leftOut.isShared(loop);
    if (mayBeWait && leftOut.isWork(loop) && this.#endsEarly(middle, due)) {
      leftOut.noteEarlyEnd(loop);
    }
    const open = yield* this.#spend(budget, this.#runOnce(due), due);
    this.#account(middle, rounds, open, open.size > 0);
    this.#given.set(middle, sources);
  }

  /** Makes each place of the middle the root of all schedules that go on from it. */
  *#combine(middle: Middle, budget: keyof Budgets): Generator<Visit> {
    const given = this.#given.get(middle) ?? [];
    const { lateEffects } = this.#tree.runner.session.options;
    if (given.length > 0 && middle.stretch.arrivalsLeft === 1 && !lateEffects) {
      return;
    }
    const { branches, rounds } = this.#survey(middle, budget);
    const counted = new Set(
      branches.filter((it) => given.includes(sourceOf(it))),
    );
    let isFinished = false;
    const visits = function* (tree: Tree) {
      for (const visit of walk(tree, branches)) {
        yield counted.has(visit.branch) ? { ...visit, isNew: false } : visit;
      }
      isFinished = true;
    };
    const open = yield* this.#spend(budget, visits(this.#tree), branches);
    if (budget !== "spare") this.#account(middle, rounds, open, !isFinished);
  }

  /** Runs to the middle again, to find the branches in as many rounds as the budget allows. */
  #survey(middle: Middle, budget: keyof Budgets, changes?: Changes): Survey {
    const tree = this.#tree;
    const { runner, leftOut, reduction } = tree;
    const { loop, stretch, parent } = middle;
    const steps = this.#allowance(budget);
    if (steps <= 0) return { branches: [], rounds: 0 };
    const isEarlyOnly = budget === "spare" && loop.rounds > SHORT_WAIT_ROUNDS;
    const order = isEarlyOnly
      ? Array.from({ length: EARLY_ROUNDS }, (_, round) => round)
      : roundsToTry(loop, steps);
    const whole = union(order.map((round) => rangeOf(loop, round)));
    const isRepeat = budget === "spare";
    const ranges = leftOut.leaveOut(whole, stretch, parent, {
      around: loop,
      isRepeat,
    });
    if (ranges.length === 0) return { branches: [], rounds: order.length };
    const revisit = revisitOf(middle, ranges);
    const areAllRun = changes === undefined && budget === "combined";
    const before = runner.steps;
    const { choices } = expand(tree, revisit, () => {
      const finder = reduction
        ? new ReducedBranchFinder(revisit, reduction, areAllRun)
        : new BranchFinder(revisit, true);
      if (changes && loop.mayWork) finder.listeners.push(changes);
      return finder;
    });
    this.#left[budget] -= runner.steps - before;
    const ranks = new Map(order.map((round, rank) => [round, rank]));
    const rankOf = (branch: Branch) => ranks.get(roundOf(loop, branch)) ?? 0;
    const branches = choices.optional().filter((it) => tree.isWanted(it));
    return {
      branches: branches.sort((a, b) => rankOf(a) - rankOf(b)),
      rounds: choices.overflowed ? 0 : order.length,
    };
  }

  *#runOnce(branches: readonly Branch[]): Generator<Visit> {
    const { runner, reduction } = this.#tree;
    for (const branch of branches) {
      const finished = runner.run(
        branch,
        () => new SingleArrival(branch, reduction),
      );
      if (finished.run.abandoned === "strayed") throw strayError(finished.run);
      finished.choices.finish();
      yield { finished, branch, isNew: true, depth: branch.depth };
    }
  }

  /** Whether the first arrival of any source changes how many rounds follow. */
  #endsEarly({ loop, stretch }: Middle, branches: readonly Branch[]): boolean {
    const { runner } = this.#tree;
    const roundsAfter = (plan: History, position: number) => {
      const counter = new RoundCounter(loop, position);
      const listen = (run: Run) => void run.listeners.push(counter.reset());
      runner.run({ plan }, () => new SingleArrival(ROOT, undefined, listen));
      return counter.count;
    };
    const tried = new Set<number>();
    return branches.some(({ plan }) => {
      const { kind, amount, position } = plan!.last;
      if (kind !== "arrival" || tried.has(amount)) return false;
      tried.add(amount);
      const change = roundsAfter(plan, position) -
        roundsAfter(stretch.history, position);
      return Math.abs(change) > 2;
    });
  }

  /** Passes `visits` on while the budget lasts. Returns the `roots` that were not run. */
  *#spend(
    budget: keyof Budgets,
    visits: Iterable<Visit>,
    roots: readonly Branch[],
  ): Generator<Visit, Set<Branch>> {
    const tree = this.#tree;
    const { runner } = tree;
    const open = new Set(roots);
    const start = runner.steps;
    const end = start + this.#allowance(budget);
    if (tree.hasRoom && end > start) {
      for (const visit of visits) {
        open.delete(visit.branch);
        yield visit;
        if (runner.steps > end || !tree.hasRoom) break;
      }
    }
    this.#left[budget] -= runner.steps - start;
    return open;
  }

  #allowance(budget: keyof Budgets): number {
    const tree = this.#tree;
    if (!tree.hasRoom || tree.isStale) return 0;
    return budget === "long" ? this.#left.long / 2 : this.#left[budget];
  }

  /** Of the `rounds` that were looked at, those with `open` branches stay untried. */
  #account(
    middle: Middle,
    rounds: number,
    open: ReadonlySet<Branch>,
    isCut: boolean,
  ): void {
    const { loop } = middle;
    if (rounds === loop.middleRounds && !isCut && loop.ending !== "never") {
      return;
    }
    const untried = new Set([...open].map((branch) => roundOf(loop, branch)));
    const tried = Math.max(rounds - untried.size, 0);
    this.#tree.leftOut.noteTried(middle, tried, !isLong(middle));
  }
}
