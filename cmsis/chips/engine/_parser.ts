// Reads the expressions and statements of a description.

export type Node =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name"; readonly name: string }
  | {
    readonly kind: "operator" | "call";
    readonly name: string;
    readonly operands: readonly Node[];
  };

export type Statement =
  | { readonly kind: "call"; readonly call: Node }
  | { readonly kind: "assign"; readonly target: string; readonly value: Node }
  | {
    readonly kind: "if";
    readonly condition: Node;
    readonly then: readonly Statement[];
    readonly otherwise: readonly Statement[];
  };

/** C's binary operators, from the loosest to the tightest. */
const LEVELS = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", "<=", ">", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
];
const ASSIGNMENT = /^[|&^+-]?=$/;
const TOKEN = /[\w.]+|\|\||&&|<<|>>|[=!<>|&^+-]=|\S/g;

class Parser {
  readonly #tokens: string[];
  #at = 0;

  constructor(text: string) {
    this.#tokens = text.match(TOKEN) ?? [];
  }

  get #next(): string | undefined {
    return this.#tokens[this.#at];
  }

  expectEnd(): void {
    if (this.#next !== undefined) this.#fail("an operator or the end");
  }

  expression(): Node {
    const condition = this.#binary(0);
    if (!this.#accept("?")) return condition;
    const then = this.expression();
    this.#expect(":");
    const operands = [condition, then, this.expression()];
    return { kind: "operator", name: "?:", operands };
  }

  statements(): Statement[] {
    const all: Statement[] = [];
    while (this.#next !== undefined && this.#next !== "}") {
      all.push(...this.#statement());
    }
    return all;
  }

  #statement(): Statement[] {
    if (this.#accept(";")) return [];
    if (this.#accept("{")) {
      const block = this.statements();
      this.#expect("}");
      return block;
    }
    if (this.#accept("if")) {
      this.#expect("(");
      const condition = this.expression();
      this.#expect(")");
      const then = this.#statement();
      const otherwise = this.#accept("else") ? this.#statement() : [];
      return [{ kind: "if", condition, then, otherwise }];
    }
    const statement = this.#simpleStatement();
    if (this.#next !== undefined && this.#next !== "}") this.#expect(";");
    return [statement];
  }

  #simpleStatement(): Statement {
    const first = this.#unary();
    if (first.kind === "call") return { kind: "call", call: first };
    if (first.kind !== "name" || !ASSIGNMENT.test(this.#next ?? "")) {
      return this.#fail("an assignment");
    }
    const name = this.#tokens[this.#at++].slice(0, -1);
    const right = this.expression();
    const value: Node = name === ""
      ? right
      : { kind: "operator", name, operands: [first, right] };
    return { kind: "assign", target: first.name, value };
  }

  #binary(level: number): Node {
    if (level === LEVELS.length) return this.#unary();
    let left = this.#binary(level + 1);
    while (LEVELS[level].includes(this.#next!)) {
      const name = this.#tokens[this.#at++];
      const operands = [left, this.#binary(level + 1)];
      left = { kind: "operator", name, operands };
    }
    return left;
  }

  #unary(): Node {
    for (const name of ["!", "~", "-"]) {
      if (!this.#accept(name)) continue;
      return { kind: "operator", name, operands: [this.#unary()] };
    }
    if (this.#accept("(")) {
      const inner = this.expression();
      this.#expect(")");
      return inner;
    }
    const name = this.#next ?? "";
    const isNumber = /^\d/.test(name) && !Number.isNaN(Number(name));
    if (!isNumber && !/^[a-z_]/i.test(name)) this.#fail("a name or a number");
    this.#at++;
    if (isNumber) return { kind: "number", value: Number(name) };
    if (!this.#accept("(")) return { kind: "name", name };
    const operands: Node[] = [];
    while (!this.#accept(")")) {
      if (operands.length > 0) this.#expect(",");
      operands.push(this.expression());
    }
    return { kind: "call", name, operands };
  }

  #accept(token: string): boolean {
    if (this.#next !== token) return false;
    this.#at++;
    return true;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) this.#fail(`"${token}"`);
  }

  #fail(wanted: string): never {
    const found = this.#next === undefined ? "the end" : `"${this.#next}"`;
    const before = this.#tokens.slice(0, this.#at).slice(-3).join(" ");
    throw new RangeError(
      `expected ${wanted}${before && ` after "${before}"`}, but found ${found}`,
    );
  }
}

export function parseExpression(text: string): Node {
  const parser = new Parser(text);
  const node = parser.expression();
  parser.expectEnd();
  return node;
}

export function parseStatements(text: string): Statement[] {
  const parser = new Parser(text);
  const statements = parser.statements();
  parser.expectEnd();
  return statements;
}
