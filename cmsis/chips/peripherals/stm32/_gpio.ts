import type { PeripheralDescription as Description } from "../../description.ts";

/** `pins` holds the levels that the outside gives to those in `driven`. */
const COMMON = {
  state: { pins: 0, driven: 0 },
  retains: ["pins", "driven"],
  mirrors: {
    IDR: "outputs & ODR | ~outputs & (driven & pins | ~driven & pulledUp)",
  },
  rules: [{
    on: "write BSRR",
    do: "ODR = ODR & ~(value >> 16) | value & 0xffff",
  }],
};

/** That of the F1. */
export function gpioV1(name: string, base: number): Description {
  const bit = (n: number) =>
    `(gather(CRL, 4, ${n}) | gather(CRH, 4, ${n}) << 8)`;
  return {
    ...COMMON,
    name,
    base,
    registers: {
      CRL: { at: 0x00, reset: 0x44444444 },
      CRH: { at: 0x04, reset: 0x44444444 },
      IDR: { at: 0x08, access: "r" },
      ODR: { at: 0x0c, bits: "RESERVED 31:16 r" },
      BSRR: { at: 0x10, access: "w" },
      BRR: { at: 0x14, access: "w", clears: "ODR" },
      LCKR: 0x18,
    },
    defines: {
      outputs: `${bit(0)} | ${bit(1)}`,
      pulledUp: `${bit(3)} & ODR`,
    },
  };
}

/** `resets` are those of MODER, OSPEEDR and PUPDR, which the debug pins change. */
export function gpioV2(
  name: string,
  base: number,
  [mode, speed = 0, pull = 0]: readonly number[],
): Description {
  return {
    ...COMMON,
    name,
    base,
    registers: {
      MODER: { at: 0x00, reset: mode },
      OTYPER: 0x04,
      OSPEEDR: { at: 0x08, reset: speed },
      PUPDR: { at: 0x0c, reset: pull },
      IDR: { at: 0x10, access: "r" },
      ODR: { at: 0x14, bits: "RESERVED 31:16 r" },
      BSRR: { at: 0x18, access: "w" },
      LCKR: 0x1c,
      AFRL: 0x20,
      AFRH: 0x24,
      BRR: { at: 0x28, access: "w", clears: "ODR" },
    },
    defines: {
      outputs: "gather(MODER, 2, 0) & ~gather(MODER, 2, 1)",
      pulledUp: "gather(PUPDR, 2, 0)",
    },
  };
}
