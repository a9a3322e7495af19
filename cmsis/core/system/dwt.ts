// The DWT's cycle counter, and the debug register that powers it.
import { type Restore, saveFields } from "../_saving.ts";
import type { Timer } from "../time/_clock.ts";
import { type Clocked, noteClockRead, type Registers } from "./_register.ts";

export const DWT_CTRL = 0xe0001000;
export const DWT_CYCCNT = 0xe0001004;
export const DEMCR = 0xe000edfc;

export class CycleCounter implements Timer {
  control = 0;
  demcr = 0;
  cycles = 0;

  get isRunning(): boolean {
    return (this.control & DWT_CTRL_CYCCNTENA_Msk) !== 0 &&
      (this.demcr & CoreDebug_DEMCR_TRCENA_Msk) !== 0;
  }

  get period(): number {
    return this.isRunning ? 2 ** 32 : Infinity;
  }

  isCounterAt(address: number): boolean {
    return address === DWT_CYCCNT;
  }

  count(cycles: number): void {
    if (this.isRunning) this.cycles = this.cycles + (cycles | 0) | 0;
  }

  describeState(add: (word: number) => void): void {
    add(this.control | this.demcr), add(this.cycles);
  }

  save(): Restore {
    return saveFields(this);
  }
}

/** Only the M3 and up have them. */
export function dwtRegisters(): Registers<
  Clocked & { readonly dwt: CycleCounter }
> {
  return {
    [DWT_CTRL]: {
      name: "DWT.CTRL",
      read: ({ dwt }) => dwt.control,
      write: ({ dwt }, value) => dwt.control = value & DWT_CTRL_CYCCNTENA_Msk,
    },
    [DWT_CYCCNT]: {
      name: "DWT.CYCCNT",
      read(host) {
        noteClockRead(host, "DWT.CYCCNT");
        return host.dwt.cycles;
      },
      write: ({ dwt }, value) => dwt.cycles = value | 0,
    },
    [DEMCR]: {
      name: "CoreDebug.DEMCR",
      read: ({ dwt }) => dwt.demcr,
      write: ({ dwt }, value) => dwt.demcr = value & CoreDebug_DEMCR_TRCENA_Msk,
    },
  };
}

/**
 * Starts `DWT.CYCCNT`, once TRCENA is set too.
 *
 * @example
 * ```ts
 * import { DWT, DWT_CTRL_CYCCNTENA_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * DWT.CTRL |= DWT_CTRL_CYCCNTENA_Msk;
 * assertEquals(DWT.CTRL, 1);
 * ```
 */
export const DWT_CTRL_CYCCNTENA_Msk = 0x1;

/**
 * The lowest bit of {@linkcode DWT_CTRL_CYCCNTENA_Msk}.
 *
 * @example
 * ```ts
 * import { DWT_CTRL_CYCCNTENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** DWT_CTRL_CYCCNTENA_Pos, 0x1);
 * ```
 */
export const DWT_CTRL_CYCCNTENA_Pos = 0;

/**
 * Powers the DWT. Without it, `DWT.CYCCNT` stands still.
 *
 * @example
 * ```ts
 * import {
 *   CoreDebug,
 *   CoreDebug_DEMCR_TRCENA_Msk,
 * } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * CoreDebug.DEMCR |= CoreDebug_DEMCR_TRCENA_Msk;
 * assertEquals(CoreDebug.DEMCR, 0x1000000);
 * ```
 */
export const CoreDebug_DEMCR_TRCENA_Msk = 0x1000000;

/**
 * The lowest bit of {@linkcode CoreDebug_DEMCR_TRCENA_Msk}.
 *
 * @example
 * ```ts
 * import { CoreDebug_DEMCR_TRCENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** CoreDebug_DEMCR_TRCENA_Pos, 0x1000000);
 * ```
 */
export const CoreDebug_DEMCR_TRCENA_Pos = 24;
