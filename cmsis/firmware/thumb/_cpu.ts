// The registers of compiled code, and its way to memory.
import { hex, STATUS, usageFault, withCause } from "../../core/_faults.ts";
import { flags } from "../../core/_flags.ts";
import type { Thread } from "../../core/_context.ts";
import type { Follower } from "../../core/_follower.ts";
import type { Machine } from "../../core/_machine.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import { Fault } from "../../core/errors.ts";
import {
  type Access,
  lanesOf,
  transferOf,
  WORD,
} from "../../core/memory/_access.ts";
import { checkRights, load, store } from "../../core/memory/_bus.ts";
import { LastPoll } from "../../core/memory/_last_poll.ts";
import type { Span } from "../../core/memory/_objects.ts";
import {
  type Page,
  PAGE_BYTES,
  type Region,
  zeroPage,
} from "../../core/memory/_region.ts";
import { ASPEN, stackingMode } from "../../core/system/fpu.ts";
import { HeapBlocks } from "./_heap_blocks.ts";

export const SP = 13;
export const LR = 14;
export const PC = 15;
const CACHED_PAGES = 32;
const FENCED_PARTS = 8;
/** A rise of the SP by more than this is taken for a move to another stack. */
const MAX_RELEASED_BYTES = 4096;
const NO_BLOCKS = /* @__PURE__ */ new HeapBlocks();
const NO_WORDS: readonly number[] = [];

/** The running context's part of the stack. */
export interface StackOwner {
  /** Its frames on the main stack end here. */
  readonly top: number;
  /** The lowest SP at which an arrival was possible, and on which stack. */
  readonly deepest: number;
  readonly isOnProcessStack: boolean;
}

/** Which uses of a stack are steps, under `explore`. Addresses are unsigned. */
export interface StackRule {
  owner: StackOwner;
  /** Whether a load or store here is no step. */
  isPrivate(address: number): boolean;
  /** Whether nothing else is known to touch a word that is pushed or popped. */
  isSavedPrivately(address: number): boolean;
  beforeStep(): void;
  beforeRise(): void;
  /** A value has gone to shared memory, or to TypeScript. */
  noteStored(value: number): void;
  /** A call begins with no other under way. */
  beginCall(): void;
  describeState(add: (word: number) => void): void;
  save(): Restore;
}

/** What changes a stack pointer: a push or a sum, a value from memory, or MSR. */
export type Move = "arithmetic" | "load" | "register";

/** Follows the stack pointer from thread to thread, under `explore`. Addresses are unsigned. */
export interface ThreadTracker {
  /** The thread in whose frames `address` lies. */
  ownerOf(address: number): Thread | undefined;
  /** An exception's `frame` goes below `sp`. */
  preempted(sp: number, frame: number): void;
  /** A handler returns to thread mode. */
  resumed(sp: number): void;
  moved(from: number, to: number, how: Move): void;
  /** Gives the live parts of the tasks' stacks. */
  describeStacks(add: (word: number) => void): void;
  save(): Restore;
}

/** Hears of each load and store before it is made. */
export interface Journal {
  note(address: number, isWrite: boolean): void;
}

/** Addresses at which each access must lie within an object. */
export interface Fence extends Span {
  /** The object that the access lies in. It throws if that is none, unless the access is harmless. */
  objectFor(address: number, size: number, isWrite: boolean): Span | undefined;
}

interface FencedPart extends Span {
  readonly page: Page;
}

/** The FPU's registers, three ways. */
export class FloatRegisters {
  readonly words: Int32Array = new Int32Array(32);
  readonly singles: Float32Array = new Float32Array(this.words.buffer);
  readonly doubles: Float64Array = new Float64Array(this.words.buffer);
}

export class Cpu {
  readonly machine: Machine;
  /** r15 is only filled in by the few instructions that read it. */
  readonly r: Int32Array = new Int32Array(16);
  fpu: FloatRegisters | undefined = undefined;
  /** The instruction under way, and the one to follow. Both are int32s. */
  pc = 0;
  next = 0;
  /** N is set if `n` is negative, Z if `z` is 0, C if `c` is 1, V if `v` is negative. */
  n = 0;
  z = 1;
  c = 0;
  v = 0;
  /** The IT block's condition and mask. */
  it = 0;
  /** The instructions that may still run before the processor looks up. */
  budget = 0;
  granted = 0;
  /** Instructions since the call began or, under `explore`, since a step. */
  executed = 0;
  /** The words that a multiple load or store has moved. It goes on after them. */
  readonly moved: number[] = [];
  movedCount = 0;
  /** The instruction under way starts again if a handler runs within it. */
  restartsIfPreempted = false;
  /** Counts what could differ between two rounds with the same registers. */
  outsideEvents = 0;
  /** The last call of `_sbrk`. */
  heapRequest:
    | { readonly bytes: number; readonly returnsTo: number }
    | undefined = undefined;
  /** The last call of a function that handles a failed assertion. It is only for messages. */
  givingUp: { readonly message: string; readonly sp: number } | undefined =
    undefined;
  /** How far each opening of semihosting's features file has been read. It is replaced, never changed. */
  filePositions: readonly number[] = NO_WORDS;
  /** Under `explore`, shared accesses are steps and instructions take no time. */
  isObserved: boolean;
  readonly #takesTime: boolean;
  /** Set if it is observed. */
  stack: StackRule | undefined = undefined;
  threads: ThreadTracker | undefined = undefined;
  follower: Follower | undefined = undefined;
  /** Tells the follower of a load or store that is no step. `index` counts the instruction's words. */
  noteOnStack:
    | ((index: number, address: number, size: number, isWrite: boolean) => void)
    | undefined = undefined;
  heap: HeapBlocks = NO_BLOCKS;
  /** All that it has run, as of the last `sync`. */
  instructions = 0;
  /** While it is set, no page is cached. */
  journal: Journal | undefined = undefined;
  fence: Fence | undefined = undefined;
  readonly mainStack: Span;
  readonly lastPoll: LastPoll = new LastPoll();
  readonly #readTags: number[] = new Array(CACHED_PAGES).fill(-1);
  readonly #writeTags: number[] = new Array(CACHED_PAGES).fill(-1);
  readonly #pages: Page[] = new Array(CACHED_PAGES).fill(zeroPage());
  /** Behind the fence, only the part of a page that an object has is cached. */
  #fenced: FencedPart[] = [];

  constructor(machine: Machine, mainStack: Span) {
    this.machine = machine;
    this.isObserved = machine.mayBeObserved;
    this.#takesTime = !this.isObserved || machine.isTimed;
    this.mainStack = mainStack;
  }

  /** Unsigned. */
  get mainSp(): number {
    const isParked = this.isOnProcessStack ||
      !this.machine.processor?.isRunning;
    return (isParked ? this.machine.msp : this.r[SP]) >>> 0;
  }

  get isOnProcessStack(): boolean {
    return this.machine.usesProcessStack && this.machine.handling === undefined;
  }

  get nzcv(): number {
    return this.n >>> 31 << 3 | +(this.z === 0) << 2 | this.c << 1 |
      this.v >>> 31;
  }

  set nzcv(bits: number) {
    this.n = bits << 28 & 1 << 31;
    this.z = ~bits & 4;
    this.c = bits >>> 1 & 1;
    this.v = bits << 31;
  }

  /** Puts the SP and the flags where the core and its intrinsics keep them. */
  park(): void {
    if (this.isOnProcessStack) this.machine.psp = this.r[SP];
    else this.machine.msp = this.r[SP];
    flags.nzcv = this.nzcv;
  }

  unpark(): void {
    this.r[SP] = this.isOnProcessStack ? this.machine.psp : this.machine.msp;
    this.nzcv = flags.nzcv;
  }

  /** Brings the clock up to date, and has the processor look up after this instruction. */
  sync(): void {
    const used = this.granted - this.budget;
    this.granted = this.budget = 0;
    this.executed += used;
    this.instructions += used;
    if (!this.#takesTime || used === 0) return;
    const { clock, guesser, isTimed } = this.machine;
    clock.pass(guesser && !isTimed ? guesser.timeIn(used) : used);
  }

  /** Call it before anything that the core can see. */
  beforeShared(): void {
    this.sync();
    if (this.stack === undefined) return;
    this.executed = 0;
    this.stack.beforeStep();
  }

  /** BX and the loads of the PC, for which bit 0 must say Thumb. */
  branchExchange(target: number): void {
    const isExceptionReturn = target >>> 24 === 0xff &&
      this.machine.handling !== undefined;
    if (isExceptionReturn || (target & 1) !== 0) {
      this.next = isExceptionReturn ? target : target - 1 | 0;
      return;
    }
    const fault = new Fault(
      this.machine.model.mainline ? "UsageFault" : "HardFault",
      `a branch goes to ${hex(target)}, ${
        target === 0 ? "a null pointer" : "whose Thumb bit is clear"
      }`,
    );
    throw withCause(fault, { status: STATUS.INVSTATE, returnsTo: target });
  }

  setSp(value: number, how: Move = "arithmetic"): void {
    this.#checkLimit(value);
    const before = this.r[SP];
    const rises = this.stack !== undefined && value >>> 0 > before >>> 0;
    if (rises) this.stack!.beforeRise();
    this.threads?.moved(before >>> 0, (value & ~3) >>> 0, how);
    if (rises) this.release(before, value & ~3);
    this.r[SP] = value & ~3;
  }

  /** Says that a stack no longer holds what lies from `start` up to `end`. */
  release(start: number, end: number): void {
    this.follower?.released(start >>> 0, end >>> 0);
    if (end - start >>> 0 > MAX_RELEASED_BYTES) return;
    this.machine.memory.watcher?.released(start >>> 0, end >>> 0);
  }

  /** A new context starts at the SP, and owns the main stack below `top`. */
  ownStackFrom(top: number): void {
    if (this.stack === undefined) return;
    const { isOnProcessStack } = this;
    const deepest = this.r[SP] >>> 0;
    this.stack.owner = { top: top >>> 0, deepest, isOnProcessStack };
  }

  /** Takes the progress of a multiple load or store away, for `putMoved`. */
  takeMoved(): readonly number[] {
    const count = this.movedCount;
    this.movedCount = 0;
    return count === 0 ? NO_WORDS : this.moved.slice(0, count);
  }

  putMoved(words: readonly number[]): void {
    for (let i = 0; i < words.length; i++) this.moved[i] = words[i];
    this.movedCount = words.length;
  }

  /** Those that a handler must leave as it found them, the SP and PC aside. */
  workingRegisters(withFloats: boolean = true): number[] {
    const words: number[] = [];
    for (let i = 0; i < SP; i++) words.push(this.r[i]);
    words.push(this.r[LR]);
    return withFloats && this.fpu ? words.concat(...this.fpu.words) : words;
  }

  /** r4 to r11, s16 to s31, and with automatic stacking off s0 to s15. The count is always the same. */
  unstackedRegisters(): number[] {
    const { r, fpu, machine } = this;
    const words = [r[4], r[5], r[6], r[7], r[8], r[9], r[10], r[11]];
    if (!machine.model.fpu) return words;
    const first = fpu === undefined
      ? 32
      : stackingMode(machine) & ASPEN
      ? 16
      : 0;
    for (let i = 0; i < 32; i++) words.push(i < first ? 0 : fpu!.words[i]);
    return words;
  }

  clearRegisters(): void {
    this.r.fill(0);
    this.fpu?.words.fill(0);
  }

  saveRegisters(): Restore {
    const core = this.r.slice();
    const floats = this.fpu?.words.slice();
    return () => {
      this.r.set(core);
      if (floats === undefined) this.fpu = undefined;
      else (this.fpu ??= new FloatRegisters()).words.set(floats);
    };
  }

  /** Saves it as it was before the instruction under way, or within a multiple one. */
  save(): Restore {
    const {
      pc,
      it,
      nzcv,
      outsideEvents,
      heapRequest,
      heap,
      instructions,
      givingUp,
      filePositions,
    } = this;
    const moved = this.moved.slice(0, this.movedCount);
    return inTurn(
      this.saveRegisters(),
      this.stack?.save(),
      this.threads?.save(),
      () => {
        this.heap = heap;
        this.givingUp = givingUp;
        this.filePositions = filePositions;
        this.instructions = instructions;
        this.pc = pc;
        this.it = it;
        this.nzcv = nzcv;
        this.outsideEvents = outsideEvents;
        this.heapRequest = heapRequest;
        this.executed = 0;
        this.putMoved(moved);
        if (this.machine.mpu) this.forgetPages();
      },
    );
  }

  describeState(add: (word: number) => void): void {
    for (let i = 0; i < PC; i++) add(this.r[i]);
    this.fpu?.words.forEach((word, i) => word !== 0 && (add(i), add(word)));
    add(this.pc), add(this.it << 8 | this.movedCount);
    for (let i = 0; i < this.movedCount; i++) add(this.moved[i]);
    for (const position of this.filePositions) add(position);
    this.stack?.describeState(add);
  }

  /** Call it before a push. */
  checkSp(value: number): void {
    this.#checkLimit(value);
    this.threads?.moved(this.r[SP] >>> 0, value >>> 0, "arithmetic");
  }

  /** Only Armv8-M has limits, and they are 0 until they are set. */
  #checkLimit(value: number): void {
    const { msplim, psplim } = this.machine;
    if ((msplim | psplim) !== 0) {
      const limit = this.isOnProcessStack ? psplim : msplim;
      if (value >>> 0 < limit >>> 0) {
        throw usageFault(
          this.machine.model,
          "STKOF",
          `the stack overflows its limit of ${hex(limit)}`,
          value >>> 0,
        );
      }
    }
  }

  describeStack(add: (word: number) => void): void {
    const { start, end } = this.mainStack;
    const region = this.machine.memory.regionAt(end - 1)!;
    for (let at = Math.max(this.mainSp, start); at < end; at += 4) {
      add(region.peek(at));
    }
    this.threads?.describeStacks(add);
  }

  forgetPages(): void {
    this.#readTags.fill(-1);
    this.#writeTags.fill(-1);
    if (this.#fenced.length > 0) this.#fenced = [];
  }

  /** Zero-extended. */
  load(address: number, size: number): number {
    const page = this.#cachedPage(this.#readTags, address, size);
    if (page === undefined) {
      return this.loadAs(transferOf(size, false).read, address);
    }
    const word = page[address >>> 2 & 255];
    return size === 4 ? word : word >>> (address << 3) & (1 << 8 * size) - 1;
  }

  store(address: number, size: number, value: number): void {
    const page = this.#cachedPage(this.#writeTags, address, size);
    if (page === undefined) {
      this.storeAs(transferOf(size, false).write, address, value);
    } else writeTo(page, address, size, value);
  }

  /** One word of several, which must be aligned. */
  loadAligned(access: Access, address: number): number {
    const page = this.#cachedPage(this.#readTags, address, 4);
    return page === undefined
      ? this.loadAs(access, address)
      : page[address >>> 2 & 255];
  }

  storeAligned(access: Access, address: number, value: number): void {
    const page = this.#cachedPage(this.#writeTags, address, 4);
    if (page === undefined) this.storeAs(access, address, value);
    else page[address >>> 2 & 255] = value;
  }

  /** A saved register or an exception frame, which is never a step. */
  loadSaved(address: number): number {
    const region = this.isObserved ? this.#savedIn(address >>> 0) : undefined;
    if (region === undefined) return this.loadAligned(WORD.read, address);
    this.#checkRights(WORD.read, address >>> 0, false);
    return this.stack!.isSavedPrivately(address >>> 0)
      ? readPrivately(region, address >>> 0, 4)
      : region.read(address >>> 0, 4);
  }

  storeSaved(address: number, value: number): void {
    const region = this.isObserved ? this.#savedIn(address >>> 0) : undefined;
    if (region === undefined) {
      return this.storeAligned(WORD.write, address, value);
    }
    this.#checkRights(WORD.write, address >>> 0, true);
    if (this.stack!.isSavedPrivately(address >>> 0)) {
      writePrivately(region, address >>> 0, 4, value);
    } else region.write(address >>> 0, 4, value);
  }

  loadAs(access: Access, signedAddress: number): number {
    const address = signedAddress >>> 0;
    const region = this.#directRegion(access, address, false);
    if (region !== undefined) {
      if (!region.readOnly) {
        this.noteOnStack?.(this.movedCount, address, access.size, false);
      }
      return readPrivately(region, address, access.size);
    }
    if (this.#beforeBus(address)) this.lastPoll.note(address, this.executed);
    return load(this.machine, access, address) | 0;
  }

  /** Returns 0 if it stored, and 1 if the monitor refused. */
  storeAs(access: Access, signedAddress: number, value: number): number {
    const address = signedAddress >>> 0;
    const region = this.#directRegion(access, address, true);
    if (region !== undefined) {
      this.noteOnStack?.(this.movedCount, address, access.size, true);
      writePrivately(region, address, access.size, value);
      return 0;
    }
    this.#beforeBus(address);
    const status = store(this.machine, access, address, value);
    this.stack?.noteStored(value);
    return status;
  }

  #cachedPage(tags: number[], address: number, size: number): Page | undefined {
    const slot = address >>> 10 & CACHED_PAGES - 1;
    if ((address & size - 1) !== 0) return;
    return tags[slot] === address >>> 10
      ? this.#pages[slot]
      : this.#fencedPage(address >>> 0, size);
  }

  #fencedPage(address: number, size: number): Page | undefined {
    const parts = this.#fenced;
    for (let i = 0; i < parts.length; i++) {
      if (address >= parts[i].start && address + size <= parts[i].end) {
        return parts[i].page;
      }
    }
  }

  #savedIn(address: number): Region | undefined {
    const region = this.machine.memory.regionAt(address);
    return (address & 3) === 0 && !region?.readOnly ? region : undefined;
  }

  /** Returns whether the address is a register's. */
  #beforeBus(address: number): boolean {
    this.beforeShared();
    if (this.machine.memory.regionAt(address)) return false;
    this.outsideEvents++;
    return true;
  }

  #checkRights(access: Access, address: number, isWrite: boolean): void {
    const { machine } = this;
    if (machine.mpu) {
      checkRights(machine, access, address, isWrite, machine.isPrivileged);
    }
  }

  /** The region, if the access needs no bus. Its page is cached if none there does. */
  #directRegion(
    access: Access,
    address: number,
    isWrite: boolean,
  ): Region | undefined {
    const { memory } = this.machine;
    this.journal?.note(address, isWrite);
    const { fence } = this;
    const isFenced = fence && address >= fence.start && address < fence.end;
    const object = isFenced
      ? fence.objectFor(address, access.size, isWrite)
      : undefined;
    if (
      (address & access.size - 1) !== 0 || access.exclusive ||
      access.unprivileged
    ) return;
    if (memory.privilegedOnly.length > 0) return;
    const region = memory.regionAt(address);
    if (region === undefined || address + access.size > region.end) return;
    if (region.readOnly && isWrite) return;
    const isShared = this.isObserved && !region.readOnly;
    if (isShared && !this.stack!.isPrivate(address)) return;
    this.#checkRights(access, address, isWrite);
    if (isShared || this.machine.mpu || this.journal) return region;
    const page = region.readOnly
      ? region.readablePage(address)
      : region.writablePage(address);
    const start = address - address % PAGE_BYTES;
    if (isFenced) {
      if (object === undefined) return region;
      const part = {
        start: Math.max(start, object.start),
        end: Math.min(start + PAGE_BYTES, object.end),
        page,
      };
      this.#fenced = [part, ...this.#fenced.slice(0, FENCED_PARTS - 1)];
    } else if (start >= region.start && start + PAGE_BYTES <= region.end) {
      const slot = address >>> 10 & CACHED_PAGES - 1;
      this.#pages[slot] = page;
      this.#readTags[slot] = address >>> 10;
      this.#writeTags[slot] = region.readOnly ? -1 : address >>> 10;
    }
    return region;
  }
}

/** Zero-extended. */
function readPrivately(region: Region, address: number, size: number): number {
  const lanes = lanesOf(address, size);
  if (!region.readOnly) region.watcher?.read(address & ~3, lanes, true);
  return (region.peek(address) & lanes) >>> (address << 3) | 0;
}

function writePrivately(
  region: Region,
  address: number,
  size: number,
  value: number,
): void {
  const page = region.writablePage(address);
  const before = page[address >>> 2 & 255];
  writeTo(page, address, size, value);
  const after = page[address >>> 2 & 255];
  region.watcher?.wrote(
    address & ~3,
    lanesOf(address, size),
    before,
    after,
    true,
  );
}

function writeTo(
  page: Page,
  address: number,
  size: number,
  value: number,
): void {
  const lanes = -1 >>> 32 - 8 * size << (address << 3);
  const index = address >>> 2 & 255;
  page[index] = page[index] & ~lanes | value << (address << 3) & lanes;
}
