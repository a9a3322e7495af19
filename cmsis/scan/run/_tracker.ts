// Follows which instructions run, and in which context.
import type { Model } from "../../core/_models.ts";
import type { Program } from "../../firmware/_program.ts";
import type { Coverage } from "../../firmware/debug/_coverage.ts";
import { deadEndAt } from "../../firmware/debug/_dead_ends.ts";
import type { Code } from "../../firmware/thumb/_code.ts";
import type { Run } from "../../firmware/thumb/_encoding.ts";
import { Halt } from "./_endings.ts";

/** The instructions between two calls of `onInterval`. */
const INTERVAL = 256;

interface Visit {
  readonly address: number;
  /** The last `Stretch` and the last drive in which it ran. */
  stretch: Stretch | undefined;
  drive: number;
}

/** What one context has run since the window was opened. */
type Stretch = Set<number>;

export class Tracker {
  readonly code: Code;
  /** All that has run, and the same by the context's `id`. */
  readonly ran: Set<number> = new Set();
  readonly ranIn: Map<number, Set<number>> = new Map();
  /** What each context has run lately. */
  window: Map<number, Stretch> = new Map();
  /** Hears of an instruction that is new to this drive, or in a trial new to the scan. */
  onNew: (address: number) => void = () => {};
  onInterval: () => void = () => {};
  /** While it is false, what runs shows only in the window. */
  isCounting = true;
  readonly #coverage: Coverage;
  #intervals = 0;
  #left = INTERVAL;
  #drives = 0;
  #isDriving = false;
  #context = 0;
  #stretch: Stretch = new Set();

  constructor(program: Program, model: Model) {
    this.#coverage = program.coverage;
    this.switchTo(this.#context);
    this.code = program.newCode(model, (address, run) => {
      const deadEnd = deadEndAt(program, address);
      return this.#watch(
        address,
        deadEnd
          ? (cpu) => Halt.in(...deadEnd, cpu)
          : program.coverage.watchBranch(address, run),
      );
    });
  }

  get instructions(): number {
    return INTERVAL * (this.#intervals + 1) - this.#left;
  }

  begin(isDrive: boolean, context: number): void {
    this.#isDriving = isDrive;
    this.#drives += +isDrive;
    this.#context = context;
    // So that a run does not depend on the length of those before it.
    this.#intervals++;
    this.#left = INTERVAL;
    this.openWindow();
  }

  openWindow(): void {
    this.window = new Map();
    this.switchTo(this.#context);
  }

  switchTo(context: number): void {
    this.#context = context;
    if (!this.window.has(context)) this.window.set(context, new Set());
    if (!this.ranIn.has(context)) this.ranIn.set(context, new Set());
    this.#stretch = this.window.get(context)!;
  }

  #watch(address: number, run: Run): Run {
    const visit: Visit = { address, stretch: undefined, drive: -1 };
    return (cpu) => {
      if (visit.stretch !== this.#stretch) this.#note(visit);
      if (--this.#left === 0) {
        this.#intervals++;
        this.#left = INTERVAL;
        this.onInterval();
      }
      run(cpu);
    };
  }

  #note(visit: Visit): void {
    const { address } = visit;
    const isNew = this.#isDriving
      ? visit.drive !== this.#drives
      : visit.drive < 0;
    visit.stretch = this.#stretch.add(address);
    if (!this.isCounting) return;
    this.ranIn.get(this.#context)!.add(address);
    if (!isNew) return;
    visit.drive = this.#drives;
    this.ran.add(address);
    this.#coverage.noteRun(address);
    this.onNew(address);
  }
}
