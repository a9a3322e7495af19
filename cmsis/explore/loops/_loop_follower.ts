// Follows each loop of a run, with nothing arriving, until it ends or reaches the horizon.
// It lets time pass in the loops that need it, and records each for the search.
import { mix } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import { savePoint } from "../run/_save_point.ts";
import { NEVER } from "../run/_schedule.ts";
import {
  distanceSoFar,
  fullDistance,
  hasGoneFarEnough,
  hasTimePassed,
  isStretchAtHorizon,
} from "./_horizon.ts";
import type { KnownLoops } from "./_known_loops.ts";
import type { Choices, Ending, Waiting } from "./_loops.ts";
import { OpenLoop } from "./_open_loop.ts";
import { hasComeRound } from "./_repeats.ts";
import { TICKS } from "./_round_log.ts";
import type { Routine } from "./_routine.ts";
import type { Sites } from "./_sites.ts";
import { stallAt, Standstill } from "./_standstill.ts";
import { type LoopTiming, OpenStretch } from "./_stretch.ts";
import {
  FROZEN,
  hasClock,
  isTrialOver,
  nextSlice,
  ROUNDS_PER_TICK,
  tick,
  ticksInSlice,
  TIMED,
  timingAtEnd,
} from "./_time.ts";

/** This many ticks or loops with no order count as one loop. */
const MAX_IRREGULAR_ITEMS = 1024;
/** A port's stack is read again at multiples of this many rounds. Most short cycles divide it. */
const ROUNDS_PER_NAME = 840;
const STEPS_PER_SAVE = 2048;

export class LoopFollower {
  stretch!: OpenStretch;
  readonly standstill: Standstill;
  /** A loop has shown that it should have been timed differently, so the run must be made again. */
  mustRetry = false;
  /** The schedule has chosen that time ends the next loop. */
  timeEndsNextLoop = false;
  stores = 0;
  readonly #sites: Sites;
  readonly #known: KnownLoops;
  readonly #choices: Choices;

  constructor(
    sites: Sites,
    known: KnownLoops,
    choices: Choices,
    routines: readonly Routine[],
  ) {
    this.#sites = sites;
    this.#known = known;
    this.#choices = choices;
    this.standstill = new Standstill(sites, known, choices, routines);
  }

  get hangsAt(): number {
    return this.#known.hang?.position ?? NEVER;
  }

  startStretch(run: Run): void {
    this.stretch = new OpenStretch(run);
    this.timeEndsNextLoop = false;
    this.standstill.roundEnd = undefined;
  }

  applyKnown(run: Run): void {
    if (this.mustRetry) run.abandon("retry");
    if (run.position >= this.hangsAt) run.hang(this.#known.hang!.reason);
  }

  /** Call it when the loop has `due` items. True if time has passed or something has arrived. */
  attend(run: Run, routine: Routine, loop: OpenLoop, moment: Waiting): boolean {
    if (loop.site === undefined && this.#begin(run, routine, loop, moment)) {
      return true;
    }
    if (!loop.isTimed) this.#examine(run, routine, loop, moment);
    else if (loop.level > 0) this.#checkHorizon(run, loop, moment);
    if (!loop.isTimed || moment === "nap") return false;
    if (isTrialOver(run, loop)) this.#learn(run, loop, FROZEN);
    if (!hasClock(run, loop.readsCounter)) {
      return this.#endLoop(run, routine, loop, run.position), false;
    }
    const ticks = ticksInSlice(run, nextSlice(loop), this.#sites.horizon);
    if (loop.level > 0) this.stretch.ticks += ticks;
    else {
      this.#recordSparePolls(run, loop);
      routine.steps.token = mix(routine.steps.token, loop.pattern.shape);
      routine.steps.traits |= loop.pattern.traits;
      if (this.endItem(run, routine, ticks, moment)) return true;
    }
    tick(run, loop);
    return true;
  }

  /**
   * Makes an item of the steps since the last, as `ticks` are about to pass or a
   * loop has ended. True if it made a decision.
   */
  endItem(run: Run, routine: Routine, ticks: number, moment: Waiting): boolean {
    const { stretch } = this;
    this.#choices.noteWait();
    stretch.ticks += ticks;
    if (ticks > 0) {
      stretch.deadline = run.position + run.maxSteps;
      routine.steps.traits |= TICKS;
    }
    if (stretch.hasNewSource(run)) this.#endOuterLoops(run, routine);
    if (this.#handUp(run, routine, 0, moment)) return true;
    if (!isStretchAtHorizon(run, stretch, this.#sites.horizon)) return false;
    const outermost = routine.levels.findLast(({ loop }) => loop?.skipsOffers)
      ?.loop;
    this.standstill.reach(run, this.stretch, outermost, "never", moment);
    return false;
  }

  /** The routine's loop of steps, if any, has ended at position `end`. */
  endStepLoop(run: Run, routine: Routine, end: number): void {
    const { loop } = routine.steps;
    if (loop !== undefined) this.#endLoop(run, routine, loop, end);
  }

  endLoops(run: Run, routine: Routine): void {
    this.endStepLoop(run, routine, run.position);
    if (routine.levels.length > 1) this.#endOuterLoops(run, routine);
  }

  /** Gives the level above `index` its next item. True if it made a decision. */
  #handUp(run: Run, routine: Routine, index: number, moment: Waiting): boolean {
    const below = routine.levels[index];
    const level = routine.level(index + 1);
    const { token, traits, start } = below;
    below.restart(run.position);
    if (level.loop?.takes(token, 0)) level.loop.noteItemEnd(run.position);
    else {
      if (level.loop !== undefined) {
        this.#endLoop(run, routine, level.loop, start);
        if (this.#handUp(run, routine, index + 1, moment)) return true;
      }
      const { log } = level;
      log.add(token, 0, traits, start);
      level.token = mix(level.token, token);
      level.traits |= traits;
      const pattern = log.count < MAX_IRREGULAR_ITEMS
        ? log.findLoop()
        : log.irregular();
      level.loop = pattern &&
        new OpenLoop(pattern, index + 1, run.depth, run.position);
    }
    const { loop } = level;
    return loop !== undefined && loop.items >= loop.due &&
      this.attend(run, routine, loop, moment);
  }

  /** Names a new loop, and applies what is known of it. True if it made a decision. */
  #begin(run: Run, routine: Routine, loop: OpenLoop, moment: Waiting): boolean {
    const { stretch } = this;
    const choices = this.#choices;
    const { shape } = loop.pattern;
    const around = routine.levels[loop.level + 1]?.loop;
    const site = loop.site = around?.innerSites?.get(shape) ??
      this.#sites.at(run, loop.kind, moment === "nap");
    if (around) (around.innerSites ??= new Map()).set(shape, site);
    choices.noteWait();
    stretch.hasNewSource(run);
    loop.ordinal = stretch.nextOrdinal(site);
    loop.attendedAt = run.position;
    loop.mayIdle = run.scenario!.endless === true && run.depth === 0;
    loop.itemsAtStart = loop.items;
    loop.ticksAtStart = stretch.ticks;
    loop.stall = stallAt(run, moment);
    loop.distance = site.distance(run);
    if (loop.distance === Infinity) {
      loop.loadsBefore = run.steps.trail.recent.slice();
    }
    const skipsKnownWaits = choices.skipsKnownWaits && site.hasReachedHorizon;
    const mayTick = hasClock(run, loop.readsCounter);
    const timing = this.#known.loops.get(run.position) ??
      stretch.timings?.get(site) ??
      (loop.level === 0 && (this.timeEndsNextLoop || skipsKnownWaits) && mayTick
        ? TIMED
        : undefined);
    this.timeEndsNextLoop = false;
    if (timing !== undefined) this.#apply(run, loop, timing);
    if (!skipsKnownWaits || loop.isTimed || loop.stall.ready.length === 0) {
      return false;
    }
    const ready = loop.stall.ready.map((index) => run.sources[index]);
    run.arrive(choices.force(run, moment, ready), moment);
    return true;
  }

  #apply(run: Run, loop: OpenLoop, timing: LoopTiming): void {
    (this.stretch.timings ??= new Map()).set(loop.site!, timing);
    if (timing.kind === "timed") loop.roundsPerTick = timing.roundsPerTick;
    else if (timing.kind === "trial") {
      loop.roundsPerTick = ROUNDS_PER_TICK;
      loop.trialSteps = timing.steps;
    } else if (timing.forks && this.#choices.offerTime(run, nextSlice(loop))) {
      loop.roundsPerTick = ROUNDS_PER_TICK;
    }
    if (loop.level > 0) this.stretch.suspendOffers(loop);
  }

  /** Checks whether a loop in which no time passes will ever end, and sets when to check again. */
  #examine(run: Run, routine: Routine, loop: OpenLoop, moment: Waiting): void {
    const { stretch } = this;
    const choices = this.#choices;
    const { roundsFollowed: rounds, period, level } = loop;
    if (loop.rounds >= choices.roundsToOffer) stretch.suspendOffers(loop);
    // A source's `when` may hold in only a part of the round.
    const seeksStall = rounds < 1 && level === 0 && run.arrivalsLeft > 0 &&
      loop.stall!.ready.length === 0;
    if (seeksStall && rounds > 0) {
      const stall = stallAt(run, moment);
      if (stall.ready.length > 0) loop.stall = stall;
    }
    const toNextRound = period - (loop.items - loop.itemsAtStart) % period;
    loop.due = loop.items + (seeksStall ? 1 : toNextRound);
    if (toNextRound < period) return;
    if (level === 0 && rounds > 0 && this.#hasMovedOn(run, loop)) {
      return this.#endLoop(run, routine, loop, run.position);
    }
    const isCompareDue = level === 0 || (rounds & rounds - 1) === 0;
    if (isCompareDue && hasComeRound(run, loop, choices, this.stores)) {
      return this.#reachHorizon(run, loop, "repeats", moment);
    }
    this.#checkHorizon(run, loop, moment);
    if (level > 0 || rounds === 0) return;
    // Checks grow sparser, but keep to the rounds in which a port's stack is read.
    const next = rounds < ROUNDS_PER_NAME
      ? Math.min(2 * rounds, ROUNDS_PER_NAME)
      : ROUNDS_PER_NAME *
        2 ** (1 + Math.floor(Math.log2(rounds / ROUNDS_PER_NAME)));
    const most = Math.min(
      next,
      loop.distance,
      fullDistance(loop, stretch, this.#sites.horizon),
    );
    loop.due = loop.items + period * Math.max(Math.ceil(most - rounds), 1);
  }

  /** Whether the steps go on alike, but in another loop or with more that can arrive. */
  #hasMovedOn(run: Run, loop: OpenLoop): boolean {
    if (this.stretch.hasNewSource(run)) return true;
    return loop.roundsFollowed % ROUNDS_PER_NAME === 0 &&
      !run.machine.processor?.isRunning &&
      this.#sites.at(run, loop.kind, false) !== loop.site;
  }

  #checkHorizon(run: Run, loop: OpenLoop, moment: Waiting): void {
    const { stretch, standstill } = this;
    if (standstill.roundEnd !== undefined) return;
    if (loop.level > 0) {
      if (moment === "stall") savePoint(run, STEPS_PER_SAVE);
      if (loop.skipsOffers && this.#choices.knowsRound(run)) {
        standstill.close(run, stretch, loop, "time");
        run.abandon("repeats");
      }
    }
    if (
      hasGoneFarEnough(run, loop, stretch, this.#sites.horizon, this.#known)
    ) {
      this.#reachHorizon(run, loop, "never", moment);
    }
  }

  /** The loop does not end by itself. It gets time if that may help, and is a standstill if not. */
  #reachHorizon(
    run: Run,
    loop: OpenLoop,
    ending: Ending,
    moment: Waiting,
  ): void {
    const needsTime = !hasTimePassed(loop, this.stretch) && !loop.isTimed &&
      hasClock(run, loop.readsCounter);
    if (!needsTime) {
      return this.standstill.reach(run, this.stretch, loop, ending, moment);
    }
    if (loop.level > 0 || loop.roundsFollowed > 1) {
      this.#learn(run, loop, TIMED);
    }
    // No round has gone by without time yet, so there is no need to start again.
    this.stretch.forget(loop);
    loop.roundsPerTick = ROUNDS_PER_TICK;
  }

  #learn(run: Run, loop: OpenLoop, timing: LoopTiming): never {
    this.#known.loops.set(loop.attendedAt, timing);
    return run.abandon("retry");
  }

  /** Between two ticks, each poll after the first reads the same. They are recorded as a wait. */
  #recordSparePolls(run: Run, loop: OpenLoop): void {
    if (this.stretch.loopsWithoutOffers > 0) return;
    const { period, items, itemsAtTick, stride } = loop;
    const from = itemsAtTick < 0
      ? loop.start + Math.max(2 * stride - 1, 2)
      : run.position - (items - itemsAtTick - period);
    const rounds = Math.ceil((run.position - from) / stride);
    const to = run.position;
    loop.ordinal = this.stretch.nextOrdinal(loop.site!);
    this.stretch.add(
      run,
      loop.record({
        ending: "time",
        from,
        to,
        rounds,
        firstRounds: 0,
        middleRounds: rounds,
      }),
    );
  }

  #endOuterLoops(run: Run, routine: Routine): void {
    for (const { loop, log } of routine.levels.slice(1)) {
      if (loop === undefined) log.clear();
      else this.#endLoop(run, routine, loop, run.position);
    }
  }

  /** Records a loop that has ended, with its last item, at position `end`. */
  #endLoop(run: Run, routine: Routine, loop: OpenLoop, end: number): void {
    const { stretch } = this;
    const level = routine.levels[loop.level];
    level.loop = undefined;
    level.log.clear();
    level.token = mix(level.token, ~loop.pattern.shape);
    level.traits |= loop.pattern.traits;
    run.stopAt(0);
    if (loop.level === 0) routine.endedItem ??= 0;
    const { site } = loop;
    if (site === undefined) return;
    stretch.deadline += end - loop.attendedAt;
    const timing = timingAtEnd(run, loop, stretch.timings?.has(site) ?? false);
    if (timing !== undefined && !run.abandoned && !stretch.isOver(run)) {
      this.#known.loops.set(loop.attendedAt, timing);
      this.mustRetry = true;
    }
    if (loop.trialSteps > 0) stretch.timings!.set(site, TIMED);
    if (!loop.skipsOffers) return;
    site.noteEnd(distanceSoFar(run, loop, stretch));
    stretch.release(loop, run.position);
    stretch.add(
      run,
      loop.close(
        hasTimePassed(loop, this.stretch) ? "time" : "itself",
        end,
        true,
      ),
    );
  }
}
