// Calls from TypeScript into compiled code.
import { userCode } from "../core/_user_code.ts";
import type { Layout, Signature } from "../c/_layout.ts";
import type { Thread } from "../core/_context.ts";
import type { Machine } from "../core/_machine.ts";
import { type Restore, saveFields } from "../core/_saving.ts";
import { allocate } from "../core/memory/_allocate.ts";
import { checkCore } from "../core/memory/_pointer.ts";
import type { CoreValues } from "../core/memory/_values.ts";
import { toPointer } from "../core/memory/_view.ts";
import { type Convention, wordsIn } from "./_aapcs.ts";
import {
  argumentWords,
  fromWords,
  readSlots,
  registersOf,
  signatureFor,
  staysOutOfRam,
  writeSlots,
} from "./_arguments.ts";
import type { Program } from "./_program.ts";
import { type Cpu, LR, SP, type StackOwner } from "./thumb/_cpu.ts";
import { type Executor, RETURN_ADDRESS } from "./thumb/_executor.ts";

/** A call whose arguments have been checked and converted. */
export interface Call {
  readonly caller: string;
  readonly address: number;
  readonly convention: Convention;
  readonly words: readonly (readonly number[])[];
  readonly resultType: Layout | undefined;
}

/** A call that has begun, and what its end puts back. */
interface Begun {
  readonly call: Call;
  readonly outer: Begun | undefined;
  /** The place for a result that travels in memory. */
  readonly resultPlace: object | undefined;
  /** Or else its address on the stack. */
  readonly resultAt: number | undefined;
  readonly handlers: number;
  readonly pc: number;
  readonly it: number;
  readonly sp: number;
  readonly msp: number;
  readonly psp: number;
  readonly usesProcessStack: boolean;
  readonly owner: StackOwner | undefined;
  readonly thread: Thread;
}

const STATIC_BASE = 9;
/** A NaN that no calculation gives. */
const UNTOUCHED = 0x7fa5c3e1;

/**
 * GCC does not record `pcs("aapcs")`, and with no float among the arguments nothing
 * shows it before the call. But such a function leaves s0 as it was.
 */
function mayReturnInCore({ result, parameters }: Convention): boolean {
  return result?.[0]?.in === "fpu" &&
    parameters.every(([slot]) => slot?.in !== "fpu");
}

export class Calls {
  innermost: Begun | undefined = undefined;
  /** A scheduler was stopped, so its handlers have no tasks left to switch. */
  isHalted = false;
  /** The PC when the last call ended. */
  endedAt = 0;
  readonly #values: CoreValues;
  readonly #machine: Machine;
  readonly #cpu: Cpu;
  readonly #executor: Executor;
  readonly #program: Program;

  constructor(
    values: CoreValues,
    cpu: Cpu,
    executor: Executor,
    program: Program,
  ) {
    this.#values = values;
    this.#machine = values.machine;
    this.#cpu = cpu;
    this.#executor = executor;
    this.#program = program;
  }

  prepare(
    caller: string,
    address: number,
    declared: Signature | undefined,
    args: readonly unknown[],
  ): Call {
    checkCore(caller, this.#machine, address);
    const signature = signatureFor(caller, declared, args);
    const words = signature.parameters.map((type, i) =>
      argumentWords(caller, `argument ${i + 1}`, this.#values, type, args[i])
    );
    for (const it of args) {
      if (typeof it === "object") this.#program.checkLayoutOf(it);
    }
    const convention = this.#program.conventionOf(signature);
    return { caller, address, convention, words, resultType: signature.result };
  }

  /** Returns the function's result, or undefined if it was stopped. */
  run(call: Call): unknown {
    userCode.runs++;
    const cpu = this.#cpu;
    const executor = this.#executor;
    if (executor.isRunning) return executor.aside(() => this.run(call));
    return this.#machine.run(() => {
      if (!executor.isSuspended) return this.#runOutermost(call);
      const restore = cpu.saveRegisters();
      try {
        return executor.keeping(cpu.workingRegisters(), () => {
          this.#begin(call);
          return this.finish();
        });
      } finally {
        restore();
      }
    });
  }

  /** Runs the innermost call from the PC to its end. */
  finish(): unknown {
    const begun = this.innermost!;
    const { convention, resultType } = begun.call;
    let words: number[] | undefined;
    try {
      this.#executor.run(begun.handlers);
      if (this.#executor.isStopping) return;
      if (begun.resultAt !== undefined) {
        words = Array.from(
          { length: wordsIn(resultType!) },
          (_, i) => this.#cpu.loadSaved(begun.resultAt! + 4 * i | 0),
        );
        return fromWords(this.#values, resultType!, words);
      }
      const slots = convention.result ?? [];
      words = readSlots(this.#cpu, slots);
      this.#cpu.follower?.passed(registersOf(slots), begun.outer === undefined);
      if (mayReturnInCore(convention) && words[0] === UNTOUCHED) {
        words = slots.map((_, i) => this.#cpu.r[i]);
      }
    } finally {
      if (!this.#executor.isPaused) this.#end(begun, words !== undefined);
    }
    if (resultType === undefined) return;
    for (const word of words) this.#machine.memory.watcher?.passed(word);
    return begun.resultPlace ?? fromWords(this.#values, resultType, words);
  }

  save(): Restore {
    return saveFields(this);
  }

  #runOutermost(call: Call): unknown {
    const cpu = this.#cpu;
    cpu.forgetPages();
    cpu.fpu?.words.fill(0);
    cpu.executed = 0;
    cpu.givingUp = undefined;
    cpu.stack?.beginCall();
    this.isHalted = false;
    this.#begin(call);
    return this.finish();
  }

  #begin(call: Call): void {
    const cpu = this.#cpu;
    const { caller, address, convention, words, resultType } = call;
    const { msp, psp, usesProcessStack, memory } = this.#machine;
    const isOnStack = !convention.result &&
      staysOutOfRam(this.#values, resultType!);
    const resultPlace = convention.result || isOnStack
      ? undefined
      : allocate(caller, this.#values, resultType!, undefined, undefined);
    memory.watcher?.passed(address);
    cpu.outsideEvents++;
    cpu.r.fill(0);
    cpu.r[STATIC_BASE] = this.#program.image.staticBase;
    cpu.unpark();
    const sp = cpu.r[SP];
    const owner = cpu.stack?.owner;
    const resultAt = isOnStack ? sp - resultType!.size & ~7 : undefined;
    cpu.r[SP] = (resultAt ?? sp) - 4 * convention.stackWords & ~7;
    if (resultAt !== undefined) {
      cpu.r[0] = resultAt;
      // So that its padding does not depend on earlier calls.
      for (let i = 0; i < wordsIn(resultType!); i++) {
        cpu.storeSaved(resultAt + 4 * i | 0, 0);
      }
    }
    if (resultPlace) cpu.r[0] = toPointer(resultPlace)!.address;
    convention.parameters.forEach((slots, i) =>
      writeSlots(cpu, slots, words[i])
    );
    if (mayReturnInCore(convention)) {
      writeSlots(cpu, [convention.result![0]], [UNTOUCHED]);
    }
    this.innermost = {
      call,
      outer: this.innermost,
      resultPlace,
      resultAt,
      handlers: this.#executor.activeHandlers,
      pc: cpu.pc,
      it: cpu.it,
      sp,
      msp,
      psp,
      usesProcessStack,
      owner,
      thread: this.#machine.thread,
    };
    cpu.ownStackFrom(msp);
    cpu.r[LR] = RETURN_ADDRESS + 1;
    cpu.pc = address | 0;
    cpu.it = 0;
  }

  #end(begun: Begun, hasReturned: boolean): void {
    const cpu = this.#cpu;
    const machine = this.#machine;
    const changedStacks = machine.usesProcessStack !== begun.usesProcessStack;
    if (hasReturned) {
      if (!changedStacks) cpu.r[SP] = begun.sp;
      cpu.park();
    } else {
      this.isHalted = this.#executor.isStopping && changedStacks &&
        machine.usesProcessStack;
      machine.msp = begun.msp;
      machine.psp = begun.psp;
      machine.usesProcessStack = begun.usesProcessStack;
      machine.thread = begun.thread;
    }
    this.endedAt = hasReturned ? begun.call.address : cpu.pc >>> 0;
    this.innermost = begun.outer;
    this.#executor.isStopping = false;
    if (begun.owner !== undefined) cpu.stack!.owner = begun.owner;
    cpu.pc = begun.pc;
    cpu.it = begun.it;
  }
}
