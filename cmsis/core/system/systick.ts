// SysTick: the counter, its registers and their bits.
import { type Restore, saveFields } from "../_saving.ts";
import { SYSTICK } from "../exceptions/_irq.ts";
import type { Matters, PeriodicAlarm } from "../time/_clock.ts";
import { type Clocked, noteClockRead, type Registers } from "./_register.ts";

export const SYST_CSR = 0xe000e010;
export const SYST_RVR = 0xe000e014;
export const SYST_CVR = 0xe000e018;

/** The counter. It only counts; its owner pends the exception. */
export class SysTickTimer implements PeriodicAlarm {
  /** The cycles in a period of the chip's reference clock, which CLKSOURCE 0 selects. */
  referenceCycles = 1;
  /**
   * The reload takes the cycle after a zero, but no instruction is quick enough
   * to get in between. Version 1 of the replay string let them.
   */
  reloadsAtOnce = true;
  wasStarted = false;
  /** ENABLE, TICKINT and CLKSOURCE. */
  control = 0;
  reloadValue = 0;
  /** The cycles to the next tick, or 0 until it has been reloaded. */
  left = 0;
  /** What it was last reloaded with. */
  top = 0;
  countFlag = false;
  /** It has not counted since it was at zero for a write or a reset. */
  isCleared = true;
  /** The cycles since it last counted. */
  phase = 0;
  readonly #owner: { pendIrq(irq: number): void };

  constructor(owner: { pendIrq(irq: number): void }) {
    this.#owner = owner;
  }

  get isRunning(): boolean {
    return (this.control & SysTick_CTRL_ENABLE_Msk) !== 0;
  }

  get interrupts(): boolean {
    return (this.control & SysTick_CTRL_TICKINT_Msk) !== 0;
  }

  get willTick(): boolean {
    return this.#countsToTick() < Infinity;
  }

  get willInterrupt(): boolean {
    return this.interrupts && this.willTick;
  }

  get period(): number {
    return this.willTick
      ? (this.reloadValue + 1) * this.#cyclesPerCount
      : Infinity;
  }

  get reload(): number {
    return this.reloadValue;
  }

  set reload(value: number) {
    this.reloadValue = value & SysTick_LOAD_RELOAD_Msk;
    this.#reloadIfDue();
  }

  /** A write to VAL reads back as 0 where code takes no time. */
  current(codeTakesTime: boolean): number {
    if (this.isCleared && !codeTakesTime) return 0;
    return Math.min(this.left, this.top);
  }

  /** Reading CTRL clears COUNTFLAG. */
  readControl(): number {
    const value = this.control |
      (this.countFlag ? SysTick_CTRL_COUNTFLAG_Msk : 0);
    this.countFlag = false;
    return value;
  }

  writeControl(value: number): void {
    if ((value ^ this.control) & SysTick_CTRL_CLKSOURCE_Msk) this.phase = 0;
    this.control = value & 7;
    this.wasStarted ||= this.isRunning;
    this.#reloadIfDue();
  }

  /** What any write to VAL does. */
  restart(): void {
    this.left = 0;
    this.countFlag = false;
    this.isCleared = true;
    this.#reloadIfDue();
  }

  /** What a reset of the chip does. */
  reset(): void {
    this.control = this.reloadValue = 0;
    this.restart();
  }

  isCounterAt(address: number): boolean {
    return address === SYST_CVR;
  }

  cyclesToAlarm(matters?: Matters): number {
    const counts = this.#countsToTick();
    if (counts === Infinity) return Infinity;
    return matters === undefined || (this.interrupts && matters(SYSTICK))
      ? counts * this.#cyclesPerCount - this.phase
      : Infinity;
  }

  count(cycles: number): void {
    const toTick = this.#countsToTick();
    if (toTick === Infinity) return;
    const counts = Math.floor((this.phase + cycles) / this.#cyclesPerCount);
    this.phase += cycles - counts * this.#cyclesPerCount;
    if (counts === 0) return;
    this.isCleared = false;
    if (counts < toTick) {
      if (this.left === 0) this.top = this.reloadValue;
      this.left = toTick - counts;
      return;
    }
    const period = this.reloadValue + 1;
    this.top = this.reloadValue;
    this.left = (period - (counts - toTick) % period) % period;
    this.countFlag = true;
    this.#reloadIfDue();
    if (this.interrupts) this.#owner.pendIrq(SYSTICK);
  }

  describeState(add: (word: number) => void): void {
    const bits = this.control | +this.countFlag << 3 | +this.wasStarted << 4 |
      +this.isCleared << 5;
    add(this.reloadValue << 8 | bits), add(this.left), add(this.top);
    add(this.phase);
  }

  save(): Restore {
    return saveFields(this);
  }

  get #cyclesPerCount(): number {
    return this.control & SysTick_CTRL_CLKSOURCE_Msk ? 1 : this.referenceCycles;
  }

  /** Until the next step from 1 to 0. Infinity if there is none. */
  #countsToTick(): number {
    if (!this.isRunning) return Infinity;
    if (this.left > 0) return this.left;
    return this.reloadValue > 0 ? this.reloadValue + 1 : Infinity;
  }

  #reloadIfDue(): void {
    const isDue = this.left === 0 && this.isRunning && this.reloadValue > 0;
    if (!isDue || !this.reloadsAtOnce) return;
    this.top = this.reloadValue;
    this.left = this.reloadValue + 1;
  }
}

export function sysTickRegisters(): Registers<
  Clocked & { readonly sysTick: SysTickTimer }
> {
  return {
    [SYST_CSR]: {
      name: "SysTick.CTRL",
      read(host) {
        noteClockRead(host, "SysTick");
        return host.sysTick.readControl();
      },
      write: ({ sysTick }, value) => sysTick.writeControl(value),
    },
    [SYST_RVR]: {
      name: "SysTick.LOAD",
      read: ({ sysTick }) => sysTick.reload,
      write: ({ sysTick }, value) => sysTick.reload = value,
    },
    [SYST_CVR]: {
      name: "SysTick.VAL",
      read(host) {
        noteClockRead(host, "SysTick");
        return host.sysTick.current(host.observer !== null);
      },
      write: ({ sysTick }) => sysTick.restart(),
    },
  };
}

/**
 * Starts the counter. Clearing it freezes `SysTick.VAL`.
 *
 * @example
 * ```ts
 * import { SysTick, SysTick_CTRL_ENABLE_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick.CTRL |= SysTick_CTRL_ENABLE_Msk;
 * assertEquals(
 *   SysTick.CTRL & SysTick_CTRL_ENABLE_Msk,
 *   SysTick_CTRL_ENABLE_Msk,
 * );
 * ```
 */
export const SysTick_CTRL_ENABLE_Msk = 0x1;

/**
 * The lowest bit of {@linkcode SysTick_CTRL_ENABLE_Msk}.
 *
 * @example
 * ```ts
 * import { SysTick_CTRL_ENABLE_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SysTick_CTRL_ENABLE_Pos, 0x1);
 * ```
 */
export const SysTick_CTRL_ENABLE_Pos = 0;

/**
 * Makes each tick pend the SysTick exception.
 *
 * @example
 * ```ts
 * import { SysTick, SysTick_CTRL_TICKINT_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick.CTRL |= SysTick_CTRL_TICKINT_Msk;
 * assertEquals(
 *   SysTick.CTRL & SysTick_CTRL_TICKINT_Msk,
 *   SysTick_CTRL_TICKINT_Msk,
 * );
 * ```
 */
export const SysTick_CTRL_TICKINT_Msk = 0x2;

/**
 * The lowest bit of {@linkcode SysTick_CTRL_TICKINT_Msk}.
 *
 * @example
 * ```ts
 * import { SysTick_CTRL_TICKINT_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SysTick_CTRL_TICKINT_Pos, 0x2);
 * ```
 */
export const SysTick_CTRL_TICKINT_Pos = 1;

/**
 * Selects the processor clock. Only a `Chip` can make the other one slower.
 *
 * @example
 * ```ts
 * import {
 *   SysTick,
 *   SysTick_CTRL_CLKSOURCE_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick.CTRL |= SysTick_CTRL_CLKSOURCE_Msk;
 * assertEquals(
 *   SysTick.CTRL & SysTick_CTRL_CLKSOURCE_Msk,
 *   SysTick_CTRL_CLKSOURCE_Msk,
 * );
 * ```
 */
export const SysTick_CTRL_CLKSOURCE_Msk = 0x4;

/**
 * The lowest bit of {@linkcode SysTick_CTRL_CLKSOURCE_Msk}.
 *
 * @example
 * ```ts
 * import { SysTick_CTRL_CLKSOURCE_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SysTick_CTRL_CLKSOURCE_Pos, 0x4);
 * ```
 */
export const SysTick_CTRL_CLKSOURCE_Pos = 2;

/**
 * Set by a tick. Reading `SysTick.CTRL` or writing `SysTick.VAL` clears it.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SysTick,
 *   SysTick_CTRL_COUNTFLAG_Msk,
 *   SysTick_CTRL_ENABLE_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick.LOAD = 9;
 * SysTick.CTRL = SysTick_CTRL_ENABLE_Msk;
 * currentCore().advance(10);
 * assertEquals(SysTick.CTRL & SysTick_CTRL_COUNTFLAG_Msk, 0x10000);
 * assertEquals(SysTick.CTRL & SysTick_CTRL_COUNTFLAG_Msk, 0);
 * ```
 */
export const SysTick_CTRL_COUNTFLAG_Msk = 0x10000;

/**
 * The lowest bit of {@linkcode SysTick_CTRL_COUNTFLAG_Msk}.
 *
 * @example
 * ```ts
 * import { SysTick_CTRL_COUNTFLAG_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SysTick_CTRL_COUNTFLAG_Pos, 0x10000);
 * ```
 */
export const SysTick_CTRL_COUNTFLAG_Pos = 16;

/**
 * The 24 bits of `SysTick.LOAD`.
 *
 * @example
 * ```ts
 * import { SysTick, SysTick_LOAD_RELOAD_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick.LOAD = -1;
 * assertEquals(SysTick.LOAD, SysTick_LOAD_RELOAD_Msk);
 * ```
 */
export const SysTick_LOAD_RELOAD_Msk = 0xffffff;

/**
 * The lowest bit of {@linkcode SysTick_LOAD_RELOAD_Msk}.
 *
 * @example
 * ```ts
 * import { SysTick_LOAD_RELOAD_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SysTick_LOAD_RELOAD_Pos, 0x1);
 * ```
 */
export const SysTick_LOAD_RELOAD_Pos = 0;

/**
 * The 24 bits of `SysTick.VAL`.
 *
 * @example
 * ```ts
 * import {
 *   currentCore,
 *   SysTick,
 *   SysTick_Config,
 *   SysTick_VAL_CURRENT_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * SysTick_Config(0x1000000);
 * currentCore().advance(1);
 * assertEquals(SysTick.VAL, SysTick_VAL_CURRENT_Msk);
 * ```
 */
export const SysTick_VAL_CURRENT_Msk = 0xffffff;

/**
 * The lowest bit of {@linkcode SysTick_VAL_CURRENT_Msk}.
 *
 * @example
 * ```ts
 * import { SysTick_VAL_CURRENT_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** SysTick_VAL_CURRENT_Pos, 0x1);
 * ```
 */
export const SysTick_VAL_CURRENT_Pos = 0;
