// The FPU's encodings. `z` is set for double precision, and `x`, `y` and `w` are
// the extra bits of the registers `d`, `n` and `m`.
import {
  ecb_binary16_to_float,
  ecb_float_to_binary16,
} from "../../../ecb/half.ts";
import { hex, usageFault } from "../../core/_faults.ts";
import { storedBits } from "../../core/system/_stored.ts";
import { ASPEN, CPACR, FPDSCR, stackingMode } from "../../core/system/fpu.ts";
import { __set_FPSCR } from "../../intrinsics/status_registers.ts";
import { holds } from "./_alu.ts";
import { type Cpu, FloatRegisters, PC, SP } from "./_cpu.ts";
import {
  type Build,
  type Encoding,
  type Fields,
  needing,
  type Place,
  type Run,
} from "./_encoding.ts";
import * as float from "../../c/_float.ts";
import {
  DOUBLE,
  type Float,
  type Format,
  fuse,
  HALF,
  negate,
  SINGLE,
} from "../../c/_float.ts";
import { saveFloatsIfOwed } from "./_lazy_floats.ts";
import { loadWords, popWords, pushWords, storeWords } from "./_transfers.ts";

/** AHP, DN, FZ and the rounding mode, of which only DN is modelled. */
const MODES = 0x07c00000;
const DEFAULT_NAN = 0x02000000;

/** The registers, once the FPU is known to be usable. */
function usable(cpu: Cpu): FloatRegisters {
  const { machine } = cpu;
  const rights = storedBits(machine, CPACR) >>> 20 & 3;
  if (rights !== 3 && !(rights === 1 && machine.isPrivileged)) {
    throw usageFault(
      machine.model,
      "NOCP",
      "the FPU is used while SCB.CPACR has it off",
    );
  }
  saveFloatsIfOwed(cpu);
  if (!machine.usesFpu && stackingMode(machine) & ASPEN) {
    machine.usesFpu = true;
    machine.fpscr = storedBits(machine, FPDSCR);
  }
  return cpu.fpu ??= new FloatRegisters();
}

/** The same, for an instruction whose result depends on the modes. */
function computing(cpu: Cpu): FloatRegisters {
  const fpu = usable(cpu);
  if ((cpu.machine.fpscr & MODES & ~DEFAULT_NAN) === 0) return fpu;
  throw new RangeError(
    `FPSCR is ${
      hex(cpu.machine.fpscr)
    }, but flush-to-zero, alternative half precision and rounding other than to nearest are not modelled`,
  );
}

/** A register, as the index of its first word. */
function wordOf(isDouble: number, number: number, extra: number): number {
  return isDouble ? 2 * number + 32 * extra : 2 * number + extra;
}

function read(
  { words, singles, doubles }: FloatRegisters,
  format: Format,
  at: number,
): Float {
  const value = format === DOUBLE ? doubles[at >> 1] : singles[at];
  if (value === value) return value;
  const low = BigInt(words[at] >>> 0);
  return format === DOUBLE ? BigInt(words[at + 1] >>> 0) << 32n | low : low;
}

function write(
  { words, singles, doubles }: FloatRegisters,
  format: Format,
  at: number,
  value: Float,
): void {
  if (typeof value === "bigint") {
    words[at] = Number(BigInt.asIntN(32, value));
    if (format === DOUBLE) words[at + 1] = Number(value >> 32n);
  } else if (format === DOUBLE) doubles[at >> 1] = value;
  else singles[at] = value;
}

function asResult(cpu: Cpu, format: Format, value: Float): Float {
  const isDefault = typeof value === "bigint" &&
    cpu.machine.fpscr & DEFAULT_NAN;
  return isDefault ? float.defaultNaN(format) : value;
}

/** An instruction's precision and its three registers. */
interface Operands {
  readonly format: Format;
  readonly d: number;
  readonly n: number;
  readonly m: number;
}

/** `singles` names the registers that are single whatever the precision. */
function withOperands(
  build: (operands: Operands, fields: Fields) => Run | undefined,
  singles = "",
): Build {
  return (fields, { model }) => {
    const { z, d = 0, x = 0, n = 0, y = 0, m = 0, w = 0 } = fields;
    const at = (name: string, number: number, extra: number) =>
      wordOf(singles.includes(name) ? 0 : z, number, extra);
    const operands = {
      format: z ? DOUBLE : SINGLE,
      d: at("d", d, x),
      n: at("n", n, y),
      m: at("m", m, w),
    };
    if (
      (z && !model.doubles) || Math.max(operands.d, operands.n, operands.m) > 31
    ) return;
    return build(operands, fields);
  };
}

type Arithmetic = (format: Format, n: Float, m: Float, d: Float) => Float;

/** Sign changes and moves are `exact`: they know no modes. */
function compute(fn: Arithmetic, exact = false): Build {
  return withOperands(({ format, d, n, m }) => (cpu) => {
    const fpu = exact ? usable(cpu) : computing(cpu);
    const result = fn(
      format,
      read(fpu, format, n),
      read(fpu, format, m),
      read(fpu, format, d),
    );
    write(fpu, format, d, exact ? result : asResult(cpu, format, result));
  });
}

const sum = (f: Format, a: Float, b: Float): Float =>
  float.operate(f, a, b, (a, b) => a + b);
const difference = (f: Format, a: Float, b: Float): Float =>
  float.operate(f, a, b, (a, b) => a - b);
const product = (f: Format, a: Float, b: Float): Float =>
  float.operate(f, a, b, (a, b) => a * b);
const quotient = (f: Format, a: Float, b: Float): Float =>
  float.operate(f, a, b, (a, b) => a / b);

/** VNMUL changes the sign after DN has applied. */
function negatedProduct(fields: Fields, place: Place): Run | undefined {
  const [multiply, change] = [
    compute(product),
    compute((f, _n, _m, d) => negate(f, d), true),
  ].map((build) => build(fields, place));
  return multiply && ((cpu) => (multiply(cpu), change!(cpu)));
}

function unary(fn: (value: number) => number): Build {
  return compute((format, _n, m) => float.operate(format, m, m, fn));
}

function roundInPlace(rounding?: number): Build {
  return (fields, place) =>
    unary(float.ROUNDINGS[rounding ?? fields.r])(fields, place);
}

const moveImmediate = (): Build =>
  withOperands(({ format, d }, { i }) => {
    const value = (i & 0x80 ? -1 : 1) * (16 + (i & 15)) / 16 *
      2 ** ((i >> 4 & 7 ^ 4) - 3);
    return (cpu) => write(usable(cpu), format, d, value);
  });

const select = (): Build =>
  withOperands(({ format, d, n, m }, { c }) => (cpu) => {
    const fpu = usable(cpu);
    write(
      fpu,
      format,
      d,
      read(fpu, format, holds(cpu, [0, 6, 10, 12][c]) ? n : m),
    );
  });

const compare = (withZero: boolean): Build =>
  withOperands(({ format, d, m }) => (cpu) => {
    const fpu = computing(cpu);
    const nzcv = float.compare(
      read(fpu, format, d),
      withZero ? 0 : read(fpu, format, m),
    );
    cpu.machine.fpscr = cpu.machine.fpscr & 0x0fffffff | nzcv << 28;
  });

function changePrecision({ z, d, x, m, w }: Fields): Run | undefined {
  const [from, to] = z ? [DOUBLE, SINGLE] : [SINGLE, DOUBLE];
  const [source, target] = [wordOf(z, m, w), wordOf(1 - z, d, x)];
  if (source > 31 || target > 31) return;
  return (cpu) => {
    const fpu = computing(cpu);
    write(
      fpu,
      to,
      target,
      asResult(cpu, to, float.convert(from, to, read(fpu, from, source))),
    );
  };
}

const fromHalf = (): Build =>
  withOperands(({ format, d, m }, { t }) => (cpu) => {
    const fpu = computing(cpu);
    const bits = fpu.words[m] >>> 16 * t & 0xffff;
    const value = (bits & 0x7fff) > 0x7c00
      ? BigInt(bits)
      : ecb_binary16_to_float(bits);
    write(
      fpu,
      format,
      d,
      asResult(cpu, format, float.convert(HALF, format, value)),
    );
  }, "m");

const toHalf = (): Build =>
  withOperands(({ format, d, m }, { t }) => (cpu) => {
    const fpu = computing(cpu);
    const value = asResult(
      cpu,
      HALF,
      float.convert(format, HALF, read(fpu, format, m)),
    );
    const bits = typeof value === "bigint"
      ? Number(value)
      : ecb_float_to_binary16(value);
    fpu.words[d] = fpu.words[d] & ~(0xffff << 16 * t) | bits << 16 * t;
  }, "d");

const fromInteger = (): Build =>
  withOperands(({ format, d, m }, { s }) => (cpu) => {
    const fpu = computing(cpu);
    write(fpu, format, d, s ? fpu.words[m] : fpu.words[m] >>> 0);
  }, "m");

const toInteger = (rounding?: number): Build =>
  withOperands(({ format, d, m }, { s, r }) => (cpu) => {
    const fpu = computing(cpu);
    fpu.words[d] = float.toInteger(
      read(fpu, format, m),
      rounding ?? r,
      32,
      s === 1,
    );
  }, "d");

const fixedPoint = (): Build =>
  withOperands(({ format, d }, { o, u, s, j, i }) => {
    const bits = s ? 32 : 16;
    const scale = 2 ** (bits - (i << 1 | j));
    if (scale < 1) return;
    return (cpu) => {
      const fpu = computing(cpu);
      const { words } = fpu;
      if (o) {
        const value = read(fpu, format, d);
        const fixed = float.toInteger(
          typeof value === "number" ? value * scale : value,
          float.TO_ZERO,
          bits,
          !u,
        );
        words[d] = fixed;
        if (format === DOUBLE) words[d + 1] = fixed < 0 ? -1 : 0;
      } else {
        const top = words[d] << 32 - bits;
        write(
          fpu,
          format,
          d,
          (u ? top >>> 32 - bits : top >> 32 - bits) / scale,
        );
      }
    };
  });

function wordsFrom(first: number, count: number): number[] | undefined {
  const fits = count > 0 && first + count <= 32;
  return fits ? Array.from({ length: count }, (_, i) => first + i) : undefined;
}

function move(
  cpu: Cpu,
  isLoad: number,
  address: number,
  indices: readonly number[],
): void {
  const { words } = usable(cpu);
  if (!isLoad) return storeWords(cpu, address, words, indices, false);
  const loaded = loadWords(cpu, address, indices.length, false);
  indices.forEach((index, i) => words[index] = loaded[i]);
}

function transferOne(
  { u, x, l, b, d, z, i }: Fields,
  { pc }: Place,
): Run | undefined {
  const indices = wordsFrom(wordOf(z, d, x), z + 1);
  if (indices === undefined || (b === PC && !l)) return;
  return (cpu) =>
    move(
      cpu,
      l,
      (b === PC ? pc & ~3 : cpu.r[b]) + (u ? 4 : -4) * i | 0,
      indices,
    );
}

function transferMany({ p, u, x, k, l, B, d, z, i }: Fields): Run | undefined {
  const indices = wordsFrom(wordOf(z, d, x), z ? i & ~1 : i);
  if (indices === undefined || p === u || (p && !k)) return;
  if (B === SP && k && l === u && indices.length === i) {
    return (cpu) => (l ? popWords : pushWords)(cpu, usable(cpu).words, indices);
  }
  return (cpu) => {
    move(cpu, l, cpu.r[B] - p * 4 * i | 0, indices);
    if (k) cpu.r[B] += (u ? 4 : -4) * i;
  };
}

/** Between core registers and the FPU's words from `first`. */
function exchange(
  toCore: number,
  first: number,
  registers: number[],
): Run | undefined {
  if (
    first + registers.length > 32 || (toCore && registers[0] === registers[1])
  ) return;
  return (cpu) => {
    const { words } = usable(cpu);
    registers.forEach((t, i) =>
      toCore ? cpu.r[t] = words[first + i] : words[first + i] = cpu.r[t]
    );
  };
}

function readStatus({ t }: Fields): Run {
  return (cpu) => {
    usable(cpu);
    if (t === PC) cpu.nzcv = cpu.machine.fpscr >>> 28;
    else cpu.r[t] = cpu.machine.fpscr;
  };
}

// deno-fmt-ignore
export function floatEncodings(): Encoding[] {
  return needing("fpu", [
    // Moves
    ["vmov two",  "11101100010 l SSSS TTTT 101z 00w1 mmmm",   ({ l, S, T, z, m, w }) => exchange(l, wordOf(z, m, w), [T, S])],
    ["vmov core", "11101110000 l nnnn TTTT 1010 y001 0000",   ({ l, T, n, y }) => exchange(l, wordOf(0, n, y), [T])],
    ["vmov half", "1110111000 hl nnnn TTTT 1011 0001 0000",   ({ l, T, n, h }) => exchange(l, 2 * n + h, [T])],
    ["vmsr",      "111011101110 0001 TTTT 1010 0001 0000",    ({ T }) => (cpu) => (usable(cpu), __set_FPSCR(cpu.r[T]))],
    ["vmrs",      "111011101111 0001 tttt 1010 0001 0000",    readStatus],
    ["vldst",     "11101101 ux0l bbbb dddd 101z iiiiiiii",    transferOne],
    ["vldstm",    "1110110p uxkl BBBB dddd 101z iiiiiiii",    transferMany],

    // Three operands
    ["vmla",      "11101110 0x00 nnnn dddd 101z y0w0 mmmm",   compute((f, n, m, d) => sum(f, d, product(f, n, m)))],
    ["vmls",      "11101110 0x00 nnnn dddd 101z y1w0 mmmm",   compute((f, n, m, d) => sum(f, d, negate(f, product(f, n, m))))],
    ["vnmls",     "11101110 0x01 nnnn dddd 101z y0w0 mmmm",   compute((f, n, m, d) => sum(f, negate(f, d), product(f, n, m)))],
    ["vnmla",     "11101110 0x01 nnnn dddd 101z y1w0 mmmm",   compute((f, n, m, d) => sum(f, negate(f, d), negate(f, product(f, n, m))))],
    ["vmul",      "11101110 0x10 nnnn dddd 101z y0w0 mmmm",   compute(product)],
    ["vnmul",     "11101110 0x10 nnnn dddd 101z y1w0 mmmm",   negatedProduct],
    ["vadd",      "11101110 0x11 nnnn dddd 101z y0w0 mmmm",   compute(sum)],
    ["vsub",      "11101110 0x11 nnnn dddd 101z y1w0 mmmm",   compute(difference)],
    ["vdiv",      "11101110 1x00 nnnn dddd 101z y0w0 mmmm",   compute(quotient)],
    ["vfnms",     "11101110 1x01 nnnn dddd 101z y0w0 mmmm",   compute((f, n, m, d) => fuse(f, negate(f, d), n, m))],
    ["vfnma",     "11101110 1x01 nnnn dddd 101z y1w0 mmmm",   compute((f, n, m, d) => fuse(f, negate(f, d), negate(f, n), m))],
    ["vfma",      "11101110 1x10 nnnn dddd 101z y0w0 mmmm",   compute((f, n, m, d) => fuse(f, d, n, m))],
    ["vfms",      "11101110 1x10 nnnn dddd 101z y1w0 mmmm",   compute((f, n, m, d) => fuse(f, d, negate(f, n), m))],
    ["vsel",      "11111110 0xcc nnnn dddd 101z y0w0 mmmm",   select(), "fpv5"],
    ["vmaxnm",    "11111110 1x00 nnnn dddd 101z y0w0 mmmm",   compute((f, n, m) => float.operateOnNumbers(f, n, m, Math.max)), "fpv5"],
    ["vminnm",    "11111110 1x00 nnnn dddd 101z y1w0 mmmm",   compute((f, n, m) => float.operateOnNumbers(f, n, m, Math.min)), "fpv5"],

    // Two operands
    ["vmov imm",  "11101110 1x11 iiii dddd 101z 0000 iiii",   moveImmediate()],
    ["vmov",      "11101110 1x11 0000 dddd 101z 01w0 mmmm",   compute((_f, _n, m) => m, true)],
    ["vabs",      "11101110 1x11 0000 dddd 101z 11w0 mmmm",   compute((f, _n, m) => float.magnitude(f, m), true)],
    ["vneg",      "11101110 1x11 0001 dddd 101z 01w0 mmmm",   compute((f, _n, m) => negate(f, m), true)],
    ["vsqrt",     "11101110 1x11 0001 dddd 101z 11w0 mmmm",   unary(Math.sqrt)],
    ["vcmp",      "11101110 1x11 0100 dddd 101z -1w0 mmmm",   compare(false)],
    ["vcmp zero", "11101110 1x11 0101 dddd 101z -100 0000",   compare(true)],
    ["vrintr",    "11101110 1x11 0110 dddd 101z 01w0 mmmm",   roundInPlace(float.TO_EVEN), "fpv5"],
    ["vrintz",    "11101110 1x11 0110 dddd 101z 11w0 mmmm",   roundInPlace(float.TO_ZERO), "fpv5"],
    ["vrintx",    "11101110 1x11 0111 dddd 101z 01w0 mmmm",   roundInPlace(float.TO_EVEN), "fpv5"],
    ["vrint",     "11111110 1x11 10rr dddd 101z 01w0 mmmm",   roundInPlace(), "fpv5"],

    // Conversions
    ["vcvt f16",  "11101110 1x11 0010 dddd 101z t1w0 mmmm",   fromHalf()],
    ["vcvt to16", "11101110 1x11 0011 dddd 101z t1w0 mmmm",   toHalf()],
    ["vcvt f64",  "11101110 1x11 0111 dddd 101z 11w0 mmmm",   changePrecision, "doubles"],
    ["vcvt int",  "11101110 1x11 1000 dddd 101z s1w0 mmmm",   fromInteger()],
    ["vcvt fix",  "11101110 1x11 1o1u dddd 101z s1j0 iiii",   fixedPoint()],
    ["vcvtr",     "11101110 1x11 110s dddd 101z 01w0 mmmm",   toInteger(float.TO_EVEN)],
    ["vcvt",      "11101110 1x11 110s dddd 101z 11w0 mmmm",   toInteger(float.TO_ZERO)],
    ["vcvt rm",   "11111110 1x11 11rr dddd 101z s1w0 mmmm",   toInteger(), "fpv5"],
  ]);
}
