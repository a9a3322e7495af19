// Who is running. A task is known by the process stack that it was left on.
import type { Machine } from "../../core/_machine.ts";
import { type Restore, saveFields } from "../../core/_saving.ts";
import type { Context } from "./_rule.ts";

const MAIN: Context = { id: 0, kind: "thread", name: "main" };
export const HARDWARE: Context = { id: 1, kind: "hardware" };
/** Stands for the main stack. */
const NO_STACK = 0;

/** A context that has begun, and has not ended. */
interface Frame {
  readonly context: Context;
  readonly outer: Frame | undefined;
  /** How far the outer one had got. */
  readonly outerSteps: number;
  readonly outerToken: number;
}

/** It is named after the function that it starts in, and numbered if that is taken. */
function newTask(
  stack: number,
  entry: string,
  others: ReadonlyMap<number, Context>,
): Context {
  const name = `task ${entry}`;
  const count =
    [...others.values()].filter((it) => it.name!.replace(/ \d+$/, "") === name)
      .length;
  return {
    id: stack,
    kind: "thread",
    name: count === 0 ? name : `${name} ${count + 1}`,
  };
}

/** Its fields are replaced, never changed, so that saving it is cheap. */
export class Contexts {
  top: Frame = {
    context: MAIN,
    outer: undefined,
    outerSteps: 0,
    outerToken: 0,
  };
  /** The steps of the innermost, and the last one's token. */
  steps = 0;
  token = 0;
  /** The stack of the thread that handlers have preempted. */
  threadStack = NO_STACK;
  /** The tasks that are switched out, by their stacks. */
  parked: ReadonlyMap<number, Context> | undefined = undefined;

  get running(): Context {
    return this.top.context;
  }

  get thread(): Context {
    let frame = this.top;
    while (frame.outer !== undefined) frame = frame.outer;
    return frame.context;
  }

  /** A step that repeats the last does not count, since a run may skip those. */
  countStep(token: number): void {
    this.steps += +(token !== this.token);
    this.token = token;
  }

  /** The machine has entered the exception, and has pushed no frame yet. */
  enter({ preempted, psp, processor }: Machine, irq: number): void {
    const { top: outer, steps: outerSteps, token: outerToken } = this;
    if (outer.outer === undefined) {
      this.threadStack = processor && preempted!.usesProcessStack
        ? psp >>> 0
        : NO_STACK;
    }
    this.top = {
      context: { id: irq + 16, kind: "handler", irq },
      outer,
      outerSteps,
      outerToken,
    };
    this.steps = this.token = 0;
  }

  leave({ usesProcessStack, psp, processor }: Machine): void {
    this.steps = this.top.outerSteps;
    this.token = this.top.outerToken;
    this.top = this.top.outer ?? this.top;
    const stack = processor && usesProcessStack ? psp >>> 0 : NO_STACK;
    if (this.top.outer !== undefined || stack === this.threadStack) return;
    const parked = new Map(this.parked).set(this.threadStack, this.running);
    const context = parked.get(stack) ??
      (stack === NO_STACK
        ? MAIN
        : newTask(stack, processor!.functionName(), parked));
    parked.delete(stack);
    this.parked = parked;
    this.top = { ...this.top, context };
  }

  save(): Restore {
    return saveFields(this);
  }
}
