// How a run of an image can end.
import { describeCall } from "../../firmware/debug/_assertions.ts";
import type { DeadEnd } from "../../firmware/debug/_dead_ends.ts";
import type { Cpu } from "../../firmware/thumb/_cpu.ts";
import type { ScanRule } from "../result.ts";

/** Thrown where the firmware has failed in a way that the core does not see. */
export class Halt {
  readonly rule: ScanRule;
  readonly message: string;
  /** Set for a timeout: the instruction to blame. */
  readonly pc: number | undefined;

  constructor(rule: ScanRule, message: string, pc?: number) {
    this.rule = rule;
    this.message = message;
    this.pc = pc;
  }

  static in(rule: DeadEnd, name: string, cpu: Cpu): never {
    if (rule === "error-handler") {
      throw new Halt(rule, `the code stays in ${name}`);
    }
    // One that gives up at once is stopped at its start, where it still has its arguments.
    throw new Halt(rule, describeCall(name, cpu));
  }
}

/** Thrown to end a run that has not failed. */
export const OVER = { message: "the run is over" };

export interface Failure {
  readonly rule: ScanRule;
  readonly message: string;
  /** The instruction to blame: for a dead end, the call that led there. */
  readonly pc: number;
  /** What a fault could not reach. */
  readonly address?: number;
  readonly isUnmapped?: boolean;
  /** It shows in no one step, but in how long something has gone on. */
  readonly isTimeout?: boolean;
}

export type Ending =
  /** It was ended from outside, or `main` has returned, or it has reset the chip. */
  | { readonly kind: "over" | "exited" | "reset"; readonly pc: number }
  | { readonly kind: "failed" } & Failure;
