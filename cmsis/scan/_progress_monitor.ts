// Decides when a run has gone on for long enough, and when the firmware hangs.
import { handlerContext, MAIN } from "../core/_context.ts";
import type { Exception } from "../core/exceptions/_priorities.ts";
import type { Loops } from "./_steady_state.ts";
import { Halt, OVER } from "./run/_endings.ts";
import type { Meter } from "./run/_meter.ts";
import { handlerOf, interruptName } from "./run/_names.ts";
import type { Idling, Listener, Rig } from "./run/_rig.ts";

// All of these are amounts of work.
/** A thread that has been masked for this long stays so. */
const MAX_MASKED = 60_000;
/** What the threads run from this long after new code tells where they have settled. */
const WINDOW_DELAY = 10_000;
const CHECK_INTERVAL = 20_000;
/** A drive goes on this many times longer while a task sleeps through it. */
const PATIENCE = 4;
/** A trial goes on this long after the last new code, and longer while interrupts are masked. */
const AFTERMATH = 1500;
const MASKED_AFTERMATH = 30_000;
/** It waits this long for the preempted task to get its turn again. */
const OTHER_TASKS = 8000;
/** A handler that runs nothing new for this long does not end. */
const MAX_HANDLER = 200_000;
/** This many handlers in a row, with no step of a thread and no sleep, are a storm. */
const MAX_IN_A_ROW = 1000;
/** Exception numbers lie below this, and tasks' `id`s above. */
const FIRST_TASK_ID = 512;

/** Where a drive has left the threads. */
export interface Rest {
  readonly kind: "steady" | "waiting" | "masked";
  readonly pc: number;
}

export class ProgressMonitor implements Listener {
  rest: Rest | undefined = undefined;
  /** The run has ended because nothing was left to happen. */
  isAtStandstill = false;
  /** The work from the start of the drive to its last new code. */
  workToSettle = 0;
  /** How long a drive goes on after the last new code, at the least. */
  settling = 0;
  /** The trial ends here, since the code waits again. */
  onTrialIdle: () => void = () => {};
  readonly #rig: Rig;
  readonly #meter: Meter;
  readonly #loops: Loops;
  #mode: "drive" | "trial" | "probe" = "drive";
  #startedAt = 0;
  #endsAt = Infinity;
  #checkAt = 0;
  #isWindowOpen = false;
  /** When the outermost handler started, and when a thread last ran with nothing masked. */
  #enteredAt = 0;
  #openAt = 0;
  #inARow = 0;
  /** How many contexts were active at the preemption. */
  #level = 0;
  /** The thread that was preempted, until it goes on. */
  #preempted: number | undefined = undefined;

  constructor(rig: Rig, meter: Meter, loops: Loops) {
    this.#rig = rig;
    this.#meter = meter;
    this.#loops = loops;
  }

  /** It ends after `limit` at the latest. A probe ends as its handler returns. */
  begin(mode: "drive" | "trial" | "probe", limit: number): void {
    const { work } = this.#meter;
    this.#mode = mode;
    this.#startedAt = this.#enteredAt = this.#openAt = work;
    this.#endsAt = work + limit;
    this.#inARow = 0;
    this.#level = this.#rig.processor.executor.activeHandlers;
    this.#preempted = this.#rig.machine.thread.id;
    this.rest = undefined;
    this.isAtStandstill = false;
    this.noteNewCode();
  }

  noteNewCode(): void {
    this.workToSettle = this.#meter.work - this.#startedAt;
    this.#isWindowOpen = false;
    this.#checkAt = this.settling;
  }

  /** Called every so many instructions. */
  attend(): void {
    const { work, quiet } = this.#meter;
    const { handling, nvic } = this.#rig.machine;
    if (work > this.#endsAt) {
      if (this.#mode === "drive" && quiet > this.settling) {
        this.rest = this.#restOfThreads();
      }
      throw OVER;
    }
    if (handling === undefined) {
      this.#inARow = 0;
      if (nvic.isOpen) this.#openAt = work;
    } else if (Math.min(quiet, work - this.#enteredAt) > MAX_HANDLER) {
      throw this.#stuckIn(handling);
    }
    if (this.#mode === "drive") return this.#attendDrive(quiet);
    const limit = nvic.isOpen ? AFTERMATH : MASKED_AFTERMATH;
    if (this.#isBack && quiet > limit) {
      throw OVER;
    }
  }

  atStep(): void {
    const { handling, nvic, thread } = this.#rig.machine;
    if (handling !== undefined) return;
    this.#inARow = 0;
    if (thread.id === this.#preempted) this.#preempted = undefined;
    if (nvic.isOpen) this.#openAt = this.#meter.work;
  }

  entered({ irq }: Exception): void {
    if (!this.#rig.machine.preempted!.handling) {
      this.#enteredAt = this.#meter.work;
    }
    if (++this.#inARow < MAX_IN_A_ROW) return;
    throw new Halt(
      "hang",
      `interrupt storm: ${
        interruptName(this.#rig, irq)
      } has run ${MAX_IN_A_ROW} times in a row; a handler must clear its flag, and be quicker than its source`,
      handlerOf(this.#rig, irq)!,
    );
  }

  returned(): void {
    const level = this.#rig.processor.executor.activeHandlers;
    if (this.#mode === "probe" && level <= this.#level) throw OVER;
  }

  /** It is asked before the outside world is. */
  whileIdle(how: Idling): void {
    const { handling } = this.#rig.machine;
    const isMasked = how !== "sleeps" && this.#rig.spinsMasked;
    if (how === "loops" && (handling || isMasked)) {
      throw new Halt(
        "hang",
        `the code loops for ever${handling ? "" : " with interrupts masked"}`,
        this.#rig.processor.pc,
      );
    }
    if (!isMasked && handling === undefined) {
      this.#openAt = this.#meter.work;
    }
    this.attend();
    if (
      this.#isBack &&
      !isMasked
    ) {
      this.onTrialIdle();
      throw OVER;
    }
  }

  /** Nothing will ever happen again. */
  noteStandstill(): never {
    this.isAtStandstill = true;
    if (this.#rig.machine.handling && this.#mode !== "probe") {
      throw new Halt(
        "hang",
        "the handler waits, and nothing is left that could end that",
        this.#rig.processor.pc,
      );
    }
    this.rest = this.#restOfThreads();
    throw OVER;
  }

  /** A loop with no way out, as one that blinks an LED, is how the code gives up. */
  #stuckIn({ irq }: Exception): Halt {
    const { tracker, program } = this.#rig;
    const ran = [...tracker.window.get(handlerContext(irq).id) ?? []];
    const loop = this.#loops.mainLoopIn(ran.reverse());
    return loop === undefined
      ? new Halt(
        "hang",
        "the handler does not return",
        handlerOf(this.#rig, irq)!,
      )
      : new Halt(
        "error-handler",
        `the handler stays in ${program.nameAround(loop)}`,
        loop,
      );
  }

  #attendDrive(quiet: number): void {
    if (quiet < WINDOW_DELAY) return;
    if (!this.#isWindowOpen) this.#rig.tracker.openWindow();
    this.#isWindowOpen = true;
    if (quiet < this.#checkAt || this.#rig.machine.handling) return;
    this.#checkAt = quiet + CHECK_INTERVAL;
    if (this.#hasSleepingTask && quiet < PATIENCE * this.settling) return;
    const rest = this.#restOfThreads();
    if (rest.kind !== "steady") return;
    this.rest = rest;
    throw OVER;
  }

  /** A trial's handlers are over, and the task that they preempted has not just lost its turn. */
  get #isBack(): boolean {
    const { handling, thread } = this.#rig.machine;
    return this.#mode === "trial" && handling === undefined &&
      ((this.#preempted ?? thread.id) === thread.id ||
        this.#meter.quiet > OTHER_TASKS);
  }

  /** Its delay may yet end. */
  get #hasSleepingTask(): boolean {
    const { ranIn, window } = this.#rig.tracker;
    return [...ranIn.keys()].some((id) =>
      id >= FIRST_TASK_ID && !window.has(id)
    );
  }

  #restOfThreads(): Rest {
    const { tracker, machine, processor: { pc } } = this.#rig;
    const isMasked = this.#meter.work - this.#openAt > MAX_MASKED ||
      (!machine.nvic.isOpen && this.#meter.work - this.#openAt > 0 &&
        !this.#isWindowOpen);
    if (isMasked) return { kind: "masked", pc };
    if (machine.sleepsOnExit) return { kind: "steady", pc };
    // Before the window opens, it holds start-up code too.
    const threads = this.#isWindowOpen
      ? [...tracker.window].filter(([id]) =>
        id === MAIN.id || id >= FIRST_TASK_ID
      )
      : [];
    const window = new Map(threads.filter(([, ran]) => ran.size > 0));
    window.set(
      machine.thread.id,
      new Set([...window.get(machine.thread.id) ?? [], pc]),
    );
    const loops = [...window.values()].map((ran) =>
      [ran, this.#loops.mainLoopIn(ran)] as const
    );
    const waiting = loops.find(([, loop]) => loop === undefined);
    return waiting
      ? { kind: "waiting", pc: [...waiting[0]].at(-1)! }
      : { kind: "steady", pc: loops[0][1]! };
  }
}
