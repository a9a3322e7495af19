// A Q15 FIR filter that does two taps per multiply, as Cortex-M4 code does.
import { __PKHBT, __SMLALD, __SSAT } from "@firmbits/firmbits/cmsis";

export interface FirQ15 {
  /** Two coefficients per word, the earlier in the low half. */
  pairs: Uint32Array;
  /** The latest samples, newest first. */
  history: Int16Array;
}

/**
 * Takes fewer than 65,536 coefficients, so that a sum fits 32 bits after its
 * shift. An odd count is padded with a zero.
 */
export function firInit(coefficients: Int16Array): FirQ15 {
  const pairs = new Uint32Array(coefficients.length + 1 >> 1);
  for (let i = 0; i < pairs.length; i++) {
    pairs[i] = __PKHBT(coefficients[2 * i], coefficients[2 * i + 1] ?? 0, 16);
  }
  return { pairs, history: new Int16Array(2 * pairs.length) };
}

/** Filters one sample. The result rounds down and saturates, which sets Q. */
export function firStep({ pairs, history }: FirQ15, sample: number): number {
  history.copyWithin(1, 0);
  history[0] = sample;
  let sum = 0n;
  for (let i = 0; i < pairs.length; i++) {
    sum = __SMLALD(
      __PKHBT(history[2 * i], history[2 * i + 1], 16),
      pairs[i],
      sum,
    );
  }
  return __SSAT(Number(sum >> 15n), 16);
}
