// Numbers and bit-fields as the bits that memory holds.
import { scratch } from "../../../ecb/_scratch.ts";
import {
  ecb_binary16_to_float,
  ecb_float_to_binary16,
} from "../../../ecb/half.ts";
import type { Member, NumberLayout } from "../../c/_layout.ts";
import { wrap } from "./_access.ts";

export function isBigint({ kind, size }: NumberLayout): boolean {
  return kind === "integer" && size === 8;
}

/** The low and the high word of a value. Only 64-bit types use the second. */
export function toWords(
  type: NumberLayout,
  value: number | bigint,
): [number, number] {
  if (typeof value === "bigint") scratch.setBigInt64(0, value, true);
  else if (type.kind === "integer") return [value | 0, 0];
  else if (type.size === 2) return [ecb_float_to_binary16(value), 0];
  else if (type.size === 4) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return [scratch.getInt32(0, true), scratch.getInt32(4, true)];
}

export function fromWords(
  type: NumberLayout,
  low: number,
  high: number,
): number | bigint {
  const { kind, size, signed } = type;
  if (kind === "integer" && size <= 4) return wrap(type, low);
  if (size === 2) return ecb_binary16_to_float(low & 0xffff);
  scratch.setInt32(0, low, true);
  scratch.setInt32(4, high, true);
  if (kind === "integer") {
    return signed
      ? scratch.getBigInt64(0, true)
      : scratch.getBigUint64(0, true);
  }
  return size === 4 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

/** A bit-field's value, out of the bits of its unit. */
export function extractField(member: Member, unit: bigint): number | bigint {
  const type = member.type as NumberLayout;
  const { shift, width } = member.bits!;
  const bits = unit >> BigInt(shift);
  const value = type.signed
    ? BigInt.asIntN(width, bits)
    : BigInt.asUintN(width, bits);
  return isBigint(type) ? value : Number(value);
}

/** The unit with the bit-field replaced. */
export function insertField(
  member: Member,
  unit: bigint,
  value: number | bigint,
): bigint {
  const { shift, width } = member.bits!;
  const mask = BigInt.asUintN(width, -1n) << BigInt(shift);
  const bits = typeof value === "bigint" ? value : BigInt(value | 0);
  return unit & ~mask | bits << BigInt(shift) & mask;
}

/** Up to four little-endian bytes, as an int32. Those past the end are 0. */
export function wordOf(
  bytes: ArrayLike<number>,
  at: number,
  size: number = 4,
): number {
  let word = 0;
  for (let i = 0; i < size; i++) word |= bytes[at + i] << 8 * i;
  return word;
}
