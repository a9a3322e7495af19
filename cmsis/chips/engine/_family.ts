import type { CoreOptions } from "../../core/options.ts";
import type { Span } from "../../core/memory/_objects.ts";
import type { CoreValues } from "../../core/memory/_values.ts";
import type { PeripheralDescription } from "../description.ts";
import type { Bus } from "./_functions.ts";

/** What differs between the chips and boards of one family. */
export interface Variant {
  readonly flashSize: number;
  /** In hertz. */
  readonly crystal: number;
}

/** All that is known of a kind of chip. */
export interface Family {
  readonly coreOptions: CoreOptions;
  /** Memory that is erased to ones, and programmed. The main one comes first. */
  readonly flash: readonly Span[];
  /** Beside the core's own, at 0x20000000. */
  readonly ram: readonly Span[];
  /** Read-only memory that the factory has filled. The rest of it reads as ones. */
  readonly constants?: {
    readonly span: Span;
    readonly halfwords: ReadonlyMap<number, number>;
  };
  /** The main flash also shows at address 0. */
  readonly showsFlashAtZero: boolean;
  /** Where it has peripherals, described or not. */
  readonly windows: readonly Span[];
  /** Writes 4, 8 and 12 KiB above a register here toggle, set and clear its bits. */
  readonly atomicAliases?: Span;
  /** The core's cycles for one count of SysTick's reference clock. */
  readonly sysTickCycles: number;
  /** The peripheral that defines `hertz`, the core's clock. A bare board has none. */
  readonly clockName?: string;
  readonly peripherals: readonly PeripheralDescription[];
  /** Other names of peripherals that share their registers. */
  readonly synonyms?: Readonly<Record<string, string>>;
  /** Adds what data cannot describe. */
  install?(values: CoreValues, bus: Bus): void;
}

export function span(start: number, bytes: number): Span {
  return { start, end: start + bytes };
}
