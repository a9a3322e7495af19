/**
 * A local variable's value. A pointer is its address, and 64 bits are a bigint. Of a long
 * array only the start is there. The string is `"optimised out"`, or `"unreadable"` for
 * what lies in no memory or is stored in a way that is not understood.
 */
export type LocalValue = number | bigint | string | readonly LocalValue[] | {
  readonly [field: string]: LocalValue;
};

/** One call in the backtrace of compiled code. An inlined call has its own. */
export interface Frame {
  /** Its name, or its address if the file has none. */
  readonly function: string;
  /** As the compiler was given it. Undefined without debug information. */
  readonly file: string | undefined;
  /** That of the failure, or of the call of the frame before it. */
  readonly line: number | undefined;
  /** The parameters and variables in scope. */
  readonly locals: Readonly<Record<string, LocalValue>>;
  /** It did not call the frame before it. That is a handler, which has preempted it. */
  readonly isPreempted?: boolean;
}
