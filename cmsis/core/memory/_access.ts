import { hashOfText } from "../_text_hash.ts";

/** A kind of load or store instruction. */
export interface Access {
  /** Its name in messages and traces. */
  readonly operation: string;
  /** A hash of that name. */
  readonly id: number;
  readonly size: number;
  readonly signed: boolean;
  /** Faults when unaligned, whatever CCR says. */
  readonly alignedOnly: boolean;
  /** Is checked as unprivileged, whatever the mode. */
  readonly unprivileged: boolean;
  /** A load arms the monitor, and a store needs it armed. */
  readonly exclusive: boolean;
  /** A store that changes one bit, and keeps the others as it finds them. */
  readonly isBitBand?: boolean;
  /** The width of the value that it moves a part of, for messages. */
  readonly bits: number;
}

export function access(
  operation: string,
  size: number,
  {
    signed = false,
    alignedOnly = false,
    unprivileged = false,
    exclusive = false,
    bits = 8 * size,
  }: Partial<Access> = {},
): Access {
  return {
    operation,
    id: hashOfText(operation),
    size,
    signed,
    alignedOnly,
    unprivileged,
    exclusive,
    bits,
  };
}

/** The plain load and store of one type. */
export interface Transfer {
  readonly read: Access;
  readonly write: Access;
}

function transfer(size: number, traits?: Partial<Access>): Transfer {
  return {
    read: access("read", size, traits),
    write: access("write", size, traits),
  };
}

export const BYTE: Transfer = /* @__PURE__ */ transfer(1);
export const WORD: Transfer = /* @__PURE__ */ transfer(4);
const HALFWORD = /* @__PURE__ */ transfer(2);
const SIGNED_BYTE = /* @__PURE__ */ transfer(1, { signed: true });
const SIGNED_HALFWORD = /* @__PURE__ */ transfer(2, { signed: true });
const SIGNED_WORD = /* @__PURE__ */ transfer(4, { signed: true });
/** 64 bits move as two words, by instructions that insist on alignment. */
export const HALF_OF_64: Transfer = /* @__PURE__ */ transfer(4, {
  alignedOnly: true,
  bits: 64,
});

/** For 1, 2 or 4 bytes. */
export function transferOf(size: number, signed: boolean): Transfer {
  if (size === 1) return signed ? SIGNED_BYTE : BYTE;
  if (size === 2) return signed ? SIGNED_HALFWORD : HALFWORD;
  return signed ? SIGNED_WORD : WORD;
}

/** The value as the access's type holds it. */
export function wrap(
  { size, signed }: Pick<Access, "size" | "signed">,
  value: number,
): number {
  const unused = 32 - 8 * size;
  return signed ? value << unused >> unused : value << unused >>> unused;
}

/** The bits of a word that `size` bytes at `address` fill. */
export function lanesOf(address: number, size: number): number {
  return -1 >>> 32 - 8 * size << (address << 3);
}
