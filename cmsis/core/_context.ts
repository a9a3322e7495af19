// Who acts: a handler, `main`, a task on either stack pointer, or the hardware.
import type { Span } from "./memory/_objects.ts";

/** No two that are alive have one `id`. */
export interface Context {
  readonly id: number;
  readonly kind: "thread" | "handler" | "hardware";
  readonly irq?: number;
  /** Of a thread. */
  readonly name?: string;
}

/** `main`, or a task. */
export interface Thread extends Context {
  readonly name: string;
  /** The object, heap block or region that it runs in. Undefined on the main stack. */
  readonly stack?: Span;
  /** What the kernel knows it by, if the kernel is known. */
  readonly handle?: number;
}

export const MAIN: Thread = { id: 0, kind: "thread", name: "main" };
export const HARDWARE: Context = { id: 1, kind: "hardware" };

export function handlerContext(irq: number): Context {
  return { id: irq + 16, kind: "handler", irq };
}
