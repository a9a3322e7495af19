// What a rule hears of a run, and what it reports.
import { ecb_ctz32 } from "../../../ecb/count.ts";
import type { Machine } from "../../core/_machine.ts";
import type { CacheOperation } from "../../core/_observer.ts";
import { SYSTICK } from "../../core/exceptions/_irq.ts";
import type { RaceRule } from "../error.ts";
import type { Ledger, Note } from "./_ledger.ts";

/** `main`, a task, the hardware, or a handler. No two that are alive have one `id`. */
export interface Context {
  readonly id: number;
  readonly kind: "thread" | "handler" | "hardware";
  readonly irq?: number;
  /** Of a thread. */
  readonly name?: string;
}

/** A moment of a run that a report can point at. */
export interface Mark {
  readonly by: Context;
  /** The number of its step. */
  readonly time: number;
  /** Its place in the code, as far as the rest of the state does not give that. */
  readonly site: number;
  /** Equal marks have equal lines. */
  readonly identity: number;
  /** Its `file:line`, in the run that shows a race. */
  readonly where: string | undefined;
}

/** An access to one word. A hook's counts as that of the context which reached it. */
export interface Touch {
  readonly by: Context;
  readonly word: number;
  readonly lanes: number;
  readonly isWrite: boolean;
  /** The bits that a write changed. Undefined for a register that the code writes. */
  readonly changed: number | undefined;
  /** The bits on the bus, in their lanes. */
  readonly value: number;
  readonly isRegister: boolean;
  /** A hook, an event or `onRaise` made it. */
  readonly isByHardware: boolean;
  /** A write that leaves other bits as it finds them, as through a bit-band alias. */
  readonly isAtomic: boolean;
}

/** Who touches a word, in any run so far. */
export interface Usage {
  readonly hasSeveralWriters: boolean;
  /** One context writes it, and another reads or writes it. */
  readonly isShared: boolean;
  /** Some access to it moves only a piece of a scalar. */
  readonly hasPieces: boolean;
  /** A handler other than SysTick's writes it, and some code sleeps. */
  readonly mayEndSleep: boolean;
  /** Hardware touches it, or the cache drops its line. */
  readonly isBeyondCache: boolean;
}

/** What a rule needs to word its report. */
export interface Wording {
  readonly target: string;
  /** For each mark: who acts, and ` at file:line`. */
  readonly who: readonly string[];
  readonly at: readonly string[];
}

export interface Finding {
  readonly rule: RaceRule;
  readonly address: number;
  readonly marks: readonly (readonly [mark: Mark, note: string])[];
  /** A sentence on what was lost, and one on the cure. */
  explain(wording: Wording): readonly [string, string];
  /** A last test, which may spoil the run. */
  confirm?(machine: Machine): boolean;
}

/** The run, as a rule sees it. */
export interface Scene {
  readonly machine: Machine;
  /** The step under way. `word` is what it touches. */
  mark(word?: number): Mark;
  /** Whether `word` lies on the running code's stack. */
  isOnStack(word: number): boolean;
  report(finding: Finding): void;
}

/** A rule keeps all that it remembers in its ledger, so the search can save and compare that. */
export interface Rule<N extends Note = Note> {
  /** Whether it starts notes on such a word. */
  concerns(usage: Usage): boolean;
  /** While it has notes, it hears of other words too. */
  readonly followsAll?: boolean;
  /** All in a note that can change a later finding. */
  hash(note: N): number;
  touched(
    touch: Touch,
    ledger: Ledger<N>,
    scene: Scene,
    isConcerned: boolean,
  ): void;
  /** The context returns, or idles for good. Its notes are dropped afterwards. */
  ended?(context: Context, ledger: Ledger<N>, scene: Scene): void;
  /** It has executed a WFI or WFE, whether or not that slept, or asked for a task switch. */
  waited?(context: Context, how: "sleep" | "yield", ledger: Ledger<N>): void;
  slept?(context: Context, ledger: Ledger<N>, scene: Scene): void;
  maintained?(operation: CacheOperation, ledger: Ledger<N>, scene: Scene): void;
}

/** Whether a sleep may be waiting for what it writes. A tick comes again anyway. */
export function isWaker({ kind, irq }: Context): boolean {
  return kind === "handler" && irq !== SYSTICK;
}

/** The address of the lowest byte that has one of `bits`. */
export function addressIn(word: number, bits: number): number {
  return word + (ecb_ctz32(bits) >> 3);
}
