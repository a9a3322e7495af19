// The registers that GDB is told of, in the order of its numbers for them.
import { readApsr } from "../../cmsis/core/_flags.ts";
import type { Cpu } from "../../cmsis/firmware/thumb/_cpu.ts";

const CORE = [
  ...Array.from({ length: 13 }, (_, i) => `r${i}`),
  "sp",
  "lr",
  "pc",
  "xpsr",
];
const SYSTEM = ["msp", "psp", "primask", "basepri", "faultmask", "control"];
const DOUBLES = 16;
const TYPES: Readonly<Record<string, string>> = {
  sp: "data_ptr",
  msp: "data_ptr",
  psp: "data_ptr",
  pc: "code_ptr",
};

/** Places among the words. The floats take two for each register. */
export const [SP, PC, XPSR, MSP, PSP] = [13, 15, 16, 17, 18];
export const FIRST_FLOAT: number = CORE.length + SYSTEM.length;
export const WORDS: number = FIRST_FLOAT + 2 * DOUBLES + 1;
const THUMB = 0x0100_0000;

/** Fills `words` in, but for the PC. Gives how many of them may have changed. */
export function readRegisters(cpu: Cpu, words: Int32Array): number {
  const { r, machine, it, fpu, isOnProcessStack } = cpu;
  for (let i = 0; i < PC; i++) words[i] = r[i];
  words[XPSR] = cpu.nzcv << 28 | readApsr() & 0x0fffffff | (it & 3) << 25 |
    it >> 2 << 10 | THUMB | machine.ipsr;
  words[MSP] = isOnProcessStack ? machine.msp : r[SP];
  words[PSP] = isOnProcessStack ? r[SP] : machine.psp;
  words[PSP + 1] = machine.nvic.primask;
  words[PSP + 2] = machine.nvic.basepri;
  words[PSP + 3] = machine.nvic.faultmask;
  words[PSP + 4] = +machine.threadIsUnprivileged | +isOnProcessStack << 1 |
    +machine.usesFpu << 2;
  if (fpu === undefined) return FIRST_FLOAT;
  words.set(fpu.words, FIRST_FLOAT);
  words[WORDS - 1] = machine.fpscr;
  return WORDS;
}

export function targetDescription(hasFpu: boolean): string {
  const register = (name: string) =>
    `<reg name="${name}" bitsize="32" type="${TYPES[name] ?? "int"}"/>`;
  const feature = (name: string, registers: string[]) =>
    `<feature name="org.gnu.gdb.arm.${name}">${registers.join("")}</feature>`;
  const doubles = Array.from(
    { length: DOUBLES },
    (_, i) => `<reg name="d${i}" bitsize="64" type="ieee_double"/>`,
  );
  return `<?xml version="1.0"?><target version="1.0"><architecture>arm</architecture><osabi>none</osabi>${
    feature("m-profile", CORE.map(register))
  }${feature("m-system", SYSTEM.map(register))}${
    hasFpu ? feature("vfp", [...doubles, register("fpscr")]) : ""
  }</target>`;
}
