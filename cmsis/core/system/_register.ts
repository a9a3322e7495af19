import type { Model } from "../_models.ts";

/**
 * A 32-bit register of the core's own. `Host` is the part of the machine that it
 * involves.
 */
export interface Register<Host> {
  readonly name: string;
  read(host: Host): number;
  /** `lanes` are the bits that the access covers. The rest of `value` is 0. */
  write(host: Host, value: number, lanes: number): void;
  /** Whether it can be written in bytes and halfwords. */
  takesBytes?(model: Model): boolean;
  /** Whether unprivileged code may reach it now. */
  isOpen?(host: Host): boolean;
}

/** The registers of a block, by address. */
export type Registers<Host> = Readonly<Record<number, Register<Host>>>;

/** The part of a machine that a clock's register involves. */
export interface Clocked {
  readonly observer: object | null;
  readonly clock: { frozenReads: number };
}

const MAX_FROZEN_READS = 5_000_000;

/** A ported delay loop would otherwise wait for ever on a stopped clock. */
export function noteClockRead(host: Clocked, clock: string): void {
  if (host.observer || ++host.clock.frozenReads <= MAX_FROZEN_READS) return;
  host.clock.frozenReads = 0;
  throw new Error(
    `${clock} was read ${MAX_FROZEN_READS} times while no time passed: run it under explore, or call core.advance(cycles) in the loop that waits for it`,
  );
}
