/**
 * Compares `fn` with `model` on the 2^24 inputs that have `topByte`. The model
 * takes the two halfwords.
 */
export function sweep(fn, model, topByte) {
  for (let high = topByte * 256; high < (topByte + 1) * 256; high++) {
    for (let low = 0; low < 65536; low++) {
      const input = (high << 16 | low) >>> 0;
      if (fn(input) !== model(high, low)) {
        throw new Error(
          `${fn.name}(${input}) is ${fn(input)}, not ${model(high, low)}`,
        );
      }
    }
  }
}
