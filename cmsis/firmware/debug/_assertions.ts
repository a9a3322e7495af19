// Says what a failed assertion, an abort or a panic was about.
import type { Inspected } from "./_inspected.ts";
import { type Cpu, SP } from "../thumb/_cpu.ts";
import { innermostCall, stoppedAt } from "./_backtrace.ts";
import { deadEndAt, kindOf } from "./_dead_ends.ts";

/** By function: the register that points to the expression or the reason. */
const TEXT_IN: Readonly<Record<string, number>> = {
  __assert_func: 3,
  __assert: 2,
  __assert_fail: 0,
  __aeabi_assert: 0,
  chSysHalt: 0,
  panic: 0,
};
/** These take a string's address and its length. */
const RUST_WITH_TEXT = /^core::panicking::panic(_str|_nounwind)?$/;
const MAX_TEXT = 200;
/** A call this little deeper in the stack than the last is taken to be made by that. */
const MAX_NESTED_BYTES = 512;

function textAt(
  { machine: { memory } }: Cpu,
  address: number,
  length: number = MAX_TEXT,
): string {
  const bytes: number[] = [];
  for (
    let at = address >>> 0;
    bytes.length < Math.min(length >>> 0, MAX_TEXT);
    at++
  ) {
    const byte = (memory.regionAt(at)?.peek(at) ?? 0) >>> (at << 3) & 0xff;
    if (byte === 0) break;
    bytes.push(byte);
  }
  return new TextDecoder().decode(Uint8Array.from(bytes)).replace(
    /\p{Cc}+/gu,
    " ",
  ).trim();
}

/** The name of the function that starts here, if calling it means that an assertion has failed. */
export function assertionHandlerAt(
  program: Inspected,
  address: number,
): string | undefined {
  if (program.symbols.functionAround(address)?.start !== address) return;
  const name = program.nameAround(address);
  return kindOf(name) === "assertion" ? name : undefined;
}

/** Call it as the function `name` starts. */
export function describeCall(name: string, cpu: Cpu): string {
  const { r } = cpu;
  if (name === "abort") return "the code calls abort()";
  if (name === "core::panicking::panic_bounds_check") {
    return `the code panics: the index is ${r[0] >>> 0}, but the length is ${
      r[1] >>> 0
    }`;
  }
  const text = RUST_WITH_TEXT.test(name)
    ? textAt(cpu, r[0], r[1])
    : Object.hasOwn(TEXT_IN, name)
    ? textAt(cpu, r[TEXT_IN[name]])
    : "";
  if (/panic|rust_begin/.test(name)) {
    return `the code panics${text && `: ${text}`}`;
  }
  return text && name !== "chSysHalt"
    ? `the assertion \`${text}\` fails`
    : `an assertion fails, in ${name}${text && ` (${text})`}`;
}

export function noteCall(name: string, cpu: Cpu): void {
  const sp = cpu.r[SP] >>> 0;
  // `assert` goes on to call `abort`.
  if (
    cpu.givingUp && sp < cpu.givingUp.sp &&
    cpu.givingUp.sp - sp < MAX_NESTED_BYTES
  ) return;
  cpu.givingUp = { message: describeCall(name, cpu), sp };
}

/** What to say, if the code is in what follows a failed assertion. */
export function assertionUnderWay(
  program: Inspected,
  cpu: Cpu,
): string | undefined {
  const isInHandler = (address: number) =>
    kindOf(program.nameAround(address)) === "assertion";
  if (
    cpu.givingUp &&
    isInHandler(innermostCall(program, stoppedAt(cpu), isInHandler))
  ) return cpu.givingUp.message;
  const [kind, name] = deadEndAt(program, cpu.pc >>> 0) ?? [];
  return kind === "assertion" ? `an assertion fails, in ${name}` : undefined;
}

/** The innermost call that is neither the C library's, nor in a function that only gives up. */
export function addressToBlame(program: Inspected, cpu: Cpu): number {
  const isOwn = (address: number) =>
    !program.isInLibrary(address) && !isDeadEnd(address);
  const isDeadEnd = (address: number) =>
    kindOf(program.nameAround(address)) !== undefined &&
    !program.controlFlow.mayReturn(
      program.symbols.functionAround(address)?.start ?? address,
    );
  return innermostCall(program, stoppedAt(cpu), isOwn);
}
