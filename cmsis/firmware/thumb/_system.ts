// The instructions that are CMSIS intrinsics, and so run as those.
import { flags, readApsr, writeApsr } from "../../core/_flags.ts";
import { HangError } from "../../core/_faults.ts";
import type { Model } from "../../core/_models.ts";
import * as hints from "../../intrinsics/hints.ts";
import * as masks from "../../intrinsics/masks.ts";
import * as stack from "../../intrinsics/stack_registers.ts";
import {
  __get_CONTROL,
  __set_CONTROL,
} from "../../intrinsics/status_registers.ts";
import { type Cpu, SP } from "./_cpu.ts";
import { nothing, type Run } from "./_encoding.ts";

export function asIntrinsic(act: (cpu: Cpu) => void): Run {
  return (cpu) => {
    cpu.beforeShared();
    const sp = cpu.r[SP];
    cpu.park();
    act(cpu);
    cpu.unpark();
    cpu.threads?.moved(sp >>> 0, cpu.r[SP] >>> 0, "register");
  };
}

/** NOP, YIELD, WFE, WFI, SEV, and those that are reserved. */
export function hint(number: number): Run {
  const act =
    [undefined, undefined, hints.__WFE, hints.__WFI, hints.__SEV][number];
  if (act !== undefined) return asIntrinsic(() => act());
  // A NOP shares nothing, but gives a late effect time to land.
  const nop = asIntrinsic(() => hints.__NOP());
  return number === 0
    ? (cpu) => cpu.machine.late?.pending.length && nop(cpu)
    : nothing;
}

export function changeMasks(
  disables: number,
  primask: number,
  faultmask: number,
): Run {
  return asIntrinsic((cpu) => {
    if (primask && cpu.movedCount === 0) {
      (disables ? masks.__disable_irq : masks.__enable_irq)();
    }
    if (!faultmask) return;
    // These are two steps, and after a handler it goes on with the second.
    cpu.restartsIfPreempted = false;
    cpu.putMoved(primask ? [0] : []);
    (disables ? masks.__disable_fault_irq : masks.__enable_fault_irq)();
    cpu.movedCount = 0;
  });
}

type Special = readonly [() => number, (value: number) => void];

function specialRegister(
  number: number,
  { mainline, v8 }: Model,
): Special | undefined {
  const table: Record<number, Special | false> = {
    8: [stack.__get_MSP, stack.__set_MSP],
    9: [stack.__get_PSP, stack.__set_PSP],
    10: v8 && [stack.__get_MSPLIM, stack.__set_MSPLIM],
    11: v8 && [stack.__get_PSPLIM, stack.__set_PSPLIM],
    16: [masks.__get_PRIMASK, masks.__set_PRIMASK],
    17: mainline && [masks.__get_BASEPRI, masks.__set_BASEPRI],
    18: mainline && [masks.__get_BASEPRI, masks.__set_BASEPRI_MAX],
    19: mainline && [masks.__get_FAULTMASK, masks.__set_FAULTMASK],
    20: [__get_CONTROL, __set_CONTROL],
  };
  return table[number] || undefined;
}

/** MRS. Numbers 0 to 7 are the parts of xPSR. */
export function readSpecial(
  d: number,
  number: number,
  model: Model,
): Run | undefined {
  if (number < 8 && number !== 4) {
    return (cpu) => {
      flags.nzcv = cpu.nzcv;
      cpu.r[d] = (number & 4 ? 0 : readApsr()) |
        (number & 1 ? cpu.machine.ipsr : 0);
    };
  }
  const [read] = specialRegister(number, model) ?? [];
  return read && asIntrinsic((cpu) => cpu.r[d] = read());
}

/** MSR. For the APSR, `parts` has bit 1 for NZCVQ and bit 0 for GE. */
export function writeSpecial(
  n: number,
  number: number,
  parts: number,
  model: Model,
): Run | undefined {
  if (parts === 0 || (parts !== 2 && (number >= 4 || !model.dsp))) return;
  if (number < 8 && number !== 4) {
    const mask = number & 4
      ? 0
      : (parts & 2 ? 0xf8000000 : 0) | (parts & 1 ? 0xf0000 : 0);
    return (cpu) => {
      flags.nzcv = cpu.nzcv;
      writeApsr(readApsr() & ~mask | cpu.r[n] & mask);
      cpu.nzcv = flags.nzcv;
    };
  }
  const [, write] = specialRegister(number, model) ?? [];
  return write && asIntrinsic((cpu) => write(cpu.r[n]));
}

/** One round of a loop that can change nothing, such as a branch to itself. */
export function spin(cpu: Cpu): void {
  const { machine } = cpu;
  const { observer, clock, nvic } = machine;
  cpu.beforeShared();
  if (observer !== null) {
    observer.beforeStep();
    return observer.executed("spins", "control");
  }
  // `runFor` has a limit, and jumps over loops by itself.
  if (nvic.next() !== undefined || clock.limit < Infinity) return;
  const cycles = clock.cyclesToAlarm((irq) =>
    nvic.wouldPreempt(nvic.exception(irq))
  );
  if (cycles === Infinity) {
    throw new HangError("the code loops for ever, and no interrupt can come");
  }
  cpu.executed += cycles;
  clock.pass(cycles);
}

export function branch(target: number, pc: number): Run {
  if (target !== (pc - 4 | 0)) return (cpu) => void (cpu.next = target);
  return (cpu) => {
    spin(cpu);
    cpu.next = target;
  };
}
