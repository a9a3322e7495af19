// Sees a run's loops through, with nothing arriving: to their end, or to the
// horizon. It lets time pass in those that need it, and records each.
import { mix } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import { savePoint } from "../run/_save_point.ts";
import { NEVER } from "../run/_schedule.ts";
import { isClock } from "../run/_sources.ts";
import type { Choices, Ending, Stall } from "./_loops.ts";
import { OpenLoop } from "./_open_loop.ts";
import { hasComeRound } from "./_repeats.ts";
import { TICKS } from "./_round_log.ts";
import type { Routine } from "./_routine.ts";
import { HORIZON_STEPS, type Sites } from "./_sites.ts";
import { type Lesson, OpenStretch } from "./_stretch.ts";
import {
  FROZEN,
  hasClock,
  isTrialOver,
  lessonAtEnd,
  nextSlice,
  ROUNDS_PER_TICK,
  SLICE_TICKS,
  tick,
  TIMED,
} from "./_time.ts";

/** Many waits in a row may take this many horizons together. */
const PATIENCE = 4;
/** This many ticks or loops with no order count as one loop. */
const MAX_IRREGULAR_ITEMS = 1024;
/** A port's place is read again at multiples of this, which most short cycles divide. */
const ROUNDS_PER_NAME = 840;
const STEPS_PER_SAVE = 2048;
/** A compiled loop is observed this far. The rest of the way costs about this much. */
const STEPS_BEFORE_SCOUTING = 0x2_0000;
const SCOUTED_STEPS = 0x100_0000;

/** Where an arrival would come: in a spin, or in a sleep. */
type Waiting = "stall" | "nap";

/** What the attempts at one schedule have found out. */
export class Lessons {
  /** By the position at which the loop is first attended to. */
  readonly loops: Map<number, Lesson> = new Map();
  /** Likewise: whether it goes on to the horizon when nothing observes it. */
  readonly scouted: Map<number, boolean> = new Map();
  /** Where its hang, which is confirmed, is shown. */
  hang: { readonly position: number; readonly reason: string } | undefined =
    undefined;
}

export class Pilot {
  stretch!: OpenStretch;
  stall: Stall | undefined = undefined;
  /** The run has learnt what changes its earlier course. */
  mustRetry = false;
  /** The schedule has chosen that time ends the next loop. */
  hurries = false;
  stores = 0;
  /** The last position at which a step left interrupts unmasked. */
  openedAt = -1;
  readonly #sites: Sites;
  readonly #lessons: Lessons;
  readonly #choices: Choices;
  readonly #routines: readonly Routine[];

  constructor(
    sites: Sites,
    lessons: Lessons,
    choices: Choices,
    routines: readonly Routine[],
  ) {
    this.#sites = sites;
    this.#lessons = lessons;
    this.#choices = choices;
    this.#routines = routines;
  }

  get hangsAt(): number {
    return this.#lessons.hang?.position ?? NEVER;
  }

  startStretch(run: Run): void {
    this.stretch = new OpenStretch(run);
    this.hurries = false;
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
    const ticks = loop.readsCounter ? SLICE_TICKS : 1;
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
    const patience = run.scenario!.endless ? 1 : PATIENCE;
    const isAtHorizon = stretch.ticks > patience * this.#sites.horizon.ticks ||
      run.position - stretch.start > HORIZON_STEPS;
    if (!isAtHorizon) return false;
    const outermost = routine.levels.findLast(({ loop }) => loop?.isQuiet)
      ?.loop;
    this.#stop(run, outermost, "never", moment);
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

  /** Nothing can wake the core. Returns false, unless that ends an endless `main`. */
  sleep(run: Run): boolean {
    const isIdle = run.scenario!.endless && run.depth === 0 &&
      run.machine.nvic.mostUrgentPending() === undefined;
    return isIdle ? run.idle("sleep") : false;
  }

  /** The stretch has taken maxSteps in no loop. It goes on only if it `isTimed`. */
  noteOverrun(run: Run, isTimed: boolean): void {
    const { stretch } = this;
    const { position, depth, maxSteps } = run;
    const from = Math.max(stretch.start, position - maxSteps);
    const stall = this.#stallAt(run, "stall");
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
    if (stall.ready.length === 0) this.#idle(run, "stall", from);
    this.stall = stall;
    run.abandon("stuck");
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
    loop.stall = this.#stallAt(run, moment);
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
      const stall = this.#stallAt(run, moment);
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
    const most = Math.min(next, loop.distance, this.#fullDistance(loop));
    loop.due = loop.items + period * Math.max(Math.ceil(most - rounds), 1);
  }

  /** Whether the steps go on alike, but in another loop or with more that can arrive. */
  #hasMovedOn(run: Run, loop: OpenLoop): boolean {
    if (this.stretch.hasNewSource(run)) return true;
    return loop.roundsFollowed % ROUNDS_PER_NAME === 0 &&
      !run.machine.processor?.isRunning &&
      this.#sites.at(run, loop.kind, false) !== loop.site;
  }

  #hasTimePassed(loop: OpenLoop): boolean {
    return (loop.pattern.traits & TICKS) !== 0 ||
      this.stretch.ticks > loop.ticksAtStart;
  }

  /** In ticks if time passes in it, and else in polls. */
  #distanceSoFar(run: Run, loop: OpenLoop): number {
    if (this.#hasTimePassed(loop)) {
      return this.stretch.ticks - loop.ticksAtStart;
    }
    return loop.level === 0
      ? loop.roundsFollowed
      : run.position - loop.attendedAt;
  }

  #fullDistance(loop: OpenLoop): number {
    const { polls, ticks } = this.#sites.horizon;
    if (this.#hasTimePassed(loop)) {
      return loop.level > 1 ? PATIENCE * ticks : ticks;
    }
    return loop.level > 0
      ? polls
      : Math.min(polls, HORIZON_STEPS / loop.stride);
  }

  #checkHorizon(run: Run, loop: OpenLoop, moment: Waiting): void {
    if (loop.level > 0) {
      if (moment === "stall") savePoint(run, STEPS_PER_SAVE);
      if (loop.isQuiet && this.#choices.knowsRound(run)) {
        this.#close(run, loop, "time");
        run.abandon("repeats");
      }
    }
    const distance = this.#distanceSoFar(run, loop);
    const isScouted = distance < loop.distance && this.#scout(run, loop);
    if (isScouted || distance >= this.#fullDistance(loop)) {
      const steps = isScouted
        ? SCOUTED_STEPS
        : run.position - loop.start - loop.repeatedSteps;
      loop.site!.noteHorizon(steps, loop.loadsBefore);
      loop.distance = Infinity;
    } else if (distance < loop.distance) return;
    this.#reachHorizon(run, loop, "never", moment);
  }

  /** Whether a compiled loop that has gone on for long was seen to reach the horizon. */
  #scout(run: Run, loop: OpenLoop): boolean {
    const { processor } = run.machine;
    const isDue = loop.level === 0 && processor?.isRunning &&
      !loop.readsCounter &&
      run.position - loop.attendedAt >= STEPS_BEFORE_SCOUTING;
    if (!isDue) return false;
    const { scouted } = this.#lessons;
    if (scouted.has(loop.attendedAt)) return scouted.get(loop.attendedAt)!;
    scouted.set(
      loop.attendedAt,
      processor.staysInLoop(this.#sites.horizon.polls),
    );
    return run.abandon("retry");
  }

  /** It does not end as it is. Returns if it is to go on all the same. */
  #reachHorizon(
    run: Run,
    loop: OpenLoop,
    ending: Ending,
    moment: Waiting,
  ): void {
    const needsTime = !this.#hasTimePassed(loop) && !loop.isTimed &&
      hasClock(run, loop.readsCounter);
    if (!needsTime) return this.#stop(run, loop, ending, moment);
    if (loop.level > 0 || loop.roundsFollowed > 1) {
      this.#learn(run, loop, TIMED);
    }
    // It has shown that at once, so time can start here.
    this.stretch.forget(loop);
    loop.roundsPerTick = ROUNDS_PER_TICK;
  }

  /** Only an arrival can help. Returns if a hang has yet to be confirmed. */
  #stop(
    run: Run,
    loop: OpenLoop | undefined,
    ending: Ending,
    moment: Waiting,
  ): void {
    const early = loop?.stall;
    const stall = early?.ready.length ? early : this.#stallAt(run, moment);
    const isEndless = run.scenario!.endless === true;
    if (stall.ready.length > 0) {
      if (loop !== undefined) this.#close(run, loop, ending);
      this.stall = stall;
      run.abandon("stuck");
    }
    const isSure = loop === undefined || ending === "repeats" ||
      loop.distance === Infinity;
    if (!isSure && !isEndless) return void (loop!.distance = Infinity);
    if (isEndless) {
      if (loop !== undefined) this.#close(run, loop, ending);
      return this.#idle(run, moment, (early ?? stall).position);
    }
    const help = this.stretch.ticks > 0
      ? "neither time nor an arrival"
      : "no arrival";
    this.#lessons.hang = {
      position: loop === undefined
        ? run.position
        : loop.attendedAt + (loop.level === 0 ? loop.period : 0),
      reason: `it waits for ever: ${help} is left that could end it`,
    };
    run.abandon("retry");
  }

  /** Ends an endless `main`, unless nothing could ever interrupt it. */
  #idle(run: Run, moment: Waiting, since: number): never {
    const hasBeenOpen = run.machine.nvic.isOpen || this.openedAt >= since;
    if (run.depth === 0 && (moment === "nap" || hasBeenOpen)) {
      return run.idle(moment === "nap" ? moment : "step");
    }
    return run.hang(
      run.depth > 0
        ? "it waits for ever: no arrival is left that could end it"
        : "it idles for ever with interrupts masked",
    );
  }

  /** Ticks have been tried already, where time passes. */
  #stallAt(run: Run, moment: Waiting): Stall {
    const ready = run.ready().filter((source) => !isClock(run.machine, source));
    return { ...run.place(moment), ready: ready.map(({ index }) => index) };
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

  /** Records a loop that the run goes no further in. */
  #close(run: Run, loop: OpenLoop, ending: Ending): void {
    const { levels } = this.#routines[loop.depth];
    for (const level of levels.slice(0, loop.level + 1)) {
      if (level.loop !== undefined) {
        this.stretch.release(level.loop, run.position);
      }
      level.loop = undefined;
    }
    this.stretch.add(run, loop.close(ending, run.position, false));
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
    run.nextStop = 0;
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
    site.noteEnd(this.#distanceSoFar(run, loop));
    stretch.release(loop, run.position);
    stretch.add(
      run,
      loop.close(this.#hasTimePassed(loop) ? "time" : "itself", end, true),
    );
  }
}
