import type { Layout, Signature } from "../../c/_layout.ts";
import { append } from "../_append.ts";
import type { ElfSymbol } from "../elf/_elf.ts";
import { addressIn, type Entry, TAG } from "./_entries.ts";
import { resolve, type Sections } from "./_forms.ts";
import { declaredParameters, isParameter, Types } from "./_types.ts";
import { Units } from "./_units.ts";

const [LOCATION, NAME, LOW_PC, ORIGIN] = [0x02, 0x03, 0x11, 0x31];

function symbolName(entry: Entry): string | undefined {
  return entry.text("linkageName") ?? entry.name;
}

/** What the debug information says of a program's functions and variables. */
export class DebugInfo {
  readonly #units: Units;
  readonly #types: Types;
  /** Offsets of entries. The index by name is seldom needed, and made then. */
  readonly #byAddress = new Map<number, number[]>();
  #byName: Map<unknown, number[]> | undefined;
  readonly #inlined = new Set<unknown>();
  /** The units that say more than -g1 does. */
  readonly #typed = new Set<unknown>();

  constructor(sections: Sections) {
    this.#units = new Units(sections);
    this.#types = new Types((name) =>
      this.#named(name).findLast(({ tag, values }) =>
        tag !== TAG.function && tag !== TAG.variable && !values.isDeclaration
      )
    );
    const wanted = new Map<number, number>([
      [TAG.function, LOW_PC],
      [TAG.variable, LOCATION],
      [TAG.inlinedCall, ORIGIN],
      [TAG.base, 0],
    ]);
    for (const unit of this.#units.all) {
      unit.skim(wanted, (tag, offset, value) => {
        if (tag === TAG.inlinedCall) return void this.#inlined.add(value);
        if (tag === TAG.base) return void this.#typed.add(unit);
        const start = tag === TAG.function
          ? resolve(value)
          : addressIn(value, unit)?.address;
        if (typeof start !== "number") return;
        append(
          this.#byAddress,
          tag === TAG.function ? start - start % 2 : start,
          offset,
        );
      });
    }
  }

  /** One entry for each source file. */
  get roots(): Entry[] {
    return this.#units.all.map(({ root }) => root);
  }

  /** Undefined for `void` and incomplete types. */
  layoutOf(type: Entry | undefined): Layout | undefined {
    return this.#types.layoutOf(type);
  }

  /** The entries of its parameters. */
  parametersOf(fn: ElfSymbol): Entry[] {
    const entry = this.#find(fn, TAG.function);
    return entry ? declaredParameters(entry).filter(isParameter) : [];
  }

  /** How C declares a name that the file does not define. */
  declarationOf(name: string): Entry | undefined {
    return this.#named(name).find(({ tag }) =>
      tag === TAG.function || tag === TAG.variable
    );
  }

  /** The entry that defines the code or data of `symbol`. */
  definitionOf(
    { name, start }: ElfSymbol,
    tag: number = TAG.function,
  ): Entry | undefined {
    const here = this.#entriesAt(this.#byAddress.get(start)).filter((it) =>
      it.tag === tag
    );
    const named = here.find((it) =>
      symbolName(it) === name.replace(/\..*/, "")
    );
    // What the linker dropped is said to be at 0.
    return named ?? (start === 0 ? undefined : here[0]);
  }

  typeOf(variable: ElfSymbol): Layout | undefined {
    if (this.isReshaped(variable)) return;
    return this.#types.layoutOf(this.#find(variable, TAG.variable)?.type);
  }

  /** Whether the compiler stores it in another form, such as a flag for two values. */
  isReshaped(variable: ElfSymbol): boolean {
    const entry = this.definitionOf(variable, TAG.variable);
    return entry !== undefined &&
      !addressIn(entry.values.location, entry.unit)!.isPlain;
  }

  signatureOf(fn: ElfSymbol): Signature | undefined {
    const entry = this.#find(fn, TAG.function);
    if (entry === undefined) return;
    const signature = this.#types.signatureOf(entry);
    // An assembler, or -g1, names a function and says nothing else of it.
    const isDescribed =
      entry.origins.some(({ values, unit }) =>
        values.isPrototyped || (values.linkageName && this.#typed.has(unit))
      ) ||
      (!entry.values.isDeclaration && this.#hasFullInfo(entry)) ||
      signature.parameters.length > 0 || signature.result !== undefined;
    return isDescribed ? signature : undefined;
  }

  /** Whether some of its calls were replaced by a copy of its code. */
  isInlined(fn: ElfSymbol): boolean {
    const origin = this.#find(fn, TAG.function)?.origins.at(-1);
    return origin !== undefined &&
      [...this.#inlined].some((it) =>
        this.#units.follow(it as number)?.origins.at(-1) === origin
      );
  }

  /** A unit may need no type at all. Then only GCC's record of its flags tells. */
  #hasFullInfo({ unit }: Entry): boolean {
    const flags = unit.root.text("producer") ?? "";
    return this.#typed.has(unit) ||
      (/^GNU C.* -g(gdb)?[23]?( |$)/.test(flags) && !/ -g(gdb)?1/.test(flags));
  }

  /** What assembly defines may still be declared in C. */
  #find(symbol: ElfSymbol, tag: number): Entry | undefined {
    const defined = this.definitionOf(symbol, tag);
    if (defined !== undefined) return defined;
    const named = this.#named(symbol.name).filter((it) =>
      it.tag === tag && symbolName(it) === symbol.name &&
      (tag === TAG.function || it.values.isDeclaration)
    );
    return named.findLast(({ values }) => !values.isDeclaration) ?? named[0];
  }

  #named(name: string): Entry[] {
    if (this.#byName === undefined) {
      const index = this.#byName = new Map();
      const tags = [TAG.function, TAG.variable, TAG.structure, TAG.class];
      const wanted = new Map(tags.map((tag) => [tag, NAME]));
      for (const unit of this.#units.all) {
        unit.skim(
          wanted,
          (_tag, offset, value) =>
            value && append(index, resolve(value), offset),
        );
      }
    }
    return this.#entriesAt(this.#byName.get(name));
  }

  #entriesAt(offsets: readonly number[] = []): Entry[] {
    return offsets.map((offset) => this.#units.follow(offset)!);
  }
}
