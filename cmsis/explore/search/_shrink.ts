import type { Listener, Run } from "../run/_run.ts";
import {
  type Decision,
  decision,
  decisionsIn,
  historyOf,
  isPreemption,
} from "../run/_schedule.ts";
import type { Finished, Runner } from "./_runner.ts";

const SHRINK_STEPS = 20_000_000;

export function isSimpler(run: Run, other: Run | undefined): boolean {
  return other === undefined ||
    (run.preemptions - other.preemptions || run.position - other.position) < 0;
}

/** Finds where the handlers that each arrival released had all returned. */
class Resumptions implements Listener {
  /** By the number of decisions up to the arrival. */
  readonly positions: Map<number, number> = new Map();
  readonly #open: { made: number; depth: number }[] = [];

  decided({ made, depth }: Run, { kind }: Decision): void {
    if (kind === "arrival") this.#open.push({ made, depth });
  }

  step({ phase, depth, position }: Run): void {
    const open = this.#open;
    while (phase === "main" && open.length > 0 && open.at(-1)!.depth >= depth) {
      this.positions.set(open.pop()!.made, position - 1);
    }
  }
}

/** The plan without decision `index` and those up to position `end`. */
function without(
  plan: readonly Decision[],
  index: number,
  end: number,
): Decision[] {
  const length = end - plan[index].position;
  const later = plan.slice(index + 1).filter((it) => it.position >= end);
  const moved = later.map(({ kind, moment, position, amount }) =>
    decision(kind, moment, position - length, amount)
  );
  return [...plan.slice(0, index), ...moved];
}

/** Shorter plans to try. Time is never moved, since only a wait may have it. */
function* candidates(runner: Runner, { history }: Run): Generator<Decision[]> {
  const all = decisionsIn(history);
  const plan = all.filter(({ moment, kind }) =>
    moment !== "end" && kind !== "idle"
  );
  const preempts = (it: Decision) =>
    it.kind !== "time" && isPreemption(it.moment);
  for (let length = 1; length < plan.length; length++) {
    if (preempts(plan[length - 1])) yield plan.slice(0, length);
  }
  const resumptions = new Resumptions();
  runner.follow({ plan: history }, () => resumptions);
  const firstMovable = plan.findLastIndex(({ kind }) => kind === "time") + 1;
  let made = 0;
  for (const it of all) {
    made += it.repeats;
    const index = plan.indexOf(it);
    if (index < firstMovable || !preempts(it)) continue;
    yield without(plan, index, resumptions.positions.get(made) ?? it.position);
  }
}

/** Drops preemptions from a sampled failure for as long as it still fails. */
export function shrink(runner: Runner, failing: Finished): Finished {
  const lastStep = runner.steps + SHRINK_STEPS;
  for (let hasShrunk = true; hasShrunk;) {
    hasShrunk = false;
    for (const plan of candidates(runner, failing.run)) {
      const tried = runner.follow({ plan: historyOf(plan) });
      hasShrunk = tried.run.failure !== undefined && !tried.run.abandoned &&
        tried.run.preemptions < failing.run.preemptions;
      if (hasShrunk) failing = tried;
      if (runner.steps > lastStep) return failing;
      if (hasShrunk) break;
    }
  }
  return failing;
}
