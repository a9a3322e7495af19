// The saturating decrement on typed arrays. Each width has a loop of its own,
// so that none sees two kinds of array, and none branches on the data.
import type { UnsignedArray } from "./_operands.ts";
import { decrementWithSimd } from "./_simd.ts";

// Measured: below these many elements, making views costs more than it saves.
const MIN_FOR_WORDS = 256;
const MIN_FOR_SIMD = 1024;

function decrementBytes(array: Uint8Array, start: number, end: number): void {
  for (let i = start; i < end; i++) {
    const value = array[i];
    array[i] = value - (value + 0xff >>> 8);
  }
}

function decrementHalfwords(
  array: Uint16Array,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) {
    const value = array[i];
    array[i] = value - (value + 0xffff >>> 16);
  }
}

/**
 * Works on whole aligned words of 4 or 2 lanes, and leaves the unaligned head
 * and tail to `decrementRange`.
 */
function decrementByWords<T extends Uint8Array | Uint16Array>(
  array: T,
  count: number,
  decrementRange: (array: T, start: number, end: number) => void,
): void {
  const size = array.BYTES_PER_ELEMENT;
  const head = (-array.byteOffset & 3) / size;
  const words = new Int32Array(
    array.buffer,
    array.byteOffset + head * size,
    (count - head) * size >>> 2,
  );
  const topBit = 8 * size - 1;
  const ones = size === 1 ? 0x01010101 : 0x00010001;
  const belowTops = ~(ones << topBit);
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    // A lane's top bit ends up set unless the whole lane is zero.
    const nonZero = (word & belowTops) + belowTops | word;
    words[i] = word - (nonZero >>> topBit & ones);
  }
  decrementRange(array, 0, head);
  decrementRange(array, head + 4 * words.length / size, count);
}

function triesSimd(array: UnsignedArray, count: number): boolean {
  return count >= MIN_FOR_SIMD && decrementWithSimd(array, count);
}

export function decrement8(array: Uint8Array, count: number): void {
  if (count < MIN_FOR_WORDS) decrementBytes(array, 0, count);
  else if (!triesSimd(array, count)) {
    decrementByWords(array, count, decrementBytes);
  }
}

export function decrement16(array: Uint16Array, count: number): void {
  if (count < MIN_FOR_WORDS) decrementHalfwords(array, 0, count);
  else if (!triesSimd(array, count)) {
    decrementByWords(array, count, decrementHalfwords);
  }
}

export function decrement32(array: Uint32Array, count: number): void {
  if (triesSimd(array, count)) return;
  for (let i = 0; i < count; i++) {
    const value = array[i] | 0;
    array[i] = value - ((value | ~value + 1) >>> 31);
  }
}
