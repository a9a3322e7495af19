// The FPU's part of an exception frame. Entry only makes room for it, and it is
// filled when the FPU is next used, whatever has become of that stack by then.
import {
  BUS_FAULT,
  HARD_FAULT,
  MEM_MANAGE,
} from "../../core/exceptions/_irq.ts";
import type { Machine } from "../../core/_machine.ts";
import { canTake } from "../../core/system/faults.ts";
import {
  BFRDY,
  HFRDY,
  LSPACT,
  LSPEN,
  MMRDY,
  stackingMode,
  THREAD,
  USER,
} from "../../core/system/fpu.ts";
import { type Cpu, FloatRegisters } from "./_cpu.ts";

const SAVED_FLOATS = 16;

function saveFloats(cpu: Cpu, address: number): void {
  const { words } = cpu.fpu ??= new FloatRegisters();
  for (let i = 0; i < SAVED_FLOATS; i++) {
    cpu.storeSaved(address + 4 * i | 0, words[i]);
  }
  cpu.storeSaved(address + 4 * SAVED_FLOATS | 0, cpu.machine.fpscr);
}

/** What FPCCR records of the code that the running handler preempted. */
function statusAtEntry(machine: Machine): number {
  const exception = machine.handling!;
  const isThread = machine.preempted!.handling === undefined;
  exception.active = false;
  const ready = (canTake(machine, HARD_FAULT) ? HFRDY : 0) |
    (canTake(machine, MEM_MANAGE) ? MMRDY : 0) |
    (canTake(machine, BUS_FAULT) ? BFRDY : 0);
  exception.active = true;
  return LSPACT | ready | (isThread ? THREAD : 0) |
    (isThread && machine.threadIsUnprivileged ? USER : 0);
}

export function pushFloats(cpu: Cpu, address: number): void {
  const { machine } = cpu;
  if ((stackingMode(machine) & LSPEN) === 0) return saveFloats(cpu, address);
  machine.lazyAddress = address;
  machine.lazyStatus = statusAtEntry(machine);
}

/** Call it before the FPU's registers are read or changed. */
export function saveFloatsIfOwed(cpu: Cpu): void {
  const { machine } = cpu;
  if ((machine.lazyStatus & LSPACT) === 0) return;
  machine.lazyStatus &= ~LSPACT;
  saveFloats(cpu, machine.lazyAddress);
}

/** Gives the FPSCR of the frame. Floats that were never saved are still in place. */
export function popFloats(cpu: Cpu, address: number): number {
  const { machine } = cpu;
  if (machine.lazyStatus & LSPACT) {
    machine.lazyStatus &= ~LSPACT;
    return machine.preempted!.fpscr;
  }
  const { words } = cpu.fpu ??= new FloatRegisters();
  for (let i = 0; i < SAVED_FLOATS; i++) {
    words[i] = cpu.loadSaved(address + 4 * i | 0);
  }
  return cpu.loadSaved(address + 4 * SAVED_FLOATS | 0);
}
