import type { Core } from "../../core/core.ts";
import type { CoreOptions, Guess } from "../../core/options.ts";

/** How `Firmware.survey` boots an image. */
export interface SurveyOptions {
  /** The defaults here are the file's `model` and `unmodelled: "guess"`. */
  core?: CoreOptions;
  /** Maps models, memory or a `Device`, just after the image is loaded. */
  prepare?: (core: Core) => void;
}

/** A flag that takes a handler down a path of its own. */
export interface StatusFlag {
  /** The register's address. */
  readonly address: number;
  /** The word that it holds with the flag set. */
  readonly value: number;
  /** For how many of the handler's reads it must hold that. */
  readonly reads: number;
}

/** An interrupt that an image enables. */
export interface SurveyedInterrupt {
  /** Its CMSIS number. */
  readonly irq: number;
  /** Its handler's name, without `_IRQHandler` or `_Handler`. */
  readonly name: string;
  /** Whether the handler changes memory, or fails, with no flag set. */
  readonly actsAlone: boolean;
  /** The single bits that lead the handler to new code. Those that lead to most are first. */
  readonly flags: readonly StatusFlag[];
  /** The functions that it was seen to run, as `linesNotRun` takes them. */
  readonly functions: readonly string[];
}

/** Why an image reached no main loop. */
export interface SurveyStop {
  /**
   * It faulted, reset the chip, polls a register that no guess satisfies, or
   * halted: by returning, with interrupts masked, or in an error handler.
   */
  readonly kind: "fault" | "reset" | "poll" | "halt";
  /** What happened, and where. */
  readonly message: string;
  /** The address that faulted, or else the last register with no model that it read. */
  readonly address: number | undefined;
}

/** What one boot of an image shows. */
export interface Survey {
  /** Set if it reached no main loop. */
  readonly stop: SurveyStop | undefined;
  /** The `file:line` at which it was left. */
  readonly where: string;
  /** The interrupts that it enables, SysTick included. */
  readonly interrupts: readonly SurveyedInterrupt[];
  /** The values that ended its waits. */
  readonly guesses: readonly Guess[];
  /** The registers with no model that its main loop keeps reading, such as pins. */
  readonly inputs: readonly Guess[];
  /** What the code asks of the core that its options deny, such as a priority bit. */
  readonly warnings: readonly string[];
  /** The ticks until its start-up code was over, and until it last ran new code. */
  readonly ticks: { readonly toStart: number; readonly toSettle: number };
}
