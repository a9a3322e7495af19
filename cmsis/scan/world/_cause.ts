// One thing that the hardware can do now, and that may bring an interrupt.

export interface Cause {
  /** The same cause has the same name in every run. */
  readonly name: string;
  /**
   * A `"timer"` or a `"transfer"` comes by itself in time, and can be made to come early.
   * The others come only when the scan brings them.
   */
  readonly kind: "timer" | "transfer" | "outside" | "guess";
  /** The interrupt that it brings, if that is known beforehand. */
  readonly irq?: number;
  /** Whether it changes this register, or the register decides whether it can come. */
  concerns(word: number): boolean;
  /** It `hurries` if all that it sets going is to happen at once, up to the interrupt. */
  happen(hurries: boolean): void;
}

/** Registers this close together count as one peripheral. */
export function blockOf(address: number): number {
  return address >>> 10;
}
