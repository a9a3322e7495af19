// Helpers for descriptions with many registers or channels that are alike.

export function range(count: number, first = 0): number[] {
  return Array.from({ length: count }, (_, i) => first + i);
}

/** The records that `make` gives for each element, as one. */
export function merged<T, V>(
  elements: readonly T[],
  make: (element: T, index: number) => Record<string, V>,
): Record<string, V> {
  return Object.assign({}, ...elements.map(make));
}

/** Plain registers, one after the other from `at`. A `-` leaves a word out. */
export function inRow(at: number, names: string): Record<string, number> {
  return merged(
    names.split(" "),
    (name, i) => name === "-" ? {} : { [name]: at + 4 * i },
  );
}

/** An expression with the value of `bit(i)` in bit i. */
export function wordOf(count: number, bit: (index: number) => string): string {
  return range(count).map((i) => `(${bit(i)}) << ${i}`).join(" | ");
}
