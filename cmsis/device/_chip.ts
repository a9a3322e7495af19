// All that an SVD file says of one chip, by name and by address.
import type { RecordLayout } from "../c/_layout.ts";
import { MODELS } from "../core/_models.ts";
import type { DescribedWord, Description } from "../core/memory/_fallback.ts";
import type { CoreOptions } from "../core/options.ts";
import { describeWord } from "./_behaviour.ts";
import { BlockReader, defaultsOf, type Register } from "./_block.ts";
import { Item, OddItem } from "./_item.ts";
import { childrenOf, notSvd, readRoot } from "./_xml.ts";

export interface Peripheral {
  readonly name: string;
  readonly start: number;
  readonly type: RecordLayout;
  readonly registers: readonly Register[];
}

/** A register at its own address. */
interface Placed extends Register {
  readonly address: number;
}

function coreOptionsOf(device: Item): CoreOptions {
  const [element] = childrenOf(device.element, "cpu");
  if (element === undefined) return {};
  const cpu = new Item(element);
  const name = cpu.name.toLowerCase().replace(/^cm/, "cortex-m").replace(
    "+",
    "plus",
  );
  const model = MODELS.find((it) => it.name === name)?.name;
  const priorityBits = Number(cpu.text("nvicPrioBits"));
  return {
    ...model && { model },
    ...priorityBits >= 2 && priorityBits <= 8 && { priorityBits },
  };
}

export class Chip implements Description {
  readonly name: string;
  readonly coreOptions: CoreOptions;
  readonly peripherals: Map<string, Peripheral> = new Map();
  readonly interrupts: Map<string, number> = new Map();
  /** The words that were asked for. */
  readonly #words = new Map<
    number,
    { registers: Placed[]; word: DescribedWord | undefined }
  >();

  constructor(svd: string | Uint8Array, warn: (text: string) => void) {
    const device = new Item(readRoot(svd));
    const reader = new BlockReader(warn);
    this.name = device.name;
    this.coreOptions = coreOptionsOf(device);
    const defaults = reader.tolerating(device, () => defaultsOf(device));
    for (const item of device.parts) {
      reader.tolerating(item, () => {
        const base = item.required("baseAddress");
        const { type, registers } = reader.read(
          item,
          defaultsOf(item, defaults),
        );
        reader.count(item.instances.length);
        for (const { name, offset } of item.instances) {
          const start = base + offset;
          if (start + type.size > 2 ** 32) {
            throw new OddItem("it lies beyond 32 bits");
          }
          if (registers.some((it) => (start + it.offset) % it.size !== 0)) {
            throw new OddItem("it is not aligned");
          }
          if (this.peripherals.has(name)) {
            throw new OddItem("its name is taken");
          }
          this.peripherals.set(name, { name, start, type, registers });
        }
      });
      for (const element of childrenOf(item.element, "interrupt")) {
        const line = new Item(element, item);
        reader.tolerating(
          line,
          () => this.interrupts.set(line.name, line.required("value")),
        );
      }
    }
    if (this.peripherals.size === 0) throw notSvd("it has no peripherals");
  }

  wordAt(address: number): DescribedWord | undefined {
    return this.#at(address).word;
  }

  nameAt(address: number): string | undefined {
    return this.#at(address).registers.find((it) =>
      address >= it.address && address < it.address + it.size
    )?.name;
  }

  #at(
    address: number,
  ): { registers: Placed[]; word: DescribedWord | undefined } {
    const key = address >>> 2;
    let found = this.#words.get(key);
    if (found !== undefined) return found;
    const registers = [...this.peripherals.values()]
      .filter(({ start, type }) =>
        4 * key + 4 > start && 4 * key < start + type.size
      )
      .flatMap(({ name, start, registers }) =>
        registers.filter((it) => start + it.offset >>> 2 === key)
          .map((it) => ({
            ...it,
            name: `${name}.${it.name}`,
            address: start + it.offset,
          }))
      );
    const shares = registers.map((it) => ({
      ...it,
      shift: it.address % 4 * 8,
    }));
    found = {
      registers,
      word: shares.length > 0 ? describeWord(shares) : undefined,
    };
    this.#words.set(key, found);
    return found;
  }
}
