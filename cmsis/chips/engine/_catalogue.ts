// A set of descriptions. Each is compiled when it is first needed, and only once.
import type { PeripheralDescription } from "../description.ts";
import { Behaviour } from "./_behaviour.ts";
import { Compiler } from "./_compiler.ts";
import { RegisterMap } from "./_registers.ts";

interface Entry {
  readonly description: PeripheralDescription;
  readonly end: number;
  compiler?: Compiler;
  behaviour?: Behaviour;
}

export class Catalogue {
  readonly #entries: Map<string, Entry>;
  #flashControllers: readonly string[] | undefined = undefined;

  constructor(descriptions: readonly PeripheralDescription[]) {
    this.#entries = new Map(descriptions.map((description) => {
      const offsets = Object.values(description.registers).map((it) =>
        typeof it === "number" ? it : it.at
      );
      const end = description.base + Math.max(...offsets) + 4;
      return [description.name, { description, end }];
    }));
  }

  get descriptions(): PeripheralDescription[] {
    return [...this.#entries.values()].map(({ description }) => description);
  }

  /** The names of those that take writes to flash. */
  get flashControllers(): readonly string[] {
    return this.#flashControllers ??= this.descriptions.filter(({ rules }) =>
      rules?.some(({ on }) => on === "write flash")
    ).map(({ name }) => name);
  }

  has(name: string): boolean {
    return this.#entries.has(name);
  }

  /** A copy with one more, which wins where they overlap. It throws for a mistake. */
  with(description: PeripheralDescription): Catalogue {
    const map = new RegisterMap(description);
    const { name, base } = description;
    if (this.has(name)) {
      throw new RangeError(
        `${name}: the board has a peripheral of that name; under another, it can still take its addresses`,
      );
    }
    const copy = new Catalogue([]);
    const entry: Entry = { description, end: base + map.size };
    copy.#entries.set(name, entry);
    for (const [key, other] of this.#entries) copy.#entries.set(key, other);
    entry.compiler = new Compiler(map, (it) => copy.compiler(it));
    copy.behaviour(name);
    return copy;
  }

  compiler(name: string): Compiler | undefined {
    const entry = this.#entries.get(name);
    if (entry === undefined) return;
    return entry.compiler ??= new Compiler(
      new RegisterMap(entry.description),
      (it) => this.compiler(it),
    );
  }

  behaviour(name: string): Behaviour {
    return this.#entries.get(name)!.behaviour ??= new Behaviour(
      this.compiler(name)!,
    );
  }

  /** The name of the peripheral that has a register at this aligned address. */
  nameAt(word: number): string | undefined {
    for (const [name, { description: { base }, end }] of this.#entries) {
      if (word < base || word >= end) continue;
      if (this.compiler(name)!.map.byOffset.has(word - base)) return name;
    }
  }
}
