// Reads a FreeRTOS kernel's tasks and mutexes from its memory.
import type { Layout } from "../c/_layout.ts";
import type { Wait } from "../core/_follower.ts";
import type { Memory } from "../core/memory/_memory.ts";
import type { DataObject } from "../core/memory/_objects.ts";

/** A queue's two pointers and their union come before its lists of waiting tasks. */
const QUEUE_HEADER_BYTES = 16;
/** A task's saved registers lie this close below its stack pointer. */
const MAX_CONTEXT_BYTES = 256;
const FOR_EVER = 0x8000_0000;

export interface Task {
  readonly handle: number;
  readonly name: string;
  readonly stackStart: number;
}

/** Where its variables are, and the offsets in a task's control block. */
export interface Kernel {
  readonly current: number;
  readonly suspended: number | undefined;
  readonly tickCount: number | undefined;
  readonly stack: number;
  readonly name: number;
  readonly nameBytes: number;
  readonly wakeTime: number;
  readonly stateList: number;
  readonly eventList: number;
  readonly listBytes: number;
}

function member(
  type: Layout | undefined,
  ...path: RegExp[]
): [number, Layout] | undefined {
  let offset = 0;
  for (const name of path) {
    const found = type?.kind === "record"
      ? type.members.find((it) => name.test(it.name))
      : undefined;
    if (found === undefined) return;
    offset += found.offset;
    type = found.type;
  }
  return [offset, type!];
}

function targetOf(type: Layout | undefined): Layout | undefined {
  return type?.kind === "pointer" ? type.target() : undefined;
}

/** Undefined if the file has no such kernel, and "untyped" if it cannot be read. */
export function findKernel(
  objects: readonly DataObject[],
): Kernel | "untyped" | undefined {
  const variable = (name: string) =>
    objects.find(({ symbol }) => symbol === name);
  const current = variable("pxCurrentTCB");
  if (current === undefined) return;
  const block = targetOf(current.type);
  const state = /^x(State|Generic)ListItem$/;
  const container = /^p[vx]Container$/;
  const [stack, name, wakeTime, stateList, eventList] = [
    member(block, /^pxStack$/),
    member(block, /^pcTaskName$/),
    member(block, state, /^xItemValue$/),
    member(block, state, container),
    member(block, /^xEventListItem$/, container),
  ];
  const list = variable("xPendingReadyList");
  if (!stack || !name || !wakeTime || !stateList || !eventList || !list) {
    return "untyped";
  }
  return {
    current: current.start,
    suspended: variable("xSuspendedTaskList")?.start,
    tickCount: wakeTime[1].size === 4
      ? variable("xTickCount")?.start
      : undefined,
    stack: stack[0],
    name: name[0],
    nameBytes: name[1].size,
    wakeTime: wakeTime[0],
    stateList: stateList[0],
    eventList: eventList[0],
    listBytes: list.end - list.start,
  };
}

export class FreeRtos {
  readonly #kernel: Kernel;
  readonly #memory: Memory;

  constructor(kernel: Kernel, memory: Memory) {
    this.#kernel = kernel;
    this.#memory = memory;
  }

  /** The current task, if it is the one that starts at this stack pointer. */
  taskAt(sp: number): Task | undefined {
    const handle = this.#word(this.#kernel.current);
    const distance = sp - this.savedSp(handle);
    if (distance < 0 || distance > MAX_CONTEXT_BYTES) return;
    const stackStart = this.#word(handle + this.#kernel.stack);
    return { handle, name: this.#nameOf(handle), stackStart };
  }

  /** Below all that was saved when it was last switched out. */
  savedSp(handle: number): number {
    return this.#word(handle);
  }

  /** The tasks that wait for one another with no timeout, if this one is among them. */
  deadlockOf(first: number): Wait[] | undefined {
    const cycle = new Map<number, Wait>();
    let task = first;
    while (!cycle.has(task)) {
      const mutex = this.#awaitedMutex(task);
      if (mutex === undefined) return;
      cycle.set(task, { task: `task ${this.#nameOf(task)}`, mutex });
      // The holder has moved between versions. The other word points to the mutex itself.
      const [second, third] = [this.#word(mutex + 4), this.#word(mutex + 8)];
      task = second === mutex ? third : second;
    }
    return task === first ? [...cycle.values()] : undefined;
  }

  #awaitedMutex(task: number): number | undefined {
    const { eventList, stateList, wakeTime, listBytes, suspended, tickCount } =
      this.#kernel;
    const waitsForEver = this.#word(task + stateList) === suspended ||
      (tickCount !== undefined &&
        this.#word(task + wakeTime) - this.#word(tickCount) >>> 0 >= FOR_EVER);
    const queue = this.#word(task + eventList) - listBytes - QUEUE_HEADER_BYTES;
    const isMutex = queue > 0 && this.#word(queue) === 0 &&
      (this.#word(queue + 4) === queue || this.#word(queue + 8) === queue);
    return waitsForEver && isMutex ? queue : undefined;
  }

  #nameOf(handle: number): string {
    const { name, nameBytes } = this.#kernel;
    let text = "";
    for (let at = handle + name; text.length < nameBytes; at++) {
      const byte = this.#word(at) >>> (at << 3) & 0xff;
      if (byte === 0) break;
      text += byte < 0x20 || byte > 0x7e ? "?" : String.fromCharCode(byte);
    }
    return text;
  }

  #word(address: number): number {
    return (this.#memory.regionAt(address)?.peek(address) ?? 0) >>> 0;
  }
}
