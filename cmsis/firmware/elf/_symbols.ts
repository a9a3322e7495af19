import { show, typeError } from "../../../ecb/_errors.ts";
import { editDistance } from "../../core/_near_miss.ts";
import { countUpTo } from "../../core/memory/_objects.ts";
import { append } from "../_append.ts";
import { cppName } from "./_cpp_names.ts";
import type { SourceName } from "./_cursor.ts";
import type { ElfSymbol } from "./_elf.ts";
import { rustName } from "./_rust_names.ts";

const MAX_SUGGESTIONS = 4;
const MAX_COMPARED_LENGTH = 200;

/** Undefined unless the symbol is mangled. */
export function sourceNameOf({ name }: ElfSymbol): SourceName | undefined {
  if (!/^_[ZR]/.test(name)) return;
  const bare = name.replace(/\.(lto_priv|llvm)\.\d+$/, "");
  return rustName(bare) ?? cppName(bare);
}

/** With an overload's parameters. */
export function fullNameOf(symbol: ElfSymbol): string {
  const source = sourceNameOf(symbol);
  return source ? source.name + (source.parameters ?? "") : symbol.name;
}

/** One spelling for `const char *` and `char const*`. */
function normalised(name: string): string {
  return name.replace(/\bconst\s+(?=\w)([^*&,)]+)/g, "$1 const")
    .replace(/\bunsigned(?=\s*(?:const\b|[*&,)>]))/g, "unsigned int").replace(
      /\s/g,
      "",
    ).replace("(void)", "()");
}

/** A program's functions and variables, by name and by address. */
export class Symbols {
  readonly all: readonly ElfSymbol[];
  /** Sorted by address. */
  readonly functions: readonly ElfSymbol[];
  readonly #byName = new Map<string, ElfSymbol[]>();
  #bySourceName: Map<string, ElfSymbol[]> | undefined;

  constructor(symbols: readonly ElfSymbol[]) {
    this.all = symbols;
    this.functions = symbols.filter(({ kind }) => kind === "function").sort((
      a,
      b,
    ) => a.start - b.start);
    for (const symbol of symbols) {
      // Link-time optimisation renames statics, and changes nothing else.
      const name = symbol.name.replace(/\.(lto_priv|llvm)\.\d+$/, "");
      for (
        const key of new Set([symbol.name, name, `${symbol.file}:${name}`])
      ) {
        append(this.#byName, key, symbol);
      }
    }
  }

  /** The function whose code holds `address`. */
  functionAround(address: number): ElfSymbol | undefined {
    const symbol = this.functions[countUpTo(this.functions, address) - 1];
    return symbol && (address < symbol.end || symbol.end === symbol.start)
      ? symbol
      : undefined;
  }

  /** A label from assembly or a linker script can be either kind. */
  find(caller: string, name: string, kind: "function" | "variable"): ElfSymbol {
    if (typeof name !== "string") {
      throw typeError(caller, "name", name, "a string");
    }
    const named = this.#byName.get(name) ?? this.#fromSource(caller, name);
    const fitting = named.filter((it) =>
      it.kind === kind || it.kind === "label"
    );
    const found = fitting.find(({ file }) => file === undefined) ?? fitting[0];
    if (found === undefined) {
      const problem = named.length > 0
        ? `${show(name)} is a ${named[0].kind}, not a ${kind}`
        : this.#explainMissing(name, kind);
      throw new RangeError(`${caller}: ${problem}`);
    }
    if (found.file === undefined || fitting.length === 1) return found;
    const choices = fitting.map((it) =>
      show(it.file && it.name === name ? `${it.file}:${name}` : it.name)
    );
    throw new RangeError(
      `${caller}: there are ${fitting.length} static ${kind}s named ${
        show(name)
      }; say ${choices.join(" or ")}`,
    );
  }

  kindOf(name: string): "function" | "variable" {
    const [symbol] = typeof name === "string"
      ? this.#byName.get(name) ?? this.#fromSource("addressOf", name)
      : [];
    return symbol?.kind === "variable" ? "variable" : "function";
  }

  /** Undefined unless exactly this symbol exists. */
  get(name: string): ElfSymbol | undefined {
    return this.#byName.get(name)?.[0];
  }

  /** The other names of a function. */
  aliasesOf(symbol: ElfSymbol): ElfSymbol[] {
    return this.functions.filter((it) =>
      it.start === symbol.start && it !== symbol
    );
  }

  /** The symbol that C++ or Rust writes as `name`, if there is one. */
  #fromSource(caller: string, name: string): ElfSymbol[] {
    this.#bySourceName ??= this.#indexSourceNames();
    const all = this.#bySourceName.get(normalised(name)) ?? [];
    const whole = all.filter((it) => !sourceNameOf(it)!.isVariant);
    const found = [
      ...new Map((whole.length > 0 ? whole : all).map((it) => [it.start, it]))
        .values(),
    ];
    if (found.length <= 1) return found;
    const areDistinct = new Set(found.map(fullNameOf)).size === found.length;
    const choices = found.map((it) =>
      show(areDistinct ? fullNameOf(it) : it.name)
    );
    throw new RangeError(
      `${caller}: there are ${found.length} named ${show(name)}; say ${
        choices.join(" or ")
      }`,
    );
  }

  #indexSourceNames(): Map<string, ElfSymbol[]> {
    const index = new Map<string, ElfSymbol[]>();
    for (const symbol of this.all) {
      const name = sourceNameOf(symbol)?.name;
      if (name === undefined) continue;
      const short = name.replaceAll("(anonymous namespace)::", "");
      for (
        const key of new Set([name, short, fullNameOf(symbol)].map(normalised))
      ) {
        append(index, key, symbol);
      }
    }
    return index;
  }

  #explainMissing(name: string, kind: "function" | "variable"): string {
    if (this.all.length === 0) {
      return `the file has no symbols, so ${
        show(name)
      } cannot be found; give one that is not stripped`;
    }
    if (
      kind === "variable" && this.#byName.has(`${name}.1`) &&
      this.#byName.has(`${name}.0`)
    ) {
      return `the compiler may have split ${show(name)} into ${
        show(`${name}.0`)
      }, ${
        show(`${name}.1`)
      } and so on; keep it whole with __attribute__((used))`;
    }
    const wanted = name.toLowerCase().replace(/\(.*/, "").slice(
      0,
      MAX_COMPARED_LENGTH,
    );
    const limit = Math.max(2, wanted.length >> 2);
    const near = this.all.filter((it) => it.kind === kind).map(fullNameOf).map(
      (name) => {
        const known = name.toLowerCase();
        const isFar = Math.abs(known.length - wanted.length) > limit;
        // A C++ name or a compiler's clone contains the name in the source.
        const contains = wanted.length > 2 && known.includes(wanted);
        return {
          name,
          distance: contains
            ? 1
            : isFar
            ? Infinity
            : editDistance(known, wanted),
        };
      },
    ).filter(({ distance }) => distance <= limit).sort((a, b) =>
      a.distance - b.distance
    );
    const names = [...new Set(near.map(({ name }) => show(name)))].slice(
      0,
      MAX_SUGGESTIONS,
    );
    const fate = kind === "function"
      ? "inlined or dropped; keep it with __attribute__((used, noinline))"
      : "optimised away or dropped; keep it with __attribute__((used))";
    return `there is no ${kind} ${show(name)}. ` +
      (names.length > 0 ? `Did you mean ${names.join(" or ")}? ` : "") +
      `It may have been ${fate}.`;
  }
}
