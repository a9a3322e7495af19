// The 16-bit encodings. The first that matches is the one.
import { __REV, __REV16, __REVSH } from "../../intrinsics/bits.ts";
import { __SVC } from "../../intrinsics/hints.ts";
import {
  addWithFlags,
  ASR,
  calculate,
  holds,
  immediateShift,
  LSL,
  LSR,
  ROR,
  setNz,
  shift,
  shiftWithCarry,
} from "./_alu.ts";
import { type Cpu, LR, type Move, PC, SP } from "./_cpu.ts";
import { effectsOf } from "./_effects.ts";
import {
  type Build,
  type Encoding,
  type Fields,
  type Place,
  type Run,
  signExtend,
} from "./_encoding.ts";
import { breakpoint } from "./_semihosting.ts";
import { asIntrinsic, branch, changeMasks, hint } from "./_system.ts";
import {
  type Kind,
  loadLiteral,
  pop,
  push,
  registersIn,
  transferAt,
  transferIndexed,
  transferMany,
} from "./_transfers.ts";

// Outside an IT block these set the flags, and inside one they do not.

function shiftByImmediate(kind: number): Build {
  return ({ i, m, d }, { inItBlock }) => {
    const [, count] = immediateShift(kind, i);
    if (inItBlock) {
      return (cpu) => void (cpu.r[d] = shift(cpu, kind, cpu.r[m], count));
    }
    if (count === 0) return (cpu) => void (cpu.r[d] = setNz(cpu, cpu.r[m]));
    if (kind === LSL) {
      return (cpu) => {
        cpu.c = cpu.r[m] >>> 32 - count & 1;
        cpu.r[d] = setNz(cpu, cpu.r[m] << count);
      };
    }
    return (cpu) => {
      const most = kind === ASR
        ? cpu.r[m] >> count - 1
        : cpu.r[m] >>> count - 1;
      cpu.c = most & 1;
      cpu.r[d] = setNz(cpu, kind === ASR ? most >> 1 : most >>> 1);
    };
  };
}

function shiftByRegister(kind: number): Build {
  return ({ m, d }, { inItBlock }) =>
    inItBlock
      ? (cpu) => void (cpu.r[d] = shift(cpu, kind, cpu.r[d], cpu.r[m] & 0xff))
      : (cpu) =>
        void (cpu.r[d] = setNz(
          cpu,
          shiftWithCarry(cpu, kind, cpu.r[d], cpu.r[m] & 0xff),
        ));
}

/** `invert` is -1 to subtract. */
function addRegister(invert: number): Build {
  return ({ m, n, d }, { inItBlock }) =>
    inItBlock
      ? (cpu) => void (cpu.r[d] = cpu.r[n] + (cpu.r[m] ^ invert) - invert)
      : (cpu) =>
        void (cpu.r[d] = addWithFlags(
          cpu,
          cpu.r[n],
          cpu.r[m] ^ invert,
          invert & 1,
        ));
}

function addImmediate(invert: number): Build {
  return ({ i, d, n = d }, { inItBlock }) =>
    inItBlock
      ? (cpu) => void (cpu.r[d] = cpu.r[n] + (i ^ invert) - invert)
      : (cpu) =>
        void (cpu.r[d] = addWithFlags(cpu, cpu.r[n], i ^ invert, invert & 1));
}

function moveImmediate({ d, i }: Fields, { inItBlock }: Place): Run {
  return inItBlock
    ? (cpu) => void (cpu.r[d] = i)
    : (cpu) => void (cpu.r[d] = setNz(cpu, i));
}

/** `opcode` is that of the 32-bit form. */
function combine(opcode: number): Build {
  return ({ m, d }, { inItBlock }) => (cpu) => {
    cpu.r[d] = calculate(cpu, opcode, cpu.r[d], cpu.r[m], !inItBlock);
  };
}

/** The same, with 0 for the first operand. */
function fromZero(opcode: number): Build {
  return ({ m, d }, { inItBlock }) => (cpu) => {
    cpu.r[d] = calculate(cpu, opcode, 0, cpu.r[m], !inItBlock);
  };
}

function multiply({ m, d }: Fields, { inItBlock }: Place): Run {
  return (cpu) => {
    cpu.r[d] = Math.imul(cpu.r[d], cpu.r[m]);
    if (!inItBlock) setNz(cpu, cpu.r[d]);
  };
}

/**
 * A kernel switches stacks with a value from memory. One that is calculated, as for
 * an array of variable length, stays on its stack.
 */
function moveOfSp({ machine, pc, threads }: Cpu): Move {
  if (threads === undefined || machine.handling) return "load";
  const before = pc - 2 >>> 0;
  const halfword = machine.memory.regionAt(before)?.peek(before) ?? 0;
  return effectsOf(halfword >>> (before << 3) & 0xffff, 2, false).isLoad
    ? "load"
    : "arithmetic";
}

/** ADD and MOV with any registers. `keeps` is -1 to add to the old value. */
function moveAny(keeps: number): Build {
  return ({ d, m }, { pc }) => {
    if (d < SP && m !== PC) {
      return (cpu) => void (cpu.r[d] = (cpu.r[d] & keeps) + cpu.r[m]);
    }
    return (cpu) => {
      cpu.r[PC] = pc;
      const value = (cpu.r[d] & keeps) + cpu.r[m] | 0;
      if (d === PC) cpu.next = value & ~1;
      else if (d === SP) {
        cpu.setSp(value, keeps === 0 ? moveOfSp(cpu) : "arithmetic");
      } else cpu.r[d] = value;
    };
  };
}

function unary(fn: (value: number) => number): Build {
  return ({ m, d }) => (cpu) => void (cpu.r[d] = fn(cpu.r[m]));
}

function extend({ u, b, m, d }: Fields): Run {
  const unused = b ? 24 : 16;
  return u
    ? (cpu) => void (cpu.r[d] = cpu.r[m] << unused >>> unused)
    : (cpu) => void (cpu.r[d] = cpu.r[m] << unused >> unused);
}

const INDEXED: readonly Kind[] = [
  { isLoad: false, size: 4 },
  { isLoad: false, size: 2 },
  { isLoad: false, size: 1 },
  { isLoad: true, size: 1, signed: true },
  { isLoad: true, size: 4 },
  { isLoad: true, size: 2 },
  { isLoad: true, size: 1 },
  { isLoad: true, size: 2, signed: true },
];

function atOffset(size: number): Build {
  return ({ l, i, n = SP, t }) =>
    transferAt({ isLoad: l === 1, size }, t, n, i * size);
}

function multiple({ l, n, r }: Fields, { model }: Place): Run | undefined {
  const registers = registersIn(r);
  if (r === 0 || (!l && registers.indexOf(n) > 0)) return;
  return transferMany(
    l === 1,
    registers,
    n,
    0,
    4 * registers.length,
    !model.mainline,
  );
}

function callRegister({ M }: Fields, { pc }: Place): Run {
  return (cpu) => {
    cpu.branchExchange(cpu.r[M]);
    cpu.r[LR] = pc - 1;
  };
}

export function branchIf(
  condition: number,
  target: number,
  { pc, inItBlock }: Place,
): Run | undefined {
  if (inItBlock || condition >= 14) return;
  if (target === (pc - 4 | 0)) {
    const stay = branch(target, pc);
    return (cpu) => holds(cpu, condition) && stay(cpu);
  }
  return (cpu) => {
    if (holds(cpu, condition)) cpu.next = target;
  };
}

function branchIfZero(
  { o, i, n }: Fields,
  { pc, inItBlock }: Place,
): Run | undefined {
  if (inItBlock) return;
  return (cpu) => {
    if ((cpu.r[n] === 0) === (o === 0)) cpu.next = pc + 2 * i | 0;
  };
}

function ifThen({ c, k }: Fields, { inItBlock }: Place): Run | undefined {
  if (inItBlock || c === 15 || (c === 14 && (k & k - 1) !== 0)) return;
  return (cpu) => void (cpu.it = c << 4 | k);
}

// deno-fmt-ignore
export function narrowEncodings(): Encoding[] {
  return [
    // Shifts, and arithmetic on low registers
    ["lsl imm",  "00000 iiiii mmm ddd",  shiftByImmediate(LSL)],
    ["lsr imm",  "00001 iiiii mmm ddd",  shiftByImmediate(LSR)],
    ["asr imm",  "00010 iiiii mmm ddd",  shiftByImmediate(ASR)],
    ["add reg",  "0001100 mmm nnn ddd",  addRegister(0)],
    ["sub reg",  "0001101 mmm nnn ddd",  addRegister(-1)],
    ["add imm3", "0001110 iii nnn ddd",  addImmediate(0)],
    ["sub imm3", "0001111 iii nnn ddd",  addImmediate(-1)],
    ["mov imm",  "00100 ddd iiiiiiii",   moveImmediate],
    ["cmp imm",  "00101 nnn iiiiiiii",   ({ n, i }) => (cpu) => addWithFlags(cpu, cpu.r[n], ~i, 1)],
    ["add imm8", "00110 ddd iiiiiiii",   addImmediate(0)],
    ["sub imm8", "00111 ddd iiiiiiii",   addImmediate(-1)],

    // Data processing
    ["and",      "0100000000 mmm ddd",   combine(0)],
    ["eor",      "0100000001 mmm ddd",   combine(4)],
    ["lsl",      "0100000010 mmm ddd",   shiftByRegister(LSL)],
    ["lsr",      "0100000011 mmm ddd",   shiftByRegister(LSR)],
    ["asr",      "0100000100 mmm ddd",   shiftByRegister(ASR)],
    ["adc",      "0100000101 mmm ddd",   combine(10)],
    ["sbc",      "0100000110 mmm ddd",   combine(11)],
    ["ror",      "0100000111 mmm ddd",   shiftByRegister(ROR)],
    ["tst",      "0100001000 mmm nnn",   ({ m, n }) => (cpu) => setNz(cpu, cpu.r[n] & cpu.r[m])],
    ["neg",      "0100001001 mmm ddd",   fromZero(13)],
    ["cmp",      "0100001010 mmm nnn",   ({ m, n }) => (cpu) => addWithFlags(cpu, cpu.r[n], ~cpu.r[m], 1)],
    ["cmn",      "0100001011 mmm nnn",   ({ m, n }) => (cpu) => addWithFlags(cpu, cpu.r[n], cpu.r[m], 0)],
    ["orr",      "0100001100 mmm ddd",   combine(2)],
    ["mul",      "0100001101 mmm ddd",   multiply],
    ["bic",      "0100001110 mmm ddd",   combine(1)],
    ["mvn",      "0100001111 mmm ddd",   fromZero(3)],

    // High registers
    ["add high", "01000100 d mmmm ddd",  moveAny(-1)],
    ["cmp high", "01000101 N MMMM NNN",  ({ M, N }) => (cpu) => addWithFlags(cpu, cpu.r[N], ~cpu.r[M], 1)],
    ["mov high", "01000110 d mmmm ddd",  moveAny(0)],
    ["bx",       "010001110 MMMM 000",   ({ M }) => (cpu) => cpu.branchExchange(cpu.r[M])],
    ["blx",      "010001111 MMMM 000",   callRegister],

    // Loads and stores
    ["ldr pc",   "01001 ttt iiiiiiii",   ({ t, i }, { pc }) => loadLiteral(INDEXED[4], t, (pc & ~3) + 4 * i | 0)],
    ["ldst reg", "0101 ooo mmm nnn ttt", ({ o, m, n, t }) => transferIndexed(INDEXED[o], t, n, m, 0)],
    ["ldst",     "0110 l iiiii nnn ttt", atOffset(4)],
    ["ldstb",    "0111 l iiiii nnn ttt", atOffset(1)],
    ["ldsth",    "1000 l iiiii nnn ttt", atOffset(2)],
    ["ldst sp",  "1001 l ttt iiiiiiii",  atOffset(4)],
    ["push",     "1011010 l rrrrrrrr",   ({ l, r }) => l | r ? push(registersIn(l << LR | r)) : undefined],
    ["pop",      "1011110 p rrrrrrrr",   ({ p, r }) => p | r ? pop(registersIn(p << PC | r)) : undefined],
    ["ldstm",    "1100 l nnn rrrrrrrr",  multiple],

    // Addresses
    ["adr",      "10100 ddd iiiiiiii",   ({ d, i }, { pc }) => (cpu) => cpu.r[d] = (pc & ~3) + 4 * i],
    ["add sp",   "10101 ddd iiiiiiii",   ({ d, i }) => (cpu) => cpu.r[d] = cpu.r[SP] + 4 * i],
    ["inc sp",   "101100000 iiiiiii",    ({ i }) => (cpu) => cpu.setSp(cpu.r[SP] + 4 * i | 0)],
    ["dec sp",   "101100001 iiiiiii",    ({ i }) => (cpu) => cpu.setSp(cpu.r[SP] - 4 * i | 0)],

    // Extension and reversal
    ["extend",   "10110010 ub mmm ddd",  extend],
    ["rev",      "1011101000 mmm ddd",   unary(__REV)],
    ["rev16",    "1011101001 mmm ddd",   unary(__REV16)],
    ["revsh",    "1011101011 mmm ddd",   unary(__REVSH)],

    // System
    ["cps i",    "10110110011 d 0010",   ({ d }) => changeMasks(d, 1, 0)],
    ["cps f",    "10110110011 d 00 i 1", ({ d, i }) => changeMasks(d, i, 1), "mainline"],
    ["bkpt",     "10111110 iiiiiiii",    ({ i }) => asIntrinsic((cpu) => breakpoint(cpu, i))],
    ["hint",     "10111111 hhhh 0000",   ({ h }) => hint(h)],
    ["svc",      "11011111 iiiiiiii",    ({ i }) => asIntrinsic(() => __SVC(i))],

    // Branches
    ["it",       "10111111 cccc kkkk",   ifThen, "mainline"],
    ["cbz",      "1011 o0i1 iiiii nnn",  branchIfZero, "v7"],
    ["b cond",   "1101 cccc iiiiiiii",   ({ c, i }, at) => branchIf(c, at.pc + 2 * signExtend(i, 8) | 0, at)],
    ["b",        "11100 iiiiiiiiiii",    ({ i }, { pc }) => branch(pc + 2 * signExtend(i, 11) | 0, pc)],
  ];
}
