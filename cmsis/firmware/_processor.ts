// One program on one core, as the machine and the explorer see it.
import { ecb_mix32 } from "../../ecb/mix.ts";
import type { Signature } from "../c/_layout.ts";
import type { Thread } from "../core/_context.ts";
import type { Effects, Follower, Wait } from "../core/_follower.ts";
import { hex } from "../core/_faults.ts";
import type { Machine } from "../core/_machine.ts";
import type { Entry, Processor } from "../core/_observer.ts";
import { inTurn, type Restore, saveFields } from "../core/_saving.ts";
import { Fault } from "../core/errors.ts";
import type { Exception } from "../core/exceptions/_priorities.ts";
import type { Frame } from "../core/frame.ts";
import { type Span, spanAt } from "../core/memory/_objects.ts";
import type { CoreValues } from "../core/memory/_values.ts";
import { storeBits } from "../core/system/_stored.ts";
import { listenToItm } from "../core/system/debug.ts";
import { CPACR, CPACR_FPU } from "../core/system/fpu.ts";
import { turnMpuOff } from "../core/system/mpu.ts";
import { Bounds } from "./_bounds.ts";
import { type Callee, type Caller, callOut } from "./_call_out.ts";
import { type Call, Calls } from "./_calls.ts";
import { explain } from "./_explain.ts";
import { FreeRtos } from "./_freertos.ts";
import type { Program } from "./_program.ts";
import { Threads } from "./_threads.ts";
import { pointAtVectors, takeVector, vectorOf } from "./_vectors.ts";
import { assertionUnderWay } from "./debug/_assertions.ts";
import { backtrace, sourcePath, stoppedAt } from "./debug/_backtrace.ts";
import type { ElfSymbol } from "./elf/_elf.ts";
import { Code, effectsIn } from "./thumb/_code.ts";
import { Cpu, LR, SP } from "./thumb/_cpu.ts";
import { NO_REGISTER } from "./thumb/_effects.ts";
import { Executor, type Host } from "./thumb/_executor.ts";
import { Interpreter, type Mocks } from "./thumb/_interpreter.ts";
import { staysInLoop } from "./thumb/_run_ahead.ts";
import { ObservedStack, V2Stack } from "./thumb/_stack.ts";

const NO_ARGUMENTS: Signature = {
  result: undefined,
  parameters: [],
  isVariadic: false,
};

const LOCALS_BYTES = 256;

/** The key of a handler's address, on the function that stands for it. */
const ADDRESS = /* @__PURE__ */ Symbol("address");
type Handler = (() => void) & { [ADDRESS]?: number };

/** `load`'s options, checked and with the defaults filled in. */
export interface LoadConfig {
  readonly maxInstructions: number;
  readonly faultHandlers: boolean;
  readonly bounds?: boolean;
  /** In place of the code that the program shares between cores. */
  readonly code?: Code;
  readonly onOutput: ((text: string) => void) | undefined;
}

export class LoadedProgram implements Processor, Host, Mocks, Caller {
  readonly program: Program;
  readonly values: CoreValues;
  readonly cpu: Cpu;
  readonly interpreter: Interpreter;
  readonly executor: Executor;
  readonly calls: Calls;
  readonly takesFaults: boolean;
  takesFault: Host["takesFault"] = undefined;
  replaced: ReadonlyMap<number, Callee> | undefined = undefined;
  declared: ReadonlyMap<number, Signature> | undefined = undefined;
  /** The entries that have been made, each with its result once it has one. */
  entries: ReadonlyMap<() => void, Entry & { result?: unknown }> | undefined =
    undefined;
  readonly #machine: Machine;
  readonly #code: Code;
  readonly #threads: Threads;

  constructor(program: Program, values: CoreValues, config: LoadConfig) {
    const { maxInstructions, onOutput } = config;
    const { machine } = values;
    const { image } = program;
    image.mapInto(machine);
    machine.memory.imageObjects = program.objects;
    machine.msp = image.stack.end | 0;
    if (machine.model.fpu) storeBits(machine, CPACR, CPACR_FPU);
    this.program = program;
    this.values = values;
    this.#machine = machine;
    const cpu = this.cpu = new Cpu(machine, image.stack);
    if (config.bounds) {
      cpu.fence = new Bounds(
        machine.memory,
        () => this.functionName(),
      );
    }
    this.#threads = new Threads(cpu, program, () => this.#kernel);
    if (cpu.isObserved) {
      cpu.threads = this.#threads;
      cpu.stack = machine.sharedStack
        ? new ObservedStack(cpu, machine.sharedStack)
        : new V2Stack(cpu, image.copiedConstants);
    }
    const code = this.#code = config.code ?? program.codeFor(machine.model);
    this.interpreter = new Interpreter(cpu, code, this, maxInstructions);
    this.executor = new Executor(cpu, this.interpreter, this);
    this.calls = new Calls(values, cpu, this.executor, program);
    this.takesFaults = config.faultHandlers;
    pointAtVectors(machine, image);
    machine.processor = this;
    if (onOutput === undefined) return;
    const decoder = new TextDecoder();
    machine.output = (bytes) => {
      const text = decoder.decode(bytes, { stream: true });
      if (text !== "") machine.asHardware(() => onOutput(text));
    };
    listenToItm(machine);
  }

  get isRunning(): boolean {
    return this.executor.isRunning;
  }

  get isPaused(): boolean {
    return this.executor.isPaused;
  }

  get failedAt(): string | undefined {
    return this.executor.failedAt;
  }

  get outsideEvents(): number {
    return this.cpu.outsideEvents;
  }

  get pc(): number {
    return this.cpu.pc >>> 0;
  }

  get sp(): number {
    return this.cpu.r[SP] >>> 0;
  }

  get unstackedRegisters(): number[] {
    return this.cpu.unstackedRegisters();
  }

  sourcePath(): number[] {
    return sourcePath(this.program, stoppedAt(this.cpu));
  }

  get mainStack(): Span {
    return this.cpu.mainStack;
  }

  get instructions(): number {
    return this.cpu.instructions;
  }

  get follower(): Follower | undefined {
    return this.cpu.follower;
  }

  set follower(follower: Follower | undefined) {
    this.cpu.follower = follower;
    this.cpu.noteOnStack ??= this.#noteOnStack.bind(this);
  }

  get blindSpots(): Record<string, string> {
    const { kernel, elf } = this.program;
    const cure = "Compile with -g";
    const hasTypes = elf.debugSections.get(".debug_info").length > 0;
    return {
      ...!hasTypes &&
        {
          torn:
            `the file has no types, so no value is known to be wider than an access. ${cure}`,
        },
      ...kernel === "untyped" &&
        { deadlock: `the file has no types for FreeRTOS's tasks. ${cure}` },
    };
  }

  get #kernel(): FreeRtos | undefined {
    const { kernel } = this.program;
    return typeof kernel === "object"
      ? new FreeRtos(kernel, this.#machine.memory)
      : undefined;
  }

  get hasHardFloat(): boolean {
    return this.program.elf.hasHardFloat;
  }

  get hasGivenUp(): boolean {
    return assertionUnderWay(this.program, this.cpu) !== undefined;
  }

  get canSave(): boolean {
    const { executor, calls } = this;
    if (this.#machine.threadHasEnded) {
      return this.#machine.handling === undefined;
    }
    return executor.isRunning && !executor.isNested && !executor.isStopping &&
      calls.innermost?.handlers === 0;
  }

  effects(): Effects {
    const { pc, it } = this.cpu;
    return effectsIn(
      this.#code.fetch(this.#machine.memory, pc, it !== 0),
      it !== 0,
    );
  }

  transferred(index: number = this.cpu.movedCount): number {
    return this.effects().transfers[index] ?? NO_REGISTER;
  }

  frameOwnerOf(address: number): Thread | undefined {
    return this.#threads.ownerOf(address);
  }

  isInStack(address: number): boolean {
    return this.#threads.isInStack(address);
  }

  heapNameAt(address: number): string | undefined {
    const block = this.cpu.heap.blockAt(address);
    if (block === undefined) return;
    const { memory } = this.#machine;
    const pointer = this.program.objects.find(({ start, end }) =>
      end - start === 4 &&
      memory.regionAt(start)?.peek(start) === (block.start | 0)
    );
    // The kernel's own pointer moves from task to task.
    const name = pointer && pointer.name !== "pxCurrentTCB"
      ? `*${pointer.name}`
      : `heap block ${block.number}`;
    return address === block.start ? name : `${name}+${address - block.start}`;
  }

  deadlockOf({ handle }: Thread): readonly Wait[] | undefined {
    return handle === undefined ? undefined : this.#kernel!.deadlockOf(handle);
  }

  giveWay(): void {
    this.executor.giveWay();
  }

  hasCodeAt(address: number): boolean {
    return spanAt(this.program.image.fixedCode, address) !== undefined;
  }

  forgetPages(): void {
    this.cpu.forgetPages();
  }

  describeState(add: (word: number) => void): void {
    this.executor.describeState(add);
    add(+this.calls.isHalted);
  }

  describeStack(add: (word: number) => void): void {
    this.cpu.describeStack(add);
  }

  staysInLoop(rounds: number): boolean {
    const code = new Code(this.#machine.model, this.program.image.fixedCode);
    return staysInLoop(this.cpu, code, this, rounds);
  }

  save(): Restore {
    return inTurn(
      saveFields(this),
      this.values.save(),
      this.executor.save(),
      this.calls.save(),
    );
  }

  locate(address: number): string {
    return this.program.locate(address);
  }

  location(): string {
    return this.locate(this.cpu.pc >>> 0);
  }

  functionName(address: number = this.pc): string {
    return this.program.nameAround(address);
  }

  frames(): Frame[] {
    return backtrace(this.program, stoppedAt(this.cpu));
  }

  explain(error: Error): string | undefined {
    return explain(this.program, this.cpu, error);
  }

  site(): string {
    const { pc, r } = this.cpu;
    return `${pc} ${r[SP]} ${r[LR]}`;
  }

  siteHash(): number {
    const { pc, r } = this.cpu;
    return ecb_mix32(ecb_mix32(pc) ^ r[SP]) ^ r[LR];
  }

  localsHash(): number {
    const { r } = this.cpu;
    const sp = r[SP] >>> 0;
    const stack = this.#machine.memory.regionAt(sp);
    let hash = r.reduce((sum, word) => ecb_mix32(sum ^ word), 0);
    for (
      let at = sp;
      stack && at < Math.min(sp + LOCALS_BYTES, stack.end);
      at += 4
    ) {
      hash = ecb_mix32(hash ^ stack.peek(at));
    }
    return hash;
  }

  vector(irq: number): (() => void) | undefined {
    const { image } = this.program;
    if (vectorOf(this.#machine, image, irq) === undefined) return;
    return () => this.#runHandler(takeVector(this.#machine, image, irq)!);
  }

  handlerAddress({ irq, handler }: Exception): number | undefined {
    return handler === undefined
      ? takeVector(this.#machine, this.program.image, irq)
      : (handler as Handler)[ADDRESS];
  }

  /** The function at `address`, as the handler of whatever it is installed for. */
  handler(name: string, address: number): () => void {
    const handler: Handler = () => {
      if (this.#machine.handling === undefined || this.isRunning) {
        throw new TypeError(
          `the handler ${name} was called with no exception; install it, or use call`,
        );
      }
      this.#runHandler(address);
    };
    handler[ADDRESS] = address;
    return handler;
  }

  functionAt(address: number): ((...args: never[]) => unknown) | undefined {
    const symbol = this.program.symbols.functionAround(address - 1);
    if (symbol?.start !== address - 1) return;
    const caller = `call("${symbol.name}")`;
    return (...args) => {
      const signature = this.signatureOf(symbol);
      return this.calls.run(
        this.calls.prepare(caller, symbol.start, signature, args),
      );
    };
  }

  declare(fn: ElfSymbol, signature: Signature): void {
    this.declared = new Map(this.declared).set(fn.start, signature);
    const callee = this.replaced?.get(fn.start & ~1);
    if (callee !== undefined) {
      this.replace(fn.start & ~1, { ...callee, signature });
    }
  }

  signatureOf(fn: ElfSymbol): Signature | undefined {
    const signature = this.declared?.get(fn.start) ??
      this.program.signatureOf(fn);
    if (signature === undefined) this.program.warnUntyped(fn);
    return signature;
  }

  /** A `main` that makes `call`, after a reset if it `boots`. */
  entry(call: Call, boots: boolean): () => void {
    const keep = (result: unknown) => {
      this.entries = new Map(this.entries).set(main, { ...entry, result });
    };
    const entry = { boots, resume: () => keep(this.calls.finish()) };
    const main = () => {
      if (boots) this.reset(call.caller);
      keep(this.calls.run(call));
    };
    keep(undefined);
    return main;
  }

  entryOf(main: () => void): Entry | undefined {
    return this.entries?.get(main);
  }

  replace(address: number, callee: Callee): void {
    this.replaced = new Map(this.replaced).set(address, callee);
    this.#machine.memory.watcher?.created();
  }

  stop(): void {
    const machine = this.#machine;
    if (this.calls.innermost === undefined && machine.handling === undefined) {
      throw new Error("stop: no compiled code is running");
    }
    this.executor.isStopping = true;
    this.cpu.sync();
    machine.memory.watcher?.redirected();
  }

  /** The call of the reset handler. */
  prepareBoot(caller: string): Call {
    const { image } = this.program;
    if (image.vectors === undefined) {
      throw new RangeError(
        `${caller}: the image has no vector table; link it with its start-up code, or use call`,
      );
    }
    const address = image.word(image.vectors + 4) - 1;
    return this.calls.prepare(caller, address, NO_ARGUMENTS, []);
  }

  /** Puts the processor, but not the NVIC or peripherals, in its reset state. */
  reset(caller: string): void {
    const machine = this.#machine;
    if (this.calls.innermost !== undefined || machine.handling) {
      throw new Error(`${caller}: it cannot be called from running code`);
    }
    const { nvic } = machine;
    nvic.primask = nvic.faultmask = nvic.basepri = 0;
    machine.threadIsUnprivileged = false;
    machine.usesProcessStack = machine.usesFpu = false;
    machine.msp = this.program.image.stack.end | 0;
    storeBits(machine, CPACR, 0);
    machine.lazyStatus = 0;
    turnMpuOff(machine);
    pointAtVectors(machine, this.program.image);
  }

  callOut(): void {
    const address = this.cpu.pc;
    const known = this.values.knownFunction(address + 1 >>> 0);
    const callee = this.replaced?.get(address) ??
      (known && { name: known.fn.name || "a callback", ...known });
    if (callee !== undefined) return callOut(this, callee);
    throw new Fault(
      "HardFault",
      `the code jumps to ${hex(address)}, where there is none`,
      address >>> 0,
    );
  }

  #noteOnStack(
    index: number,
    address: number,
    size: number,
    isWrite: boolean,
  ): void {
    const { follower } = this.cpu;
    if (!follower?.isActive || !this.isRunning) return;
    follower.movedOnStack(this.transferred(index), address, size, isWrite);
  }

  #runHandler(address: number): void {
    const { calls, executor } = this;
    if (calls.isHalted) return;
    const isOutermost = calls.innermost === undefined;
    if (isOutermost) this.cpu.executed = 0;
    executor.runHandler(address);
    if (isOutermost) executor.isStopping = false;
  }
}
