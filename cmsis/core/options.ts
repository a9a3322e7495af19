/** The Cortex-M cores that can be simulated. The M33 has the DSP extension. */
export type CoreModel =
  | "cortex-m0"
  | "cortex-m0plus"
  | "cortex-m3"
  | "cortex-m4"
  | "cortex-m7"
  | "cortex-m23"
  | "cortex-m33";

/** How a {@linkcode Core} is built. */
export interface CoreOptions {
  /** The default is `"cortex-m33"`, which has every intrinsic. */
  model?: CoreModel;
  /**
   * The device's `__NVIC_PRIO_BITS`, 2..8. The default is 2 on the M0, M0+ and
   * M23, and 4 on the others.
   */
  priorityBits?: number;
  /**
   * The regions of the MPU, 0..16. The default is 16 on the M7 and 8 on the others.
   * The M0 has none.
   */
  mpuRegions?: number;
  /**
   * Bytes of RAM from `0x20000000`, at most 64 MiB. The default is 1 MiB. RAM
   * that is not used costs nothing.
   */
  ramSize?: number;
  /**
   * Makes a STREX fault if its address or size differs from its LDREX. The chip
   * lets it through, but Arm calls it unpredictable.
   */
  strict?: boolean;
  /**
   * Adds the alias regions at `0x22000000` and `0x42000000`, in which a store
   * changes one bit in one step. Only on the M3 and M4.
   */
  bitBand?: boolean;
  /**
   * What an unmapped address in the peripheral, device and vendor regions is. By
   * default it is a BusFault. With `"guess"` it is a register that stores. When
   * one instruction keeps reading it, other values are tried, nearest first,
   * until the loop ends. `core.guesses` lists those.
   */
  unmodelled?: "fault" | "guess";
}

/** A value that a core with `unmodelled: "guess"` made up to end a loop. */
export interface Guess {
  /** The register's aligned address. */
  readonly address: number;
  /** The word that it was given. */
  readonly value: number;
  /** The `file:line` that kept reading it. */
  readonly where: string;
}
