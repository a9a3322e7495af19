// Which registers each instruction reads and writes, for following a value. The SP and
// PC carry no data, so they are left out, but for their place among a list's transfers.
import { CV, type Effects, NZ, S0 } from "../../core/_follower.ts";
import { PC, SP } from "./_cpu.ts";
import { registersIn } from "./_transfers.ts";

/** Stands for the SP or PC in `transfers`. */
export const NO_REGISTER = -1;

const NONE: Effects = {
  sources: [],
  results: [],
  address: [],
  transfers: [],
  isLoad: false,
  test: undefined,
  isJump: false,
};

/** The flags, for `calculates`. */
const LOGICAL = /* @__PURE__ */ [NZ].map(asFlag);
const ARITHMETIC = /* @__PURE__ */ [NZ, CV].map(asFlag);
const CARRY = /* @__PURE__ */ asFlag(CV);

/** Flags come negated, since NZ has the PC's number. */
function asFlag(flag: number): number {
  return -flag;
}

function dataIn(registers: readonly number[]): number[] {
  return registers.filter((it) => it !== SP && it !== PC).map(Math.abs);
}

function calculates(results: readonly number[], ...sources: number[]): Effects {
  return { ...NONE, results: dataIn(results), sources: dataIn(sources) };
}

function moves(
  isLoad: number,
  registers: readonly number[],
  ...address: number[]
): Effects {
  const transfers = registers.map((it) =>
    it === SP || it === PC ? NO_REGISTER : it
  );
  return { ...NONE, isLoad: isLoad !== 0, transfers, address: dataIn(address) };
}

function tests(condition: number, isJump: boolean): Effects {
  // EQ and NE, CS and CC, MI and PL, VS and VC, and then those that need both.
  const sources = [[NZ], [CV], [NZ], [CV]][condition >> 1] ?? [NZ, CV];
  const test = sources.includes(CV) ? "order" : "equality";
  return condition >= 14
    ? { ...NONE, isJump }
    : { ...NONE, sources, test, isJump };
}

function goesBy(...registers: number[]): Effects {
  return { ...NONE, sources: dataIn(registers), test: "equality" };
}

function narrowData(
  word: number,
  sets: (flags: number[]) => number[],
): Effects {
  const [d, m, op] = [word & 7, word >> 3 & 7, word >> 6 & 15];
  if (op === 8) return calculates(LOGICAL, d, m);
  if (op === 10 || op === 11) return calculates(ARITHMETIC, d, m);
  const isLogical = op <= 1 || op >= 12;
  const results = [d, ...sets(isLogical ? LOGICAL : ARITHMETIC)];
  // RSB and MVN have one operand, and ADC and SBC three.
  if (op === 9 || op === 15) return calculates(results, m);
  return calculates(results, d, m, ...op === 5 || op === 6 ? [CARRY] : []);
}

function narrowOther(word: number): Effects {
  const [d, m, list] = [word & 7, word >> 3 & 7, word & 0xff];
  const more = word >> 8 & 1;
  if ((word & 0x500) === 0x100) return goesBy(d);
  if ((word & 0x700) === 0x200) return calculates([d], m);
  if ((word & 0xe00) === 0x400) return moves(0, registersIn(list | more << 14));
  if ((word & 0xe00) === 0xc00) return moves(1, registersIn(list | more << 15));
  const isIt = (word & 0xf00) === 0xf00 && (word & 15) !== 0;
  return isIt ? tests(word >> 4 & 15, false) : NONE;
}

function narrow(word: number, inItBlock: boolean): Effects {
  const sets = (flags: number[]) => inItBlock ? [] : flags;
  const [low, middle, third, high] = [0, 3, 6, 8].map((it) => word >> it & 7);
  const [op, isLoad] = [word >> 11, word & 0x800];
  if (op < 3) {
    return calculates(
      [low, ...sets(word < 0x40 ? LOGICAL : ARITHMETIC)],
      middle,
    );
  }
  if (op === 3) {
    return calculates(
      [low, ...sets(ARITHMETIC)],
      middle,
      ...word & 0x400 ? [] : [third],
    );
  }
  if (op === 4) return calculates([high, ...sets(LOGICAL)]);
  if (op === 5) return calculates(ARITHMETIC, high);
  if (op < 8) return calculates([high, ...sets(ARITHMETIC)], high);
  if (word < 0x4400) return narrowData(word, sets);
  if (op === 8) {
    const [d, m] = [word >> 4 & 8 | low, word >> 3 & 15];
    return [
      calculates([d], d, m),
      calculates(ARITHMETIC, d, m),
      calculates([d], m),
      { ...goesBy(m), results: word & 0x80 ? [14] : [] },
    ][word >> 8 & 3];
  }
  if (op === 9) return moves(1, [high]);
  if (op < 12) return moves(+((word >> 9 & 7) > 2), [low], middle, third);
  if (op < 18) return moves(isLoad, [low], middle);
  if (op < 20) return moves(isLoad, [high]);
  if (op < 22) return calculates([high]);
  if (op < 24) return narrowOther(word);
  if (op < 26) return moves(isLoad, registersIn(word & 0xff), high);
  return op < 28 ? tests(word >> 8 & 15, word < 0xde00) : tests(14, true);
}

/** The four fields of a wide instruction that can name a register. */
function fieldsOf(word: number): [n: number, t: number, d: number, m: number] {
  return [word >>> 16 & 15, word >> 12 & 15, word >> 8 & 15, word & 15];
}

function wideDual(word: number): Effects {
  const [n, t, d, m] = fieldsOf(word);
  const isLoad = word & 1 << 20;
  if ((word & 1 << 22) === 0) {
    return moves(isLoad, registersIn(word & 0xffff), n);
  }
  if (word & (1 << 24 | 1 << 21)) return moves(isLoad, [t, d], n);
  const isShort = word & 1 << 23;
  if (isShort && isLoad && (word & 0xe0) === 0) return goesBy(n, m);
  // An exclusive store's status is no data. One that is only ordered names the PC there.
  const results = isLoad ? [] : dataIn([isShort ? m : d]);
  return { ...moves(isLoad, [t], n), results };
}

/** With a constant or a shifted register. MOV and MVN name the PC as `n`, and tests as `d`. */
function wideData(word: number, ...operand: number[]): Effects {
  const [n, , d] = fieldsOf(word);
  const op = word >> 21 & 15;
  // A shift, or a constant that is rotated, also gives a carry.
  const shifts = (word & (operand.length > 0 ? 0x70f0 : 0x4004000)) !== 0;
  const isRrx = operand.length > 0 && (word & 0x70f0) === 0x30;
  const flags = word & 1 << 20 ? op >= 8 || shifts ? ARITHMETIC : LOGICAL : [];
  const carry = op === 10 || op === 11 || isRrx ? [CARRY] : [];
  return calculates([d, ...flags], n, ...operand, ...carry);
}

function widePlain(word: number): Effects {
  const [n, , d] = fieldsOf(word);
  const op = word >> 20 & 31;
  // MOVW, MOVT, and BFI.
  if (op === 4 || op === 12) return calculates([d], ...op === 12 ? [d] : []);
  return calculates([d], n, ...op === 22 ? [d] : []);
}

function wideControl(word: number): Effects {
  const [, , d] = fieldsOf(word);
  const condition = word >> 22 & 15;
  if (word & 0x4000) return calculates([14]);
  if (word & 0x1000) return tests(14, true);
  if (condition < 14) return tests(condition, true);
  return (word >> 21 & 0x3f) === 0x1f ? calculates([d]) : NONE;
}

function wideMultiply(word: number): Effects {
  const [n, t, d, m] = fieldsOf(word);
  if ((word & 1 << 23) === 0) return calculates([d], n, m, t);
  const accumulates = word & 1 << 22;
  return calculates([t, d], n, m, ...accumulates ? [t, d] : []);
}

function float(word: number): Effects {
  const [n, t, , m] = fieldsOf(word);
  const isDouble = (word & 0x100) !== 0;
  const named = (field: number, bit: number, isWide = isDouble) => {
    const first = S0 + (2 * field + (isWide ? 0 : word >> bit & 1));
    return isWide ? [first, first + 1] : [first];
  };
  const [Vd, Vn, Vm] = [named(t, 22), named(n, 7), named(m, 5)];
  const toCore = word & 1 << 20;
  if ((word & 0xffe00000) === (0xec400000 | 0)) {
    const pair = [Vm[0], Vm[0] + 1];
    return toCore ? calculates([t, n], ...pair) : calculates(pair, t, n);
  }
  if ((word & 1 << 25) === 0) {
    const count = (word & 0x1200000) === 0x1000000 ? Vd.length : word & 0xff;
    const all = Array.from(
      { length: Math.min(count, CV - Vd[0]) },
      (_, i) => Vd[0] + i,
    );
    return moves(toCore, all, n);
  }
  if (word & 0x10) {
    // A comparison's outcome is taken to be in the flags at once, so VMRS keeps them.
    if ((word >> 21 & 7) === 7) return calculates(toCore ? [t] : []);
    const half = isDouble ? Vn[word >> 21 & 1] : Vn[0];
    return toCore ? calculates([t], half) : calculates([half], t);
  }
  const op = word >> 20 & 11;
  if (op !== 11) {
    const accumulates = word >>> 28 === 14 && op !== 2 && op !== 3 && op !== 8;
    return calculates(Vd, ...Vn, ...Vm, ...accumulates ? Vd : []);
  }
  if ((word & 0x40) === 0) return calculates(Vd);
  if (word >>> 28 === 15) {
    return calculates(named(t, 22, isDouble && n < 12), ...Vm);
  }
  if (n === 4 || n === 5) {
    return calculates(ARITHMETIC, ...Vd, ...n === 4 ? Vm : []);
  }
  // Conversions: between the sizes, from fixed point, from integers, and to them.
  if (n === 7 && word & 0x80) return calculates(named(t, 22, !isDouble), ...Vm);
  if ((n & 10) === 10) return calculates(Vd, ...Vd);
  if (n === 2 || n === 8) return calculates(Vd, ...named(m, 5, false));
  const half = named(t, 22, false);
  if (n === 3) return calculates(half, ...half, ...Vm);
  return calculates(n >= 12 ? half : Vd, ...Vm);
}

function wide(word: number): Effects {
  const [n, t, d, m] = fieldsOf(word);
  const op = word >>> 24;
  if (op < 0xea) return wideDual(word);
  if (op < 0xec) return wideData(word, m);
  if (op < 0xf0 || op >= 0xfc) return float(word);
  if (op < 0xf8) {
    if (word & 0x8000) return wideControl(word);
    return word & 1 << 25 ? widePlain(word) : wideData(word);
  }
  if (op < 0xfa) {
    const isIndexed = n !== PC && (word & 0x800fc0) === 0;
    return moves(word & 1 << 20, [t], n, ...isIndexed ? [m] : []);
  }
  if (op === 0xfb) return wideMultiply(word);
  const isShiftWithFlags = (word & 0x900080) === 0x100000;
  return calculates([d, ...isShiftWithFlags ? ARITHMETIC : []], n, m);
}

/** A wide instruction has its first halfword on top. */
export function effectsOf(
  word: number,
  size: number,
  inItBlock: boolean,
): Effects {
  return size === 2 ? narrow(word, inItBlock) : wide(word);
}
