// What becomes of a run in a loop that does not end. If an arrival can still come, the
// run is stuck until it does. If none can, an endless `main` is idle, and all else hangs.
import type { Run } from "../run/_run.ts";
import { isClock } from "../run/_sources.ts";
import type { KnownLoops } from "./_known_loops.ts";
import type { Choices, Ending, Stall, Waiting } from "./_loops.ts";
import type { OpenLoop } from "./_open_loop.ts";
import { RoundEnd } from "./_round_end.ts";
import { WORKS } from "./_round_log.ts";
import type { Routine } from "./_routine.ts";
import type { Sites } from "./_sites.ts";
import type { OpenStretch } from "./_stretch.ts";

/** A short horizon says when `main` is idle. To be called a hang, a wait must also last this long. */
const MIN_HANG_STEPS = 0x4_0000;

/** The arrivals that could end the wait. Ticks have been tried already, where time passes. */
export function stallAt(run: Run, moment: Waiting): Stall {
  const ready = run.ready().filter((source) => !isClock(run.machine, source));
  return { ...run.place(moment), ready: ready.map(({ index }) => index) };
}

export class Standstill {
  /** Set if the run is abandoned as `"stuck"`. */
  stall: Stall | undefined = undefined;
  /** Set while an idle `main` finishes its round. */
  roundEnd: RoundEnd | undefined = undefined;
  /** The last position at which a step left interrupts unmasked, and the first after it that did not. */
  #unmaskedAt = -1;
  #maskedAt = -1;
  #idleLoop: [OpenLoop | undefined, Ending] = [undefined, "never"];
  readonly #sites: Sites;
  readonly #known: KnownLoops;
  readonly #choices: Choices;
  readonly #routines: readonly Routine[];

  constructor(
    sites: Sites,
    known: KnownLoops,
    choices: Choices,
    routines: readonly Routine[],
  ) {
    this.#sites = sites;
    this.#known = known;
    this.#choices = choices;
    this.#routines = routines;
  }

  /** Call it after each step that may have changed the masks. */
  noteMasks({ machine, position }: Run): void {
    if (machine.nvic.isOpen) this.#unmaskedAt = position;
    else if (this.#maskedAt <= this.#unmaskedAt) this.#maskedAt = position;
  }

  /** Returns if the run is to go on for now: to finish a round, or to confirm a hang. */
  reach(
    run: Run,
    stretch: OpenStretch,
    loop: OpenLoop | undefined,
    ending: Ending,
    moment: Waiting,
  ): void {
    if (this.roundEnd !== undefined) return;
    const early = loop?.stall;
    const stall = early?.ready.length ? early : stallAt(run, moment);
    if (stall.ready.length > 0) {
      if (loop !== undefined) this.close(run, stretch, loop, ending);
      this.stall = stall;
      run.abandon("stuck");
    }
    if (this.#isIdle(run, moment, (early ?? stall).position)) {
      this.#idleLoop = [loop, ending];
      this.roundEnd = moment === "nap" ? undefined : this.#roundToFinish(run);
      if (this.roundEnd === undefined) this.idle(run, stretch, moment);
      return run.stopAt(0);
    }
    if (ending !== "repeats" && !this.#isHangConfirmed(run, stretch, loop)) {
      return;
    }
    this.#known.hang = {
      position: loop === undefined
        ? run.position
        : loop.attendedAt + (loop.level === 0 ? loop.period : 0),
      reason: this.#reasonOfHang(run, stretch),
    };
    run.abandon("retry");
  }

  /** Ends an endless `main`, for `check` to follow. */
  idle(run: Run, stretch: OpenStretch, moment: Waiting): never {
    const [loop, ending] = this.#idleLoop;
    const isOpen = loop !== undefined &&
      this.#routines[0].levels[loop.level]?.loop === loop;
    if (isOpen) this.close(run, stretch, loop, ending);
    return run.idle(moment === "nap" ? moment : "step");
  }

  /** Nothing can wake the core. Returns false, unless that ends an endless `main`. */
  sleep(run: Run): boolean {
    const isIdle = run.scenario!.endless && run.depth === 0 &&
      run.machine.nvic.mostUrgentPending() === undefined;
    return isIdle ? run.idle("sleep") : false;
  }

  /** The stretch has taken maxSteps in no loop. It goes on only if it `isTimed`. */
  noteOverrun(run: Run, stretch: OpenStretch, isTimed: boolean): void {
    const { position, depth, maxSteps } = run;
    const from = Math.max(stretch.start, position - maxSteps);
    const stall = stallAt(run, "stall");
    if (stall.ready.length === 0 && !isTimed && !run.scenario!.endless) {
      run.hang(
        `still running after ${maxSteps} steps (maxSteps), and no interrupt can arrive any more`,
      );
    }
    const site = this.#sites.at(run, "maxSteps", false);
    const rounds = position - from;
    stretch.add(run, {
      site,
      ordinal: stretch.nextOrdinal(site),
      ending: isTimed ? "time" : "never",
      from,
      to: position,
      rounds,
      firstRounds: 0,
      middleRounds: rounds,
      depth,
      anchor: undefined,
      mayWork: true,
      isIrregular: true,
      isIdle: false,
      ready: stall.ready,
    });
    if (isTimed) return;
    this.#choices.noteWait();
    if (stall.ready.length > 0) {
      this.stall = stall;
      run.abandon("stuck");
    }
    if (this.#isIdle(run, "stall", from)) run.idle("step");
    run.hang(this.#reasonOfHang(run, stretch));
  }

  /** Records a loop that the run goes no further in. */
  close(run: Run, stretch: OpenStretch, loop: OpenLoop, ending: Ending): void {
    const { levels } = this.#routines[loop.depth];
    for (const level of levels.slice(0, loop.level + 1)) {
      if (level.loop !== undefined) stretch.release(level.loop, run.position);
      level.loop = undefined;
    }
    stretch.add(run, loop.close(ending, run.position, false));
  }

  /** Whether it is an endless `main` that an interrupt could have broken into `since` then. */
  #isIdle(run: Run, moment: Waiting, since: number): boolean {
    const hasBeenOpen = run.machine.nvic.isOpen || this.#unmaskedAt >= since;
    return run.scenario!.endless === true && run.depth === 0 &&
      (moment === "nap" || hasBeenOpen);
  }

  /** Undefined if no `check` could tell one point of the round from another. */
  #roundToFinish(run: Run): RoundEnd | undefined {
    const { check, sometimes } = run.scenario!;
    const loop = this.#routines[0].levels.findLast(({ loop }) => loop?.site)
      ?.loop;
    const matters = (check ?? sometimes) && loop && loop.pattern.traits & WORKS;
    // The tasks of a kernel have no round in common.
    return matters && !run.machine.hasLeftMainStack
      ? new RoundEnd(run, loop.site!, loop.stride)
      : undefined;
  }

  /** A loop that was followed only part of the way is made to go on to the horizon. */
  #isHangConfirmed(
    run: Run,
    stretch: OpenStretch,
    loop: OpenLoop | undefined,
  ): boolean {
    if (loop !== undefined && loop.distance < Infinity) {
      loop.distance = Infinity;
      return false;
    }
    if (!run.scenario!.endless || stretch.ticks === 0) return true;
    const since = Math.max(
      stretch.start,
      run.depth === 0 ? this.#maskedAt : 0,
    );
    return run.position - since >=
      Math.min(MIN_HANG_STEPS, this.#sites.horizon.polls);
  }

  #reasonOfHang({ scenario, depth }: Run, { ticks }: OpenStretch): string {
    if (scenario!.endless && depth === 0) {
      return "it idles for ever with interrupts masked";
    }
    const help = ticks > 0 && !scenario!.endless
      ? "neither time nor an arrival"
      : "no arrival";
    return `it waits for ever: ${help} is left that could end it`;
  }
}
