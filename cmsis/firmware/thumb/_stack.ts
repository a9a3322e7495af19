// The stacks under `explore`. A context's own frames take no
// steps, until something else is seen to touch them.
import type { SharedStack } from "../../core/_observer.ts";
import { type Restore, saveFields } from "../../core/_saving.ts";
import type { Span } from "../../core/memory/_objects.ts";
import { type Cpu, SP, type StackOwner, type StackRule } from "./_cpu.ts";

export class ObservedStack implements StackRule {
  owner: StackOwner;
  readonly #cpu: Cpu;
  readonly #shared: SharedStack;

  constructor(cpu: Cpu, shared: SharedStack) {
    this.#cpu = cpu;
    this.#shared = shared;
    const { end } = cpu.mainStack;
    this.owner = { top: end, deepest: end, isOnProcessStack: false };
    cpu.machine.memory.spies.push((word) => {
      const isInMain = word < end && word >= cpu.mainSp && this.#isInBounds;
      if (isInMain || this.#isInTasksFrames(word)) shared.noteShared(word);
    });
  }

  isPrivate(address: number): boolean {
    const isOwn = address < this.owner.top && address >= this.#cpu.mainSp &&
      this.#isInBounds;
    return (isOwn || this.#isInOwnTask(address)) &&
      !this.#shared.has(address - address % 4);
  }

  isSavedPrivately(address: number): boolean {
    const task = this.#taskStack;
    return (isWithin(this.#cpu.mainStack, address) ||
      (task !== undefined && isWithin(task, address))) &&
      !this.#shared.has(address);
  }

  beforeStep(): void {
    if (!this.#isDeeper) return;
    this.#cpu.machine.memory.watcher?.exposed();
    this.#noteDepth();
  }

  /** An exception frame may fit anywhere but here, so this is a place too. */
  beforeRise(): void {
    if (!this.#isDeeper) return;
    const { observer, memory } = this.#cpu.machine;
    memory.watcher?.exposed();
    this.#cpu.sync();
    observer?.beforeStep();
    this.#noteDepth();
    observer?.executed("deepest stack", "control");
  }

  noteStored(): void {}

  beginCall(): void {}

  describeState(add: (word: number) => void): void {
    add(this.owner.top), add(this.owner.deepest);
    add(this.#cpu.machine.thread.id);
  }

  save(): Restore {
    return saveFields(this);
  }

  /** That of the thread which runs or was preempted, unless it is the main stack. */
  get #taskStack(): Span | undefined {
    const { tasksHavePrivateFrames, thread } = this.#cpu.machine;
    return tasksHavePrivateFrames ? thread.stack : undefined;
  }

  /** Where tasks use the MSP, a handler's frames lie on the stack of the one that it preempts. */
  #isInOwnTask(address: number): boolean {
    const stack = this.#taskStack;
    const { r, machine } = this.#cpu;
    const sp = r[SP] >>> 0;
    return stack !== undefined && sp >= stack.start && address >= sp &&
      address < stack.end &&
      (machine.handling === undefined || address < this.owner.top);
  }

  #isInTasksFrames(word: number): boolean {
    const { machine, threads, r } = this.#cpu;
    if (!machine.hasLeftMainStack || !machine.tasksHavePrivateFrames) {
      return false;
    }
    const stack = this.#taskStack;
    const isInHandlers = stack !== undefined && isWithin(stack, r[SP] >>> 0) &&
      word >= r[SP] >>> 0 && word < stack.end;
    return isInHandlers || threads!.ownerOf(word) !== undefined;
  }

  get #isInBounds(): boolean {
    return this.#cpu.mainSp >= this.#cpu.mainStack.start;
  }

  get #isDeeper(): boolean {
    const { r, isOnProcessStack } = this.#cpu;
    return r[SP] >>> 0 < this.owner.deepest ||
      isOnProcessStack !== this.owner.isOnProcessStack;
  }

  #noteDepth(): void {
    const { r, isOnProcessStack } = this.#cpu;
    const { top } = this.owner;
    this.owner = { top, deepest: r[SP] >>> 0, isOnProcessStack };
  }
}

function isWithin({ start, end }: Span, address: number): boolean {
  return address >= start && address < end;
}

/**
 * What versions 1 and 2 of the replay string count as steps: the main stack is
 * private until an address in it is stored or passed to TypeScript.
 */
export class V2Stack implements StackRule {
  owner: StackOwner = { top: 0, deepest: 0, isOnProcessStack: false };
  privateTop: number;
  readonly #cpu: Cpu;
  readonly #constants: readonly Span[];

  /** They also took `constants` in RAM for read-only memory, where no load is a step. */
  constructor(cpu: Cpu, constants: readonly Span[]) {
    this.#cpu = cpu;
    this.#constants = constants;
    this.privateTop = cpu.mainStack.end;
  }

  isPrivate(address: number): boolean {
    const { mainSp, mainStack } = this.#cpu;
    if (this.#constants.some((it) => isWithin(it, address))) return true;
    return address >= mainSp && address < this.privateTop &&
      mainSp >= mainStack.start;
  }

  isSavedPrivately(): boolean {
    return false;
  }

  beforeStep(): void {}

  beforeRise(): void {}

  noteStored(value: number): void {
    const { mainSp } = this.#cpu;
    if (isWithin({ start: mainSp, end: this.privateTop }, value >>> 0)) {
      this.privateTop = mainSp;
    }
  }

  beginCall(): void {
    this.privateTop = this.#cpu.mainStack.end;
  }

  describeState(add: (word: number) => void): void {
    add(this.privateTop);
  }

  save(): Restore {
    return saveFields(this);
  }
}
