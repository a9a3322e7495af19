// The types and constants of a file, by the names that its source gives them.
import { show, typeError } from "../../../ecb/_errors.ts";
import type { Layout, Member, RecordLayout } from "../../c/_layout.ts";
import { editDistance } from "../../core/_near_miss.ts";
import type { DebugInfo } from "../dwarf/_debug_info.ts";
import { type Entry, TAG } from "../dwarf/_entries.ts";
import { type Macro, readMacros } from "../dwarf/_macros.ts";
import { type Scope, valueOfMacro } from "./_constant_expression.ts";

const KEYWORDS: Readonly<Record<number, string>> = /* @__PURE__ */ (() => ({
  [TAG.structure]: "struct ",
  [TAG.union]: "union ",
  [TAG.class]: "class ",
  [TAG.enumeration]: "enum ",
  [TAG.typedef]: "",
}))();
const MAX_NESTING = 32;

function describe({ offset, type, bits }: Member): string {
  const what = type.kind === "float" ? "a float" : `${type.size} bytes`;
  return bits
    ? `${bits.width} bits at bit ${8 * offset + bits.shift}`
    : `${what} at offset ${offset}`;
}

/** A port may spell a field in its own way, and then the order counts. */
function differenceOf(
  own: RecordLayout,
  compiled: RecordLayout,
): string | undefined {
  for (const [i, member] of own.members.entries()) {
    const other = compiled.members.find(({ name }) => name === member.name) ??
      compiled.members[i];
    if (other && describe(other) !== describe(member)) {
      return `${member.name} is ${
        describe(member)
      }, but the file's ${other.name} is ${describe(other)}`;
    }
  }
  if (own.size !== compiled.size) {
    return `it has ${own.size} bytes, but the file's has ${compiled.size}`;
  }
}

export class Declarations implements Scope {
  /** A tag is there with its keyword, and also without if no typedef has that name. */
  readonly types: Map<string, Entry> = new Map();
  readonly enumerators: Map<string, number> = new Map();
  readonly #debugInfo: DebugInfo;
  #macros: Map<string, Macro> | undefined;

  constructor(debugInfo: DebugInfo) {
    this.#debugInfo = debugInfo;
    for (const root of debugInfo.roots) this.#collect(root, "", 0);
  }

  get macros(): Map<string, Macro> {
    return this.#macros ??= readMacros(this.#debugInfo.roots);
  }

  macro(name: string): Macro | undefined {
    return this.macros.get(name);
  }

  enumerator(name: string): bigint | undefined {
    const value = this.enumerators.get(name);
    return value === undefined ? undefined : BigInt(value);
  }

  type(name: string): Layout | undefined {
    return this.#debugInfo.layoutOf(this.types.get(name));
  }

  findType(name: string): Layout {
    return this.type(name) ??
      this.#refuse(
        "type",
        name,
        this.types.keys(),
        "A type that no code uses needs -g -fno-eliminate-unused-debug-types.",
      );
  }

  findConstant(name: string): number | bigint {
    const value = this.enumerators.get(name) ?? valueOfMacro(name, this);
    if (value !== undefined) return value;
    if (this.macros.has(name)) {
      throw new RangeError(
        `constant: ${show(name)} is ${
          show(this.macro(name)!.body)
        }, which is no integer constant`,
      );
    }
    return this.#refuse("constant", name, [
      ...this.enumerators.keys(),
      ...this.macros.keys(),
    ], "A macro needs -g3, and with Clang -fdebug-macro.");
  }

  /** How a struct that the user has written differs from the file's of that name. */
  differenceFrom(own: RecordLayout): string | undefined {
    const compiled = this.type(own.name);
    return compiled?.kind === "record"
      ? differenceOf(own, compiled)
      : undefined;
  }

  #refuse(
    kind: string,
    name: string,
    known: Iterable<string>,
    hint: string,
  ): never {
    if (typeof name !== "string") {
      throw typeError(kind, "name", name, "a string");
    }
    const near = [...known].find((it) =>
      it !== name && Math.abs(it.length - name.length) < 3 &&
      editDistance(it.toLowerCase(), name.toLowerCase()) < 3
    );
    throw new RangeError(
      `${kind}: the file has no ${kind} ${show(name)}. ${
        near ? `Did you mean ${show(near)}? ` : ""
      }${hint}`,
    );
  }

  #collect(parent: Entry, prefix: string, depth: number): void {
    if (depth === MAX_NESTING) return;
    for (const entry of parent.children) {
      const { tag, values } = entry;
      const keyword = KEYWORDS[tag];
      if (tag === TAG.enumerator) {
        const value = entry.number("constant");
        if (value !== undefined) {
          this.enumerators.set(prefix + entry.name, value);
        }
      }
      if (
        values.isDeclaration || (keyword === undefined && tag !== TAG.namespace)
      ) continue;
      const { name } = entry;
      if (name !== undefined && keyword !== undefined) {
        this.#add(keyword, prefix + name, entry);
      }
      const isScope = name !== undefined &&
        (tag !== TAG.enumeration || values.isScoped);
      this.#collect(entry, isScope ? `${prefix}${name}::` : prefix, depth + 1);
    }
  }

  #add(keyword: string, name: string, entry: Entry): void {
    const { types } = this;
    if (!types.has(keyword + name)) types.set(keyword + name, entry);
    const isBetter = entry.tag === TAG.typedef &&
      types.get(name)?.tag !== TAG.typedef;
    if (isBetter || !types.has(name)) types.set(name, entry);
  }
}
