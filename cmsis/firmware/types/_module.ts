// The module that `firmbits types` prints.
import type { Signature } from "../../c/_layout.ts";
import { nameOf, type Program } from "../_program.ts";
import { TAG } from "../dwarf/_entries.ts";
import { underlying } from "../dwarf/_types.ts";
import { CorruptError } from "../elf/_reader.ts";
import type { ElfSymbol } from "../elf/_elf.ts";
import { fullNameOf } from "../elf/_symbols.ts";
import { valueOfMacro } from "./_constant_expression.ts";
import { Identifiers, keyOf, quoted } from "./_identifiers.ts";
import { TypeWriter } from "./_type_writer.ts";

const IMPORTS = [
  "arrayOf",
  "bitfield",
  "functionPointer",
  "pointerTo",
  "type Ptr",
  "type Struct",
  "struct",
  "union",
];
/** The C library's own names. */
const INTERNAL = /^(__|_[A-Za-z]|std::)/;

/** Undefined if it throws for a name that is ambiguous, or a function that cannot be called. */
function ifUsable<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof CorruptError || !(error instanceof RangeError)) {
      throw error;
    }
  }
}

class ModuleWriter {
  readonly #program: Program;
  readonly #identifiers = new Identifiers();
  readonly #types = new TypeWriter(this.#identifiers);
  /** The lines of each part of `App`, and the exports that are no structs. */
  readonly #app: Record<string, string[]> = {
    functions: [],
    variables: [],
    types: [],
    constants: [],
  };
  readonly #aliases: string[] = [];
  readonly #constants: string[] = [];

  constructor(program: Program) {
    this.#program = program;
  }

  write(source: string): string {
    this.#addTypes();
    this.#addConstants();
    for (const symbol of this.#program.symbols.all) this.#addSymbol(symbol);
    this.#types.flush();
    const parts = Object.entries(this.#app).map(([part, lines]) =>
      lines.length === 0
        ? `  ${part}: Record<never, never>;\n`
        : `  ${part}: {\n${
          [...new Set(lines)].sort().map((it) => `    ${it};\n`).join("")
        }  };\n`
    );
    const body = [
      ...this.#types.declarations,
      this.#aliases.join(""),
      this.#constants.join(""),
      `/** For \`new Firmware<App>(bytes)\`. */\nexport interface App {\n${
        parts.join("")
      }}\n`,
    ].filter(Boolean).join("\n");
    const code = body.replace(/"(\\.|[^"\\])*"/g, "");
    const imports = IMPORTS.filter((it) =>
      new RegExp(`\\b${it.replace("type ", "")}[(<]`).test(code)
    );
    return `// deno-fmt-ignore-file\n// Written by firmbits types, from ${
      quoted(source)
    }. Do not edit it.\n` +
      (imports.length > 0
        ? `import { ${imports.join(", ")} } from "@firmbits/firmbits";\n`
        : "") +
      `\n${body}`;
  }

  #addTypes(): void {
    const { declarations } = this.#program;
    // A typedef's name is the one that code uses, so it is given out first.
    const all = [...declarations.types].filter(([name]) =>
      !INTERNAL.test(name.replace(/^(struct|union|class|enum) /, ""))
    );
    all.sort(([, a], [, b]) =>
      +(b.tag === TAG.typedef) - +(a.tag === TAG.typedef)
    );
    for (const [name, entry] of all) {
      const type = declarations.type(name);
      if (type === undefined) continue;
      const hasKeyword = /^(struct|union|class|enum) /.test(name);
      const bare = name.replace(/^(struct|union|class|enum) /, "");
      const isNew = type.kind === "record" && !this.#types.has(type);
      const reference = type.kind === "record"
        ? this.#types.nameOf(type, bare, true)
        : undefined;
      const made = reference
        ? `typeof ${reference}`
        : type.kind === "integer" || type.kind === "float"
        ? this.#types.expression(type, bare)
        : undefined;
      if (made) this.#app.types.push(`${keyOf(name)}: ${made}`);
      if (hasKeyword || isNew) continue;
      if (reference && entry.tag === TAG.typedef) {
        this.#aliases.push(
          `export { ${reference} as ${this.#identifiers.take(name)} };\n`,
        );
      } else if (underlying(entry)?.tag === TAG.enumeration) {
        this.#aliases.push(
          `export const ${this.#identifiers.take(name)} = ${made};\n`,
        );
      }
    }
  }

  #addConstants(): void {
    const { declarations } = this.#program;
    const add = (name: string, value: number | bigint | undefined) => {
      if (value === undefined || INTERNAL.test(name)) return;
      const digits = value > 255 ? `0x${value.toString(16)}` : `${value}`;
      this.#constants.push(
        `export const ${this.#identifiers.take(name)} = ${digits}${
          typeof value === "bigint" ? "n" : ""
        };\n`,
      );
      this.#app.constants.push(`${keyOf(name)}: ${typeof value}`);
    };
    for (const [name, value] of declarations.enumerators) add(name, value);
    for (const [name, { isBuiltIn, parameters }] of declarations.macros) {
      if (
        isBuiltIn || parameters || declarations.enumerators.has(name) ||
        INTERNAL.test(name)
      ) continue;
      add(name, valueOfMacro(name, declarations));
    }
  }

  #addSymbol(symbol: ElfSymbol): void {
    const program = this.#program;
    const { kind, file } = symbol;
    if (kind === "label") return;
    const name = [nameOf(symbol), fullNameOf(symbol), `${file}:${symbol.name}`]
      .find((it) =>
        ifUsable(() => program.symbols.find("types", it, kind)) === symbol
      );
    if (name === undefined) return;
    if (kind === "variable") {
      const type = program.typeOf(symbol);
      if (type) {
        this.#app.variables.push(
          `${keyOf(name)}: ${this.#types.reference(type, name)}`,
        );
      }
      return;
    }
    const usable = ifUsable((): [
      Signature | undefined,
    ] => [program.signatureOf(symbol)]);
    if (usable === undefined) return;
    const identifiers = new Identifiers();
    const names = program.debugInfo.parametersOf(symbol).map((it, i) =>
      identifiers.take(it.name ?? `arg${i}`)
    );
    const signature = usable[0]
      ? this.#types.signature(usable[0], names, name)
      : "(...args: number[]) => number";
    this.#app.functions.push(`${keyOf(name)}: ${signature}`);
  }
}

/** `source` is the file's name, for the heading. */
export function writeModule(program: Program, source: string): string {
  if (program.debugInfo.roots.length === 0) {
    throw new RangeError(
      "types: the file has no debug information; compile with -g, or with -g3 for macros too",
    );
  }
  return new ModuleWriter(program).write(source);
}
