import type { CoreOptions } from "../core/options.ts";

/** How {@linkcode checkPort} makes inputs, and calls the port. Names are those in the C. */
export interface CheckPortOptions {
  /**
   * For a parameter or a global: a fast-check arbitrary, or one fixed value. A buffer is an
   * array or a string, and a struct a plain object, whose pointers may be arrays or objects.
   */
  inputs?: Readonly<Record<string, unknown>>;
  /**
   * For a buffer: its number of elements, the parameter that holds that, or a function of
   * the other inputs. Without it, an integer such as `len`, `count` or `size` counts the
   * pointers just before it, a `char *` is a string, and any other pointer has one element.
   */
  lengths?: Readonly<
    Record<string, number | string | ((inputs: never) => number)>
  >;
  /** These are inputs too, and are compared afterwards. The port gets them in one more argument. */
  globals?: readonly string[];
  /** Inputs for which it is false are passed over, as the C is not meant for them. */
  when?: (inputs: never) => boolean;
  /** The port gets typed arrays and plain objects, in place of `Ptr`s and views. */
  plain?: boolean;
  /** The Q flag must agree too. */
  saturation?: boolean;
  /** Functions that stand in for those that the C calls. They must keep no state. */
  replace?: Readonly<Record<string, (...args: never[]) => unknown>>;
  /** The default model is the file's. */
  core?: CoreOptions;
  /** How many random inputs follow the edge values. The default is 2,000. */
  cases?: number;
  /** The default is 1, so that a test does the same each time. */
  seed?: number;
  /** A call that takes more is a fault. The default is 10 million. */
  maxInstructions?: number;
}

/** What {@linkcode checkPort} has covered. */
export interface PortCheck {
  /** The inputs on which both ran. */
  readonly cases: number;
  /** Those were all that there are. */
  readonly isExhaustive: boolean;
  /** The `file:line`s that no input reached, in the function and in those that it calls. */
  readonly linesNotRun: readonly string[];
}
