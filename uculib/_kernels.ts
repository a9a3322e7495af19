import type { UnsignedArray } from "./_operands.ts";

export function decrement8(array: Uint8Array, count: number): void {
  for (let i = 0; i < count; i++) if (array[i] !== 0) array[i]--;
}

export function decrement16(array: Uint16Array, count: number): void {
  for (let i = 0; i < count; i++) if (array[i] !== 0) array[i]--;
}

export function decrement32(array: Uint32Array, count: number): void {
  for (let i = 0; i < count; i++) if (array[i] !== 0) array[i]--;
}

export function increment8(array: Uint8Array, count: number): void {
  for (let i = 0; i < count; i++) if (array[i] !== 0xff) array[i]++;
}

export function shiftUp(array: UnsignedArray, moves: number): void {
  array.copyWithin(1, 0, moves);
}
