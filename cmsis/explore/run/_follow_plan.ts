import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import type { Listener, Run, Scheduler } from "./_run.ts";
import {
  type Decision,
  type History,
  type Moment,
  NEVER,
} from "./_schedule.ts";

/** What takes over when a plan is used up. */
export interface Successor extends Scheduler, Listener {
  /** Called just before the plan's last decision takes effect, if any. */
  begin(run: Run): void;
  /** Called when the run is over. */
  finish(run: Run): void;
}

/** Makes the planned decisions, and abandons a run in which it cannot. */
export class Plan implements Scheduler {
  /** The decisions still to make, the next one last. */
  readonly #ahead: NonNullable<History>[] = [];
  readonly #target: History;
  readonly #successor: Successor;
  /** The most steps from one decision to the next. */
  readonly #patience: number;
  #lastPosition = 0;

  constructor(target: History, successor: Successor, patience: number = NEVER) {
    this.#target = target;
    this.#successor = successor;
    this.#patience = patience;
  }

  /** Call it before the run's first step. A resumed one has made some already. */
  begin(run: Run): void {
    for (let it = this.#target; it && it.made > run.made; it = it.earlier) {
      this.#ahead.push(it);
    }
    if (this.#isUsedUp) this.#handOver(run);
  }

  /** Call it when the run is over. */
  finish(run: Run): void {
    if (this.#isUsedUp) this.#successor.finish(run);
    else run.verdict.abandoned ??= "strayed";
  }

  beforeStep(run: Run): boolean {
    if (this.#isUsedUp) return this.#successor.beforeStep(run);
    const { last: next, earlier } = this.#ahead.at(-1)!;
    const { position } = run;
    const repeated = run.made - (earlier?.made ?? 0);
    const deadline = this.#lastPosition + this.#patience;
    const first = next.moment === "end" ? NEVER : next.position;
    const due = repeated > 0 ? run.resumedAt + next.gap : first;
    if (position === due && next.kind === "time") {
      this.#moveOn(run);
      run.passTime(next.amount && next.amount + repeated, next.moment);
      return true;
    }
    if (position === due && next.kind === "idle") this.#idle(run, "step");
    if (position === due && next.kind === "arrival") {
      const isStall = next.moment === "stall" || position >= deadline;
      if (this.#arrive(run, next, isStall ? "stall" : "step")) return true;
    }
    if (position >= due || position >= deadline) run.abandon("strayed");
    run.stopAt(Math.min(due, deadline, NEVER));
    return false;
  }

  whileAsleep(run: Run, moment: "nap" | "sleep"): boolean {
    if (this.#isUsedUp) return this.#successor.whileAsleep(run, moment);
    const next = this.#ahead.at(-1)!.last;
    if (next.moment === "end" || next.position !== run.position) return false;
    if (next.kind === "idle") this.#idle(run, moment);
    return next.kind === "arrival" && this.#arrive(run, next, moment);
  }

  atEnd(run: Run, isLast: boolean): boolean {
    if (this.#isUsedUp) return this.#successor.atEnd(run, isLast);
    const next = this.#ahead.at(-1)!.last;
    return (next.moment === "end" && this.#arrive(run, next, "end")) ||
      (isLast && run.abandon("strayed"));
  }

  lateness(run: Run, kind: LateKind, isOpen: boolean): number {
    if (this.#isUsedUp) return this.#successor.lateness(run, kind, isOpen);
    const { moment, position, amount } = this.#ahead.at(-1)!.last;
    if (moment !== kind || position !== run.position) return 0;
    this.#moveOn(run);
    return amount;
  }

  get #isUsedUp(): boolean {
    return this.#ahead.length === 0;
  }

  #arrive(run: Run, next: Decision, moment: Moment): boolean {
    const source = run.sources[next.amount];
    const differs = next.digest !== undefined && next.digest !== run.digest;
    if (differs || source === undefined || !run.canArrive(source)) return false;
    this.#lastPosition = run.position;
    this.#moveOn(run);
    run.arrive(source, moment);
    return true;
  }

  #idle(run: Run, moment: Moment): never {
    this.#moveOn(run);
    return run.idle(moment);
  }

  /** Call it just before each decision. */
  #moveOn(run: Run): void {
    if (this.#ahead.at(-1)!.made === run.made + 1) this.#ahead.pop();
    if (this.#isUsedUp) this.#handOver(run);
  }

  #handOver(run: Run): void {
    run.follower = this.#successor;
    run.stopAt(0);
    this.#successor.begin(run);
  }
}
