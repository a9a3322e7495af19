// Collects the loops of a run from one arrival to the next.
import type { Run } from "../run/_run.ts";
import type { History, Range } from "../run/_schedule.ts";
import type { Loop, Stretch } from "./_loops.ts";
import type { OpenLoop } from "./_open_loop.ts";
import type { Site } from "./_sites.ts";

/** Of more inner loops, some count as plain steps of the round around them. */
const MAX_LOOPS = 4096;

/** Whether time passes in a loop. It is found out at its end, and applied from its start in the next attempt. */
export type LoopTiming =
  /** It does not end unless time passes. */
  | { readonly kind: "timed"; readonly roundsPerTick: number }
  /** It ends by itself in `steps`, but time may end it sooner. */
  | { readonly kind: "trial"; readonly steps: number }
  /** It ends by itself. If it `forks`, time may also end it first. */
  | { readonly kind: "frozen"; readonly forks: boolean };

export class OpenStretch {
  readonly start: number;
  /** The ticks that have passed. */
  ticks = 0;
  /** The open loops in which no places are offered. */
  loopsWithoutOffers = 0;
  /** The position from which code in no known loop counts as waiting. */
  deadline: number;
  /** The deadline has been put off for a young loop, or has passed once. */
  overrun: "no" | "put off" | "yes" = "no";
  /** Once a loop is known to need time or not, so are later passes through the same code. */
  timings: Map<Site, LoopTiming> | undefined = undefined;
  readonly #arrivalsLeft: number;
  #left: readonly number[] | undefined = undefined;
  #loops: Loop[] | undefined = undefined;
  #unseen: Range[] | undefined = undefined;
  #unseenFrom = Infinity;
  #passes: Map<Site, number> | undefined = undefined;
  #wereReady: Set<number> | undefined = undefined;

  constructor(run: Run) {
    this.start = run.position;
    this.deadline = run.position + run.maxSteps;
    this.#arrivalsLeft = run.arrivalsLeft;
  }

  nextOrdinal(site: Site): number {
    const ordinal = (this.#passes ??= new Map()).get(site) ?? 0;
    this.#passes.set(site, ordinal + 1);
    return ordinal;
  }

  /** Whether a source with a `when` can arrive now that could not when last asked. */
  hasNewSource(run: Run): boolean {
    let isNew = false;
    for (const source of run.sources) {
      if (source.when === undefined || this.#wereReady?.has(source.index)) {
        continue;
      }
      if (!run.canArrive(source)) continue;
      (this.#wereReady ??= new Set()).add(source.index);
      isNew = true;
    }
    return isNew;
  }

  /** No places are offered from here until the loop is over. */
  suspendOffers(loop: OpenLoop): void {
    if (loop.skipsOffers) return;
    loop.skipsOffers = true;
    this.loopsWithoutOffers++;
    this.#unseenFrom = Math.min(this.#unseenFrom, loop.middleStart);
  }

  /** The loop is over, and the places after `position` are offered again. */
  release(loop: OpenLoop, position: number): void {
    if (!loop.skipsOffers) return;
    loop.skipsOffers = false;
    if (--this.loopsWithoutOffers > 0) return;
    (this.#unseen ??= []).push({ from: this.#unseenFrom, to: position + 1 });
    this.#unseenFrom = Infinity;
  }

  /** The loop is to offer its places after all. Those that went by are spare polls. */
  forget(loop: OpenLoop): void {
    if (!loop.skipsOffers) return;
    loop.skipsOffers = false;
    if (--this.loopsWithoutOffers === 0) this.#unseenFrom = Infinity;
  }

  add(run: Run, loop: Loop): void {
    const loops = this.#loops ??= [];
    if (loops.length === MAX_LOOPS) loops.splice(MAX_LOOPS / 2, MAX_LOOPS / 4);
    loops.push(loop);
    const spent = this.isOver(run) ? run.history!.last.amount : -1;
    this.#left ??= run.sources.map(({ left, index }) =>
      Math.min(left + +(index === spent), this.#arrivalsLeft)
    );
  }

  /** Whether the arrival that ends it has come. */
  isOver({ arrivalsLeft }: Run): boolean {
    return arrivalsLeft < this.#arrivalsLeft;
  }

  /** Undefined if it had no loop. */
  close({ saved }: Run, history: History): Stretch | undefined {
    return this.#loops && {
      loops: this.#loops,
      unseen: this.#unseen ?? [],
      arrivalsLeft: this.#arrivalsLeft,
      left: this.#left!,
      history,
      saved,
    };
  }
}
