// The 32-bit encodings that compute in registers, multiplies aside.
import { ecb_rotr32 } from "../../../ecb/rotate.ts";
import {
  __CLZ,
  __RBIT,
  __REV,
  __REV16,
  __REVSH,
} from "../../intrinsics/bits.ts";
import * as lanes16 from "../../intrinsics/lanes16.ts";
import * as lanes8 from "../../intrinsics/lanes8.ts";
import {
  __PKHBT,
  __PKHTB,
  __SXTAB16,
  __UXTAB16,
} from "../../intrinsics/pack.ts";
import {
  __QADD,
  __QSUB,
  __SSAT,
  __SSAT16,
  __USAT,
  __USAT16,
} from "../../intrinsics/saturate.ts";
import {
  calculate,
  immediateShift,
  isLogical,
  OPCODES,
  setNz,
  shift,
  shiftWithCarry,
} from "./_alu.ts";
import { type Cpu, PC, SP } from "./_cpu.ts";
import {
  type Build,
  type Encoding,
  type Fields,
  needing,
  type Place,
  type Run,
} from "./_encoding.ts";

type Binary = (a: number, b: number) => number;

/** With the PC in `d` these only compare, and with it in `n` they only move. */
const COMPARISONS = [0, 4, 8, 13];
const MOVES = [2, 3];

function isAllowed({ o, s, n, d }: Fields): boolean {
  return OPCODES.includes(o) && (n !== PC || MOVES.includes(o)) &&
    (d !== PC || (s === 1 && COMPARISONS.includes(o)));
}

/** A result for the PC goes to r15, which nothing reads. */
function write(cpu: Cpu, d: number, value: number): void {
  if (d === SP) cpu.setSp(value);
  else cpu.r[d] = value;
}

function withShiftedRegister(fields: Fields): Run | undefined {
  if (!isAllowed(fields)) return;
  const { o, s, n, d, M, y, i } = fields;
  // An ORRS with the SP is unpredictable, and a long shift in Armv8.1-M.
  if (o === 2 && s === 1 && M === 13) return;
  const [kind, count] = immediateShift(y, i);
  const [setsCarry, first] = [s === 1 && isLogical(o), n === PC ? 0 : -1];
  return (cpu) => {
    const b = setsCarry
      ? shiftWithCarry(cpu, kind, cpu.r[M], count)
      : shift(cpu, kind, cpu.r[M], count);
    write(cpu, d, calculate(cpu, o, cpu.r[n] & first, b, s === 1));
  };
}

function withImmediate(fields: Fields): Run | undefined {
  const { o, s, n, d, i } = fields;
  const [byte, isRotated] = [i & 0xff, i >= 0x400];
  if (!isAllowed(fields) || (!isRotated && i >= 0x100 && byte === 0)) return;
  const value = isRotated
    ? ecb_rotr32(0x80 | byte, i >> 7) | 0
    : Math.imul(byte, [1, 0x10001, 0x1000100, 0x1010101][i >> 8]);
  const [setsCarry, first] = [
    s === 1 && isLogical(o) && isRotated,
    n === PC ? 0 : -1,
  ];
  return (cpu) => {
    if (setsCarry) cpu.c = value >>> 31;
    write(cpu, d, calculate(cpu, o, cpu.r[n] & first, value, s === 1));
  };
}

function addWide(sign: number): Build {
  return ({ n, D, i }, { pc }) =>
    n === PC
      ? (cpu) => write(cpu, D, (pc & ~3) + sign * i | 0)
      : (cpu) => write(cpu, D, cpu.r[n] + sign * i | 0);
}

function saturate({ u, h, N, i, D, b }: Fields): Run {
  const [kind, count] = immediateShift(2 * h, i);
  return (cpu) => {
    const value = shift(cpu, kind, cpu.r[N], count);
    cpu.r[D] = u ? __USAT(value, b) : __SSAT(value, b + 1);
  };
}

function saturateHalves({ u, N, D, b }: Fields): Run {
  return (cpu) =>
    cpu.r[D] = u ? __USAT16(cpu.r[N], b) : __SSAT16(cpu.r[N], b + 1);
}

function extractField({ u, N, i, D, w }: Fields): Run | undefined {
  if (i + w > 31) return;
  return u
    ? (cpu) => cpu.r[D] = cpu.r[N] << 31 - i - w >>> 31 - w
    : (cpu) => cpu.r[D] = cpu.r[N] << 31 - i - w >> 31 - w;
}

function insertField({ n, i, D, h }: Fields): Run | undefined {
  if (h < i) return;
  const mask = -1 >>> 31 - h & -1 << i;
  return (cpu) =>
    cpu.r[D] = cpu.r[D] & ~mask | (n === PC ? 0 : cpu.r[n] << i & mask);
}

function shiftByRegister({ y, s, N, D, M }: Fields): Run {
  return s
    ? (cpu) =>
      cpu.r[D] = setNz(cpu, shiftWithCarry(cpu, y, cpu.r[N], cpu.r[M] & 0xff))
    : (cpu) => cpu.r[D] = shift(cpu, y, cpu.r[N], cpu.r[M] & 0xff);
}

const EXTENSIONS: readonly Binary[] = [
  (a, b) => a + (b << 16 >> 16),
  (a, b) => a + (b & 0xffff),
  __SXTAB16,
  __UXTAB16,
  (a, b) => a + (b << 24 >> 24),
  (a, b) => a + (b & 0xff),
];

function extend({ o, n, D, r, M }: Fields, { model }: Place): Run | undefined {
  const add = EXTENSIONS[o];
  if (add === undefined || (!model.dsp && (n !== PC || o >> 1 === 1))) return;
  return (cpu) =>
    cpu.r[D] = add(n === PC ? 0 : cpu.r[n], ecb_rotr32(cpu.r[M], 8 * r));
}

function binary(fn: Binary | undefined): Build {
  return ({ N, D, M }) => fn && ((cpu) => cpu.r[D] = fn(cpu.r[N], cpu.r[M]));
}

function parallel(fields: Fields, place: Place): Run | undefined {
  const prefix = ["S", "Q", "SH", "", "U", "UQ", "UH", ""][fields.p];
  const suffix =
    ["ADD8", "ADD16", "ASX", "", "SUB8", "SUB16", "SAX", ""][fields.o];
  const all: Record<string, Binary> = { ...lanes8, ...lanes16 };
  return binary(prefix && suffix ? all[`__${prefix}${suffix}`] : undefined)(
    fields,
    place,
  );
}

/** These encode their one operand twice. */
function unary(fn: (value: number) => number): Build {
  return ({ N, D, M }) =>
    N === M ? (cpu) => cpu.r[D] = fn(cpu.r[M]) : undefined;
}

function pack({ t, N, i, D, M }: Fields): Run {
  return (cpu) =>
    cpu.r[D] = t
      ? __PKHTB(cpu.r[N], cpu.r[M], i || 32)
      : __PKHBT(cpu.r[N], cpu.r[M], i);
}

// deno-fmt-ignore
export function dataEncodings(): Encoding[] {
  return needing("mainline", [
    ["pkh",    "1110101 0110 0 NNNN 0 iii DDDD ii t0 MMMM",  pack, "dsp"],
    ["dp reg", "1110101 oooo s nnnn 0 iii dddd ii yy MMMM",  withShiftedRegister],
    ["dp imm", "11110 i 0 oooo s nnnn 0 iii dddd iiiiiiii",  withImmediate],

    // Plain immediates
    ["addw",   "11110 i 100000 nnnn 0 iii DDDD iiiiiiii",    addWide(1)],
    ["subw",   "11110 i 101010 nnnn 0 iii DDDD iiiiiiii",    addWide(-1)],
    ["movw",   "11110 i 100100 hhhh 0 iii DDDD iiiiiiii",    ({ h, i, D }) => (cpu) => cpu.r[D] = h << 12 | i, "v7"],
    ["movt",   "11110 i 101100 hhhh 0 iii DDDD iiiiiiii",    ({ h, i, D }) => (cpu) => cpu.r[D] = h << 28 | i << 16 | cpu.r[D] & 0xffff, "v7"],
    ["sat16",  "11110 0 11u010 NNNN 0 000 DDDD 0000 bbbb",   saturateHalves, "dsp"],
    ["sat",    "11110 0 11u0h0 NNNN 0 iii DDDD ii0 bbbbb",   (f) => f.h && !f.i ? undefined : saturate(f)],
    ["bfx",    "11110 0 11u100 NNNN 0 iii DDDD ii0 wwwww",   extractField],
    ["bfi",    "11110 0 110110 nnnn 0 iii DDDD ii0 hhhhh",   insertField],

    // Registers
    ["shift",  "111110100 yys NNNN 1111 DDDD 0000 MMMM",     shiftByRegister],
    ["xta",    "111110100 ooo nnnn 1111 DDDD 10rr MMMM",     extend],
    ["lanes",  "111110101 ooo NNNN 1111 DDDD 0ppp MMMM",     parallel, "dsp"],
    ["qadd",   "111110101 000 NNNN 1111 DDDD 1000 MMMM",     binary((n, m) => __QADD(m, n)), "dsp"],
    ["qdadd",  "111110101 000 NNNN 1111 DDDD 1001 MMMM",     binary((n, m) => __QADD(m, __QADD(n, n))), "dsp"],
    ["qsub",   "111110101 000 NNNN 1111 DDDD 1010 MMMM",     binary((n, m) => __QSUB(m, n)), "dsp"],
    ["qdsub",  "111110101 000 NNNN 1111 DDDD 1011 MMMM",     binary((n, m) => __QSUB(m, __QADD(n, n))), "dsp"],
    ["rev.w",  "111110101 001 NNNN 1111 DDDD 1000 MMMM",     unary(__REV)],
    ["rev16.w","111110101 001 NNNN 1111 DDDD 1001 MMMM",     unary(__REV16)],
    ["rbit",   "111110101 001 NNNN 1111 DDDD 1010 MMMM",     unary(__RBIT)],
    ["revsh.w","111110101 001 NNNN 1111 DDDD 1011 MMMM",     unary(__REVSH)],
    ["sel",    "111110101 010 NNNN 1111 DDDD 1000 MMMM",     binary(lanes8.__SEL), "dsp"],
    ["clz",    "111110101 011 NNNN 1111 DDDD 1000 MMMM",     unary(__CLZ)],
  ]);
}
