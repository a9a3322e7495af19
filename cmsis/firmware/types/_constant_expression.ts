// Works out a macro that stands for an integer, with C's types and conversions.
import { type Layout, type NumberLayout, NUMBERS } from "../../c/_layout.ts";
import type { Macro } from "../dwarf/_macros.ts";

const TOKEN = /'(?:\\.[^']*|[^'])'|[\w.]+|<<|>>|[<>=!]=|&&|\|\||##|\S/g;
const MAX_TOKENS = 5000;
const MAX_DEPTH = 200;
const NO_INTEGER = { message: "it is no integer" };
const ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
};
const TYPE_WORDS = /^(unsigned|signed|char|short|int|long|const|volatile)$/;
const STANDARD_TYPE = /^(u?)int(8|16|32|64)_t$/;
/** The loosest come first. */
const LEVELS = /* @__PURE__ */ [
  "||",
  "&&",
  "|",
  "^",
  "&",
  "== !=",
  "< > <= >=",
  "<< >>",
  "+ -",
  "* / %",
].map((it) => it.split(" "));

/** What an expression's names can mean. */
export interface Scope {
  macro(name: string): Macro | undefined;
  enumerator(name: string): bigint | undefined;
  type(name: string): Layout | undefined;
}

type Integer = readonly [value: bigint, type: NumberLayout];

function refuse(): never {
  throw NO_INTEGER;
}

/** A narrow type is promoted to `int` at once. */
function convert(value: bigint, type: NumberLayout): Integer {
  const wrap = type.signed ? BigInt.asIntN : BigInt.asUintN;
  return [wrap(8 * type.size, value), type.size < 4 ? NUMBERS.i32 : type];
}

function commonType(a: NumberLayout, b: NumberLayout): NumberLayout {
  return a.size === b.size ? a.signed ? b : a : a.size > b.size ? a : b;
}

const truth = (holds: boolean): Integer => [BigInt(holds), NUMBERS.i32];

// deno-fmt-ignore
function apply(operator: string, left: Integer, right: Integer): Integer {
  const isShift = operator === "<<" || operator === ">>";
  const type = isShift ? left[1] : commonType(left[1], right[1]);
  const [a, b] = [convert(left[0], type)[0], isShift ? right[0] : convert(right[0], type)[0]];
  if (isShift ? b < 0n || b >= 8 * type.size : "/%".includes(operator) && b === 0n) refuse();
  switch (operator) {
    case "||": return truth(!!a || !!b);
    case "&&": return truth(!!a && !!b);
    case "==": return truth(a === b);
    case "!=": return truth(a !== b);
    case "<": return truth(a < b);
    case ">": return truth(a > b);
    case "<=": return truth(a <= b);
    case ">=": return truth(a >= b);
    case "|": return convert(a | b, type);
    case "^": return convert(a ^ b, type);
    case "&": return convert(a & b, type);
    case "<<": return convert(a << b, type);
    case ">>": return convert(a >> b, type);
    case "+": return convert(a + b, type);
    case "-": return convert(a - b, type);
    case "*": return convert(a * b, type);
    case "/": return convert(a / b, type);
    default: return convert(a % b, type);
  }
}

function literal(token: string): Integer {
  if (token[0] === "'") {
    const [, escape, character] = /^'(?:\\(.+)|([ -~]))'$/.exec(token) ??
      refuse();
    const code = character?.charCodeAt(0) ??
      (/^[x0-7]/.test(escape)
        ? Number(escape[0] === "x" ? `0${escape}` : `0o${escape}`)
        : ESCAPES[escape] ?? escape.charCodeAt(0));
    return [BigInt(code >= 0 ? code : refuse()), NUMBERS.i32];
  }
  const [, digits, suffix] =
    /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([ul]*)$/.exec(
      token.toLowerCase(),
    ) ?? refuse();
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const [isUnsigned, isDecimal] = [suffix.includes("u"), digits[0] !== "0"];
  const type = [NUMBERS.i32, NUMBERS.u32, NUMBERS.i64, NUMBERS.u64].find((it) =>
    (it.signed ? !isUnsigned : isUnsigned || !isDecimal) &&
    (it.size === 8 || !suffix.includes("ll")) && convert(value, it)[0] === value
  );
  return [value, type ?? refuse()];
}

/** The arguments of the call whose bracket is at `at`, and where it ends. */
function argumentsAt(
  tokens: readonly string[],
  at: number,
): [string[][], number] {
  const all: string[][] = [[]];
  for (let depth = 0; ++at < tokens.length;) {
    const token = tokens[at];
    if (depth === 0 && token === ")") return [all, at];
    depth += +(token === "(") - +(token === ")");
    if (depth === 0 && token === ",") all.push([]);
    else all.at(-1)!.push(token);
  }
  refuse();
}

/** A macro is not expanded within itself, as in `#define A A` beside an enumerator. */
function expand(
  tokens: readonly string[],
  scope: Scope,
  open: readonly string[],
): string[] {
  const expanded: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const name = tokens[at];
    const macro = open.includes(name) ? undefined : scope.macro(name);
    if (macro === undefined || (macro.parameters && tokens[at + 1] !== "(")) {
      expanded.push(name);
      continue;
    }
    let values: string[][] = [];
    if (macro.parameters) [values, at] = argumentsAt(tokens, at + 1);
    const body = (macro.body.match(TOKEN) ?? []).flatMap((token) => {
      const value = values[macro.parameters?.indexOf(token) ?? -1];
      return value ? expand(value, scope, open) : token;
    });
    const pasted = body.join(" ").replace(/ ## /g, "").match(TOKEN) ?? [];
    if (open.length > MAX_DEPTH) refuse();
    expanded.push(...expand(pasted, scope, [...open, name]));
    if (expanded.length > MAX_TOKENS) refuse();
  }
  return expanded;
}

class Parser {
  at = 0;
  readonly #tokens: readonly string[];
  readonly #scope: Scope;

  constructor(tokens: readonly string[], scope: Scope) {
    this.#tokens = tokens;
    this.#scope = scope;
  }

  conditional(): Integer {
    const test = this.#binary(0);
    if (!this.#takes("?")) return test;
    const [a, , b] = [
      this.conditional(),
      this.#takes(":") || refuse(),
      this.conditional(),
    ];
    return convert(test[0] ? a[0] : b[0], commonType(a[1], b[1]));
  }

  #binary(level: number): Integer {
    if (level === LEVELS.length) return this.#unary();
    let value = this.#binary(level + 1);
    while (LEVELS[level].includes(this.#tokens[this.at])) {
      value = apply(this.#tokens[this.at++], value, this.#binary(level + 1));
    }
    return value;
  }

  #unary(): Integer {
    const token = this.#tokens[this.at++] ?? refuse();
    if ("+-~!".includes(token)) {
      const [value, type] = this.#unary();
      return token === "!" ? truth(!value) : convert(
        token === "-" ? -value : token === "~" ? ~value : value,
        type,
      );
    }
    if (token === "sizeof") {
      return [
        BigInt((this.#takes("(") && this.#typeName() || refuse()).size),
        NUMBERS.u32,
      ];
    }
    if (token === "(") {
      const type = this.#typeName();
      if (type) {
        return type.kind === "integer"
          ? convert(this.#unary()[0], type)
          : refuse();
      }
      const value = this.conditional();
      return this.#takes(")") ? value : refuse();
    }
    if (/^[\d']/.test(token)) return literal(token);
    const value = this.#scope.enumerator(token) ?? refuse();
    return value < 0n
      ? [value, NUMBERS.i32]
      : literal(`0x${value.toString(16)}`);
  }

  /** It takes the closing bracket too. */
  #typeName(): Layout | undefined {
    const end = this.#tokens.indexOf(")", this.at);
    const words = this.#tokens.slice(this.at, end);
    const count = (word: string) => words.filter((it) => it === word).length;
    const [, u, bits] = STANDARD_TYPE.exec(words.join()) ?? [];
    const isUnsigned = u || count("unsigned") ||
      (count("char") && !count("signed"));
    const type =
      bits || (words.length > 0 && words.every((it) => TYPE_WORDS.test(it)))
        ? NUMBERS[
          `${isUnsigned ? "u" : "i"}${
            bits ?? (count("char")
              ? 8
              : count("short")
              ? 16
              : count("long") > 1
              ? 64
              : 32)
          }`
        ]
        : this.#scope.type(words.join(" "));
    if (type) this.at = end + 1;
    return type;
  }

  #takes(token: string): boolean {
    const isThere = this.#tokens[this.at] === token;
    if (isThere) this.at++;
    return isThere;
  }
}

/** Undefined unless the macro is an integer constant. A value of 64 bits is a bigint. */
export function valueOfMacro(
  name: string,
  scope: Scope,
): number | bigint | undefined {
  try {
    const tokens = expand([name], scope, []);
    const parser = new Parser(tokens, scope);
    const [value, { size }] = parser.conditional();
    if (parser.at === tokens.length) return size === 8 ? value : Number(value);
  } catch (error) {
    if (error !== NO_INTEGER) throw error;
  }
}
