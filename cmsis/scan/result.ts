import type { Frame } from "../core/frame.ts";
import type { CoreModel, Guess } from "../core/options.ts";
import type { TraceEvent } from "../explore/error.ts";
import type { RaceRule } from "../rules/race_rule.ts";

/**
 * A rule that was broken, or how the firmware failed.
 *
 * - `"fault"`: the chip would fault.
 * - `"assertion"`: an assertion failed, or the code exits with an error.
 * - `"hang"`: a handler or masked code does not end, or interrupts storm.
 * - `"error-handler"`: the code stays in a function such as `Error_Handler`.
 */
export type ScanRule =
  | RaceRule
  | "fault"
  | "assertion"
  | "hang"
  | "error-handler";

/** One bug. All the races of one rule on one variable are one finding. */
export interface ScanFinding {
  /** It stays the same when lines move: it is made of the rule and the variable or function. */
  readonly id: string;
  /** What happened. */
  readonly rule: ScanRule;
  /** The variable, register or stack. Null for a failure that concerns no address. */
  readonly target: string | null;
  /** The `file:line` of each access in it, in order. */
  readonly at: readonly string[];
  /** The same for the other places where it happens. */
  readonly alsoAt: readonly (readonly string[])[];
  /** What happened, in a sentence. */
  readonly message: string;
  /** What to do about it, if that is known. */
  readonly cure?: string;
  /** The backtrace where it fails, innermost first. */
  readonly frames: readonly Frame[];
  /** For a race: the backtrace of each access in `at`. */
  readonly raceFrames: readonly (readonly Frame[])[];
  /** The steps that matter, as a table. */
  readonly timeline: string;
  /** The last steps before it, with nothing folded. It is left out of JSON. */
  readonly trace: readonly TraceEvent[];
  /** The guessed values that it rests on. */
  readonly guesses: readonly string[];
  /** Why the chip may not be able to do this, and how to settle that. Only unconfirmed ones have it. */
  readonly unconfirmed?: string;
  /** A string for the `replay` option. It holds all that the hardware did. */
  readonly replay: string;
}

/** An interrupt that the firmware enables. */
export interface ScanInterrupt {
  /** Its CMSIS number. */
  readonly irq: number;
  /** Its handler's name, without `_IRQHandler` or the like. */
  readonly name: string;
  /**
   * Where its arrivals come from. It is `"unarmed"` if no described peripheral is ever
   * set up to raise it, and `"unused"` if it has only the default handler.
   */
  readonly source: "described" | "guessed" | "unarmed" | "unused";
  /** How often its handler ran, in all runs together. */
  readonly runs: number;
  /** How many of `instructions` ran in it. */
  readonly instructionsRun: number;
  /** Those of its handler and of all that this calls. */
  readonly instructions: number;
}

/** A variable that one context writes, and another reads or writes. */
export interface ScanVariable {
  /** Without array indices. */
  readonly name: string;
  /** The contexts that read it. */
  readonly readers: readonly string[];
  /** Those that write it, once an interrupt is on. */
  readonly writers: readonly string[];
  /** What was seen to keep them apart. A mutex or a flag of the code's own shows as `"none seen"`. */
  readonly protection: "masking" | "exclusives" | "one writer" | "none seen";
}

/** The main stack, or a task's. */
export interface ScanStack {
  /** Whose it is. */
  readonly name: string;
  /** In bytes. For the main stack, that is down to the nearest variable. */
  readonly size: number;
  /** The most that was in use. */
  readonly peak: number;
}

/** What {@linkcode scan} found, and what ran. It is plain data. */
export interface ScanResult {
  /** It is `"clean"` only with no findings, none `unconfirmed`, and no `doubts`. */
  readonly verdict: "findings" | "clean" | "inconclusive";
  /** Faults come first. */
  readonly findings: readonly ScanFinding[];
  /** What cannot be told from something that the chip does not do. */
  readonly unconfirmed: readonly ScanFinding[];
  /** Why the firmware cannot be called clean, each with the cure. */
  readonly doubts: readonly string[];
  /** The family, if it is a described one. */
  readonly chip: string | null;
  /** The core that it ran on. */
  readonly core: CoreModel;
  /** The function and line where the thread settled or ended. Null if it never did. */
  readonly mainLoop: string | null;
  /** In the order of their numbers. */
  readonly interrupts: readonly ScanInterrupt[];
  /** In the order of their names. */
  readonly variables: readonly ScanVariable[];
  /** The main stack comes first. */
  readonly stacks: readonly ScanStack[];
  /** By source file. Those with `main`, a task or a handler come first. */
  readonly linesNotRun: Readonly<Record<string, readonly number[]>>;
  /** The values that were made up for registers with no description. */
  readonly guesses: readonly Guess[];
  /** What the code relies on that is not modelled, and rules that cannot work. */
  readonly warnings: readonly string[];
  /** The runs from reset, the runs with a preemption, and what they took of the budget. */
  readonly counts: {
    readonly drives: number;
    readonly preemptions: number;
    readonly instructions: number;
  };
}
