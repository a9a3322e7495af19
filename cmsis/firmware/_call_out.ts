// Calls from compiled code out to TypeScript.
import { NUMBERS, type Signature } from "../c/_layout.ts";
import { checkNotPromise } from "../core/_checks.ts";
import type { CoreValues } from "../core/memory/_values.ts";
import { conventionOf, isByReference } from "./_aapcs.ts";
import {
  fromWords,
  readSlots,
  registersOf,
  signatureFor,
  toWords,
  writeSlots,
} from "./_arguments.ts";
import { type Cpu, LR } from "./thumb/_cpu.ts";
import type { Executor } from "./thumb/_executor.ts";

/** A TypeScript function that compiled code calls. */
export interface Callee {
  readonly name: string;
  readonly fn: (...args: never[]) => unknown;
  readonly signature: Signature | undefined;
}

/** What a call out needs of the loaded program. */
export interface Caller {
  readonly values: CoreValues;
  readonly cpu: Cpu;
  readonly executor: Executor;
  readonly hasHardFloat: boolean;
}

/** Runs `callee` in place of the code at the PC, and returns to LR. */
export function callOut(
  { values, cpu, executor, hasHardFloat }: Caller,
  { name, fn, signature: declared }: Callee,
): void {
  const signature = declared ?? {
    result: undefined,
    parameters: Array.from(
      { length: Math.max(fn.length, 4) },
      () => NUMBERS.u32,
    ),
    isVariadic: false,
  };
  const { parameters, result } = conventionOf(signature, hasHardFloat);
  const { watcher } = values.machine.memory;
  watcher?.passed(cpu.pc);
  const args = parameters.map((slots, i) => {
    const words = readSlots(cpu, slots);
    for (const word of words) {
      cpu.stack?.noteStored(word);
      watcher?.passed(word);
    }
    const type = signature.parameters[i];
    return isByReference(type)
      ? values.at(type, words[0] >>> 0)
      : fromWords(values, type, words);
  });
  cpu.follower?.passed(registersOf(parameters.flat()), false);
  const link = cpu.r[LR];
  const resultAt = cpu.r[0];
  const subject = `the function for ${name}`;
  // Its steps cannot be taken again, so handlers come within it.
  executor.aside(() => {
    const value = fn(...args as never[]);
    checkNotPromise(subject, value);
    if (executor.isStopping) return;
    const type = declared || value === undefined
      ? signature.result
      : signatureFor(name, undefined, [value]).parameters[0];
    const words = type
      ? toWords(subject, "its result", values, type, value)
      : [];
    if (result === undefined) {
      for (let i = 0; i < type!.size; i++) {
        cpu.store(resultAt + i | 0, 1, words[i >> 2] >>> 8 * i);
      }
    } else if (declared) writeSlots(cpu, result, words);
    else words.forEach((word, i) => cpu.r[i] = word);
  });
  if (executor.isStopping) return;
  cpu.branchExchange(link);
  cpu.pc = cpu.next;
}
