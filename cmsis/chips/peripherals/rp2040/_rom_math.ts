// The boot ROM's floating point. As on the chip, denormals count as zero and NaNs as
// infinite. Its sine, logarithm and the like may differ from these in the last bits.

/** It takes r0 to r3, and gives r0 and r1. */
export type Routine = (...words: number[]) => bigint;

interface Format {
  /** The words that a value takes. */
  readonly words: number;
  decode(words: readonly number[]): number;
  encode(value: number): bigint;
}

const view = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

function tidy(value: number, smallest: number, isNegative: boolean): number {
  const size = Number.isNaN(value) ? Infinity : Math.abs(value);
  return (isNegative ? -1 : 1) * (size < smallest ? 0 : size);
}

function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

const SINGLE: Format = {
  words: 1,
  decode([word]) {
    view.setUint32(0, word);
    return tidy(view.getFloat32(0), 2 ** -126, word >>> 31 === 1);
  },
  encode(value) {
    view.setFloat32(0, tidy(Math.fround(value), 2 ** -126, isNegative(value)));
    return BigInt(view.getUint32(0));
  },
};

const DOUBLE: Format = {
  words: 2,
  decode([low, high]) {
    view.setUint32(0, high), view.setUint32(4, low);
    return tidy(view.getFloat64(0), 2 ** -1022, high >>> 31 === 1);
  },
  encode(value) {
    view.setFloat64(0, tidy(value, 2 ** -1022, isNegative(value)));
    return view.getBigUint64(0);
  },
};

/** Rounds down, and saturates. */
function toInteger(value: number, bits: number, isSigned: boolean): bigint {
  const end = 1n << BigInt(bits - +isSigned);
  const min = isSigned ? -end : 0n;
  if (value >= Number(end)) return end - 1n;
  return value > Number(min) ? BigInt(Math.floor(value)) : min;
}

/** With the bits that a double would round away kept as one, so that a float rounds once. */
function toNumber(value: bigint, format: Format): number {
  const size = value < 0n ? -value : value;
  if (format === DOUBLE || size < 1n << 53n) return Number(value);
  const sticky = size & 0xfffn ? 0x1000n : 0n;
  return Math.sign(Number(value)) * Number(size & ~0xfffn | sticky);
}

/** The table for one format, by offset in words. Undefined where there is no routine. */
function table(format: Format, other: Format): (Routine | undefined)[] {
  const { words: size, decode, encode } = format;
  const of = (fn: (a: number, b: number) => number): Routine => (...words) =>
    encode(fn(decode(words), decode(words.slice(size))));
  const compare: Routine = (...words) => {
    const [a, b] = [decode(words), decode(words.slice(size))];
    return BigInt(+(a > b) - +(a < b));
  };
  // Each four are: signed, signed with a binary point, unsigned, and that with one.
  const four = (make: (isSigned: boolean, hasPoint: boolean) => Routine) =>
    [0, 1, 2, 3].map((i) => make(i < 2, i % 2 === 1));
  const toIntegers = (bits: number) =>
    four((isSigned, hasPoint) => (...words) => {
      const scale = hasPoint ? 2 ** (words[size] | 0) : 1;
      return toInteger(decode(words) * scale, bits, isSigned);
    });
  const fromIntegers = (bits: number) =>
    four((isSigned, hasPoint) => (...words) => {
      const whole = BigInt(words[1]) << 32n | BigInt(words[0]);
      const value = (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, whole);
      const scale = hasPoint ? 2 ** -(words[bits / 32] | 0) : 1;
      return encode(toNumber(value, format) * scale);
    });
  const [sin, cos] = [of(Math.sin), of(Math.cos)];
  // The float's sine leaves the cosine in r1.
  const sinCos: Routine = (...words) => cos(...words) << 32n | sin(...words);
  return [
    of((a, b) => a + b),
    of((a, b) => a - b),
    of((a, b) => a * b),
    of((a, b) => a / b),
    compare,
    compare,
    of((a) => a < 0 ? -Infinity : Math.sqrt(a)),
    ...toIntegers(32),
    ...fromIntegers(32),
    cos,
    format === SINGLE ? sinCos : sin,
    of(Math.tan),
    format === SINGLE ? sinCos : undefined,
    of(Math.exp),
    of((a) => a < 0 ? -Infinity : Math.log(a)),
    compare,
    of(Math.atan2),
    ...fromIntegers(64),
    ...toIntegers(64),
    (...words) => other.encode(decode(words)),
  ];
}

export const COS = 15;
export const SIN = 16;
/** From the cosine to the logarithm, and atan2. */
export const APPROXIMATE: readonly number[] = [COS, SIN, 17, 18, 19, 20, 22];

export function floatRoutines(): (Routine | undefined)[] {
  return table(SINGLE, DOUBLE);
}

export function doubleRoutines(): (Routine | undefined)[] {
  return table(DOUBLE, SINGLE);
}
