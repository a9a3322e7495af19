// System registers that only hold their bits. The machine saves and hashes them.
import type { Machine } from "../_machine.ts";
import type { Registers } from "./_register.ts";

/** The bits last written at `address`, or else `atReset`. */
export function storedBits(
  machine: Machine,
  address: number,
  atReset = 0,
): number {
  return machine.stored?.get(address) ?? atReset;
}

export function storeBits(
  machine: Machine,
  address: number,
  bits: number,
): void {
  if (machine.stored?.get(address) === bits >>> 0) return;
  machine.stored = new Map(machine.stored).set(address, bits >>> 0);
}

/** A register that keeps the bits in `mask`. */
export function holding(
  name: string,
  address: number,
  mask = -1,
  atReset = 0,
): Registers<Machine> {
  return {
    [address]: {
      name,
      read: (machine) => storedBits(machine, address, atReset),
      write: (machine, value) => storeBits(machine, address, value & mask),
    },
  };
}

/** A register that ignores writes. */
export function constant(
  name: string,
  address: number,
  value = 0,
): Registers<Machine> {
  return { [address]: { name, read: () => value, write() {} } };
}

/** `count` registers, `stride` bytes apart, named `name[0]` and so on. */
export function arrayOfRegisters(
  make: (name: string, address: number) => Registers<Machine>,
  name: string,
  address: number,
  count: number,
  stride = 4,
): Registers<Machine> {
  const elements = Array.from(
    { length: count },
    (_, i) => make(`${name}[${i}]`, address + stride * i),
  );
  return Object.assign({}, ...elements);
}
