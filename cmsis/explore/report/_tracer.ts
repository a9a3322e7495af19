import { framesOn } from "../../core/_backtrace.ts";
import { HangError } from "../../core/_faults.ts";
import type { Effect } from "../../core/_observer.ts";
import type { LateEffect } from "../../core/exceptions/_late_effects.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { Frame } from "../../core/frame.ts";
import { displayAddress } from "../../core/memory/_bus.ts";
import type { TraceEvent } from "../error.ts";
import { callerLocation } from "../../core/_location.ts";
import type { Listener, Run } from "../run/_run.ts";
import type { Step } from "../run/_steps.ts";
import type { Decision, Moment } from "../run/_schedule.ts";
import { handlerName, sourceName } from "../run/_sources.ts";

/** A {@linkcode TraceEvent} with what the report needs beside it. */
export interface Row extends TraceEvent {
  /** Its position, counted from 1, if it is a step that can be interrupted. */
  step?: number;
  /** Set for all steps: their number in any phase, and what they do. */
  time?: number;
  effect?: Effect;
  address?: number;
  size?: number;
  irq?: number;
  /** The address is a register's. */
  isRegister?: boolean;
  /** For an arrival: when it came, into whose code, and whether it is an event. */
  moment?: Moment;
  interrupted?: string;
  isEvent?: boolean;
  /** PRIMASK, FAULTMASK or BASEPRI is set after it. */
  isMasked?: boolean;
  /** Its part in the race that is shown. */
  raceNote?: string;
  /** For compiled code's part in a race, or in the failure. */
  frames?: readonly Frame[];
  /** For a step whose effect is late. */
  late?: Decision;
}

function contextOf(run: Run): string {
  const { handling } = run.machine;
  if (handling === undefined && run.phase === "main") {
    return run.machine.thread.name;
  }
  return handling === undefined || run.phase !== "main" && run.depth === 0 ||
      run.phase === "hardware"
    ? run.phase
    : handlerName(run.sources, handling.irq);
}

function framesNow(
  { machine: { processor }, phase }: Run,
): Frame[] | undefined {
  return processor?.isRunning && phase !== "hardware"
    ? processor.frames()
    : undefined;
}

/** The rows behind an error's `trace`, which say more. */
export const rowsOfErrors: WeakMap<Error, readonly Row[]> =
  /* @__PURE__ */ new WeakMap();

/** Which parts of a run to write down. */
export interface Selection {
  /** The rows of other positions are left out, except for their last writes. */
  keeps(position: number): boolean;
  /** Reading the stack is slow. */
  locates(row: number): boolean;
  /** The numbers of the steps whose backtraces are wanted. */
  readonly unwinds: readonly number[];
}

/** Writes a run down, row by row. */
export class Tracer implements Listener {
  readonly rows: Row[] = [];
  readonly #selection: Selection;
  #late: Decision | undefined = undefined;
  /** The stretch that is being left out: its steps, and its last writes. */
  #omitted = 0;
  readonly #lastWrites = new Map<number, Row>();

  constructor(selection: Selection) {
    this.#selection = selection;
  }

  step(run: Run, step: Step): void {
    const isKept = this.#keeps(run);
    if (!isKept) this.#omitted++;
    if (!isKept && step.effect !== "store") return;
    const { operation, effect, address, size, value, irq } = step;
    const { machine } = run;
    const irqTarget = irq === undefined
      ? undefined
      : handlerName(run.sources, irq);
    const row: Row = {
      context: contextOf(run),
      nesting: run.depth,
      operation,
      name: address === undefined
        ? irqTarget
        : displayAddress(machine, address),
      value,
      step: run.phase === "main" ? run.position : undefined,
      time: run.steps.count,
      effect,
      address,
      size,
      irq,
      isRegister: address !== undefined && !machine.memory.regionAt(address),
      late: this.#late,
    };
    this.#late = undefined;
    if (this.#selection.unwinds.includes(row.time!)) {
      row.frames = framesNow(run);
    }
    if (isKept) this.#add(run, row, true);
    else if (address !== undefined) this.#lastWrites.set(address, row);
  }

  entered(run: Run, { irq }: Exception): void {
    if (this.#keeps(run)) {
      this.#event(run, handlerName(run.sources, irq), "starts");
    }
  }

  returned(run: Run, exception?: Exception): void {
    if (!this.#keeps(run)) return;
    this.#event(
      run,
      exception ? handlerName(run.sources, exception.irq) : "main",
      "returns",
    );
  }

  failed(run: Run): void {
    const row = {
      context: contextOf(run),
      nesting: run.depth,
      operation: "fails",
    };
    // Otherwise the stack has unwound, and the line is in what was thrown.
    const { kind, error } = run.failure!;
    const isInPlace = error instanceof HangError || kind === "race";
    const location = run.machine.processor?.failedAt;
    const frames = framesOn(error) ?? framesNow(run);
    this.#add(
      run,
      { ...row, location, frames },
      isInPlace && location === undefined,
    );
  }

  decided(run: Run, made: Decision): void {
    const { kind, moment, amount } = made;
    if (kind === "late") {
      // An entry is put off after its step, and the others during theirs.
      if (moment === "entry" && this.#keeps(run)) this.rows.at(-1)!.late = made;
      else this.#late = made;
    } else if (!this.#keeps(run)) return;
    else if (kind === "time") this.#event(run, "clock", "time passes");
    else if (kind === "idle") this.#event(run, "main", "idles");
    else {
      const source = run.sources[amount];
      this.#add(run, {
        context: sourceName(source),
        nesting: run.depth,
        operation: "arrives",
        moment,
        interrupted: contextOf(run),
        isEvent: source.exception === undefined,
      }, true);
    }
  }

  landed(run: Run, { kind, address, value }: LateEffect): void {
    if (kind === "entry" || !this.#keeps(run)) return;
    const name = displayAddress(run.machine, address!);
    const [context, nesting] = ["hardware", run.depth];
    this.#add(run, {
      context,
      nesting,
      operation: "lands",
      name,
      value,
      isRegister: true,
    }, false);
  }

  #keeps(run: Run): boolean {
    return run.phase !== "main" || this.#selection.keeps(run.position);
  }

  #event(run: Run, context: string, operation: string): void {
    this.#add(run, { context, nesting: run.depth, operation }, false);
  }

  #add(run: Run, row: Row, hasLocation: boolean): void {
    if (this.#omitted > 0) {
      const writes = [...this.#lastWrites.values()].sort((a, b) =>
        a.step! - b.step!
      );
      const value = this.#omitted - writes.length;
      this.rows.push({ context: "", nesting: 0, operation: "omitted", value });
      for (const write of writes) this.rows.push(write);
      this.#omitted = 0;
      this.#lastWrites.clear();
    }
    const { processor, nvic } = run.machine;
    const isCompiled = processor?.isRunning && run.phase !== "hardware";
    row.isMasked = !nvic.isOpen;
    if (
      hasLocation && (isCompiled || this.#selection.locates(this.rows.length))
    ) {
      row.location = isCompiled ? processor!.location() : callerLocation();
    }
    this.rows.push(row);
  }
}

export function toTraceEvent(
  { context, nesting, operation, name, value, location }: Row,
): TraceEvent {
  const event: TraceEvent = { context, nesting, operation };
  if (name !== undefined) event.name = name;
  if (value !== undefined) event.value = value;
  if (location !== undefined) event.location = location;
  return event;
}
