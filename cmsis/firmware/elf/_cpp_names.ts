// C++ names as the source writes them, from the Itanium ABI's mangling. What it
// does not know, such as an expression in a template, stays mangled.
import { Cursor, type SourceName } from "./_cursor.ts";

// deno-fmt-ignore
const BUILT_IN: Readonly<Record<string, string>> = {
  v: "void", w: "wchar_t", b: "bool", c: "char", a: "signed char", h: "unsigned char",
  s: "short", t: "unsigned short", i: "int", j: "unsigned int", l: "long", m: "unsigned long",
  x: "long long", y: "unsigned long long", f: "float", d: "double", e: "long double", z: "...",
  Dh: "__fp16", Di: "char32_t", Ds: "char16_t", Du: "char8_t", Dn: "decltype(nullptr)",
};

// deno-fmt-ignore
const OPERATORS: Readonly<Record<string, string>> = {
  nw: " new", na: " new[]", dl: " delete", da: " delete[]", ps: "+", ng: "-", ad: "&", de: "*", co: "~",
  pl: "+", mi: "-", ml: "*", dv: "/", rm: "%", an: "&", or: "|", eo: "^", aS: "=", pL: "+=", mI: "-=",
  mL: "*=", dV: "/=", rM: "%=", aN: "&=", oR: "|=", eO: "^=", ls: "<<", rs: ">>", lS: "<<=", rS: ">>=",
  eq: "==", ne: "!=", lt: "<", gt: ">", le: "<=", ge: ">=", ss: "<=>", nt: "!", aa: "&&", oo: "||",
  pp: "++", mm: "--", cm: ",", pt: "->", cl: "()", ix: "[]",
};

// deno-fmt-ignore
const IN_STD: Readonly<Record<string, string>> = {
  t: "std", a: "std::allocator", b: "std::basic_string", s: "std::string", i: "std::istream", o: "std::ostream", d: "std::iostream",
};

const SUFFIXES: Readonly<Record<string, string>> = {
  P: "*",
  R: "&",
  O: "&&",
  K: " const",
  V: " volatile",
};

class Parser extends Cursor {
  /** What `S_`, `S0_` and so on stand for. */
  readonly #seen: string[] = [];
  /** Likewise for `T_`. */
  #templateArguments: string[] = [];
  #isConst = false;
  #hasResult = false;
  isVariant = false;

  encoding(): SourceName {
    this.spend();
    const name = this.#name(true);
    const qualifier = this.#isConst ? " const" : "";
    if (this.isAtEnd || this.sees("E")) return { name };
    if (this.#hasResult) this.#type();
    return { name, parameters: `(${this.#parameters()})${qualifier}` };
  }

  #parameters(): string {
    const types: string[] = [];
    while (!this.isAtEnd && !this.sees("E")) types.push(this.#type());
    return types.join(", ").replace(/^void$/, "");
  }

  /** `isOwn` if it is the symbol's name, and not a type's. */
  #name(isOwn: boolean): string {
    if (this.takes("Z")) {
      const outer = this.encoding().name;
      this.expect("E");
      const inner = this.#name(isOwn);
      this.match(/_\d|__\d+_/y);
      return `${outer}::${inner}`;
    }
    const isNested = this.takes("N");
    const qualifiers = isNested ? this.match(/[rVKRO]*/y)![0] : "";
    if (isOwn) this.#isConst = qualifiers.includes("K");
    let name = "";
    let isSpecial = false;
    do {
      const isTemplate = this.sees("I");
      if (isOwn) this.#hasResult = isTemplate && !isSpecial;
      if (this.sees("S")) {
        name = this.#substitution();
        if (name !== "std" || isNested) continue;
      }
      isSpecial = this.sees("C") || this.sees("D");
      name = isTemplate
        ? name + this.#arguments(isOwn)
        : (name && `${name}::`) + this.#part(name);
      const isLast = isNested ? this.sees("E") : !this.sees("I");
      if (!isLast || !isOwn) this.#seen.push(this.bounded(name));
    } while (isNested ? !this.takes("E") : this.sees("I"));
    return name;
  }

  #part(scope: string): string {
    this.takes("L");
    const special = this.match(/([CD])(\d)/y);
    if (special) {
      this.isVariant = special[2] !== "1";
      const owner = scope.replace(/<.*>$/, "").replace(/^.*::/, "");
      return special[1] === "C" ? owner : `~${owner}`;
    }
    const operator = this.match(/[a-z]\w/y)?.[0];
    if (operator === "cv") return `operator ${this.#type()}`;
    if (operator) return `operator${OPERATORS[operator] ?? this.fail()}`;
    const name = this.counted();
    while (this.takes("B")) this.counted();
    return name.startsWith("_GLOBAL__N") ? "(anonymous namespace)" : name;
  }

  #substitution(): string {
    const short = this.match(/S([a-z])/y)?.[1];
    if (short) return IN_STD[short] ?? this.fail();
    const [, index] = this.match(/S([\dA-Z]*)_/y) ?? this.fail();
    return this.#seen[index ? parseInt(index, 36) + 1 : 0] ?? this.fail();
  }

  #arguments(isOwn: boolean): string {
    this.at++;
    const all: string[] = [];
    while (!this.takes("E")) {
      if (this.takes("L")) {
        const type = this.#type();
        const value = (this.match(/(n?\d+)E/y) ?? this.fail())[1].replace(
          "n",
          "-",
        );
        all.push(type === "bool" ? String(value !== "0") : value);
      } else {all.push(
          this.sees("J") ? this.#arguments(false).slice(1, -1) : this.#type(),
        );}
    }
    if (isOwn) this.#templateArguments = all;
    return `<${all.join(", ")}>`;
  }

  #type(): string {
    this.spend();
    const builtIn = this.match(/[a-z]|D[hisun]/y)?.[0];
    if (builtIn) return BUILT_IN[builtIn] ?? this.fail();
    if (!/[PROKVFAT]/.test(this.next)) return this.#name(false);
    const type = this.#derivedType();
    this.#seen.push(type);
    return this.bounded(type);
  }

  #derivedType(): string {
    const parameter = this.match(/T(\d*)_/y);
    if (parameter) {
      return this
        .#templateArguments[parameter[1] ? Number(parameter[1]) + 1 : 0] ??
        this.fail();
    }
    const length = this.match(/A(\d+)_/y)?.[1];
    if (length) return `${this.#type()} ()[${length}]`;
    if (this.takes("F")) {
      const type = `${this.#type()} ()(${this.#parameters()})`;
      this.expect("E");
      return type;
    }
    const letters = (this.match(/V?K|[VPRO]/y) ?? this.fail())[0];
    const suffix = [...letters].reverse().map((it) => SUFFIXES[it]).join("");
    const inner = this.#type();
    return / \(\**\)[([]/.test(inner)
      ? inner.replace(/ \((\**)\)/, ` ($1${suffix})`)
      : inner + suffix;
  }
}

export function cppName(symbol: string): SourceName | undefined {
  const parser = new Parser(symbol, 2);
  return parser.attempt(() => {
    const name = parser.encoding();
    return parser.isAtEnd
      ? { ...name, isVariant: parser.isVariant }
      : undefined;
  });
}
