// A peripheral, cluster, register or field, with what it derives and inherits.
import type { XmlElement } from "@rgrove/parse-xml";
import { childrenOf, tagOf } from "./_xml.ts";

const MAX_DIM = 0x1_0000;
const NUMBER =
  /^\+?(?:0x([\da-f]+)|(?:#|0b)([01x]+)|(\d+))([kmgt])?(?:u?l{0,2})$/i;

/** For each kind: the element that wraps its parts, if one does, and their tags. */
const PARTS: Readonly<
  Record<string, readonly [string | undefined, ...string[]]>
> = {
  device: ["peripherals", "peripheral"],
  peripheral: ["registers", "register", "cluster"],
  cluster: [undefined, "register", "cluster"],
  register: ["fields", "field"],
};

/** A mistake in one item, which the rest of the file can do without. */
export class OddItem extends Error {}

/** Exact, for the reset value of a 64-bit register. */
export function parseBigInt(text: string): bigint {
  const [found, hex, binary, decimal, scale] = NUMBER.exec(text) ?? [];
  if (found === undefined) throw new OddItem(`"${text}" is no number`);
  const value = BigInt(
    hex ? `0x${hex}` : binary ? `0b${binary.replace(/x/gi, "0")}` : decimal,
  );
  return value <<
    BigInt(scale ? 10 * ("kmgt".indexOf(scale.toLowerCase()) + 1) : 0);
}

export function parseNumber(text: string): number {
  return Number(parseBigInt(text));
}

/** One element of an item that has `dim`. */
export interface Instance {
  readonly name: string;
  readonly offset: number;
}

export class Item {
  readonly kind: string;
  readonly element: XmlElement;
  readonly parent: Item | undefined;
  #parts: Item[] | undefined;
  #lineage: Item[] | undefined;
  #isResolving = false;

  constructor(element: XmlElement, parent?: Item) {
    this.kind = tagOf(element);
    this.element = element;
    this.parent = parent;
  }

  get name(): string {
    return this.#own("name") ?? "";
  }

  get path(): string {
    return this.parent?.parent ? `${this.parent.path}.${this.name}` : this.name;
  }

  /** Itself, and then those that it is derived from. */
  get lineage(): Item[] {
    if (this.#lineage !== undefined) return this.#lineage;
    if (this.#isResolving) throw new OddItem("it is derived from itself");
    this.#isResolving = true;
    try {
      return this.#lineage = this.#findLineage();
    } finally {
      this.#isResolving = false;
    }
  }

  #findLineage(): Item[] {
    const lineage: Item[] = [this];
    for (let path; (path = lineage.at(-1)!.element.attributes.derivedFrom);) {
      const base = lineage.at(-1)!.#resolve(path.trim());
      if (base === undefined) {
        throw new OddItem(`it is derived from ${path}, which is missing`);
      }
      if (lineage.includes(base)) {
        throw new OddItem("it is derived from itself");
      }
      lineage.push(base);
    }
    return lineage;
  }

  /** Its own, and those of its bases that it does not replace. */
  get parts(): Item[] {
    return this.lineage.reduce<Item[]>((parts, item) => {
      const taken = new Set(parts.map(({ name }) => name));
      return parts.concat(
        item.#ownParts.filter(({ name }) => !taken.has(name)),
      );
    }, []);
  }

  text(tag: string): string | undefined {
    for (const item of this.lineage) {
      const text = item.#own(tag);
      if (text !== undefined) return text;
    }
  }

  number(tag: string): number | undefined {
    const text = this.text(tag);
    return text === undefined ? undefined : parseNumber(text);
  }

  required(tag: string): number {
    const value = this.number(tag);
    if (value === undefined) throw new OddItem(`it has no ${tag}`);
    return value;
  }

  /** `A[%s]` gives `A0`, `A1` and so on, as `A%s` does. */
  get instances(): Instance[] {
    const { name } = this;
    if (name === "") throw new OddItem("it has no name");
    if (!name.includes("%s")) return [{ name, offset: 0 }];
    const [dim, stride] = [this.required("dim"), this.required("dimIncrement")];
    if (dim < 1 || dim > MAX_DIM) throw new OddItem(`its dim is ${dim}`);
    const indexAt = this.#indices();
    return Array.from({ length: dim }, (_, i) => ({
      name: name.replace(/\[%s\]|%s/, () => indexAt(i)),
      offset: i * stride,
    }));
  }

  #indices(): (i: number) => string {
    const text = this.text("dimIndex") ?? "0-0";
    const [, number, letter] =
      /^(?:(\d+)\s*-\s*\d+|([a-z])-[a-z])$/i.exec(text) ?? [];
    if (number) return (i) => String(Number(number) + i);
    if (letter) return (i) => String.fromCharCode(letter.charCodeAt(0) + i);
    const listed = text.split(",");
    return (i) => listed[i]?.trim() ?? String(i);
  }

  get #ownParts(): Item[] {
    return this.#parts ??= readParts(this);
  }

  #own(tag: string): string | undefined {
    return childrenOf(this.element, tag)[0]?.text.trim() || undefined;
  }

  /** It may be one that is inherited, or one instance of an array. */
  #partNamed(name: string, except: Item): Item | undefined {
    const isInstance = (it: Item) =>
      it.name.includes("%s") &&
      name.startsWith(it.name.replace(/\[?%s.*/, "")) && !it.#isResolving &&
      it.instances.some((instance) =>
        instance.name === name.replace(/[[\]]/g, "")
      );
    const findIn = (parts: Item[]) =>
      parts.find((it) => it !== except && it.name === name) ??
        parts.find((it) => it !== except && isInstance(it));
    return findIn(this.#ownParts) ??
      (this.#isResolving ? undefined : findIn(this.parts));
  }

  /** A name is looked for in each scope around it, from the innermost. */
  #resolve(path: string): Item | undefined {
    for (let scope = this.parent; scope; scope = scope.parent) {
      const found = path.split(".").reduce<Item | undefined>(
        (item, name) => item && item.#partNamed(name, this),
        scope,
      );
      if (found?.kind === this.kind) return found;
    }
  }
}

function readParts(item: Item): Item[] {
  const [wrapper, ...tags] = PARTS[item.kind] ?? [];
  const holders = wrapper ? childrenOf(item.element, wrapper) : [item.element];
  return holders.flatMap((it) => childrenOf(it, ...tags as string[]))
    .map((it) => new Item(it, item));
}
