import type { Effect } from "../core/_observer.ts";
import { RAM_BASE } from "../core/_ram.ts";
import { spansToTry, type Step } from "./_loops.ts";
import { onlyIfNeeded } from "./_plan.ts";
import type { Run } from "./_run.ts";
import {
  type Arrival,
  canArrive,
  isOptional,
  isPreemption,
  type Listener,
  type Moment,
  NEVER,
  type Scheduler,
  type Source,
} from "./_schedule.ts";

/**
 * A schedule still to run: the first `kept` arrivals of an earlier one, then
 * another.
 */
export interface Branch {
  readonly earlier: readonly Arrival[];
  readonly kept: number;
  readonly arrival: Arrival | undefined;
  /** How many of its planned arrivals are optional. */
  readonly depth: number;
  readonly preemptions: number;
  readonly arrivalsLeft: number;
}

export const ROOT: Branch = {
  earlier: [],
  kept: 0,
  arrival: undefined,
  depth: 0,
  preemptions: 0,
  arrivalsLeft: NEVER,
};

export function arrivalsOf({ earlier, kept, arrival }: Branch): Arrival[] {
  if (arrival === undefined) return [];
  const arrivals = new Array<Arrival>(kept + 1);
  for (let i = 0; i < kept; i++) arrivals[i] = earlier[i];
  arrivals[kept] = arrival;
  return arrivals;
}

/** An optional moment that went by, and the step that followed it. */
interface Point extends Step {
  moment: Moment;
  position: number;
  digest: number;
  sources: readonly Source[];
}

/**
 * Takes the default choices at the end of a run, and notes every other choice
 * as a branch. One instance serves run after run.
 */
export class BranchFinder implements Scheduler, Listener {
  #depth = 0;
  #wantsOptional = false;
  #forced: Branch[] = [];
  #optional: Branch[] = [];
  /** The points since the last arrival. The objects are reused. */
  readonly #points: Point[] = [];
  #count = 0;
  #awaitsStep = false;
  /** Whether all that happened since the last point is one RAM access. */
  #onlyRamSincePoint = false;
  #worthTrying: readonly Source[] | undefined = undefined;

  /** `wantsOptional` asks for the branches that are one level deeper too. */
  begin(depth: number, wantsOptional: boolean): void {
    this.#depth = depth;
    this.#wantsOptional = wantsOptional;
    this.#onlyRamSincePoint = this.#awaitsStep = false;
  }

  /**
   * Moves the run's branches onto `stack`. The earliest optional one ends on
   * top, for the shortest failure. Forced ones go latest first, which keeps the
   * stack short.
   */
  finish(run: Run, stack: Branch[]): void {
    if (this.#count > 0) this.#branchAtPoints(run, false);
    if (this.#forced.length + this.#optional.length === 0) return;
    for (const branch of this.#optional.reverse()) stack.push(branch);
    for (const branch of this.#forced) stack.push(branch);
    this.#forced = [];
    this.#optional = [];
  }

  nextStop(run: Run): number {
    return this.#wantsOptional && run.arrivalsLeft > 0 ? 0 : NEVER;
  }

  choose(run: Run, moment: Moment): Source | undefined {
    if (isOptional(moment)) {
      if (this.#wantsOptional) this.#addPoint(run, moment);
      return;
    }
    if (this.#count > 0) this.#branchAtPoints(run, moment === "stall");
    const chosen = onlyIfNeeded(run, moment);
    for (const source of run.sources) {
      if (source === chosen || !canArrive(source)) continue;
      const { position, digest } = run;
      this.#forced.push(
        this.#branch(run, {
          irq: source.exception.irq,
          moment,
          position,
          digest,
        }),
      );
    }
    return chosen;
  }

  step(
    run: Run,
    operation: string,
    effect: Effect,
    address: number | undefined,
    value: number | undefined,
    irq: number | undefined,
  ): void {
    if (!this.#awaitsStep) return;
    const point = this.#points[this.#count - 1];
    point.operation = operation;
    point.effect = effect;
    point.target = (address ?? irq ?? 0) | 0;
    point.value = (value ?? 0) | 0;
    this.#awaitsStep = false;
    this.#onlyRamSincePoint = address !== undefined &&
      run.machine.ram.contains(address - RAM_BASE, 1);
  }

  event(): void {
    this.#onlyRamSincePoint = false;
    // A loop in which a handler runs does more than re-read.
    const last = this.#count > 0 ? this.#points[this.#count - 1] : undefined;
    if (last !== undefined && last.effect !== "wait") last.effect = "store";
  }

  #addPoint(run: Run, moment: Moment): void {
    const sources = this.#sourcesToTry(run);
    const point = this.#points[this.#count++] ??= {
      moment,
      position: 0,
      digest: 0,
      sources,
      operation: "",
      effect: "wait",
      target: 0,
      value: 0,
    };
    point.moment = moment;
    point.position = run.position;
    point.digest = run.digest;
    point.sources = sources;
    // These stand for a nap, and for a step that faults before it is reported.
    point.operation = moment;
    point.effect = "wait";
    point.target = point.value = 0;
    this.#awaitsStep = moment === "step";
    this.#onlyRamSincePoint = false;
  }

  /**
   * An arrival that cannot be taken yet and has no `onRaise` only sets a
   * pending bit. No RAM access sees that bit, so after one it would repeat the
   * schedule in which it came a step earlier.
   */
  #sourcesToTry({ sources, machine }: Run): readonly Source[] {
    if (!this.#onlyRamSincePoint) {
      this.#worthTrying = undefined;
      return sources.filter(canArrive);
    }
    return this.#worthTrying ??= sources.filter((source) =>
      canArrive(source) &&
      (source.interrupt.onRaise !== undefined ||
        machine.nvic.wouldPreempt(source.exception))
    );
  }

  #branchAtPoints(run: Run, stalled: boolean): void {
    for (
      const { start, end } of spansToTry(this.#points, this.#count, stalled)
    ) {
      for (let i = start; i < end; i++) {
        const { moment, position, digest, sources } = this.#points[i];
        for (const { exception: { irq } } of sources) {
          this.#optional.push(
            this.#branch(run, { irq, moment, position, digest }),
          );
        }
      }
    }
    this.#count = 0;
    this.#onlyRamSincePoint = this.#awaitsStep = false;
  }

  #branch(run: Run, arrival: Arrival): Branch {
    return {
      earlier: run.arrivals,
      kept: run.arrivals.length,
      arrival,
      depth: this.#depth + Number(isOptional(arrival.moment)),
      preemptions: run.preemptions + Number(isPreemption(arrival.moment)),
      arrivalsLeft: run.arrivalsLeft - 1,
    };
  }
}
