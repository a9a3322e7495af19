// The seam through which the rules follow compiled code between its steps.
import type { Context, Thread } from "./_context.ts";
import type { Span } from "./memory/_objects.ts";

// Registers are numbered r0 to r14, and then:
/** The flags N and Z. */
export const NZ = 15;
export const S0 = 16;
/** The flags C and V. */
export const CV = 48;
export const REGISTERS = 49;

/** Where an instruction's values come from and go. */
export interface Effects {
  /** What it calculates with or branches on, and the registers that get the outcome. */
  readonly sources: readonly number[];
  readonly results: readonly number[];
  /** The registers that give a load's or store's address, and those that it moves, in order. */
  readonly address: readonly number[];
  readonly transfers: readonly number[];
  readonly isLoad: boolean;
  /** It chooses by whether its sources are equal, or by which is greater. */
  readonly test: "equality" | "order" | undefined;
  /** It is a branch to a fixed place, and no call. */
  readonly isJump: boolean;
}

export interface Follower {
  /** While it is false, it hears of no instruction and no transfer. */
  readonly isActive: boolean;
  /** It may hear of one instruction twice, if a handler comes within it. */
  beforeInstruction(effects: Effects, wordsMoved: number): void;
  /** A jump has gone backwards from this address. */
  looped(pc: number): void;
  /** A load or store that is no step: in the context's own frames, a push or a pop. */
  movedOnStack(
    register: number,
    address: number,
    size: number,
    isWrite: boolean,
  ): void;
  /** These registers go to TypeScript. If the call has `ended`, all are dead. */
  passed(registers: readonly number[], hasEnded: boolean): void;
  /** The stack pointer has risen past these addresses. */
  released(start: number, end: number): void;
  /** The stack pointer of `owner` has left its stack. */
  overflowed(owner: Context, stack: Span, sp: number): void;
  /** Another thread goes on than was preempted, or was running. */
  switched(from: Thread): void;
  /** The preempted code's registers go into the exception frame at this address, or come from it. */
  movedInFrame(frame: number, isPush: boolean): void;
  /** The returning handler has changed these registers of the code that goes on. */
  spoilt(registers: readonly number[]): void;
}

/** One task's part in a deadlock. */
export interface Wait {
  readonly task: string;
  readonly mutex: number;
}
