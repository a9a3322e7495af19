// Moves typed-array elements up by one place. Each width has a loop of its own,
// so that none sees two kinds of array. Two moves a round pay for the checks.

/** Measured: below this, calling `copyWithin` costs more than the loop. */
const MIN_FOR_COPY = 32;

export function shiftUp8(array: Uint8Array, moves: number): void {
  if (moves >= MIN_FOR_COPY) return void array.copyWithin(1, 0, moves);
  for (let i = moves; i > 1; i -= 2) {
    array[i] = array[i - 1];
    array[i - 1] = array[i - 2];
  }
  if (moves & 1) array[1] = array[0];
}

export function shiftUp16(array: Uint16Array, moves: number): void {
  if (moves >= MIN_FOR_COPY) return void array.copyWithin(1, 0, moves);
  for (let i = moves; i > 1; i -= 2) {
    array[i] = array[i - 1];
    array[i - 1] = array[i - 2];
  }
  if (moves & 1) array[1] = array[0];
}
