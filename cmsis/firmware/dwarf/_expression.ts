// DWARF's expressions, which say where a variable is or how to work its value out.
import { Reader } from "../elf/_reader.ts";
import type { Owner } from "./_entries.ts";
import { indexedAddress } from "./_forms.ts";

const MAX_OPERATIONS = 1000;
const [FLOAT, SIGNED, SIGNED_CHAR] = [4, 5, 6];

/** Thrown where a value cannot be had. */
export class Unavailable {
  readonly why: "optimised out" | "unreadable";

  constructor(why: Unavailable["why"]) {
    this.why = why;
  }
}

/** The code whose variables are wanted. Its methods throw `Unavailable`. */
export interface Scope {
  readonly unit: Owner;
  /** The bits from this register on, by DWARF's number. */
  register(number: number, size: number): bigint;
  read(address: number, size: number): bigint;
  /** The SP that the caller had, and what `fbreg` counts from. */
  frameAddress(): number;
  frameBase(): number;
  /** What a register held when the function was entered. */
  entryValue(register: number): bigint;
}

/** Bits, with the type that the next operation takes them as. An address has no sign of its own. */
interface Term {
  readonly bits: bigint;
  readonly size: number;
  readonly encoding?: number;
}

const word = (value: bigint | number): Term => ({
  bits: BigInt.asUintN(32, BigInt(value)),
  size: 4,
});

function refuse(why: Unavailable["why"] = "unreadable"): never {
  throw new Unavailable(why);
}

function valueOf(
  { bits, size, encoding }: Term,
  isSignedByDefault: boolean,
): bigint {
  if (encoding === FLOAT) refuse();
  const isSigned = encoding === undefined
    ? isSignedByDefault
    : encoding === SIGNED || encoding === SIGNED_CHAR;
  return isSigned ? BigInt.asIntN(8 * size, bits) : bits;
}

export function bitsIn(bytes: Uint8Array): bigint {
  return bytes.reduceRight((bits, byte) => bits << 8n | BigInt(byte), 0n);
}

/** A number of any width, which `Reader.uleb` would round. */
function wideLeb(reader: Reader, isSigned: boolean): bigint {
  const start = reader.at;
  reader.uleb();
  const bytes = reader.bytes.subarray(start, reader.at);
  const bits = bytes.reduceRight(
    (all, byte) => all << 7n | BigInt(byte & 0x7f),
    0n,
  );
  return isSigned ? BigInt.asIntN(7 * bytes.length, bits) : bits;
}

// deno-fmt-ignore
function binary(code: number, left: Term, right: Term): Term {
  const [a, b] = [valueOf(left, code !== 0x1d), valueOf(right, code !== 0x1d)];
  const as = (bits: bigint) => ({ ...left, bits: BigInt.asUintN(8 * left.size, bits) });
  const shift = right.bits > 64n ? 64n : right.bits;
  switch (code) {
    case 0x1a: return as(a & b);
    case 0x1b: return as(b ? a / b : refuse());
    case 0x1c: return as(a - b);
    case 0x1d: return as(b ? a % b : refuse());
    case 0x1e: return as(a * b);
    case 0x21: return as(a | b);
    case 0x22: return as(a + b);
    case 0x24: return as(a << shift);
    case 0x25: return as(left.bits >> shift);
    case 0x26: return as(BigInt.asIntN(8 * left.size, left.bits) >> shift);
    case 0x27: return as(a ^ b);
    default: return word(+[a === b, a >= b, a > b, a <= b, a < b, a !== b][code - 0x29]);
  }
}

/** The register, if that is all that an expression names. */
export function registerIn(expression: Uint8Array): number | undefined {
  const reader = new Reader(expression, "an expression");
  const code = reader.u8();
  const number = code >= 0x50 && code < 0x70
    ? code - 0x50
    : code === 0x90
    ? reader.uleb()
    : undefined;
  return reader.isAtEnd ? number : undefined;
}

/** One piece of a variable. */
class Piece {
  readonly stack: Term[] = [];
  /** Set unless the piece lies in memory, at the top of the stack. */
  contents: ((size: number) => bigint) | undefined = undefined;
  readonly #scope: Scope;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  bits(size: number): bigint {
    if (this.contents) return BigInt.asUintN(8 * size, this.contents(size));
    if (this.stack.length === 0) refuse("optimised out");
    return this.#scope.read(Number(this.pop().bits), size);
  }

  pop(): Term {
    return this.stack.pop() ?? refuse();
  }

  // deno-fmt-ignore
  apply(code: number, reader: Reader): unknown {
    const [stack, scope] = [this.stack, this.#scope];
    const push = (value: bigint | number) => stack.push(word(value));
    const pick = (depth: number) => stack.push(stack.at(-1 - depth) ?? refuse());
    const inRegister = (number: number) => this.contents = (size) => scope.register(number, size);
    const unary = (change: (value: bigint) => bigint, term = this.pop()) =>
      stack.push({ ...term, bits: BigInt.asUintN(8 * term.size, change(valueOf(term, true))) });
    if (code >= 0x30 && code < 0x50) return push(code - 0x30); // lit
    if (code >= 0x50 && code < 0x70) return inRegister(code - 0x50);
    if (code >= 0x70 && code < 0x90) return push(scope.register(code - 0x70, 4) + wideLeb(reader, true));
    if (code >= 0x08 && code < 0x10) { // const
      const size = 1 << (code - 8 >> 1);
      const bits = bitsIn(reader.take(size));
      return this.#pushConstant(code & 1 ? BigInt.asIntN(8 * size, bits) : bits);
    }
    switch (code) {
      case 0x03: return push(reader.u32()); // addr
      case 0xa1: case 0xa2: return push(indexedAddress(scope.unit, reader.uleb())());
      case 0x06: case 0x94: return push(scope.read(Number(this.pop().bits), code === 0x06 ? 4 : reader.u8())); // deref
      case 0x10: case 0x11: return this.#pushConstant(wideLeb(reader, code === 0x11));
      case 0x12: return pick(0);
      case 0x13: return this.pop();
      case 0x14: return pick(1);
      case 0x15: return pick(reader.u8());
      case 0x16: return stack.push(this.pop(), this.pop()); // swap
      case 0x17: return stack.splice(-2, 0, this.pop()); // rot
      case 0x19: return unary((it) => it < 0n ? -it : it);
      case 0x1f: return unary((it) => -it);
      case 0x20: return unary((it) => ~it);
      case 0x23: return unary((it) => it + wideLeb(reader, false));
      case 0x28: case 0x2f: { // bra, skip
        const distance = reader.u16() << 16 >> 16;
        return reader.at += code === 0x2f || this.pop().bits ? distance : 0;
      }
      case 0x90: return inRegister(reader.uleb());
      case 0x91: return push(scope.frameBase() + reader.sleb());
      case 0x92: return push(scope.register(reader.uleb(), 4) + wideLeb(reader, true));
      case 0x96: return; // nop
      case 0x9c: return push(scope.frameAddress());
      case 0x9e: case 0x9f: { // implicit_value, stack_value
        const bits = code === 0x9e ? bitsIn(reader.take(reader.uleb())) : this.pop().bits;
        return this.contents = () => bits;
      }
      case 0xa3: case 0xf3: return push(scope.entryValue(registerIn(reader.take(reader.uleb())) ?? refuse("optimised out")));
      case 0xa4: case 0xf4: return this.#pushTyped(reader.uleb(), () => bitsIn(reader.take(reader.u8())));
      case 0xa5: case 0xf5: { // regval_type
        const number = reader.uleb();
        return this.#pushTyped(reader.uleb(), (size) => scope.register(number, size));
      }
      case 0xa6: case 0xf6: reader.u8(); return this.#pushTyped(reader.uleb(), (size) => scope.read(Number(this.pop().bits), size));
      case 0xa8: case 0xf7: return this.#pushTyped(reader.uleb(), (_size, encoding) => encoding === FLOAT ? refuse() : valueOf(this.pop(), false));
      case 0xa9: case 0xf9: return this.#pushTyped(reader.uleb(), () => this.pop().bits);
      // These stand for a pointer that was never made, and for values that other code had.
      case 0xa0: case 0xf2: case 0xfa: case 0xfd: return refuse("optimised out");
    }
    if (code < 0x1a || code > 0x2e) refuse();
    const right = this.pop();
    return stack.push(binary(code, this.pop(), right));
  }

  /** Clang puts constants of 64 bits on a stack of 32. */
  #pushConstant(value: bigint): void {
    const fits = value >= -(1n << 31n) && value < 1n << 32n;
    this.stack.push(
      fits ? word(value) : { bits: BigInt.asUintN(64, value), size: 8 },
    );
  }

  #pushTyped(
    offset: number,
    make: (size: number, encoding: number | undefined) => bigint,
  ): void {
    const { unit } = this.#scope;
    const type = offset === 0 ? undefined : unit.follow(unit.start + offset);
    const [size, encoding] = [
      type?.number("byteSize") ?? 4,
      type?.number("encoding"),
    ];
    this.stack.push({
      bits: BigInt.asUintN(8 * size, make(size, encoding)),
      size,
      encoding,
    });
  }
}

function runPiece(reader: Reader, scope: Scope): Piece {
  const piece = new Piece(scope);
  for (
    let count = 0;
    !reader.isAtEnd && reader.bytes[reader.at] !== 0x93;
    count++
  ) {
    if (count === MAX_OPERATIONS) refuse();
    piece.apply(reader.u8(), reader);
  }
  return piece;
}

/** For an expression that gives a number, such as a frame's base. */
export function evaluate(expression: Uint8Array, scope: Scope): bigint {
  const piece = runPiece(new Reader(expression, "an expression"), scope);
  return piece.contents?.(4) ?? piece.pop().bits;
}

/** A variable's first `size` bytes. Those of a piece that is missing are undefined. */
export function bytesAt(
  expression: Uint8Array,
  size: number,
  scope: Scope,
): (number | undefined)[] {
  const bytes: (number | undefined)[] = [];
  for (
    const reader = new Reader(expression, "an expression");
    !reader.isAtEnd && bytes.length < size;
  ) {
    const piece = runPiece(reader, scope);
    const isWhole = reader.isAtEnd;
    const count = Math.min(
      isWhole ? size : (reader.u8(), reader.uleb()),
      size - bytes.length,
    );
    let bits: bigint | undefined;
    try {
      bits = piece.bits(count);
    } catch (error) {
      if (isWhole || !(error instanceof Unavailable)) throw error;
    }
    for (let i = 0; i < count; i++) {
      bytes.push(
        bits === undefined ? undefined : Number(bits >> BigInt(8 * i) & 255n),
      );
    }
  }
  return bytes;
}
