// The core's seams. It knows the explorer and compiled code only by these.
import type { Thread } from "./_context.ts";
import type { Effects, Follower, Wait } from "./_follower.ts";
import type { Restore } from "./_saving.ts";
import type { Exception } from "./exceptions/_priorities.ts";
import type { Frame } from "./frame.ts";
import type { Access } from "./memory/_access.ts";

/** What a step does to the state that other code can see. */
export type Effect =
  /** Reads memory or a register. */
  | "load"
  /** Writes memory or a register, or makes an interrupt or event pending. */
  | "store"
  /** Reads or sets a mask, a priority or the monitor, or does nothing. */
  | "control"
  /** Lets time pass. */
  | "wait";

/**
 * Follows steps. A step is a memory access, or an intrinsic that touches masks,
 * the NVIC, the monitor or sleep. Each is announced by `beforeStep` and, unless
 * it faults, reported by `accessed` or `executed` before any handler that it
 * releases.
 */
export interface Observer {
  /** May make interrupts pending and dispatch them. */
  beforeStep(): void;
  accessed(
    access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void;
  executed(
    operation: string,
    effect: Effect,
    value?: number,
    irq?: number,
  ): void;
  entered(exception: Exception): void;
  returned(exception: Exception): void;
  handlerThrew(error: unknown): void;
  /** Asked while nothing wakes the core. True if it made something happen. */
  whileAsleep(alarmMayWake: boolean): boolean;
  /** Calls what an alarm does, as hardware. */
  alarm?(fn: () => void): void;
  /** `waitUntil` begins. It calls the result after each round that fails. */
  declareWait(): () => void;
  /**
   * Compiled code is in a loop that only an interrupt or the hardware can end, or that
   * `polls` nothing and has no end. True if it made something happen.
   */
  whileSpinning?(
    loop: { polls: boolean; isMasked: boolean },
    hasAlarm: boolean,
  ): boolean;
  /** Compiled code has thrown, and its registers and stacks are still as they were. */
  beforeUnwinding?(error: unknown): void;
  /** Whether a register gives the same until an alarm or a write. By default the chip says. */
  isSteadyAt?(address: number): boolean;
}

/**
 * Follows data, also where no step moves it: in snapshots and in peripheral
 * models. `word` is an aligned address, and `lanes` the bits that are meant. An
 * access `isPrivate` if it is to a stack that no other context has touched.
 */
export interface Watcher {
  read(word: number, lanes: number, isPrivate: boolean): void;
  wrote(
    word: number,
    lanes: number,
    before: number,
    after: number,
    isPrivate: boolean,
  ): void;
  /** A stack pointer has risen past these addresses. */
  released(start: number, end: number): void;
  /** The running code made what memory does not hold, such as an object. */
  created(): void;
  /** The running code got a value by no step: a snapshot, or from compiled code. */
  passed(value: number): void;
  /** A handler would do more here than its accesses show, as on a deeper stack. */
  exposed(): void;
  /** The preempted code does not go on where it was, with its registers intact. */
  redirected(): void;
  /** A peripheral model used an intrinsic or an interrupt line. */
  touchedCore(operation: string): void;
}

/** Hears of each access to memory that is not private, and of the bits that it `changed`. */
export type Spy = (
  word: number,
  lanes: number,
  isWrite: boolean,
  changed: number,
) => void;

/** Maintenance of the data cache. */
export interface CacheOperation {
  readonly cleans: boolean;
  readonly invalidates: boolean;
  /** The bytes that are meant. Compiled code gives only one, and none means all. */
  readonly span?: { readonly start: number; readonly end: number };
}

/** The words of stacks that count as shared memory. */
export interface SharedStack {
  readonly isEmpty: boolean;
  /** A word has been seen to be shared, but does not count yet. */
  readonly isStale: boolean;
  has(word: number): boolean;
  /** Notes a word that ought to count too. */
  noteShared(word: number): void;
}

/** What the rules ask of a chip. */
export interface ChipFacts {
  /** The core's frequency by now. A board with no chip has none. */
  readonly hertz: number | undefined;
  isCounterAt(address: number): boolean;
  /** Whether a timer raises this interrupt again and again. */
  isPeriodic(irq: number): boolean;
  /** The base of the described peripheral that has a register here. */
  baseOf(address: number): number | undefined;
  /** The bits at `address` that the processor's last write, to `written`, was meant to clear, and did. */
  clearedFlags(address: number, written: number): number;
  /**
   * The fewest cycles that the counter at `address` needs from one value to another.
   * Infinity unless it runs, and `compare` is another register of its peripheral.
   */
  cyclesToCount(
    address: number,
    from: number,
    compare: number,
    to: number,
  ): number;
}

/** The described peripherals around a core. */
export interface ChipHardware<Device> {
  deviceAt(address: number): Device | undefined;
  /** What takes a write to read-only memory, if that is flash. */
  flashAt(address: number): Device | undefined;
  nameAt(address: number): string | undefined;
  /** Whether reading here does nothing, and gives the same until an alarm or a write. */
  isSteadyAt(address: number): boolean;
  reset(): void;
}

/** What runs compiled code on a core. */
export interface Processor {
  /** An instruction is under way, so it starts handlers itself. */
  readonly isRunning: boolean;
  /** It is to go on later, and takes what is pending then. */
  readonly isPaused: boolean;
  /** The `file:line` at which it last threw, until it runs again. */
  readonly failedAt: string | undefined;
  /** Counts its calls and register accesses, which its state does not show. */
  readonly outsideEvents: number;
  /** The instruction under way, and its stack pointer. Both are unsigned. */
  readonly pc: number;
  readonly sp: number;
  /** Those that no exception frame holds, so each handler must preserve them itself. */
  readonly unstackedRegisters: readonly number[];
  /** The addresses that the main stack may fill. */
  readonly mainStack: { readonly start: number; readonly end: number };
  /** How many instructions it has run. */
  readonly instructions: number;
  /** Hears what it does between steps. */
  follower: Follower | undefined;
  /** Why a rule cannot work on this file, by the rule. */
  readonly blindSpots: Readonly<Record<string, string>>;
  /** Those of the instruction under way, and the register that its access moves. */
  effects(): Effects;
  transferred(): number;
  /** The thread in whose frames `address` lies. */
  frameOwnerOf(address: number): Thread | undefined;
  /** Whether it lies in any thread's stack, in use or not. */
  isInStack(address: number): boolean;
  /** A name for a place in a heap block. */
  heapNameAt(address: number): string | undefined;
  /** The cycle of tasks that wait for one another's mutexes, if this one is in one. */
  deadlockOf(thread: Thread): readonly Wait[] | undefined;
  /** Throws to abandon the instruction under way, if a handler is to start. */
  giveWay(): void;
  /** Ends the running call. */
  stop(): void;
  /** The MPU or the flash has changed, so the pages that it keeps at hand are out of date. */
  forgetPages(): void;
  hasCodeAt(address: number): boolean;
  /** The handler in the vector table, if there is one. */
  vector(irq: number): (() => void) | undefined;
  /** The compiled function at `address`, if there is one. */
  functionAt(address: number): ((...args: never[]) => unknown) | undefined;
  /** The C `file:line` of the instruction under way. */
  location(): string;
  /** The function that it is in. */
  functionName(): string;
  /** The calls that have led there, innermost first. */
  frames(): Frame[];
  /** Their lines, outermost first, so that two places can be put in the order of the source. */
  sourcePath(): number[];
  /** Whether it is in what follows a failed assertion. */
  readonly hasGivenUp: boolean;
  /** A name for that instruction, as called from where it was. */
  site(): string;
  /** A hash of the same. */
  siteHash(): number;
  /** A hash of the registers and the innermost frames. */
  localsHash(): number;
  /** Gives the registers, and what it has put aside. */
  describeState(add: (word: number) => void): void;
  /** Gives the live parts of the stacks. */
  describeStack(add: (word: number) => void): void;
  /**
   * Whether the instruction under way is in a loop that still goes on after so many
   * `rounds`. It finds out at full speed, which spoils the run.
   */
  staysInLoop(rounds: number): boolean;
  /** What `main` is, if it is compiled from first to last. */
  entryOf(main: () => void): Entry | undefined;
  /** No JavaScript of the user's is waiting for it, so `save` holds all. */
  readonly canSave: boolean;
  save(): Restore;
}

/** A `main` that can go on from a saved point. */
export interface Entry {
  /** It starts from reset, so the firmware sets the NVIC up. */
  readonly boots: boolean;
  /** Goes on from where a restored processor was. */
  resume(): void;
}
