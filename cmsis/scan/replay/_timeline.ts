// The last steps of a replayed run, as the rows that reports are made of.
import type { Effect } from "../../core/_observer.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { Access } from "../../core/memory/_access.ts";
import { displayAddress } from "../../core/memory/_bus.ts";
import type { Row } from "../../explore/report/_tracer.ts";
import type { Finding } from "../../rules/_rule.ts";
import { contextName, interruptName } from "../run/_names.ts";
import type { Listener, Rig } from "../run/_rig.ts";

/** The rows that are kept of the start of the stretch, and of its end. */
const KEPT_ROWS = 1000;

export class Timeline implements Listener {
  readonly #rig: Rig;
  readonly #from: number;
  readonly #rows: Row[] = [];
  #omitted = 0;

  /** The steps whose backtraces are wanted. */
  unwinds: readonly number[] = [];

  /** It starts at the cycle `from`. */
  constructor(rig: Rig, from: number) {
    this.#rig = rig;
    this.#from = from;
  }

  accessed(
    { operation, size }: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    if (this.#isEarly) return;
    const { machine } = this.#rig;
    this.#addStep({
      operation,
      effect,
      name: displayAddress(machine, address),
      value,
      address,
      size,
      isRegister: !machine.memory.regionAt(address),
    });
  }

  executed(operation: string, effect: Effect, value?: number): void {
    if (this.#isEarly || operation === "deepest stack") return;
    this.#addStep({ operation, effect, value });
  }

  entered(): void {
    this.#add({ operation: "starts" });
  }

  returned({ irq }: Exception): void {
    const context = interruptName(this.#rig, irq);
    this.#add({ operation: "returns", context, nesting: this.#nesting + 1 });
  }

  arrived(context: string, preempts: boolean): void {
    this.#add({
      operation: "arrives",
      context,
      moment: preempts ? "step" : "end",
      isEvent: true,
    });
  }

  /** Ends it with a failure at `pc`, and marks the accesses of a race. */
  finish(pc: number, marks: Finding["marks"] = []): Row[] {
    this.#add({
      operation: "fails",
      location: this.#rig.program.locate(pc),
      frames: this.#rig.processor.frames(),
    });
    const rows = this.#rows;
    for (const [{ time, by, where }, note] of marks) {
      const context = contextName(this.#rig, by);
      let index = rows.findIndex((it) =>
        it.time === time && it.context === context
      );
      if (index < 0) {
        // It was no step, or lies in what is left out.
        index = rows.findLastIndex((it) => it.time! <= time) + 1;
        const { nesting = 0 } = rows[index - 1] ?? {};
        rows.splice(index, 0, {
          context,
          nesting,
          operation: "acts",
          location: where,
          time,
        });
      }
      rows[index].raceNote = [rows[index].raceNote ?? [], note].flat().join(
        ", ",
      );
    }
    return rows;
  }

  get #isEarly(): boolean {
    return this.#rig.machine.clock.now < this.#from;
  }

  get #nesting(): number {
    return this.#rig.processor.executor.activeHandlers;
  }

  #addStep(row: Partial<Row> & { operation: string }): void {
    const { steps, processor } = this.#rig;
    this.#add({
      ...row,
      step: steps,
      time: steps,
      location: processor.location(),
      ...this.unwinds.includes(steps) && { frames: processor.frames() },
    });
  }

  #add(row: Partial<Row> & { operation: string }): void {
    if (this.#isEarly) return;
    const { machine } = this.#rig;
    const rows = this.#rows;
    rows.push({
      context: contextName(this.#rig, machine.context),
      // The processor counts a handler only once its frame is pushed.
      nesting: this.#nesting + +(row.operation === "starts"),
      isMasked: !machine.nvic.isOpen,
      ...row,
    });
    if (rows.length < 3 * KEPT_ROWS) return;
    const middle = rows.splice(KEPT_ROWS, KEPT_ROWS);
    this.#omitted += middle.filter((it) => it.effect && !it.frames).length;
    const value = this.#omitted;
    rows.splice(KEPT_ROWS, 0, {
      context: "",
      nesting: 0,
      operation: "omitted",
      value,
    }, ...middle.filter((it) => it.frames));
  }
}
