// Inline code that serves both the cmsis and the ecb suite.

/** Leaves `a` with the bits of each byte reversed, in `x`. */
export const REVERSE_IN_BYTES = `
  let x = (a & 0x55555555) << 1 | a >>> 1 & 0x55555555;
  x = (x & 0x33333333) << 2 | x >>> 2 & 0x33333333;
  x = (x & 0x0f0f0f0f) << 4 | x >>> 4 & 0x0f0f0f0f;`;

export const swap32 = (x: string): string =>
  `const y = (${x} & 0xff00ff) << 8 | ${x} >>> 8 & 0xff00ff; (y << 16 | y >>> 16) >>> 0`;
