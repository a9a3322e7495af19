import { ecb_mix32 } from "../../ecb/mix.ts";
import { checkNotPromise } from "./_checks.ts";
import type { Config } from "./_config.ts";
import { type Context, handlerContext, MAIN, type Thread } from "./_context.ts";
import { HangError } from "./_faults.ts";
import { apsrMask, flags, readApsr, switchFlags, writeApsr } from "./_flags.ts";
import { runUserCode } from "./_user_code.ts";
import type { Model } from "./_models.ts";
import type {
  CacheOperation,
  ChipFacts,
  ChipHardware,
  Effect,
  Observer,
  Processor,
  SharedStack,
} from "./_observer.ts";
import { inTurn, type Restore, saveFields } from "./_saving.ts";
import { Fault } from "./errors.ts";
import { irqName, NMI, SVCALL } from "./exceptions/_irq.ts";
import type { LateEffects } from "./exceptions/_late_effects.ts";
import { type Exception, Nvic } from "./exceptions/_priorities.ts";
import { waitForInterrupt } from "./exceptions/_sleep.ts";
import { Guesser } from "./memory/_guesser.ts";
import { type Device, Memory } from "./memory/_memory.ts";
import { Monitor } from "./memory/_monitor.ts";
import { Spin } from "./memory/_spin.ts";
import { CycleCounter } from "./system/dwt.ts";
import type { MpuRegion } from "./system/_mpu_region.ts";
import { SysTickTimer } from "./system/systick.ts";
import { Clock } from "./time/_clock.ts";

export const MAX_TAIL_CHAIN = 1_000_000;

export function stormError({ irq }: Exception): HangError {
  return new HangError(
    `interrupt storm: ${
      irqName(irq)
    } is still pending after ${MAX_TAIL_CHAIN} handler runs in a row; a handler must lower its line or stop pending itself`,
  );
}

/** Which machine the intrinsics act on. */
export const selected: {
  /** Null until a script first needs its default core. */
  current: Machine | null;
  /** The same, but null outside {@linkcode Machine.run}. */
  running: Machine | null;
} = { current: null, running: null };

/** The `Core` around a machine. */
interface Owner {
  readonly onBreakpoint: ((value: number) => void) | undefined;
  readonly onReset: (() => void) | undefined;
  readonly onUnmodelledRead:
    | ((address: number, value: number) => number | void)
    | undefined;
}

/** What a handler's return restores. Compiled code can switch it for another. */
export interface Preempted {
  readonly handling: Exception | undefined;
  readonly outer: Preempted | undefined;
  readonly usesProcessStack: boolean;
  readonly usesFpu: boolean;
  readonly nzcv: number;
  readonly q: number;
  readonly notGe: number;
  readonly fpscr: number;
}

/** The processor behind a `Core`: its state, and exception entry and return. */
export class Machine {
  readonly core: Owner;
  readonly model: Model;
  readonly priorityBits: number;
  readonly mpuRegions: number;
  readonly strict: boolean;
  readonly bitBand: boolean;
  readonly memory: Memory;
  readonly nvic: Nvic = new Nvic();
  readonly monitor: Monitor = new Monitor();
  readonly sysTick: SysTickTimer = new SysTickTimer(this);
  readonly dwt: CycleCounter = new CycleCounter();
  readonly clock: Clock = new Clock(this.sysTick, this.dwt);
  readonly spin: Spin = new Spin();
  readonly guesser: Guesser | undefined;
  observer: Observer | null = null;
  processor: Processor | undefined = undefined;
  chip: ChipHardware<Device> | undefined = undefined;
  chipFacts: ChipFacts | undefined = undefined;
  /** Hears that a level-sensitive line changes. */
  onLine: ((irq: number, isHigh: boolean) => void) | undefined = undefined;
  /** Compiled code takes a cycle for each instruction, though it is observed. */
  isTimed = false;
  late: LateEffects | undefined = undefined;
  /** Undefined where steps are counted as versions 1 and 2 count them. */
  sharedStack: SharedStack | undefined = undefined;
  /** Hears that the code relies on something that is not modelled. */
  warn: ((text: string) => void) | undefined = undefined;
  /** Gives words that tell this point of this schedule from all others. */
  scheduleSoFar: (() => number[]) | undefined = undefined;
  /** A priority that the code has written, of which the core has dropped bits. */
  deniedPriority: number | undefined = undefined;
  /** Hears of cache maintenance. With it, the data cache counts as modelled. */
  onCache: ((operation: CacheOperation) => void) | undefined = undefined;
  /** Hears the bytes that the code prints. */
  output: ((bytes: Uint8Array) => void) | undefined = undefined;
  /** Steps are counted as version 1 of the replay string counts them. */
  hasV1Steps = false;
  /** A task's own frames take no steps, as from version 4 of the replay string. */
  tasksHavePrivateFrames = false;
  /** The one that runs, or that handlers have preempted. Only `explore` tells tasks apart. */
  thread: Thread = MAIN;
  hasLeftMainStack = false;
  /** The exception whose handler is running. Undefined in thread mode. */
  handling: Exception | undefined = undefined;
  preempted: Preempted | undefined = undefined;
  /** CONTROL.nPRIV. */
  threadIsUnprivileged = false;
  /** CONTROL.SPSEL. */
  usesProcessStack = false;
  /** CONTROL.FPCA. */
  usesFpu = false;
  msp: number;
  psp = 0;
  msplim = 0;
  psplim = 0;
  fpscr = 0;
  /** FPCCR's bits about a frame whose floats are yet to be saved, and FPCAR. */
  lazyStatus = 0;
  lazyAddress = 0;
  /** The enabled regions, while the MPU is on. */
  mpu: readonly MpuRegion[] | undefined = undefined;
  /** The immediate of the last SVC. */
  svcNumber = 0;
  /** The event register of WFE and SEV. */
  event = false;
  sevOnPend = false;
  sleepsOnExit = false;
  /** Thread mode has no code left that a handler could return to. */
  threadHasEnded = false;
  trapsUnaligned: boolean;
  trapsDivideByZero = false;
  /** System registers that only hold their bits, by address, once written. */
  stored: ReadonlyMap<number, number> | undefined = undefined;
  /** The cycles that the running calls of `advance` have yet to let pass, innermost first. */
  owed: readonly number[] = [];
  /** How many of the registers' hooks are running. */
  openHooks = 0;
  /** Where the APSR waits while another machine is current. */
  #parkedApsr = 0;
  #inHardware = false;

  constructor(core: Owner, config: Config) {
    this.core = core;
    this.model = config.model;
    this.priorityBits = config.priorityBits;
    this.mpuRegions = config.mpuRegions;
    this.strict = config.strict;
    this.bitBand = config.bitBand;
    this.guesser = config.guesses ? new Guesser() : undefined;
    this.memory = new Memory(config.ramSize);
    this.msp = this.memory.ram.end & ~7;
    this.trapsUnaligned = !config.model.mainline;
  }

  /** The code that runs. */
  get context(): Context {
    return this.handling ? handlerContext(this.handling.irq) : this.thread;
  }

  /** The `id` of the context that the running handler preempts, or is returning to. */
  get preemptedId(): number {
    const { handling } = this.preempted!;
    return handling ? handling.irq + 16 : this.thread.id;
  }

  get isPrivileged(): boolean {
    return !this.threadIsUnprivileged || this.handling !== undefined ||
      this.#inHardware;
  }

  /** A peripheral's side of an event is running. */
  get inHardware(): boolean {
    return this.#inHardware;
  }

  /** A core is observed from its start or never, but its hardware hides that. */
  get mayBeObserved(): boolean {
    return this.observer !== null || this.#inHardware;
  }

  /** The running exception's number, or 0 in thread mode. */
  get ipsr(): number {
    return this.handling === undefined ? 0 : this.handling.irq + 16;
  }

  get apsr(): number {
    return selected.current === this ? readApsr() : this.#parkedApsr;
  }

  set apsr(value: number) {
    if (selected.current === this) writeApsr(value);
    else this.#parkedApsr = value & apsrMask(this.model);
  }

  /**
   * A CMSIS priority as its register holds it. Bits that do not fit are lost.
   */
  rawPriority(priority: number): number {
    return priority << 8 - this.priorityBits & 0xff;
  }

  /** What a priority register keeps of a byte. All ones is how code counts the bits. */
  keptPriority(byte: number): number {
    const kept = byte & this.rawPriority(0xff);
    if (kept !== byte && byte !== 0xff) this.deniedPriority ??= byte;
    return kept;
  }

  /** Calls `fn` with this machine current. */
  run<T>(fn: () => T): T {
    const { current, running } = selected;
    if (running === this) return fn();
    const outerModel = flags.model;
    const outerApsr = readApsr();
    if (current !== null) current.#parkedApsr = outerApsr;
    selected.current = selected.running = this;
    switchFlags(this.model, this.#parkedApsr);
    try {
      return fn();
    } finally {
      this.#parkedApsr = readApsr();
      selected.current = current;
      selected.running = running;
      switchFlags(
        outerModel,
        current === null ? outerApsr : current.#parkedApsr,
      );
    }
  }

  /**
   * Calls a peripheral's side of an event. No handler starts meanwhile, nothing
   * is late, and only `observer` sees its steps.
   */
  asHardware<T>(fn: () => T, observer: Observer | null = null): T {
    const { observer: outerObserver, late } = this;
    const wasInHardware = this.#inHardware;
    this.observer = observer;
    this.late = undefined;
    this.#inHardware = true;
    try {
      return runUserCode(() => this.run(fn));
    } finally {
      this.observer = outerObserver;
      this.late = late;
      this.#inHardware = wasInHardware;
    }
  }

  /** The same for a register's hook. */
  asHook<T>(fn: () => T): T {
    this.openHooks++;
    try {
      return this.asHardware(fn);
    } finally {
      this.openHooks--;
    }
  }

  /** The same for what an alarm does. */
  asAlarm(fn: () => void): void {
    if (this.observer?.alarm) this.observer.alarm(fn);
    else this.asHardware(fn);
  }

  /** Ends a step that was no memory access, and takes what it has released. */
  finishStep(
    operation: string,
    effect: Effect,
    value?: number,
    irq?: number,
  ): void {
    this.observer?.executed(operation, effect, value, irq);
    if (this.#inHardware) this.memory.watcher?.touchedCore(operation);
    this.release(!operation.startsWith("core."));
  }

  /** Takes what a step has released, unless its instruction has yet to end. */
  release(bySoftware: boolean): void {
    if (this.late && bySoftware && this.nvic.next()) this.late.deferEntry();
    this.dispatch();
  }

  pend(exception: Exception): void {
    if (this.sevOnPend && !exception.pending) this.event = true;
    exception.pending = true;
  }

  pendIrq(irq: number): void {
    this.pend(this.nvic.exception(irq));
  }

  /** Drives a level-sensitive line. No handler runs. */
  driveLine(irq: number, isHigh: boolean): void {
    const exception = this.nvic.exception(irq);
    if (isHigh === exception.lineHigh) return;
    if (isHigh) this.pend(exception);
    exception.lineHigh = isHigh;
    this.onLine?.(irq, isHigh);
  }

  /** Lets time pass, stopping at each alarm whose handler could run. */
  advance(cycles: number): void {
    const { clock, nvic, owed } = this;
    const isNews = (irq: number) => !nvic.exception(irq).pending;
    this.late?.landAll();
    try {
      do {
        const stretch = Math.min(cycles, clock.cyclesToAlarm(isNews));
        cycles -= stretch;
        this.owed = [cycles, ...owed];
        clock.pass(stretch);
        this.dispatch();
      } while (cycles > 0);
    } finally {
      this.owed = owed;
    }
  }

  /** The exception that would be taken now, if any. */
  next(): Exception | undefined {
    if (this.#inHardware || this.late?.holdsEntry) return;
    return this.nvic.next();
  }

  /**
   * Runs handlers, tail-chained, until none can preempt the caller. Compiled code
   * takes its own, between instructions.
   */
  dispatch(): void {
    if (this.processor?.isRunning || this.processor?.isPaused) return;
    for (let taken = 0;; taken++) {
      if (taken > 0) this.sleepOnExit();
      const exception = this.next();
      if (exception === undefined) return;
      if (taken === MAX_TAIL_CHAIN) throw stormError(exception);
      runUserCode(() =>
        selected.running === this
          ? this.#take(exception)
          : this.run(() => this.#take(exception))
      );
    }
  }

  /** Outside `run`, there is no thread code for SLEEPONEXIT to hold up. */
  sleepOnExit(): void {
    const sleeps = this.sleepsOnExit && this.handling === undefined &&
      selected.running === this && !this.threadHasEnded;
    if (sleeps) waitForInterrupt(this, "SLEEPONEXIT");
  }

  /** Makes `exception` the one that is being handled. */
  enter(exception: Exception): void {
    this.preempted = {
      handling: this.handling,
      outer: this.preempted,
      usesProcessStack: this.usesProcessStack,
      usesFpu: this.usesFpu,
      nzcv: flags.nzcv,
      q: flags.q,
      notGe: flags.notGe,
      fpscr: this.fpscr,
    };
    exception.pending = false;
    exception.active = true;
    this.handling = exception;
    this.usesProcessStack = this.usesFpu = false;
    this.monitor.clear();
    this.event = true;
  }

  /** Returns from the exception that is being handled, and gives it. */
  leave(): Exception {
    const exception = this.handling!;
    const preempted = this.preempted!;
    this.guesser?.returned(this.ipsr);
    exception.active = false;
    this.preempted = preempted.outer;
    this.handling = preempted.handling;
    this.usesProcessStack = preempted.usesProcessStack;
    this.usesFpu = preempted.usesFpu;
    this.fpscr = preempted.fpscr;
    this.monitor.clear();
    this.event = true;
    flags.nzcv = preempted.nzcv;
    flags.q = preempted.q;
    flags.notGe = preempted.notGe;
    if (exception.irq !== NMI) this.nvic.faultmask = 0;
    if (exception.lineHigh) this.pend(exception);
    return exception;
  }

  /** Saves all but late effects. It must be current, then and when restored. */
  save(): Restore {
    const apsr = readApsr();
    return inTurn(
      saveFields(this),
      () => writeApsr(apsr),
      this.nvic.save(),
      saveFields(this.monitor),
      this.clock.save(),
      this.guesser?.save(),
      this.memory.save(),
      this.processor?.save(),
    );
  }

  /** Gives all that decides what the core does next, except its memory. */
  describeState(add: (word: number) => void): void {
    this.describeTimelessState(add);
    this.clock.describeState(add);
    for (const cycles of this.owed) add(cycles | 0), add(cycles / 2 ** 32 | 0);
  }

  /** The same, except for the timers and alarms too. */
  describeTimelessState(add: (word: number) => void): void {
    // It comes first, since it hands back the SP and the flags.
    this.processor?.describeState(add);
    add(
      +this.threadIsUnprivileged | +this.usesProcessStack << 1 |
        +this.usesFpu << 2 | +this.event << 3 | +this.sevOnPend << 4 |
        +this.sleepsOnExit << 5 | +this.threadHasEnded << 6 |
        +this.trapsUnaligned << 7 | +this.trapsDivideByZero << 8 |
        this.svcNumber << 9,
    );
    add(this.apsr ^ this.ipsr);
    for (let it = this.preempted; it !== undefined; it = it.outer) {
      add(+it.usesProcessStack | +it.usesFpu << 1 | +(it.q !== 0) << 2);
      add(it.nzcv ^ it.notGe & 0x80808080);
      add(it.fpscr);
    }
    add(this.msp), add(this.psp), add(this.msplim), add(this.psplim);
    add(this.fpscr), add(this.memory.free);
    // Bit 0 is LSPACT, without which the rest is out of date.
    if (this.lazyStatus & 1) add(this.lazyStatus), add(this.lazyAddress);
    this.guesser?.describeState(add);
    add(this.memory.privilegedOnly.length);
    let stored = 0;
    this.stored?.forEach((value, at) =>
      stored ^= ecb_mix32(ecb_mix32(at) ^ value)
    );
    add(stored);
    for (const it of this.late?.pending ?? []) {
      add(it.steps - it.passed << 1 | +it.sawDsb), add(it.address ?? 0);
      add(it.value);
    }
    this.nvic.describeState(add);
    this.monitor.describeState(add);
  }

  #take(exception: Exception): void {
    const { irq } = exception;
    const handler = exception.handler ?? this.processor?.vector(irq);
    if (handler === undefined) {
      exception.pending = false;
      throw new Fault(
        "HardFault",
        `${
          irqName(irq)
        } was taken but has no handler; install one with NVIC_SetVector`,
      );
    }
    this.enter(exception);
    try {
      this.observer?.entered(exception);
      if (this.late?.landAll()) this.dispatch();
      const result = irq === SVCALL ? handler(this.svcNumber) : handler();
      if (typeof result === "object") {
        checkNotPromise(`the handler of ${irqName(irq)}`, result);
      }
    } catch (error) {
      this.observer?.handlerThrew(error);
      throw error;
    } finally {
      this.leave();
    }
    this.observer?.returned(exception);
    this.late?.landAll();
  }
}
