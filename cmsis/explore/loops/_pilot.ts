// Sees a run's loops through, with nothing arriving: to their end, or to the
// horizon. It lets time pass in those that need it, and records each.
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
import type { Lessons } from "./_known_loops.ts";
import type { Choices, Ending, Waiting } from "./_loops.ts";
import { OpenLoop } from "./_open_loop.ts";
import { hasComeRound } from "./_repeats.ts";
import { TICKS } from "./_round_log.ts";
import type { Routine } from "./_routine.ts";
import type { Sites } from "./_sites.ts";
import { stallAt, Standstill } from "./_standstill.ts";
import { type Lesson, OpenStretch } from "./_stretch.ts";
import {
  FROZEN,
  hasClock,
  isTrialOver,
  lessonAtEnd,
  nextSlice,
  ROUNDS_PER_TICK,
  tick,
  ticksInSlice,
  TIMED,
} from "./_time.ts";

/** This many ticks or loops with no order count as one loop. */
const MAX_IRREGULAR_ITEMS = 1024;
/** A port's place is read again at multiples of this, which most short cycles divide. */
const ROUNDS_PER_NAME = 840;
const STEPS_PER_SAVE = 2048;

export class Pilot {
  stretch!: OpenStretch;
  readonly standstill: Standstill;
  /** The run has learnt what changes its earlier course. */
  mustRetry = false;
  /** The schedule has chosen that time ends the next loop. */
  hurries = false;
  stores = 0;
  readonly #sites: Sites;
  readonly #lessons: Lessons;
  readonly #choices: Choices;

  constructor(
    sites: Sites,
    lessons: Lessons,
    choices: Choices,
    routines: readonly Routine[],
  ) {
    this.#sites = sites;
    this.#lessons = lessons;
    this.#choices = choices;
    this.standstill = new Standstill(sites, lessons, choices, routines);
  }

  get hangsAt(): number {
    return this.#lessons.hang?.position ?? NEVER;
  }

  startStretch(run: Run): void {
    this.stretch = new OpenStretch(run);
    this.hurries = false;
    this.standstill.roundEnd = undefined;
  }

  checkLessons(run: Run): void {
    if (this.mustRetry) run.abandon("retry");
    if (run.position >= this.hangsAt) run.hang(this.#lessons.hang!.reason);
  }

  /** Call it when the loop is due. True if it made a decision. */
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
    const outermost = routine.levels.findLast(({ loop }) => loop?.isQuiet)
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
        ? log.look()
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
    const isHasty = choices.isHasty && site.hasReachedHorizon;
    const mayTick = hasClock(run, loop.readsCounter);
    const lesson = this.#lessons.loops.get(run.position) ??
      stretch.lessons?.get(site) ??
      (loop.level === 0 && (this.hurries || isHasty) && mayTick
        ? TIMED
        : undefined);
    this.hurries = false;
    if (lesson !== undefined) this.#apply(run, loop, lesson);
    if (!isHasty || loop.isTimed || loop.stall.ready.length === 0) return false;
    const ready = loop.stall.ready.map((index) => run.sources[index]);
    run.arrive(choices.force(run, moment, ready), moment);
    return true;
  }

  #apply(run: Run, loop: OpenLoop, lesson: Lesson): void {
    (this.stretch.lessons ??= new Map()).set(loop.site!, lesson);
    if (lesson.kind === "timed") loop.roundsPerTick = lesson.roundsPerTick;
    else if (lesson.kind === "trial") {
      loop.roundsPerTick = ROUNDS_PER_TICK;
      loop.trialSteps = lesson.steps;
    } else if (lesson.forks && this.#choices.offerTime(run, nextSlice(loop))) {
      loop.roundsPerTick = ROUNDS_PER_TICK;
    }
    if (loop.level > 0) this.stretch.quieten(loop);
  }

  /** Looks at a loop that lets no time pass by itself, and sets when to look again. */
  #examine(run: Run, routine: Routine, loop: OpenLoop, moment: Waiting): void {
    const { stretch } = this;
    const choices = this.#choices;
    const { roundsFollowed: rounds, period, level } = loop;
    if (loop.rounds >= choices.roundsToOffer) stretch.quieten(loop);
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
    const isLookDue = level === 0 || (rounds & rounds - 1) === 0;
    if (isLookDue && hasComeRound(run, loop, choices, this.stores)) {
      return this.#reachHorizon(run, loop, "repeats", moment);
    }
    this.#checkHorizon(run, loop, moment);
    if (level > 0 || rounds === 0) return;
    // Looks grow sparser, but one falls on each multiple at which the place is read.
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
      if (loop.isQuiet && this.#choices.knowsRound(run)) {
        standstill.close(run, stretch, loop, "time");
        run.abandon("repeats");
      }
    }
    if (
      hasGoneFarEnough(run, loop, stretch, this.#sites.horizon, this.#lessons)
    ) {
      this.#reachHorizon(run, loop, "never", moment);
    }
  }

  /** It does not end as it is. Returns if it is to go on all the same. */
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
    // It has shown that at once, so time can start here.
    this.stretch.forget(loop);
    loop.roundsPerTick = ROUNDS_PER_TICK;
  }

  #learn(run: Run, loop: OpenLoop, lesson: Lesson): never {
    this.#lessons.loops.set(loop.attendedAt, lesson);
    return run.abandon("retry");
  }

  /** The polls that only repeat the first after a tick are a middle of their own. */
  #recordSparePolls(run: Run, loop: OpenLoop): void {
    if (this.stretch.quietLoops > 0) return;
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
    const lesson = lessonAtEnd(run, loop, stretch.lessons?.has(site) ?? false);
    if (lesson !== undefined && !run.abandoned && !stretch.isOver(run)) {
      this.#lessons.loops.set(loop.attendedAt, lesson);
      this.mustRetry = true;
    }
    if (loop.trialSteps > 0) stretch.lessons!.set(site, TIMED);
    if (!loop.isQuiet) return;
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
