// Steers a run once its plan is used up. It feeds each step to the loop detector, lets the
// LoopFollower handle the loops, and asks its Choices wherever an arrival could come.
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import type { Successor } from "../run/_follow_plan.ts";
import { mix } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import type { Decision, History, Moment } from "../run/_schedule.ts";
import type { Step } from "../run/_steps.ts";
import type { Choices, Stall, Stretch } from "./_loops.ts";
import { OpenLoop } from "./_open_loop.ts";
import type { KnownLoops } from "./_known_loops.ts";
import { LoopFollower } from "./_loop_follower.ts";
import { GUESSES, READS, READS_COUNTER, WORKS } from "./_round_log.ts";
import { Routine } from "./_routine.ts";
import type { Horizon, Sites } from "./_sites.ts";
import { StartUp } from "./_start_up.ts";
import { hasClock, SLICE_TICKS, ticksInSlice } from "./_time.ts";

/** How often time passes in code that runs past maxSteps in no known loop. */
const STEPS_PER_IRREGULAR_TICK = 1024;

/** Runs never overlap, so they share these. */
const routines: Routine[] = [];

function traitsOf({ machine }: Run, { effect, address }: Step): number {
  if (effect !== "load") return effect === "store" ? WORKS : 0;
  const isCounter = address! >>> 30 !== 0 &&
    machine.clock.isCounterAt(address!);
  return isCounter ? READS | READS_COUNTER : READS;
}

export class FreeRun implements Successor {
  /** Those that have loops. */
  readonly stretches: Stretch[] = [];
  readonly #choices: Choices;
  readonly #loops: LoopFollower;
  #routine: Routine = routines[0] ??= new Routine();
  #wantsOffers = false;
  /** The slices of time that `waitUntil` has let pass in a row. */
  #slice = 0;
  #guessed: number | undefined = undefined;
  #startUp: StartUp | undefined = undefined;
  readonly #horizon: Horizon;

  constructor(sites: Sites, known: KnownLoops, choices: Choices) {
    this.#choices = choices;
    this.#horizon = sites.horizon;
    this.#loops = new LoopFollower(sites, known, choices, routines);
  }

  /** Set if the run was abandoned as `"stuck"`. */
  get stall(): Stall | undefined {
    return this.#loops.standstill.stall;
  }

  begin(run: Run): void {
    this.#startStretch(run);
  }

  finish(run: Run): void {
    if (run.abandoned === "retry") return;
    this.#endStretch(run, run.history);
    if (this.#loops.mustRetry) run.verdict.abandoned = "retry";
  }

  decided(run: Run, { kind, moment }: Decision): void {
    if (kind === "time" && moment === "stall") {
      this.#loops.timeEndsNextLoop = true;
    }
    if (kind !== "arrival" && kind !== "idle") return;
    this.#endStretch(run, run.history!.earlier);
    this.#startStretch(run);
  }

  entered(run: Run): void {
    this.#routine.steps.log.noteHandler();
    this.#routine = (routines[run.depth] ??= new Routine()).reset(run.position);
  }

  returned(run: Run): void {
    this.#loops.endLoops(run, this.#routine);
    this.#routine.reset(run.position);
    this.#routine = routines[Math.max(run.depth - 1, 0)];
  }

  step(run: Run, step: Step): void {
    const routine = this.#routine;
    const { steps } = routine;
    const { token, effect } = step;
    const value = step.value! | 0;
    if (run.depth === 0) {
      this.#loops.standstill.roundEnd?.noteStep(run, token);
      this.#startUp?.noteStep(token);
    }
    if (effect === "store") this.#loops.stores++;
    else if (effect === "control") this.#loops.standstill.noteMasks(run);
    if (steps.loop !== undefined) {
      if (steps.loop.takes(token, value)) return;
      this.#loops.endStepLoop(run, routine, run.position - 1);
    }
    const guessed = run.machine.guesser?.rounds;
    const traits = traitsOf(run, step) |
      (guessed === this.#guessed ? 0 : GUESSES);
    this.#guessed = guessed;
    steps.log.add(token, value, traits, run.position - 1);
    steps.token = mix(steps.token, token);
    steps.traits |= traits;
    if (effect === "wait" && step.operation === "core.advance") {
      const ticks = value / run.machine.clock.period;
      routine.endedItem = Math.min(Math.max(ticks, SLICE_TICKS ** 2), 1);
      steps.log.clear();
      run.stopAt(0);
    }
  }

  get takesRepeats(): boolean {
    const { loop } = this.#routine.steps;
    return loop !== undefined && loop.skipsOffers && loop.period === 1;
  }

  repeated(count: number): void {
    const loop = this.#routine.steps.loop!;
    loop.items += count;
    loop.repeatedSteps += count;
  }

  beforeStep(run: Run): boolean {
    const loops = this.#loops;
    const routine = this.#routine;
    const { steps, endedItem } = routine;
    const { standstill } = loops;
    loops.applyKnown(run);
    if (run.depth === 0 && standstill.roundEnd?.isHere(run)) {
      standstill.idle(run, loops.stretch, "stall");
    }
    if (endedItem !== undefined) {
      routine.endedItem = undefined;
      if (loops.endItem(run, routine, endedItem, "stall")) return true;
    }
    if (run.waits.takeIdleRound(run) && this.#endIdleRound(run)) return true;
    if (steps.loop === undefined && steps.log.untilCheck <= 0) {
      const pattern = steps.log.findLoop();
      steps.loop = pattern && new OpenLoop(pattern, 0, run.depth, run.position);
    }
    if (steps.loop === undefined) {
      if (run.position >= loops.stretch.deadline && this.#overrun(run)) {
        return true;
      }
    } else if (steps.loop.items >= steps.loop.due) {
      if (loops.attend(run, routine, steps.loop, "stall")) return true;
    }
    if (this.#offers && this.#offer(run, "step")) return true;
    const { loop, log } = steps;
    const room = loop === undefined
      ? Math.min(log.untilCheck, loops.stretch.deadline - run.position)
      : loop.due - loop.items;
    run.stopAt(
      this.#offers || routine.endedItem !== undefined || standstill.roundEnd
        ? 0
        : Math.min(run.position + room, loops.hangsAt),
    );
    return false;
  }

  whileAsleep(run: Run, moment: "nap" | "sleep"): boolean {
    const loops = this.#loops;
    const routine = this.#routine;
    loops.endStepLoop(run, routine, run.position);
    loops.applyKnown(run);
    routine.steps.log.clear();
    routine.endedItem = undefined;
    if (moment === "sleep") {
      return this.#force(run, moment) || loops.standstill.sleep(run);
    }
    return loops.endItem(run, routine, 1, moment) ||
      (this.#offers && this.#offer(run, moment));
  }

  atEnd(run: Run, isLast: boolean): boolean {
    this.#loops.applyKnown(run);
    if (this.#force(run, "end")) return true;
    if (isLast) this.#choices.noteEnd(run);
    return false;
  }

  lateness(run: Run, kind: LateKind, isOpen: boolean): number {
    if (!isOpen || this.#loops.stretch.loopsWithoutOffers > 0) return 0;
    return this.#choices.offerLateness(run, kind);
  }

  get #offers(): boolean {
    return this.#wantsOffers && this.#loops.stretch.loopsWithoutOffers === 0;
  }

  #startStretch(run: Run): void {
    this.#loops.startStretch(run);
    this.#wantsOffers = this.#choices.wantsOffers(run);
    this.#slice = 0;
    this.#startUp = undefined;
    for (let depth = 0; depth <= run.depth; depth++) {
      this.#routine = (routines[depth] ??= new Routine()).reset(run.position);
    }
  }

  #endStretch(run: Run, history: History): void {
    for (let depth = run.depth; depth >= 0; depth--) {
      this.#loops.endLoops(run, routines[depth]);
    }
    const stretch = this.#loops.stretch.close(run, history);
    if (stretch !== undefined) this.stretches.push(stretch);
  }

  #offer(run: Run, moment: "step" | "nap"): boolean {
    const source = this.#choices.offer(run, moment);
    if (source !== undefined) run.arrive(source, moment);
    return source !== undefined;
  }

  /** Returns false if nothing can arrive. */
  #force(run: Run, moment: Moment): boolean {
    const ready = run.ready();
    if (ready.length === 0) return false;
    run.arrive(this.#choices.force(run, moment, ready), moment);
    return true;
  }

  /**
   * A round of `waitUntil` has failed, and the next would too. With neither time
   * nor an arrival to give, it goes on as a plain loop, which confirms the hang.
   */
  #endIdleRound(run: Run): boolean {
    const routine = this.#routine;
    const { steps } = routine;
    const readsCounter = (steps.traits & READS_COUNTER) !== 0;
    if (!hasClock(run, readsCounter)) return this.#force(run, "stall");
    this.#loops.endStepLoop(run, routine, run.position);
    steps.log.clear();
    routine.endedItem = undefined;
    const ticks = ticksInSlice(
      run,
      readsCounter ? this.#slice + 1 : 0,
      this.#horizon,
    );
    if (this.#loops.endItem(run, routine, ticks, "stall")) return true;
    run.passTime(readsCounter ? ++this.#slice : 0, "step");
    return true;
  }

  /** The run has taken maxSteps in no known loop. */
  #overrun(run: Run): boolean {
    const loops = this.#loops;
    const { stretch } = loops;
    const routine = this.#routine;
    if (stretch.overrun === "no") {
      stretch.overrun = "put off";
      stretch.deadline += routine.steps.log.itemsToFindYoungLoop();
      if (run.position < stretch.deadline) return false;
    }
    const mayBeStartUp = run.scenario!.endless && run.depth === 0 &&
      stretch.overrun !== "yes" && run.ready().length === 0;
    if (mayBeStartUp && (this.#startUp ??= new StartUp(run)).goesOn(run)) {
      stretch.deadline = run.position + Math.ceil(run.maxSteps / 2);
      return false;
    }
    const isTimed = hasClock(run, false) && !run.inStorm;
    if (stretch.overrun !== "yes" || !isTimed) {
      loops.standstill.noteOverrun(run, stretch, isTimed);
    }
    stretch.overrun = "yes";
    routine.steps.token = 0;
    if (loops.endItem(run, routine, 1, "stall")) return true;
    stretch.deadline = run.position + STEPS_PER_IRREGULAR_TICK;
    run.passTime(0, "step");
    return true;
  }
}
