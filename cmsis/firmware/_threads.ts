// Tells `main` and the tasks apart by their stacks, whichever stack pointer they use
// and whether a handler or the thread itself switches.
import type { Layout } from "../c/_layout.ts";
import { type Context, handlerContext, type Thread } from "../core/_context.ts";
import { type Restore, saveFields } from "../core/_saving.ts";
import { overlaps, type Span } from "../core/memory/_objects.ts";
import type { FreeRtos } from "./_freertos.ts";
import { nameOf, type Program } from "./_program.ts";
import { type Cpu, type Move, SP, type ThreadTracker } from "./thumb/_cpu.ts";

/** A kernel may add or drop an exception frame on the same stack. */
const MAX_FRAME_BYTES = 128;
/** A new task may first pop this much, which its creator has put there. */
const FIRST_FRAME_BYTES = 72;
/** A smaller array is no stack. */
const MIN_STACK_BYTES = 64;

/** The innermost array that is large enough, as a row of `stacks[4][256]` is. */
function arrayAround(
  type: Layout,
  start: number,
  address: number,
): Span | undefined {
  if (type.size < MIN_STACK_BYTES) return;
  if (type.kind === "array") {
    const element = address - (address - start) % type.element.size;
    return arrayAround(type.element, element, address) ??
      { start, end: start + type.size };
  }
  if (type.kind !== "record") return;
  const member = type.members.find((it) =>
    address >= start + it.offset && address < start + it.offset + it.type.size
  );
  return member && arrayAround(member.type, start + member.offset, address);
}

/** Its fields are replaced, never changed, so that saving it is cheap. */
export class Threads implements ThreadTracker {
  /** Those that are switched out, by the stack pointer that each goes on with. */
  parked: ReadonlyMap<number, Thread> = new Map();
  /** The stack pointer of the thread that handlers have preempted. */
  preemptedSp = 0;
  readonly #cpu: Cpu;
  readonly #program: Program;
  readonly #kernel: () => FreeRtos | undefined;

  constructor(cpu: Cpu, program: Program, kernel: () => FreeRtos | undefined) {
    this.#cpu = cpu;
    this.#program = program;
    this.#kernel = kernel;
  }

  /** The thread in whose frames `address` lies. */
  ownerOf(address: number): Thread | undefined {
    const { thread } = this.#cpu.machine;
    if (this.#holds(thread, this.#threadSp, address)) return thread;
    for (const [sp, it] of this.parked) {
      if (this.#holds(it, sp, address)) return it;
    }
  }

  /** Whether it lies in the stack of any thread, in use or not. */
  isInStack(address: number): boolean {
    return [this.#cpu.machine.thread, ...this.parked.values()].some((it) =>
      this.#holds(it, 0, address)
    );
  }

  preempted(sp: number, frame: number): void {
    if (this.#cpu.machine.preempted!.handling === undefined) {
      this.preemptedSp = sp;
    }
    this.#checkDepth(sp, frame);
  }

  resumed(sp: number): void {
    this.#goOn(this.preemptedSp, sp, "return");
  }

  moved(from: number, to: number, how: Move): void {
    if (how === "arithmetic") return this.#checkDepth(from, to);
    if (this.#cpu.machine.handling === undefined) this.#goOn(from, to, how);
  }

  describeStacks(add: (word: number) => void): void {
    const { machine: { thread, memory, hasLeftMainStack }, r } = this.#cpu;
    if (!hasLeftMainStack) return;
    // Where tasks use the MSP, a handler's frames lie on the running one's stack.
    const lowest = this.#holds(thread, 0, r[SP] >>> 0)
      ? r[SP] >>> 0
      : this.#threadSp;
    for (const [sp, { stack }] of [[lowest, thread] as const, ...this.parked]) {
      for (let at = sp; stack && at < stack.end; at += 4) {
        add(memory.regionAt(at)?.peek(at) ?? 0);
      }
    }
  }

  save(): Restore {
    return saveFields(this);
  }

  get #threadSp(): number {
    const { machine: { handling, processor, usesProcessStack, psp, msp }, r } =
      this.#cpu;
    if (handling) return this.preemptedSp;
    return (processor!.isRunning ? r[SP] : usesProcessStack ? psp : msp) >>> 0;
  }

  #holds(thread: Thread, sp: number, address: number): boolean {
    const { start, end } = this.#stackOf(thread);
    return address < end && address >= start && address >= sp;
  }

  /** The C library's heap grows towards the main stack. */
  #stackOf(thread: Thread | undefined): Span {
    if (thread?.stack) return thread.stack;
    const { mainStack, heap } = this.#cpu;
    const isAbove = heap.end > mainStack.start && heap.end < mainStack.end;
    return isAbove ? { start: heap.end, end: mainStack.end } : mainStack;
  }

  #checkDepth(from: number, to: number): void {
    const { machine: { thread, handling }, follower } = this.#cpu;
    if (follower === undefined || to >= from) return;
    const check = (owner: Context, stack: Span) => {
      if (to >= stack.start || from < stack.start || from > stack.end) return;
      follower.overflowed(owner, stack, to);
    };
    if (thread.stack) check(thread, thread.stack);
    const isThreads = !handling && !thread.stack;
    // A task's stack may end just where the main stack's room begins.
    const isTasks = thread.stack && from >= thread.stack.start &&
      from <= thread.stack.end;
    if (!isTasks && (handling || isThreads)) {
      check(
        isThreads ? thread : handlerContext(handling!.irq),
        this.#stackOf(undefined),
      );
    }
  }

  #goOn(from: number, to: number, how: Move | "return"): void {
    const { machine, follower } = this.#cpu;
    const { thread } = machine;
    if (to === from) return;
    const resumed = this.parked.get(to);
    const { start, end } = this.#stackOf(thread);
    const isSameStack = to <= end &&
      (to > from ||
        (from - to <= MAX_FRAME_BYTES && (to > start || from <= start)));
    if (resumed === undefined && isSameStack) return;
    const next = resumed ?? this.#newThread(to, how);
    const others = [...this.parked].filter(([, it]) =>
      it !== next && !(it.stack && overlaps(it.stack, this.#stackOf(next)))
    );
    if (next.id !== thread.id) others.push([from, thread]);
    this.parked = new Map(others);
    machine.thread = next;
    machine.hasLeftMainStack = true;
    if (next.id === thread.id) return;
    this.#checkSavedContext(thread);
    follower?.switched(thread);
  }

  /** A kernel saves registers below the stack pointer. */
  #checkSavedContext(thread: Thread): void {
    const { handle, stack } = thread;
    const sp = handle === undefined
      ? Infinity
      : this.#kernel()!.savedSp(handle);
    const wasWithin =
      this.preemptedSp - MAX_FRAME_BYTES / 4 >= (stack?.start ?? 0);
    if (stack && sp < stack.start && wasWithin) {
      this.#cpu.follower?.overflowed(thread, stack, sp);
    }
  }

  #newThread(sp: number, how: Move | "return"): Thread {
    const { machine: { thread, memory }, pc } = this.#cpu;
    const task = this.#kernel()?.taskAt(sp);
    const object = memory.objectAt(sp - 1);
    const around = this.#cpu.heap.blockAt(sp - 1) ??
      (object?.type && arrayAround(object.type, object.start, sp - 1)) ??
      object ?? this.#program.stackBelow(sp);
    // Several stacks may be cut from one object.
    const lower = [thread, ...this.parked.values()].map((it) =>
      it.stack?.end ?? 0
    )
      .filter((end) => end < sp - FIRST_FRAME_BYTES);
    const stack = {
      start: task?.stackStart ?? Math.max(around.start, ...lower),
      end: Math.max(
        sp,
        Math.min(around.end, sp + (how === "return" ? 0 : FIRST_FRAME_BYTES)),
      ),
    };
    // Start-up code may move to the process stack, and is still `main`.
    if (how === "register" && !task && !thread.stack) {
      return { ...thread, stack };
    }
    // A thread that switches by itself has not reached its own code yet.
    const entry = how === "return"
      ? this.#program.symbols.functionAround(pc >>> 0)
      : undefined;
    const name = task?.name ??
      (entry ? nameOf(entry) : object?.name ?? "on the heap");
    return {
      id: sp,
      kind: "thread",
      name: this.#unique(`task ${name}`),
      stack,
      handle: task?.handle,
    };
  }

  #unique(name: string): string {
    const taken = [this.#cpu.machine.thread, ...this.parked.values()].map((
      it,
    ) => it.name);
    let unique = name;
    for (let number = 2; taken.includes(unique); number++) {
      unique = `${name} ${number}`;
    }
    return unique;
  }
}
