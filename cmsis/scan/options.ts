import type { Chip } from "../chips/chip.ts";
import type { PeripheralDescription } from "../chips/description.ts";
import type { CoreOptions } from "../core/options.ts";
import type { Device } from "../device/device.ts";
import type { ScanResult } from "./result.ts";

/** Memory that neither the image nor the chip has, such as external RAM. */
export interface ScanMemory {
  /** Its address. */
  start: number;
  /** In bytes. */
  size: number;
  /** It is flash, and reads as erased. */
  readOnly?: boolean;
}

/** What {@linkcode scan} is told. The default export of the command's config file is the same. */
export interface ScanOptions {
  /** A chip or its name. The default is `Chip.of(firmware)`. With none, all peripherals are guessed. */
  chip?: Chip | string;
  /** These win over the chip's. The model comes from the chip, then the file, then `device`. */
  core?: CoreOptions;
  /** An SVD file, for the names and reset values of what is not described. */
  device?: Device;
  /** Peripherals to add to the chip. */
  peripherals?: readonly PeripheralDescription[];
  /** Registers that always read the same, by address: `{ 0x40001040: 0x5a170000 }`. */
  registers?: Readonly<Record<number, number>>;
  /** More memory. */
  memory?: readonly ScanMemory[];
  /**
   * By peripheral. A UART gets its input line by line, again and again, in place of
   * made-up bytes. An SPI, I2C or ADC gets its answers once.
   */
  input?: Readonly<Record<string, string | ArrayLike<number>>>;
  /** Functions that stand in for compiled ones. They must keep no state of their own. */
  replace?: Readonly<Record<string, (...args: never[]) => unknown>>;
  /** Variables whose races are not reported, and interrupts that need not come. */
  ignore?: readonly string[];
  /** Functions that must run. The verdict is not clean if one does not. */
  reach?: readonly string[];
  /** Only these interrupts are made to preempt, by name or number. The default is all. */
  interrupts?: readonly (string | number)[];
  /** The most preemptions in one run, 1..16. The default is 2. */
  times?: number;
  /** Also reports interleavings that correct code has too. */
  all?: boolean;
  /** The budget, in instructions. The default is 8 million. */
  instructions?: number;
  /** It stops after this long even so, and the answer then depends on the machine. */
  seconds?: number;
  /** Runs only the schedule of this finding's `replay`. Of the rest, only `replace` and `device` count. */
  replay?: string;
  /** Gets the answer so far, at each finding and about once a second. */
  onProgress?: (result: ScanResult) => void;
}
