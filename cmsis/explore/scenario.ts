import type { CoreOptions } from "../core/options.ts";

/**
 * An interrupt whose timing {@linkcode explore} varies. The explorer installs
 * and enables it.
 */
export interface Interrupt {
  /** Its CMSIS number. System exceptions such as `SysTick_IRQn` work too. */
  irq: number;
  /** The interrupt service routine. */
  handler: () => void;
  /** As for `NVIC_SetPriority`. The default is 0, the most urgent. */
  priority?: number;
  /**
   * How often it arrives, never while it is still pending. The default is 1.
   * With 0, only the scenario's own code pends it.
   */
  times?: number;
  /** Its name in timelines. */
  name?: string;
  /**
   * The peripheral's side of the event. It runs at the instant of arrival,
   * masked or not, and cannot be interrupted.
   */
  onRaise?: () => void;
}

/** What `setup` returns: one run's code, over state made inside `setup`. */
export interface Scenario {
  /** The thread-mode routine under test. It must end. */
  main: () => void;
  /** The interrupts that arrive during or after `main`. */
  interrupts?: readonly Interrupt[];
  /** Runs last, with no more arrivals. It throws to fail the schedule. */
  check?: () => void;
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
   * The steps that a schedule may take with no arrival. Then a remaining
   * arrival is delivered; with none left, it is a hang. The default is 100,000.
   */
  maxSteps?: number;
  /**
   * Called every 1,000 schedules, and after the last one of a search that
   * passes.
   */
  onProgress?: (progress: { schedules: number }) => void;
  /**
   * Runs `runs` random schedules, the same ones for the same `seed`, in place
   * of all of them.
   */
  sample?: { runs: number; seed: number };
}

/** What {@linkcode explore} returns when no schedule failed. */
export interface ExploreResult {
  /** The number of schedules that were tried. */
  schedules: number;
  /** True if they cover every timing. False for `sample` and `replay`. */
  complete: boolean;
}
