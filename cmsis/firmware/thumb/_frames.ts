// Exception frames: what entry pushes, and what EXC_RETURN pops.
import { hex, STATUS, usageFault, withCause } from "../../core/_faults.ts";
import { flags, readApsr, writeApsr } from "../../core/_flags.ts";
import type { Machine, Preempted } from "../../core/_machine.ts";
import { Fault } from "../../core/errors.ts";
import { WRITE } from "../../core/system/_mpu_region.ts";
import { mpuRefusal } from "../../core/system/mpu.ts";
import { type Cpu, LR, SP } from "./_cpu.ts";
import { popFloats, pushFloats } from "./_lazy_floats.ts";

const SAVED = [0, 1, 2, 3, 12, LR];
const BASIC_WORDS = 8;
const FLOAT_WORDS = 18;
const THUMB = 0x0100_0000;
const WAS_ALIGNED = 0x200;
const [TO_PROCESS_STACK, TO_THREAD, NO_FPU] = [4, 8, 16];

/** The state that decides where a frame goes. */
type Context = Pick<Preempted, "handling" | "usesProcessStack" | "usesFpu">;

function placeOfFrame(
  machine: Machine,
  { handling, usesProcessStack, usesFpu }: Context,
): {
  onProcessStack: boolean;
  sp: number;
  frame: number;
  limit: number;
} {
  const onProcessStack = usesProcessStack && handling === undefined;
  const sp = onProcessStack ? machine.psp : machine.msp;
  const frame = sp - 4 * (BASIC_WORDS + (usesFpu ? FLOAT_WORDS : 0)) & ~7;
  return {
    onProcessStack,
    sp,
    frame,
    limit: onProcessStack ? machine.psplim : machine.msplim,
  };
}

/** The fault that pushing a frame for `context` would cause. The SP must be parked. */
export function stackingFault(
  machine: Machine,
  context: Context,
): Fault | undefined {
  const { frame, limit } = placeOfFrame(machine, context);
  const start = frame >>> 0;
  if (start < limit >>> 0) {
    const problem = `an exception frame overflows the stack's limit of ${
      hex(limit)
    }`;
    return usageFault(machine.model, "STKOF", problem, start);
  }
  const size = 4 * BASIC_WORDS;
  const isPrivileged = context.handling !== undefined ||
    !machine.threadIsUnprivileged;
  const refusal = machine.mpu &&
    mpuRefusal(machine, start, size, WRITE, isPrivileged);
  const isRam = (address: number) =>
    machine.memory.regionAt(address)?.readOnly === false;
  if (!refusal && isRam(start) && isRam(start + size - 1)) return;
  const problem = refusal ??
    "reaches no RAM or register: the stack has overflowed, or its pointer is wrong";
  return withCause(
    new Fault(
      refusal ? "MemManage" : "BusFault",
      `an exception frame at ${hex(start)} ${problem}`,
      start,
    ),
    { status: refusal ? STATUS.MSTKERR : STATUS.STKERR },
  );
}

/**
 * Pushes the state of the code that the running handler preempted, which is to
 * go on at `returnTo`. Leaves the CPU on the main stack with EXC_RETURN in LR,
 * and returns the frame's address. If it `takesFaults`, one in stacking is
 * pending already, and the frame stays unwritten.
 */
export function pushFrame(
  cpu: Cpu,
  returnTo: number,
  takesFaults: boolean,
): number {
  const { machine, r } = cpu;
  const preempted = machine.preempted!;
  const { handling, usesFpu } = preempted;
  const fault = stackingFault(machine, preempted);
  if (fault && !takesFaults) throw fault;
  const { onProcessStack, sp, frame, limit } = placeOfFrame(machine, preempted);
  const xpsr = readApsr() | (cpu.it & 3) << 25 | cpu.it >> 2 << 10 | THUMB |
    (sp & 4 ? WAS_ALIGNED : 0) | (handling ? handling.irq + 16 : 0);
  cpu.threads?.preempted(sp >>> 0, frame >>> 0);
  machine[onProcessStack ? "psp" : "msp"] = Math.max(frame >>> 0, limit >>> 0) |
    0;
  cpu.unpark();
  if (fault === undefined) {
    const words = [...SAVED.map((i) => r[i]), returnTo, xpsr];
    words.forEach((word, i) => cpu.storeSaved(frame + 4 * i | 0, word));
    if (usesFpu) pushFloats(cpu, frame + 4 * BASIC_WORDS | 0);
  }
  cpu.it = 0;
  // Without TrustZone, Armv8-M leaves bits 6 and 0 clear.
  r[LR] = (machine.model.v8 ? 0xffffffa0 : 0xffffffe1) |
    (usesFpu ? 0 : NO_FPU) |
    (handling ? 0 : TO_THREAD) | (onProcessStack ? TO_PROCESS_STACK : 0);
  return frame;
}

/**
 * Pops the frame that `excReturn` names, and returns its address. The machine
 * finishes the return, with what this leaves in `preempted`.
 */
export function popFrame(cpu: Cpu, excReturn: number): number {
  const { machine, r } = cpu;
  const preempted = machine.preempted!;
  const [toThread, onProcessStack] = [
    (excReturn & TO_THREAD) !== 0,
    (excReturn & TO_PROCESS_STACK) !== 0,
  ];
  const usesFpu = (excReturn & NO_FPU) === 0;
  const isValid = excReturn >> 7 === -1 &&
    toThread === (preempted.handling === undefined) &&
    (toThread || !onProcessStack) && (machine.model.fpu || !usesFpu) &&
    (excReturn & (machine.model.v8 ? 2 : 3)) === +!machine.model.v8;
  if (!isValid) {
    throw usageFault(
      machine.model,
      "INVPC",
      `${hex(excReturn)} is no valid EXC_RETURN here`,
    );
  }
  machine.msp = r[SP];
  const frame = onProcessStack ? machine.psp : machine.msp;
  const word = (i: number) => cpu.loadSaved(frame + 4 * i | 0);
  const xpsr = word(7);
  if ((xpsr & THUMB) === 0) {
    throw usageFault(
      machine.model,
      "INVSTATE",
      `the exception frame at ${hex(frame)} has no Thumb bit`,
    );
  }
  SAVED.forEach((register, i) => r[register] = word(i));
  cpu.pc = word(6) & ~1;
  cpu.it = xpsr >> 25 & 3 | (xpsr >> 10 & 0x3f) << 2;
  const fpscr = usesFpu
    ? popFloats(cpu, frame + 4 * BASIC_WORDS | 0)
    : preempted.fpscr;
  const sp = frame + 4 * (BASIC_WORDS + (usesFpu ? FLOAT_WORDS : 0)) +
      (xpsr & WAS_ALIGNED ? 4 : 0) | 0;
  if (onProcessStack) machine.psp = sp;
  else machine.msp = sp;
  writeApsr(xpsr);
  cpu.release(frame, sp);
  if (toThread) cpu.threads?.resumed(sp >>> 0);
  machine.preempted = {
    ...preempted,
    fpscr,
    nzcv: flags.nzcv,
    q: flags.q,
    notGe: flags.notGe,
    usesFpu,
    usesProcessStack: onProcessStack,
  };
  return frame;
}
