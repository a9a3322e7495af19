import { inTurn, type Restore, saveElements, saveFields } from "../_saving.ts";
import { HARD_FAULT, NMI } from "./_irq.ts";

/** The execution priority of thread mode: anything may preempt it. */
const THREAD_PRIORITY = 256;

/** The state of one interrupt or system exception. */
export interface Exception {
  /** The CMSIS number: the exception number minus 16. */
  readonly irq: number;
  /** As in the priority register: left-aligned in a byte. */
  priority: number;
  enabled: boolean;
  pending: boolean;
  active: boolean;
  lineHigh: boolean;
  /** Software has disabled it, as against never having enabled it. */
  wasDisabled: boolean;
  handler: ((svcNumber?: number) => unknown) | undefined;
}

/** Priorities and masks: decides which exception runs next, and runs none. */
export class Nvic {
  primask = 0;
  faultmask = 0;
  basepri = 0;
  prigroup = 0;
  /** Only the exceptions in use, by number, which keeps a new core cheap. */
  readonly exceptions: Exception[] = [];

  exception(irq: number): Exception {
    for (const exception of this.exceptions) {
      if (exception.irq === irq) return exception;
    }
    const exception: Exception = {
      irq: irq | 0,
      priority: irq === NMI ? -2 : irq === HARD_FAULT ? -1 : 0,
      enabled: irq < 0,
      pending: false,
      active: false,
      lineHigh: false,
      wasDisabled: false,
      handler: undefined,
    };
    const later = this.exceptions.findIndex((it) => it.irq > irq);
    this.exceptions.splice(later < 0 ? Infinity : later, 0, exception);
    return exception;
  }

  /** The most urgent exception that is pending and enabled, masked or not. */
  mostUrgentPending(): Exception | undefined {
    let best: Exception | undefined;
    for (const exception of this.exceptions) {
      if (!exception.pending || !exception.enabled) continue;
      // Group and sub-priority are the high and low bits of one number.
      if (
        best === undefined ||
        (exception.priority - best.priority || exception.irq - best.irq) < 0
      ) {
        best = exception;
      }
    }
    return best;
  }

  /** The exception to take now, if any. WFI asks as if PRIMASK were 0. */
  next(primask: number = this.primask): Exception | undefined {
    const exception = this.mostUrgentPending();
    return exception !== undefined && this.wouldPreempt(exception, primask)
      ? exception
      : undefined;
  }

  /** Whether `exception` would be taken at once if it were pending. */
  wouldPreempt(exception: Exception, primask: number = this.primask): boolean {
    let level = this.#maskLevel(primask);
    for (const other of this.exceptions) {
      if (other.active) level = Math.min(level, this.#group(other.priority));
    }
    return exception.enabled && this.#group(exception.priority) < level;
  }

  /** Whether BASEPRI or FAULTMASK holds `exception` back. */
  isBelowMasks(exception: Exception): boolean {
    return this.#group(exception.priority) >= this.#maskLevel(0);
  }

  /** Whether an active handler holds `exception` back, whatever the masks. */
  isBelowActive(exception: Exception): boolean {
    const group = this.#group(exception.priority);
    return this.exceptions.some(({ active, priority }) =>
      active && this.#group(priority) <= group
    );
  }

  /** Whether no mask holds anything back. */
  get isOpen(): boolean {
    return (this.primask | this.faultmask | this.basepri) === 0;
  }

  /** The masks and the grouping, as one number. */
  get masks(): number {
    return this.primask | this.faultmask << 1 | this.prigroup << 2 |
      this.basepri << 8;
  }

  describeState(add: (word: number) => void): void {
    add(this.masks);
    for (const it of this.exceptions) {
      const bits = +(it.enabled !== it.irq < 0) | +it.pending << 1 |
        +it.active << 2 | +it.lineHigh << 3 | (it.priority & 0xff) << 4;
      // One that was only looked at is as good as absent.
      if (bits !== 0) add(it.irq << 12 | bits);
    }
  }

  save(): Restore {
    return inTurn(
      saveFields(this),
      saveElements(this.exceptions),
      ...this.exceptions.map(saveFields),
    );
  }

  #maskLevel(primask: number): number {
    if (this.faultmask !== 0) return -1;
    if (primask !== 0) return 0;
    return this.basepri === 0 ? THREAD_PRIORITY : this.#group(this.basepri);
  }

  #group(priority: number): number {
    return priority < 0 ? priority : priority & 0xff << this.prigroup + 1;
  }
}
