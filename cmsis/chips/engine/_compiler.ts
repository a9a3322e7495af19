// Turns one description's expressions and statements into functions.
import { show } from "../../../ecb/_errors.ts";
import type { Expression, Statements } from "../description.ts";
import { BUILTINS, type Cause, type Context } from "./_functions.ts";
import { at, eachEntry, unknown } from "./_mistakes.ts";
import {
  type Node,
  parseExpression,
  parseStatements,
  type Statement,
} from "./_parser.ts";
import type { Place, Register, RegisterMap } from "./_registers.ts";

export type Get = (context: Context) => number;

/** A compiled expression. */
export interface Term {
  readonly get: Get;
  /**
   * What it depends on beside its own words: other peripherals by name, functions as
   * `ready()`, a rule's `CAUSE` and a running `COUNT`.
   */
  readonly uses: readonly string[];
}

/** Compiled statements. */
export interface Action {
  run(context: Context): void;
  /** False only if running them now would change nothing. */
  wouldChange(context: Context): boolean;
  readonly uses: readonly string[];
}

export const COUNT = "(count)";
export const CAUSE = "(cause)";
const CAUSES = ["value", "previous", "address", "size"];

const UNARY: Readonly<Record<string, (a: Get) => Get>> = {
  "!": (a) => (it) => a(it) ? 0 : 1,
  "~": (a) => (it) => ~a(it) >>> 0,
  "-": (a) => (it) => -a(it),
};

const BINARY: Readonly<Record<string, (a: Get, b: Get, c: Get) => Get>> = {
  "?:": (a, b, c) => (it) => a(it) ? b(it) : c(it),
  "||": (a, b) => (it) => a(it) || b(it) ? 1 : 0,
  "&&": (a, b) => (it) => a(it) && b(it) ? 1 : 0,
  "|": (a, b) => (it) => (a(it) | b(it)) >>> 0,
  "^": (a, b) => (it) => (a(it) ^ b(it)) >>> 0,
  "&": (a, b) => (it) => (a(it) & b(it)) >>> 0,
  "==": (a, b) => (it) => +(a(it) === b(it)),
  "!=": (a, b) => (it) => +(a(it) !== b(it)),
  "<": (a, b) => (it) => +(a(it) < b(it)),
  "<=": (a, b) => (it) => +(a(it) <= b(it)),
  ">": (a, b) => (it) => +(a(it) > b(it)),
  ">=": (a, b) => (it) => +(a(it) >= b(it)),
  "<<": (a, b) => (it) => a(it) << b(it) >>> 0,
  ">>": (a, b) => (it) => a(it) >>> b(it),
  "+": (a, b) => (it) => a(it) + b(it),
  "-": (a, b) => (it) => a(it) - b(it),
  "*": (a, b) => (it) => a(it) * b(it),
  "/": (a, b) => (it) => a(it) / b(it),
  "%": (a, b) => (it) => a(it) % b(it),
};

function usesOf(parts: readonly { uses: readonly string[] }[]): string[] {
  return [...new Set(parts.flatMap(({ uses }) => uses))];
}

function withField(
  { shift, mask }: Place,
  word: number,
  value: number,
): number {
  if (mask === undefined) return value;
  return (word & ~(mask << shift) | (value & mask) << shift) >>> 0;
}

function inTurn(actions: readonly Action[]): Action {
  if (actions.length === 1) return actions[0];
  return {
    run(context) {
      for (const action of actions) action.run(context);
    },
    wouldChange: (context) => actions.some((it) => it.wouldChange(context)),
    uses: usesOf(actions),
  };
}

export class Compiler {
  readonly map: RegisterMap;
  readonly #other: (name: string) => Compiler | undefined;
  readonly #mirrors: Map<Place, string>;
  /** Null while it is being compiled. */
  readonly #definitions = new Map<string, Term | null>();

  constructor(map: RegisterMap, other: (name: string) => Compiler | undefined) {
    const { name, mirrors } = map.description;
    this.map = map;
    this.#other = other;
    this.#mirrors = new Map(
      eachEntry(`${name}.mirrors`, mirrors, (_, key) => [map.place(key), key]),
    );
  }

  expression(source: Expression): Term {
    if (typeof source === "number") return { get: () => source, uses: [] };
    if (typeof source === "string") return this.#term(parseExpression(source));
    throw new TypeError(`it must be an expression, got ${show(source)}`);
  }

  statements(source: Statements): Action {
    if (typeof source === "string") return this.#block(parseStatements(source));
    throw new TypeError(
      `it must be statements in a string, got ${show(source)}`,
    );
  }

  /** A mirror or a define, compiled once. */
  definition(table: "mirrors" | "defines", key: string): Term {
    const { description } = this.map;
    const path = `${description.name}.${table}.${key}`;
    const known = this.#definitions.get(path);
    if (known) return known;
    return at(path, () => {
      if (known === null) throw new RangeError("it depends on itself");
      this.#definitions.set(path, null);
      const term = this.expression(description[table]![key]);
      this.#definitions.set(path, term);
      return term;
    });
  }

  /** What a register, a field or a word of state holds, mirrors included. */
  read(place: Place): Term {
    const { slot, shift, mask } = place;
    const register: Register | undefined = this.map.registers[slot];
    const whole = this.#mirrors.has(place) ? place : register;
    const key = whole && this.#mirrors.get(whole);
    if (key !== undefined) {
      const { get, uses } = this.definition("mirrors", key);
      const by = whole === place ? 0 : shift;
      return { get: (it) => (get(it) >>> by & (mask ?? -1)) >>> 0, uses };
    }
    const isCount = this.map.description.counters?.some((it) =>
      this.map.places.get(it?.count)?.slot === slot
    );
    const uses = isCount ? [COUNT] : [];
    if (place !== register && mask !== undefined) {
      return { get: ({ words }) => (words[slot] >>> shift & mask) >>> 0, uses };
    }
    let term: Term = { get: ({ words }) => words[slot], uses };
    for (const field of this.#mirrors.keys()) {
      if (field.slot !== slot) continue;
      const [rest, mirror] = [term, this.read(field)];
      term = {
        get: (it) => withField(field, rest.get(it), mirror.get(it)),
        uses: usesOf([rest, mirror]),
      };
    }
    return term;
  }

  #term(node: Node, mayAct = false): Term {
    if (node.kind === "number") return this.expression(node.value);
    if (node.kind === "name") return this.#named(node.name);
    const { name } = node;
    const terms = node.operands.map((it) => this.#term(it, mayAct));
    const gets = terms.map(({ get }) => get);
    if (node.kind === "operator") {
      const [a, b, c] = gets;
      const get = b === undefined ? UNARY[name](a) : BINARY[name](a, b, c);
      return { get, uses: usesOf(terms) };
    }
    if (!Object.hasOwn(BUILTINS, name)) {
      throw unknown("function", name, Object.keys(BUILTINS));
    }
    const { arity, acts, call } = BUILTINS[name];
    if (arity === undefined ? gets.length < 2 : gets.length !== arity) {
      throw new RangeError(
        `${name} takes ${arity ?? "2 or more"} arguments, got ${gets.length}`,
      );
    }
    if (acts && !mayAct) {
      throw new RangeError(`${name} changes something, so it belongs in do`);
    }
    return {
      get: (it) => +(call(it, ...gets.map((get) => get(it))) ?? 0),
      uses: [`${name}()`, ...usesOf(terms)],
    };
  }

  /** The other peripheral that a name starts with, and the rest of the name. */
  #split(name: string): [string, Compiler, string] | undefined {
    const [first, ...rest] = name.split(".");
    const other = rest.length > 0 && !this.map.places.has(name) &&
      this.#other(first);
    return other ? [first, other, rest.join(".")] : undefined;
  }

  #named(name: string): Term {
    if (Object.hasOwn(this.map.description.defines ?? {}, name)) {
      return this.definition("defines", name);
    }
    if (CAUSES.includes(name) && !this.map.places.has(name)) {
      return { get: ({ cause }) => cause[name as keyof Cause], uses: [CAUSE] };
    }
    const split = this.#split(name);
    if (split === undefined) return this.read(this.map.place(name));
    const [peripheral, other, rest] = split;
    const { get, uses } = other.#named(rest);
    return {
      get: ({ bus }) => get(bus.peripheral(peripheral)),
      uses: [peripheral, ...uses],
    };
  }

  #block(statements: readonly Statement[]): Action {
    return inTurn(statements.map((it) => this.#action(it)));
  }

  #action(statement: Statement): Action {
    if (statement.kind === "call") {
      const { get, uses } = this.#term(statement.call, true);
      return { run: get, wouldChange: () => true, uses };
    }
    if (statement.kind === "assign") {
      return this.#assignment(
        statement.target,
        this.#term(statement.value, true),
      );
    }
    const condition = this.#term(statement.condition, true);
    const then = this.#block(statement.then);
    const otherwise = this.#block(statement.otherwise);
    const branch = (it: Context) => condition.get(it) ? then : otherwise;
    return {
      run: (it) => branch(it).run(it),
      wouldChange: isForeseeable(condition)
        ? (it) => branch(it).wouldChange(it)
        : () => true,
      uses: usesOf([condition, then, otherwise]),
    };
  }

  #assignment(name: string, value: Term): Action {
    const [peripheral, compiler = this, rest = name] = this.#split(name) ?? [];
    const place = compiler.map.place(rest);
    const { slot } = place;
    if (compiler.#mirrors.has(place)) {
      throw new RangeError(
        `${name} is a mirror, so nothing can be assigned to it`,
      );
    }
    const owner = (it: Context) =>
      peripheral === undefined ? it : it.bus.peripheral(peripheral);
    const word = (it: Context) => {
      const bits = value.get(it);
      return withField(place, owner(it).words[slot], bits);
    };
    const target = this.#named(name);
    return {
      run: (it) => owner(it).set(slot, word(it)),
      wouldChange: isForeseeable(value) && isForeseeable(target)
        ? (it) => word(it) !== owner(it).words[slot]
        : () => true,
      uses: usesOf([value, target]),
    };
  }
}

/** Whether it gives the same later, and can be asked with no effect. */
function isForeseeable({ uses }: Term): boolean {
  return !uses.some((it) => it === COUNT || BUILTINS[it.slice(0, -2)]?.acts);
}
