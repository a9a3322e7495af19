// The registers of a peripheral or cluster: their C type, and what each does.
import {
  arrayLayout,
  type Layout,
  type Member,
  NUMBERS,
  type RecordLayout,
} from "../c/_layout.ts";
import { type Bits, bitsOfRegister } from "./_behaviour.ts";
import { type Item, OddItem, parseBigInt } from "./_item.ts";

const MAX_REGISTERS = 0x10_0000;
const MAX_CLUSTER_DEPTH = 16;

/** At most a word of a register. */
export interface Register {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly atReset: number;
  readonly bits: readonly Bits[];
}

export interface Block {
  readonly type: Layout;
  readonly registers: readonly Register[];
}

/** What an item hands down to its parts. */
export interface Defaults {
  readonly size: number;
  readonly access: string;
  readonly resetValue: bigint;
}

export function defaultsOf(
  item: Item,
  outer: Defaults = { size: 32, access: "read-write", resetValue: 0n },
): Defaults {
  const resetValue = item.text("resetValue");
  return {
    size: item.number("size") ?? outer.size,
    access: item.text("access") ?? outer.access,
    resetValue: resetValue === undefined
      ? outer.resetValue
      : parseBigInt(resetValue),
  };
}

function registerBlock(
  item: Item,
  { size: width, access, resetValue }: Defaults,
): Block {
  const size = [1, 2, 4, 8].find((bytes) => 8 * bytes >= width);
  if (size === undefined || width < 1) {
    throw new OddItem(`it has ${width} bits`);
  }
  const registers = Array.from({ length: Math.ceil(size / 4) }, (_, i) => ({
    name: "",
    offset: 4 * i,
    size: Math.min(size, 4),
    atReset: Number(BigInt.asIntN(32, resetValue >> BigInt(32 * i))),
    bits: bitsOfRegister(item, access, width, i),
  }));
  return { type: NUMBERS[`u${8 * size}`], registers };
}

/** Reads the blocks of one file. An odd item is reported and left out. */
export class BlockReader {
  readonly #warn: (text: string) => void;
  #count = 0;

  constructor(warn: (text: string) => void) {
    this.#warn = warn;
  }

  /** Calls `read`, and gives undefined if it finds `item` odd. */
  tolerating<T>(item: Item, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof OddItem)) throw error;
      this.#warn(
        `the ${item.kind} ${item.path} is left out: ${error.message}.`,
      );
    }
  }

  /** Refuses a file whose arrays would take all memory. */
  count(items: number): void {
    if ((this.#count += items) <= MAX_REGISTERS) return;
    throw new RangeError(
      `Device: the file has more than ${MAX_REGISTERS} registers`,
    );
  }

  read(
    item: Item,
    defaults: Defaults,
    depth = 0,
  ): Block & { type: RecordLayout } {
    if (depth > MAX_CLUSTER_DEPTH) {
      throw new RangeError(
        `Device: clusters nest deeper than ${MAX_CLUSTER_DEPTH} in ${item.path}`,
      );
    }
    const members = new Map<string, Member>();
    const registers: Register[] = [];
    for (const part of item.parts) {
      this.tolerating(part, () => {
        const inherited = defaultsOf(part, defaults);
        const block = part.kind === "cluster"
          ? this.read(part, inherited, depth + 1)
          : registerBlock(part, inherited);
        for (const member of this.#place(part, block, registers)) {
          if (!members.has(member.name)) members.set(member.name, member);
        }
      });
    }
    const [before, after] = ["prependToName", "appendToName"].map((it) =>
      item.text(it) ?? ""
    );
    const fullName = (name: string) =>
      name.replace(/^[^.[]+/, (it) => before + it + after);
    // The bare names stay, since programs may use them.
    for (const member of [...members.values()]) {
      const name = fullName(member.name);
      if (!members.has(name)) members.set(name, { ...member, name });
    }
    const all = [...members.values()];
    const size = all.reduce(
      (end, it) => Math.max(end, it.offset + it.type.size),
      0,
    );
    const name = item.name.replace(/\[?%s\]?/, "");
    return {
      type: { kind: "record", name, size, align: 4, members: all },
      registers: before || after
        ? registers.map((it) => ({ ...it, name: fullName(it.name) }))
        : registers,
    };
  }

  /** Adds each instance's registers to `all`, and gives the members that they make. */
  #place(item: Item, { type, registers }: Block, all: Register[]): Member[] {
    const start = item.required("addressOffset");
    const { instances } = item;
    const isAligned = instances.every(({ offset }) =>
      registers.every((it) => (start + offset + it.offset) % it.size === 0)
    );
    if (!isAligned) throw new OddItem("it is not aligned to its size");
    this.count(instances.length * Math.max(registers.length, 1));
    const stride = instances[1]?.offset ?? type.size;
    const fits = type.kind === "record"
      ? stride >= type.size
      : stride === type.size;
    const arrayName = fits ? /^(.*)\[%s\]$/.exec(item.name)?.[1] : undefined;
    instances.forEach((instance, i) => {
      const prefix = arrayName ? `${arrayName}[${i}]` : instance.name;
      for (const it of registers) {
        const name = it.name ? `${prefix}.${it.name}` : prefix;
        all.push({ ...it, name, offset: start + instance.offset + it.offset });
      }
    });
    if (arrayName === undefined) {
      return instances.map(({ name, offset }) => ({
        name,
        type,
        offset: start + offset,
        packed: false,
      }));
    }
    const element = type.kind === "record" ? { ...type, size: stride } : type;
    return [{
      name: arrayName,
      type: arrayLayout(element, instances.length),
      offset: start,
      packed: false,
    }];
  }
}
