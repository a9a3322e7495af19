// Code from which firmware does not come back: failed assertions and error handlers.
// They are known by their names.
import type { Inspected } from "./_inspected.ts";

export type DeadEnd = "assertion" | "error-handler";

/** Whoever calls one of these has failed, whatever it goes on to do. */
const GIVES_UP =
  /^(__assert(_func|_fail)?|__aeabi_assert|abort|panic|rust_begin_unwind|__rustc::rust_begin_unwind|core::panicking::\w+|hard_assertion_failure|chSysHalt|__stack_chk_fail)$/;
const ASSERTION = /\b(assert(ion)?|panic|abort)\b/;
const ERROR =
  /\b(err(or)?|(hard)?fault|fatal|halt|fail(ed|ure)?|die|overflow)\b/;
/** `ErrorLogTask` loops for ever because that is its job. */
const WORKER = /\b(task|thread|loop|monitor)\b/;

export function kindOf(name: string): DeadEnd | undefined {
  if (GIVES_UP.test(name)) return "assertion";
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[^a-zA-Z]/g, " ")
    .toLowerCase();
  if (WORKER.test(words)) return;
  if (ASSERTION.test(words)) return "assertion";
  if (ERROR.test(words)) return "error-handler";
}

/** By the name of the function at `address`, or of one that is inlined there. */
function namedAt(
  program: Inspected,
  address: number,
): [DeadEnd, string] | undefined {
  const name = program.functionsAt(address).findLast(kindOf);
  return name === undefined ? undefined : [kindOf(name)!, name];
}

/** Set if code that runs this instruction has failed for good. It gives the function too. */
export function deadEndAt(
  program: Inspected,
  address: number,
): [DeadEnd, string] | undefined {
  const { controlFlow, symbols } = program;
  if (symbols.functionAround(address)?.start === address) {
    const name = program.nameAround(address);
    if (GIVES_UP.test(name)) return ["assertion", name];
  }
  const { kind, target, isConditional } = controlFlow.transferAt(address);
  if (kind !== "jump" || isConditional || target! > address) return;
  const named = namedAt(program, address);
  if (!named && isConfigAssert(program, address)) {
    return ["assertion", "configASSERT"];
  }
  // An inlined one is left if the loop is really its caller's.
  const staysInside = () =>
    !controlFlow.mayReturn(address) &&
    [...controlFlow.reachedFrom(address)].every((it) =>
      program.functionsAt(it).includes(named![1])
    );
  return named && staysInside() ? named : undefined;
}

/** Whether all that can follow this instruction ends in a failure. */
export function onlyFailsFrom(program: Inspected, address: number): boolean {
  const { controlFlow } = program;
  const graph = controlFlow.graphAt(address);
  return [...controlFlow.reachedFrom(address)].every((at) => {
    const { next, returns, target, kind } = graph.get(at)!;
    if (returns) return false;
    if (next.length === 0) {
      return kind === "trap" || namedAt(program, target ?? at) !== undefined;
    }
    const loop = next.some((it) => it <= at) ? controlFlow.loopAround(at) : [];
    // `configASSERT` masks interrupts, and branches to itself.
    return [...loop].length === 0 || namedAt(program, at) !== undefined ||
      (next.join() === `${at}` && (masksBefore(program, at)));
  });
}

/** FreeRTOS's usual one masks interrupts, and branches to itself. */
export function isConfigAssert(program: Inspected, address: number): boolean {
  return program.kernel !== undefined &&
    program.controlFlow.transferAt(address).target === address &&
    masksBefore(program, address);
}

const MASKING_BYTES = 24;

/** Whether CPSID or an MSR lies just before `address`. */
function masksBefore({ controlFlow }: Inspected, address: number): boolean {
  for (let at = address - MASKING_BYTES; at < address; at += 2) {
    const code = controlFlow.halfwordAt(at);
    if (code >> 2 === 0xb670 >> 2 || code >> 4 === 0xf38) return true;
  }
  return false;
}
