import type { HardwareEvent } from "../explore/scenario.ts";
import type { PeripheralDescription } from "./description.ts";

/** How {@linkcode Chip.load} sets a board up. */
export interface BoardOptions {
  /** Gets each byte as a peripheral sends it. */
  onOutput?: (peripheral: string, byte: number) => void;
  /**
   * Gets each warning once: the code relies on something that is not modelled, or does
   * not fit the chip. By default they go to `explore`'s warnings, or else to `console.warn`.
   */
  onWarning?: (text: string) => void;
}

/** A {@linkcode Chip}'s peripherals around one core. A name is as in the reference manual. */
export interface Board {
  /**
   * Queues input: bytes for a UART, the answers of an SPI or I2C device, or an ADC's
   * results. Text counts as UTF-8. It comes at the line's pace, and waits while the
   * receiver is off or full.
   *
   * @throws {RangeError} If there is no such peripheral, or it takes no input.
   */
  feed(name: string, input: string | ArrayLike<number>): void;
  /** All the bytes that it has sent. Those of I2C include each address. */
  output(name: string): Uint8Array;
  /**
   * A view of its registers. A port or a test that uses it acts as the processor does.
   * In an event or a `when`, it reads and writes the plain bits.
   */
  peripheral<Fields = Record<string, number>>(name: string): Fields;
  /** Drives a pin of a port such as `"GPIOC"`, `"P0"` or the RP2040's `"GPIO"`. */
  setPin(port: string, pin: number, isHigh: boolean): void;
  /** Puts bytes into flash, as a programmer would, over whatever is there. */
  program(address: number, bytes: ArrayLike<number>): void;
  /**
   * Adds a peripheral. Where its registers lie on those of another, it wins.
   *
   * @throws {RangeError | TypeError} For a mistake, with its path in the description.
   */
  add(description: PeripheralDescription): void;
  /**
   * For a scenario's `events`: all that the outside world can do, and all that can be
   * under way, such as `"USART2 receives a byte"` and `"TIM3 counts on"`. Each makes that
   * one thing happen now. Its `times` is 1, or the amount of input that has been fed.
   */
  readonly events: HardwareEvent[];
  /** The core's frequency, as the code has set the clocks up by now. */
  readonly hertz: number;
  /** The name of the first UART that the code has turned on, if any. */
  readonly uart: string | undefined;
  /** The start of each KiB where the code has touched a register that is not described. */
  readonly undescribed: number[];
}
