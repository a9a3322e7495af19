import type { CoreOptions } from "../core/options.ts";

import type { ExploreError, Race } from "./error.ts";

/**
 * An interrupt whose timing {@linkcode explore} varies. The explorer installs
 * it, and enables it unless `setup` disabled it.
 */
export interface Interrupt {
  /** Its CMSIS number. System exceptions such as `SysTick_IRQn` work too. */
  irq: number;
  /**
   * The interrupt service routine. Only SVCall's gets an argument. Without it,
   * the loaded firmware's vector table gives it.
   */
  handler?: (svcNumber: number) => void;
  /** As for `NVIC_SetPriority`. The default is what `setup` set, or else 0. */
  priority?: number;
  /**
   * How often it arrives, never while it is still pending. The default is 1.
   * With 0, only the scenario's own code pends it. At most 100,000. For a running
   * SysTick it counts the ticks in running code: those that a wait needs are free.
   */
  times?: number;
  /** Its name in timelines. */
  name?: string;
  /**
   * The peripheral's side of the event. It runs at the instant of arrival,
   * masked or not, and cannot be interrupted.
   */
  onRaise?: () => void;
  /**
   * Whether the hardware can do this now. An arrival waits for it, and is dropped
   * if it never holds. It is no step, and must change nothing.
   */
  when?: () => unknown;
}

/**
 * Hardware that acts without an interrupt, or while one is already pending: a
 * DMA transfer, an edge, a second source on one line. It is tried wherever an
 * arrival is.
 */
export interface HardwareEvent {
  /** What happens. It cannot be interrupted, and may call `core.raise`. */
  run: () => void;
  /** How often it happens. The default is 1, and the most 100,000. */
  times?: number;
  /** Its name in timelines. */
  name?: string;
  /** As for an {@linkcode Interrupt}. */
  when?: () => unknown;
  /** It draws no warning if it happens in no schedule. */
  optional?: boolean;
}

/** What `setup` returns: one run's code, over state made inside `setup`. */
export interface Scenario {
  /** The thread-mode routine under test. It must end, unless `endless`. */
  main: () => void;
  /** The interrupts that arrive during or after `main`. */
  interrupts?: readonly Interrupt[];
  /** What the hardware does by itself meanwhile. */
  events?: readonly HardwareEvent[];
  /**
   * How many alarms of `core.after` may ring in running code, each tried wherever an
   * arrival is. Those that a sleep or a wait needs are free. At most 100,000.
   */
  alarms?: number;
  /** Runs last, with no more arrivals. It fails by throwing or returning false. */
  check?: () => void;
  /**
   * Named conditions, asked after each `check`. If one holds in no schedule, the
   * search fails as `"unreached"`.
   */
  sometimes?: Readonly<Record<string, () => unknown>>;
  /**
   * Lists all JavaScript state that the scenario changes: records and peripheral
   * models. Giving it, even as `() => []`, lets the search skip schedules that
   * repeat others. It promises that `main` and handlers learn of one another only
   * through simulated memory and registers.
   */
  notes?: () => readonly unknown[];
  /**
   * Holds all JavaScript data that the scenario changes: plain objects, arrays,
   * typed arrays, `Map` and `Set`. A `Ptr`, view or function in it counts by
   * identity. It makes the promise of `notes`. If `main` is a firmware's `entry`
   * or `boot`, the search also saves it and restores it in place, so that
   * schedules need not start from `setup`.
   */
  state?: object;
  /**
   * `main` need not return. Once nothing more can arrive, a repeated state, a
   * sleep with no end or the `horizon` ends the run, and `check` follows. A loop
   * that does not sleep first finishes its round. Idling with interrupts masked is
   * still a hang.
   */
  endless?: boolean;
}

/** Bounds and modes of {@linkcode explore}. */
export interface ExploreOptions {
  /** How each schedule's core is built. */
  core?: CoreOptions;
  /**
   * Runs only the schedule that an {@linkcode ExploreError} gave, even if
   * `sample` is set too.
   */
  replay?: string;
  /**
   * A search that needs more schedules fails as `"limit"`. The default is
   * 1,000,000.
   */
  maxSchedules?: number;
  /**
   * The steps that a schedule may take with no arrival, loops aside. Then a
   * remaining arrival is delivered; with none left, it is a hang. The default is
   * 100,000.
   */
  maxSteps?: number;
  /**
   * The most arrivals in a schedule that interrupt running code. If that cuts
   * anything off, the result has `complete: false`.
   */
  maxPreemptions?: number;
  /**
   * The most arrivals in a schedule, of all interrupts and events together. If
   * their `times` add up to more, the result has `complete: false`. A wait that
   * needs one more arrival is then no hang.
   */
  maxArrivals?: number;
  /**
   * The ticks for which a loop is followed with nothing arriving, up to 2^24. A
   * longer timeout counts as none. The default is 2^17.
   */
  horizon?: number;
  /**
   * Also tries peripheral writes, software's exceptions and writes to ICER taking
   * effect late, which finds a missing `__DSB` or `__ISB`.
   */
  lateEffects?: boolean;
  /**
   * Also fails, as `"race"`, on a lost update, a torn value, a sleep on a stale
   * value or missing cache maintenance, whatever `check` says. `ignore` names
   * variables, fields or registers to leave out. `all` adds every other access
   * between two of a preempted context, which correct code has too.
   */
  races?: boolean | { ignore?: readonly string[]; all?: boolean };
  /** Gets each distinct race, with the error that it would have been, and the search goes on. */
  onRace?: (race: Race, error: ExploreError) => void;
  /**
   * Gets each warning once: a way in which a pass means less than it seems. The
   * default is `console.warn`.
   */
  onWarning?: (text: string) => void;
  /**
   * Called every 1,000 schedules, and after the last one of a search that
   * passes. After 5 s, `advice` says what would make the search faster, if anything
   * would. That is also printed, unless there is an `onWarning`.
   */
  onProgress?: (progress: { schedules: number; advice?: string }) => void;
  /** Called after a search that passes, with what it covered. */
  onSummary?: (summary: ExploreSummary) => void;
  /**
   * Runs `runs` random schedules, the same ones for the same `seed`, in place
   * of all of them.
   */
  sample?: { runs: number; seed: number };
}

/** A loop in which some rounds got no arrival, though one could have mattered. */
export interface ShortenedLoop {
  /** Its `file:line`. */
  where: string;
  /** How many rounds it has, or `Infinity` if it has no end. */
  rounds: number;
  /** How many of them got every arrival, or were proved to need none. */
  tried: number;
}

/** What a search that passed has covered. */
export interface ExploreSummary {
  /** The number of schedules that were tried. */
  schedules: number;
  /** The distinct states that it remembered. 0 without `notes` or `state`. */
  states: number;
  /** All that it left out, beside what `maxPreemptions` cuts off. */
  shortened: ShortenedLoop[];
}

/** What {@linkcode explore} returns when no schedule failed. */
export interface ExploreResult {
  /** The number of schedules that were tried. */
  schedules: number;
  /**
   * True if they cover every timing. False for `sample` and `replay`, and if
   * `maxPreemptions` or `maxArrivals` cut any off.
   */
  complete: boolean;
}
