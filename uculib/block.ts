// The Bm functions. On a Ptr, all but the first follow the DI/EI protocol.
import { asPointer } from "../cmsis/core/memory/_array_field.ts";
import type { Ptr } from "../cmsis/c/ptr.ts";
import { __disable_irq, __enable_irq } from "../cmsis/intrinsics/masks.ts";
import { typeError } from "../ecb/_errors.ts";
import { decrement16, decrement8 } from "./_decrement.ts";
import {
  apply,
  checkCount,
  fits,
  type Signature,
  typedArrayName,
} from "./_operands.ts";
import { shiftUp8 } from "./_shift.ts";

/** Measured: below this, calling `fill` costs more than the loop. */
const MIN_FOR_FILL = 48;

const MEMCLR: Signature = { name: "UcuBmMemclrSmNu", bits: 8, maxCount: 0xff };
const DEC8: Signature = {
  name: "UcuBmListDecZf8SmNc",
  bits: 8,
  maxCount: 0xff,
  masks: true,
};
const DEC16: Signature = {
  name: "UcuBmListDecZf16SmNc",
  bits: 16,
  maxCount: 0xffff,
  masks: true,
};
const INC8: Signature = {
  name: "UcuBmListIncFf8SmNc",
  bits: 8,
  maxCount: 0xff,
  masks: true,
};
const RSHIFT8: Signature = {
  name: "UcuBmMemRshift8SmNc",
  bits: 8,
  maxCount: 0xff,
  masks: true,
  countsMoves: true,
};

function clearBytes(bytes: Uint8Array, count: number): void {
  if (count >= MIN_FOR_FILL) bytes.fill(0, 0, count);
  else for (let i = 0; i < count; i++) bytes[i] = 0;
}

function clearAnyBlock(block: unknown, count: number): void {
  checkCount(MEMCLR, count, Infinity);
  if (count === 0) return;
  const pointer = asPointer(block);
  if (pointer) {
    const bytes = pointer.cast("u8") as Ptr;
    checkCount(MEMCLR, count, bytes.length);
    for (let i = 0; i < count; i++) bytes.set(i, 0);
  } else if (typedArrayName(block) !== undefined) {
    const { buffer, byteOffset, byteLength } = block as ArrayBufferView;
    checkCount(MEMCLR, count, byteLength);
    clearBytes(new Uint8Array(buffer, byteOffset, count), count);
  } else {
    throw typeError(MEMCLR.name, "block", block, "a typed array or a Ptr");
  }
}

function increment8(array: Uint8Array, count: number): void {
  for (let i = 0; i < count; i++) {
    const next = array[i] + 1;
    array[i] = next - (next >>> 8);
  }
}

/** Moves each element one step towards `limit`, with DI/EI around each. */
function stepEachMasked(
  array: Ptr,
  count: number,
  step: number,
  limit: number,
): void {
  for (let i = 0; i < count; i++) {
    __disable_irq();
    const value = array.get(i);
    if (value !== limit) array.set(i, value + step);
    __enable_irq();
  }
}

function decrementMasked(array: Ptr, count: number): void {
  stepEachMasked(array, count, -1, 0);
}

function incrementMasked(array: Ptr, count: number): void {
  stepEachMasked(array, count, 1, 0xff);
}

function shiftUpMasked(block: Ptr, moves: number): void {
  for (let i = moves; i > 0; i--) {
    __disable_irq();
    block.set(i, block.get(i - 1));
    __enable_irq();
  }
}

/**
 * Zeroes the first `dim` bytes, not elements, of any typed array or `Ptr`. On a
 * `Ptr` it is one store per byte with no masking, so a handler can see a wider
 * element half cleared. With a `dim` of 0, `block` may be null.
 *
 * @throws {RangeError} If `dim` is above 255 or beyond the block.
 *
 * @example
 * ```ts
 * import { UcuBmMemclrSmNu } from "@firmbits/firmbits/uculib";
 * import { assertEquals } from "@std/assert";
 *
 * const block = Uint16Array.of(0xffff, 0xffff);
 * UcuBmMemclrSmNu(block, 2);
 * assertEquals([...block], [0, 0xffff]);
 * ```
 */
export function UcuBmMemclrSmNu(
  block: ArrayBufferView | Ptr<number | bigint> | null,
  dim: number,
): void {
  if (block instanceof Uint8Array && fits(dim, 0xff, block.length)) {
    clearBytes(block, dim);
  } else clearAnyBlock(block, dim);
}

/**
 * Decrements each of `dim` bytes, but not below 0. With a `dim` of 0, `array`
 * may be null.
 *
 * On a `Ptr` it follows the DI/EI protocol: disable interrupts, update one
 * element, enable them. Each element is atomic and the array is not. Interrupts
 * are left enabled even if the caller had masked them.
 *
 * @throws {RangeError} If `dim` is above 255 or beyond the array.
 *
 * @example
 * ```ts
 * import { UcuBmListDecZf8SmNc } from "@firmbits/firmbits/uculib";
 * import { assertEquals } from "@std/assert";
 *
 * const timers = Uint8Array.of(3, 0, 1);
 * UcuBmListDecZf8SmNc(timers, 3);
 * assertEquals([...timers], [2, 0, 0]);
 * ```
 */
export function UcuBmListDecZf8SmNc(
  array: Uint8Array | Ptr | null,
  dim: number,
): void {
  if (array instanceof Uint8Array && fits(dim, 0xff, array.length)) {
    decrement8(array, dim);
  } else apply(DEC8, array, dim, decrement8, decrementMasked);
}

/**
 * {@linkcode UcuBmListDecZf8SmNc} for 16-bit elements, DI/EI included.
 *
 * @throws {RangeError} If `dim` is above 65535 or beyond the array.
 *
 * @example
 * ```ts
 * import { UcuBmListDecZf16SmNc } from "@firmbits/firmbits/uculib";
 * import { assertEquals } from "@std/assert";
 *
 * const timers = Uint16Array.of(256, 0);
 * UcuBmListDecZf16SmNc(timers, 2);
 * assertEquals([...timers], [255, 0]);
 * ```
 */
export function UcuBmListDecZf16SmNc(
  array: Uint16Array | Ptr | null,
  dim: number,
): void {
  if (array instanceof Uint16Array && fits(dim, 0xffff, array.length)) {
    decrement16(array, dim);
  } else apply(DEC16, array, dim, decrement16, decrementMasked);
}

/**
 * Increments each of `dim` bytes, but not above 0xff. On a `Ptr` it uses DI/EI
 * per element, as {@linkcode UcuBmListDecZf8SmNc} does.
 *
 * @throws {RangeError} If `dim` is above 255 or beyond the array.
 *
 * @example
 * ```ts
 * import { UcuBmListIncFf8SmNc } from "@firmbits/firmbits/uculib";
 * import { assertEquals } from "@std/assert";
 *
 * const ages = Uint8Array.of(0, 255);
 * UcuBmListIncFf8SmNc(ages, 2);
 * assertEquals([...ages], [1, 255]);
 * ```
 */
export function UcuBmListIncFf8SmNc(
  array: Uint8Array | Ptr | null,
  dim: number,
): void {
  if (array instanceof Uint8Array && fits(dim, 0xff, array.length)) {
    increment8(array, dim);
  } else apply(INC8, array, dim, increment8, incrementMasked);
}

/**
 * Moves `num` bytes up by one place, from the top down, and leaves byte 0 as it
 * is. It touches `num + 1` bytes, so pass the length minus one. On a `Ptr` it
 * uses DI/EI per assignment, as {@linkcode UcuBmListDecZf8SmNc} does.
 *
 * @throws {RangeError} If `num` is above 255 or not below the length.
 *
 * @example
 * ```ts
 * import { UcuBmMemRshift8SmNc } from "@firmbits/firmbits/uculib";
 * import { assertEquals } from "@std/assert";
 *
 * const history = Uint8Array.of(1, 2, 3);
 * UcuBmMemRshift8SmNc(history, 2);
 * assertEquals([...history], [1, 1, 2]);
 * ```
 */
export function UcuBmMemRshift8SmNc(
  block: Uint8Array | Ptr | null,
  num: number,
): void {
  if (block instanceof Uint8Array && fits(num, 0xff, block.length - 1)) {
    shiftUp8(block, num);
  } else apply(RSHIFT8, block, num, shiftUp8, shiftUpMasked);
}
