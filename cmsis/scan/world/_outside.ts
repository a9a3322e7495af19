// The world around a running image. It acts when the code has nothing new to do: it
// toggles pins, sends input, brings guessed interrupts, and lets time pass faster.
import { MAIN } from "../../core/_context.ts";
import type { Effect } from "../../core/_observer.ts";
import { inTurn, type Restore, saveFields } from "../../core/_saving.ts";
import { SYSTICK } from "../../core/exceptions/_irq.ts";
import type { Access } from "../../core/memory/_access.ts";
import { SYST_CSR } from "../../core/system/systick.ts";
import type { Recorder } from "../replay/_recorder.ts";
import type { Meter } from "../run/_meter.ts";
import type { Idling, Listener, Rig } from "../run/_rig.ts";
import type { Cause } from "./_cause.ts";
import { Described } from "./_described.ts";
import type { Guessed } from "./_guessed.ts";
import type { Input } from "./_input.ts";

/** Code that runs nothing new for this much work counts as idle, though it never waits. */
export const QUIET = 2000;
/** The work between two events, in turn. The long ones outlast a debounce. */
const GAPS = [600, 600, 600, 5000, 600, 600, 600, 600, 600, 600, 600, 30_000];
/** Input pins keep their level for this much work without new code. */
const PIN_GAP = 20_000;
/** Busy code is held up for this share of the time that it has run nothing new. */
const STALL_SHARE = 1 / 8;
/** After a handler, it first runs this many instructions, so that a short loop goes round between two ticks. */
const BEFORE_STALL = 200;
/** So that code which watches a counter sees each of its rounds. */
const STALLS_IN_A_ROUND = 4;
/** With more of the peripherals' events than this between two ticks, a delay would use the budget up. */
const MAX_RINGS_IN_A_TICK = 8;

/** Its public fields are replaced, never changed, so that saving it is cheap. */
export class Outside implements Listener {
  /** How many events it has brought, and how often it has set the pins. */
  turns = 0;
  pinTurns = 0;
  /** The level that input pins start with. Undefined leaves them to their pull resistors. */
  level: boolean | undefined = undefined;
  /** The bases of the timers that were set up, or came early, since the code last waited. */
  fresh: readonly number[] = [];
  /** The same for those whose count it has read. */
  read: readonly number[] = [];
  thread: number = MAIN.id;
  /** The clock's time at the last new code, and its count of alarms at the last tick. */
  newAt = 0;
  ringsAtTick = 0;
  /** The code has waited since the last handler started. */
  isIdle = false;
  /** The interrupts that have come since the code last slept or spun. */
  came: readonly number[] = [];
  /** A timer was made to expire again at once, or before a transfer that is under way. */
  hasRushedTimer = false;
  readonly described: Described;
  readonly #rig: Rig;
  readonly #meter: Meter;
  readonly #recorder: Recorder;
  readonly #guessed: Guessed;
  readonly #input: Input;
  readonly #isWanted: (cause: Cause) => boolean;
  #eventAt = 0;
  #pinsAt = 0;
  #enteredAt = 0;
  #returnedAt = 0;
  #ports = 0;
  #wantsStall = false;
  #readsCounter = false;

  constructor(
    rig: Rig,
    meter: Meter,
    recorder: Recorder,
    guessed: Guessed,
    input: Input,
    isWanted: (cause: Cause) => boolean,
  ) {
    this.#rig = rig;
    this.#meter = meter;
    this.#recorder = recorder;
    this.#guessed = guessed;
    this.#input = input;
    this.#isWanted = isWanted;
    this.described = new Described(rig, recorder, input);
  }

  /** All that could happen now. With `doubtful`, also guesses that have always done harm. */
  armed(doubtful: boolean): Cause[] {
    return [
      ...this.described.armed((base) => this.#mayComeEarly(base)),
      ...this.#guessed.armed(doubtful),
    ].filter(this.#isWanted);
  }

  bring(cause: Cause, preempts: boolean): void {
    this.#recorder.note(["arrives", cause.name, +preempts]);
    const overtakes = cause.kind === "timer" &&
      this.described.armed(() => false).some((it) => it.kind === "transfer");
    this.#rig.machine.asHardware(() => cause.happen(preempts));
    if (cause.kind !== "timer") return;
    const { nvic } = this.#rig.machine;
    this.hasRushedTimer ||= preempts &&
      (overtakes || this.came.some((irq) => nvic.exception(irq).pending));
    const bases = this.#rig.hardware.awake.map((it) =>
      it.behaviour.map.description.base
    );
    this.fresh = [
      ...this.fresh,
      ...[SYST_CSR, ...bases].filter(cause.concerns),
    ];
  }

  beginRun(): void {
    this.#eventAt = this.#pinsAt = this.#enteredAt = this.#meter.work;
    this.#returnedAt = -Infinity;
    this.#ports = 0;
    this.#wantsStall = this.#readsCounter = false;
  }

  noteNewCode(address: number): void {
    this.newAt = this.#rig.machine.clock.now;
    this.isIdle = false;
    this.#input.noteNewCode(this.#rig.program.controlFlow, address);
  }

  /** Called every so many instructions. */
  attend(): void {
    if (this.#meter.quiet < QUIET) return;
    const { machine, processor } = this.#rig;
    processor.cpu.sync();
    this.#noteIdle();
    this.#act();
    this.#wantsStall = this.#meter.busy >= QUIET && !machine.handling &&
      machine.nvic.isOpen &&
      this.#rig.tracker.instructions - this.#returnedAt >= BEFORE_STALL;
  }

  beforeStep(): void {
    if (!this.#wantsStall) return;
    const { clock, handling, nvic } = this.#rig.machine;
    this.#wantsStall = false;
    if (handling || !nvic.isOpen) return;
    const toAlarm = clock.cyclesToAlarm();
    if (toAlarm === Infinity && !this.#readsCounter) return;
    const cycles = Math.ceil(Math.min(
      toAlarm,
      (clock.now - this.newAt) * STALL_SHARE,
      this.#readsCounter ? clock.period / STALLS_IN_A_ROUND : Infinity,
    ));
    this.#readsCounter = false;
    this.#recorder.note(["stall", cycles]);
    clock.pass(cycles);
  }

  accessed(_access: Access, effect: Effect, address: number): void {
    if (address >>> 30 === 0) return;
    const { machine, hardware } = this.#rig;
    const base = address >>> 4 === SYST_CSR >>> 4
      ? SYST_CSR
      : hardware.baseOf(address);
    if (effect === "load") {
      if (!machine.clock.isCounterAt(address)) return;
      this.#readsCounter = true;
      if (base !== undefined && !this.read.includes(base)) {
        this.read = [...this.read, base];
      }
      return;
    }
    if (base === undefined || machine.handling) return;
    if (!this.fresh.includes(base)) this.fresh = [...this.fresh, base];
    if (this.level === undefined || this.#ports === hardware.awake.length) {
      return;
    }
    this.#ports = hardware.awake.length;
    this.#setPins();
  }

  entered(): void {
    const { clock, handling } = this.#rig.machine;
    this.isIdle = false;
    if (!this.#rig.machine.preempted!.handling) {
      this.#enteredAt = this.#meter.work;
    }
    if (!this.came.includes(handling!.irq)) {
      this.came = [...this.came, handling!.irq];
    }
    if (handling!.irq === SYSTICK) this.ringsAtTick = clock.rings;
  }

  returned(): void {
    this.#returnedAt = this.#rig.tracker.instructions;
  }

  /** One task has waited, if another runs. */
  atStep(): void {
    const { id } = this.#rig.machine.thread;
    if (id !== this.thread) [this.thread, this.fresh] = [id, []];
  }

  whileIdle(_how: Idling, hasAlarm: boolean): boolean {
    this.#noteIdle();
    if (this.came.length > 0) this.came = [];
    return this.#act(!hasAlarm);
  }

  save(): Restore {
    return inTurn(saveFields(this), this.#input.save());
  }

  #noteIdle(): void {
    this.isIdle = true;
    if (this.fresh.length + this.read.length > 0) this.fresh = this.read = [];
  }

  /** A counter that only tells the time must not jump between two readings. */
  #mayComeEarly(base: number): boolean {
    return !this.fresh.includes(base) &&
      (base === SYST_CSR || !this.read.includes(base) ||
        this.described.isArmedAt(base));
  }

  /** If it `must`, nothing else will ever happen, so it does not wait for its turn. */
  #act(must: boolean = false): boolean {
    const { work, quiet } = this.#meter;
    const { clock, sysTick, handling } = this.#rig.machine;
    // A handler that waits for a moment is left alone.
    if (handling && !must && work - this.#enteredAt < PIN_GAP) return false;
    const pinsAreDue = Math.min(quiet, work - this.#pinsAt) >= PIN_GAP &&
      this.described.ports.length > 0;
    if (
      !pinsAreDue &&
      (must || work - this.#eventAt >= GAPS[this.turns % GAPS.length])
    ) {
      const causes = [
        ...this.described.outside(),
        ...this.#guessed.armed(false).filter(this.#isWanted),
      ];
      this.#eventAt = work;
      this.turns++;
      if (causes.length > 0) {
        this.bring(causes[this.turns % causes.length], false);
        return true;
      }
    }
    if ((pinsAreDue || must) && this.described.ports.length > 0) {
      this.#pinsAt = work;
      this.pinTurns++;
      this.#setPins();
      return true;
    }
    const isCrowded = clock.rings - this.ringsAtTick > MAX_RINGS_IN_A_TICK;
    if (!isCrowded || !sysTick.willInterrupt || quiet < PIN_GAP) return false;
    this.ringsAtTick = clock.rings;
    this.bring(this.described.tick, false);
    return true;
  }

  #setPins(): void {
    const isHigh = (this.level ?? false) !== (this.pinTurns % 2 === 1);
    this.#rig.machine.asHardware(() => {
      for (const port of this.described.ports) {
        this.described.drivePins(port, isHigh);
      }
    });
  }
}
