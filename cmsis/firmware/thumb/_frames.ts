// Exception frames: what entry pushes, and what EXC_RETURN pops.
import { hex, usageFault } from "../../core/_faults.ts";
import { flags, readApsr, writeApsr } from "../../core/_flags.ts";
import { type Cpu, FloatRegisters, LR, SP } from "./_cpu.ts";

const SAVED = [0, 1, 2, 3, 12, LR];
const BASIC_WORDS = 8;
const FLOAT_WORDS = 18;
const THUMB = 0x0100_0000;
const WAS_ALIGNED = 0x200;
const [TO_PROCESS_STACK, TO_THREAD, NO_FPU] = [4, 8, 16];

/**
 * Pushes the state of the code that the running handler preempted, which is to
 * go on at `returnTo`. Leaves the CPU on the main stack with EXC_RETURN in LR,
 * and returns the frame's address. The FPU's registers are saved at once.
 */
export function pushFrame(cpu: Cpu, returnTo: number): number {
  const { machine, r } = cpu;
  const { handling, usesFpu, usesProcessStack, fpscr } = machine.preempted!;
  const onProcessStack = usesProcessStack && handling === undefined;
  const sp = onProcessStack ? machine.psp : machine.msp;
  const frame = sp - 4 * (BASIC_WORDS + (usesFpu ? FLOAT_WORDS : 0)) & ~7;
  const limit = onProcessStack ? machine.psplim : machine.msplim;
  if (frame >>> 0 < limit >>> 0) {
    throw usageFault(
      machine.model,
      `an exception frame overflows the stack's limit of ${hex(limit)}`,
      frame >>> 0,
    );
  }
  const xpsr = readApsr() | (cpu.it & 3) << 25 | cpu.it >> 2 << 10 | THUMB |
    (sp & 4 ? WAS_ALIGNED : 0) | (handling ? handling.irq + 16 : 0);
  const words = [...SAVED.map((i) => r[i]), returnTo, xpsr];
  if (usesFpu) {
    words.push(
      ...(cpu.fpu ??= new FloatRegisters()).words.subarray(0, 16),
      fpscr,
    );
  }
  if (onProcessStack) machine.psp = frame;
  else machine.msp = frame;
  cpu.unpark();
  words.forEach((word, i) => cpu.storeSaved(frame + 4 * i | 0, word));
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
      `the exception frame at ${hex(frame)} has no Thumb bit`,
    );
  }
  SAVED.forEach((register, i) => r[register] = word(i));
  cpu.pc = word(6) & ~1;
  cpu.it = xpsr >> 25 & 3 | (xpsr >> 10 & 0x3f) << 2;
  if (usesFpu) {
    const { words } = cpu.fpu ??= new FloatRegisters();
    for (let i = 0; i < 16; i++) words[i] = word(BASIC_WORDS + i);
  }
  const fpscr = usesFpu ? word(BASIC_WORDS + 16) : preempted.fpscr;
  const sp = frame + 4 * (BASIC_WORDS + (usesFpu ? FLOAT_WORDS : 0)) +
      (xpsr & WAS_ALIGNED ? 4 : 0) | 0;
  if (onProcessStack) machine.psp = sp;
  else machine.msp = sp;
  writeApsr(xpsr);
  cpu.release(frame, sp);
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
