// What a rule hears of a run, and what it reports.
import { ecb_ctz32 } from "../../ecb/count.ts";
import type { Context, Thread } from "../core/_context.ts";
import type { Machine } from "../core/_machine.ts";
import type { CacheOperation } from "../core/_observer.ts";
import { SYSTICK } from "../core/exceptions/_irq.ts";
import type { Span } from "../core/memory/_objects.ts";
import type { RaceRule } from "./race_rule.ts";
import type { Ledger, Note } from "./_ledger.ts";

export type { Context };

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

/** A read by compiled code, whose value is followed. It is replaced, never changed. */
export interface Reading {
  /** Negative for a spoilt register, which no read gave. */
  readonly word: number;
  readonly lanes: number;
  readonly value: number;
  readonly read: Mark;
  /** The bits that others have changed since, and the last write that changed one. */
  readonly stale: number;
  readonly change?: Mark;
  /** Its reader has since written the word itself. */
  readonly isWrittenBack?: boolean;
  /** Its reader has since slept, or given way to another task. */
  readonly hasWaited?: boolean;
  /** For a chip's counter: the scene's `cycles` then, and for how many the reader was held up. */
  readonly counter?: {
    readonly value: number;
    readonly at: number;
    readonly delay: number;
  };
}

/** What a value reaches: memory other than the stack, an address, or a test that chooses a branch. */
export type Use = "store" | "address" | "equality" | "order";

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
  /** The followed reads that a value which compiled code writes depends on. */
  readonly origins: readonly Reading[];
  readonly isCompiled: boolean;
  readonly isRegister: boolean;
  /** A hook, an event or `onRaise` made it. */
  readonly isByHardware: boolean;
  /** A write that leaves other bits as it finds them, as through a bit-band alias. */
  readonly isAtomic: boolean;
}

/** Who touches a word, in any run so far. */
export interface Usage {
  /** Several contexts write some one byte of it. */
  readonly hasSeveralWriters: boolean;
  /** The lanes of that kind to which compiled code writes 0. */
  readonly clearedLanes: number;
  readonly isWrittenByTick: boolean;
  /** One context writes it, and another reads or writes it. */
  readonly isShared: boolean;
  /** Some access to it moves only a piece of a scalar. */
  readonly hasPieces: boolean;
  /** That holds for some shared word. */
  readonly someScalarIsInPieces: boolean;
  /** Some code sleeps, and a handler writes it. A tick's counts only if another's word does. */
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
  /** Its name, if it is no variable or register. */
  readonly target?: string;
  /** Findings that differ in this are tested apart. */
  readonly variant?: string;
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
  /** The source line of compiled code. In a port it is empty. */
  readonly line: string;
  /** Has the value of the read under way followed. */
  follow(): Reading;
  /** Whether the running code holds a value that depends on a stale read of `word`. */
  holdsStale(word: number): boolean;
  /** Undefined in a run that does not go by the census, and so keeps notes on all words. */
  usageOf(word: number): Usage | undefined;
  /** The least that the chip would have taken so far. Only differences mean anything. */
  readonly cycles: number;
  /** Says that an arrival now differs from one before, though no access shows that. */
  expose(): void;
  report(finding: Finding): void;
}

/** A rule keeps all that it remembers in its ledger, so the search can save and compare that. */
export interface Rule<N extends Note = Note> {
  /** Whether it starts notes on such a word. */
  concerns?(usage: Usage): boolean;
  /** The same, for a rule that can tell from a write, or an access to a register, alone. */
  wants?(touch: Touch, machine: Machine): boolean;
  /** While it has notes, it hears of other words too. */
  readonly followsAll?: boolean;
  /** All in a note that can change a later finding. */
  hash?(note: N): number;
  touched?(
    touch: Touch,
    ledger: Ledger<N>,
    scene: Scene,
    isConcerned: boolean,
  ): void;
  /** A value that depends on these reads is put to a use. */
  used?(
    origins: readonly Reading[],
    use: Use,
    ledger: Ledger<N>,
    scene: Scene,
  ): void;
  /** Compiled code has jumped backwards from `pc`. */
  looped?(context: Context, pc: number, ledger: Ledger<N>, scene: Scene): void;
  /** Its stack pointer has risen to `sp`. */
  released?(
    context: Context,
    sp: number,
    ledger: Ledger<N>,
    scene: Scene,
  ): void;
  overflowed?(owner: Context, stack: Span, sp: number, scene: Scene): void;
  switched?(from: Thread, scene: Scene): void;
  usedSpoilt?(register: number, spoiling: Mark, scene: Scene): void;
  /** The context returns, or idles for good. Its notes are dropped afterwards. */
  ended?(context: Context, ledger: Ledger<N>, scene: Scene): void;
  /** It has executed a WFI or WFE, whether or not that slept, or asked for a task switch. */
  waited?(
    context: Context,
    how: "sleep" | "yield",
    ledger: Ledger<N>,
    scene: Scene,
  ): void;
  slept?(context: Context, ledger: Ledger<N>, scene: Scene): void;
  maintained?(operation: CacheOperation, ledger: Ledger<N>, scene: Scene): void;
}

/** Whether it is the handler of a timer that comes again anyway, so that no sleep depends on it. */
export function isTick(
  { irq }: Context,
  { chipFacts: chip }: Machine,
): boolean {
  return irq !== undefined &&
    (irq === SYSTICK || chip?.isPeriodic(irq) === true);
}

/** A read, after a write to its word by another context or by a peripheral. */
export function afterChange<
  T extends Pick<Reading, "lanes" | "value" | "read" | "stale" | "change">,
>(
  note: T,
  { word, lanes, changed, value, by }: Touch,
  scene: Scene,
): T {
  const flipped = (changed ?? value ^ note.value ^ note.stale) & lanes &
    note.lanes;
  if (flipped === 0) return note;
  // What its own access makes a peripheral do is no news to it.
  if (note.read.by.id === by.id) {
    return { ...note, value: note.value ^ flipped };
  }
  const stale = note.stale ^ flipped;
  return { ...note, stale, change: stale === 0 ? undefined : scene.mark(word) };
}

/** The address of the lowest byte that has one of `bits`. */
export function addressIn(word: number, bits: number): number {
  return word + (ecb_ctz32(bits) >> 3);
}
