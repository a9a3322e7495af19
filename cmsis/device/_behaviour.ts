// What reads and writes do to each bit of a register, as an SVD file states it.
import type { DescribedWord } from "../core/memory/_fallback.ts";
import { type Item, OddItem, parseNumber } from "./_item.ts";

type Change = (stored: number, written: number) => number;

/** By the lower-case value of `modifiedWriteValues` or `readAction`. */
const CHANGES: ReadonlyMap<string, Change> = /* @__PURE__ */ new Map<
  string,
  Change
>([
  ["onetoclear", (stored, written) => stored & ~written],
  ["onetoset", (stored, written) => stored | written],
  ["onetotoggle", (stored, written) => stored ^ written],
  ["zerotoclear", (stored, written) => stored & written],
  ["zerotoset", (stored, written) => stored | ~written],
  ["zerototoggle", (stored, written) => stored ^ ~written],
  ["clear", () => 0],
  ["set", () => -1],
]);

const STORE: Change = (_stored, written) => written;

/** Some bits of a word, and what they do. With no change they stay. */
export interface Bits {
  readonly mask: number;
  readonly isReadable: boolean;
  readonly isWriteOnce: boolean;
  readonly onRead: Change | undefined;
  readonly onWrite: Change | undefined;
}

function bitsOf(mask: number, access: string, ...items: Item[]): Bits {
  const changeFor = (tag: string) =>
    CHANGES.get(
      items.map((it) => it.text(tag)).find(Boolean)?.toLowerCase() ?? "",
    );
  const onWrite = changeFor("modifiedWriteValues");
  return {
    mask,
    isReadable: /read/i.test(access) || !/write/i.test(access),
    isWriteOnce: /once/i.test(access),
    onRead: changeFor("readAction"),
    onWrite: onWrite ?? (/^read(-?only)?$/i.test(access) ? undefined : STORE),
  };
}

/** A field's lowest bit and width, in any of the three spellings. */
function rangeOf(field: Item): [number, number] {
  const [, high, low] =
    /^\[\s*(\w+)\s*:\s*(\w+)\s*\]$/.exec(field.text("bitRange") ?? "") ?? [];
  const lsb = low
    ? parseNumber(low)
    : field.number("lsb") ?? field.required("bitOffset");
  const msb = high ? parseNumber(high) : field.number("msb");
  return [
    lsb,
    msb === undefined ? field.number("bitWidth") ?? 1 : msb - lsb + 1,
  ];
}

/** The bits of a register's word number `index`. */
export function bitsOfRegister(
  register: Item,
  access: string,
  width: number,
  index: number,
): Bits[] {
  const maskOf = (lsb: number, count: number) => {
    const [from, to] = [lsb, lsb + count].map((bit) =>
      Math.min(Math.max(bit - 32 * index, 0), 32)
    );
    return 2 ** to - 2 ** from | 0;
  };
  let rest = maskOf(0, width);
  const fields = register.parts.map((field) => {
    const [lsb, count] = rangeOf(field);
    if (count < 1) throw new OddItem(`its field ${field.name} has no bits`);
    const mask = field.instances.reduce((all, { offset }) =>
      all | maskOf(lsb + offset, count), 0) & rest;
    rest &= ~mask;
    return bitsOf(mask, field.text("access") ?? access, field, register);
  });
  return [...fields, bitsOf(rest, access, register)];
}

/** A register's part in a word. */
export interface Share {
  readonly shift: number;
  readonly atReset: number;
  readonly bits: readonly Bits[];
}

/** Where registers overlap, the first that can be read or written decides that. */
export function describeWord(shares: readonly Share[]): DescribedWord {
  const all = shares.flatMap(({ shift, bits }) =>
    bits.map((it) => ({ ...it, mask: it.mask << shift }))
  );
  const after = (kind: "onRead" | "onWrite") => {
    const changing = all.filter((it) => it[kind]);
    return (stored: number, written: number, lanes: number) => {
      let word = stored;
      for (const bits of changing) {
        const mask = bits.mask & lanes;
        word = word & ~mask | bits[kind]!(stored, written) & mask;
        lanes &= ~mask;
      }
      return word;
    };
  };
  const afterRead = after("onRead");
  const atReset = shares.reduceRight((word, { shift, atReset, bits }) => {
    const mask = bits.reduce((sum, it) => sum | it.mask, 0) << shift;
    return word & ~mask | atReset << shift & mask;
  }, 0);
  return {
    atReset,
    readable: all.reduce((sum, it) => it.isReadable ? sum | it.mask : sum, 0),
    writeOnce: all.reduce((sum, it) => it.isWriteOnce ? sum | it.mask : sum, 0),
    afterRead: (stored, lanes) => afterRead(stored, 0, lanes),
    afterWrite: after("onWrite"),
  };
}
