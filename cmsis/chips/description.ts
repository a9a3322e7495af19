/**
 * A number, or C's expression syntax over the names of a peripheral: `"CR.EN && !TXE"`.
 * A name is a register, `REGISTER.FIELD`, a field that only one register has, one of
 * `state` or `defines`, or any of those after another peripheral's name and a dot.
 * Division keeps fractions, and bitwise operators give 32 unsigned bits.
 */
export type Expression = string | number;

/**
 * C's statements: assignments (`=`, `|=`, `&=`, `^=`, `+=`, `-=`), calls, `if`, `else`
 * and blocks. They are the hardware's side, so they can change read-only bits.
 */
export type Statements = string;

/**
 * What a write by the processor does to bits, in the words of ST's manuals.
 *
 * - `"rw"` stores them.
 * - `"r"` and `"w"` store nothing, though a rule sees what was written. So a `"w"` bit
 *   clears itself.
 * - `"rc_w1"` and `"rc_w0"` are cleared by writing 1 and 0.
 * - `"rs"` is set by writing 1.
 */
export type BitAccess = "rw" | "r" | "w" | "rc_w1" | "rc_w0" | "rs";

/** One register of 32 bits. */
export interface RegisterDescription {
  /** Its offset from the peripheral's base. */
  at: number;
  /** Its value at reset. The default is 0. */
  reset?: number;
  /** That of all bits that do not give their own. The default is `"rw"`. */
  access?: BitAccess;
  /** Its fields, each a name, a position and perhaps an access: `"EN 0, MODE 3:1, DONE 7 rc_w1"`. */
  bits?: string;
  /** Writes are ignored unless this holds. */
  writable?: Expression;
  /** It is another address of this register. */
  alias?: string;
  /** It reads as this register, unless it is `"w"`, and writing 1 sets bits there. */
  sets?: string;
  /** The same for clearing. */
  clears?: string;
  /** The same for toggling. */
  toggles?: string;
  /** When it asks DMA to read it, and when to write it. */
  dma?: { read?: Expression; write?: Expression };
}

/** Something that a peripheral does. It needs `on` or `while`. */
export interface RuleDescription {
  /** Its name in `board.events`, after the peripheral's. */
  name?: string;
  /**
   * What sets it off.
   *
   * - `"read DR"` or `"write DR"`. With `"write CR.START"`, a write with 1 in that field.
   *   `value` holds the bits written, `previous` the register before, and `size` the bytes.
   * - `"change EXPRESSION"`, with `value` and `previous`.
   * - `"outside"`: an event of `board.events`, such as a button.
   * - `"write flash"`, with `address`, `size` and `value`.
   * - `"reset"`: a reset of the chip after power-up.
   */
  on?: string;
  /** With `on`: it is ignored unless this holds. */
  if?: Expression;
  /** It runs whenever this holds, again and again. A delay is dropped once it does not. */
  while?: Expression;
  /** The delay, in the core's cycles. Without it, it runs at once. */
  after?: Expression;
  /** How often `do` runs each time. The default is 1. */
  repeat?: Expression;
  /** What happens. */
  do: Statements;
}

/** A register that counts by itself. It costs nothing until it has a flag to change. */
export interface CounterDescription {
  /** Its name in `board.events`, after the peripheral's. The default is `"counts on"`. */
  name?: string;
  /** The register, or one of `state`. */
  count: string;
  /** It runs while this holds. */
  while: Expression;
  /** The core's cycles for one count. */
  cycles: Expression;
  /** Its last value before 0. */
  top: Expression;
  /** Where it rolls over, with no `onWrap`, if it is above `top`. The default is 2^32 - 1. */
  max?: Expression;
  /** It counts down while this holds. */
  down?: Expression;
  /** What happens as it goes from `top` to 0, or back. */
  onWrap?: Statements;
  /** What happens as it reaches a value. A negative one is never reached. */
  compares?: readonly { at: Expression; do: Statements }[];
}

/** A peripheral as data, for {@linkcode Board.add}. */
export interface PeripheralDescription {
  /** As in the reference manual. */
  name: string;
  /** Its address. */
  base: number;
  /** By name. A number is the offset of a plain register. */
  registers: Readonly<Record<string, number | RegisterDescription>>;
  /** What it holds that no register shows, with the values at reset. */
  state?: Readonly<Record<string, number>>;
  /** Names for expressions. */
  defines?: Readonly<Record<string, Expression>>;
  /** Registers and fields that always read as an expression: `{ READY: "ON" }`. */
  mirrors?: Readonly<Record<string, Expression>>;
  /**
   * Each interrupt line is high while its expression holds. While it is `periodic`, it
   * rises again and again by itself, so that no sleep can miss it. While it is `armed`,
   * `scan` expects it to come. By default that is when setting every flag would raise it.
   */
  lines?: readonly {
    irq: number;
    while: Expression;
    periodic?: Expression;
    armed?: Expression;
  }[];
  /** What it does. */
  rules?: readonly RuleDescription[];
  /** What counts. */
  counters?: readonly CounterDescription[];
  /** The registers and `state` that outlive a reset, or `true` for all. */
  retains?: boolean | readonly string[];
  /** Modes that are not described. The board warns, by this name, if one comes to hold. */
  lacks?: Readonly<Record<string, Expression>>;
}
