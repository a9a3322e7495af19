// How a run of an image can end.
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

  static in(rule: "assertion" | "error-handler", name: string): never {
    throw new Halt(
      rule,
      rule === "assertion"
        ? `an assertion fails, in ${name}`
        : `the code stays in ${name}`,
    );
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
