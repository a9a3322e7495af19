// Rust paths as the source writes them, from either of rustc's manglings.
import { Cursor, type SourceName } from "./_cursor.ts";

const LEGACY = /^_ZN.*17h[\da-f]{16}E$/;
const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

// deno-fmt-ignore
const ESCAPES: Readonly<Record<string, string>> = { SP: "@", BP: "*", RF: "&", LT: "<", GT: ">", LP: "(", RP: ")", C: "," };

// deno-fmt-ignore
const BASIC: Readonly<Record<string, string>> = {
  a: "i8", b: "bool", c: "char", d: "f64", e: "str", f: "f32", h: "u8", i: "isize", j: "usize", l: "i32",
  m: "u32", n: "i128", o: "u128", p: "_", s: "i16", t: "u16", u: "()", x: "i64", y: "u64", z: "!",
};

const POINTERS: Readonly<Record<string, string>> = {
  R: "&",
  Q: "&mut ",
  P: "*const ",
  O: "*mut ",
};

function legacyPath(cursor: Cursor): string {
  const parts: string[] = [];
  while (!cursor.takes("E")) parts.push(cursor.counted().replace(/^_\$/, "$"));
  // The last part is a hash.
  return parts.slice(0, -1).join("::").replaceAll("..", "::").replace(
    /\$(?:u([\da-f]{2})|(\w+))\$/g,
    (all, code, name) =>
      code ? String.fromCharCode(parseInt(code, 16)) : ESCAPES[name] ?? all,
  );
}

/** Version 0. Generic arguments are read and dropped. */
class Parser extends Cursor {
  path(): string {
    this.spend();
    const kind = this.next;
    this.at++;
    if (kind === "B") return this.#again(() => this.path());
    if (kind === "C") return this.#identifier();
    if (kind === "N") {
      const isClosure = this.next === "C";
      this.at++;
      const [outer, name] = [this.path(), this.#identifier()];
      return isClosure
        ? `${outer}::{{closure}}`
        : name
        ? `${outer}::${name}`
        : outer;
    }
    if (kind === "I") {
      const path = this.path();
      while (!this.takes("E")) this.#argument();
      return path;
    }
    if (!"MXY".includes(kind)) this.fail();
    if (kind !== "Y") this.match(/s[\da-zA-Z]*_/y), this.path();
    return kind === "M" ? this.#type() : `<${this.#type()} as ${this.path()}>`;
  }

  #identifier(): string {
    this.match(/s[\da-zA-Z]*_/y);
    return this.counted(/(0|[1-9]\d*)_?/y);
  }

  #argument(): void {
    if (this.match(/L[\da-zA-Z]*_|K(?:p|B[\da-zA-Z]*_|[a-z]n?[\da-f]*_)/y)) {
      return;
    }
    this.#type();
  }

  #type(): string {
    this.spend();
    const kind = this.next;
    if ("CNIMXY".includes(kind)) return this.path();
    this.at++;
    if (kind === "B") return this.#again(() => this.#type());
    if (kind === "S") return `[${this.#type()}]`;
    if (kind in POINTERS) {
      this.match(/L[\da-zA-Z]*_/y);
      return POINTERS[kind] + this.#type();
    }
    if (kind !== "T") return BASIC[kind] ?? this.fail();
    const types: string[] = [];
    while (!this.takes("E")) types.push(this.#type());
    return `(${types.join(", ")})`;
  }

  /** Reads what a back reference points to. */
  #again(read: () => string): string {
    const [, digits] = this.match(/([\da-zA-Z]*)_/y) ?? this.fail();
    const after = this.at;
    this.at = "_R".length +
      (digits
        ? [...digits].reduce((sum, it) => 62 * sum + DIGITS.indexOf(it), 0) + 1
        : 0);
    const text = read();
    this.at = after;
    return text;
  }
}

export function rustName(symbol: string): SourceName | undefined {
  if (LEGACY.test(symbol)) {
    const cursor = new Cursor(symbol, "_ZN".length);
    return cursor.attempt(() => ({ name: legacyPath(cursor) }));
  }
  if (!symbol.startsWith("_R")) return;
  const parser = new Parser(symbol, "_R".length);
  return parser.attempt(() => ({ name: parser.path() }));
}
