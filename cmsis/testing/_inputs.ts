// The inputs of one function: its parameters and the named globals.
import * as fc from "fast-check";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { checkRange, show } from "../../ecb/_errors.ts";
import { type Layout, NUMBERS } from "../c/_layout.ts";
import { allValuesOf, arbitraryOf, arrayOf, edgesOf } from "./_arbitraries.ts";
import type { CheckPortOptions } from "./options.ts";

const MAX_LENGTH = 80;
const MAX_BUFFER = 1 << 20;
const MAX_EXHAUSTIVE = 2 ** 16;
const MAX_EDGE_CASES = 1000;
const BIAS = 3;
const FRESH_STARTS = 3;
const COUNTER =
  /^n$|^num|len(gth)?$|size$|count$|cnt$|^n_?(bytes|items|samples|words)$/i;

export type Inputs = Record<string, unknown>;

export interface Input {
  readonly name: string;
  readonly type: Layout;
}

/** Values in the order of `InputSpace.all`, which `complete` makes fit together. */
type Case = fc.Value<unknown[]>;

type Length = NonNullable<CheckPortOptions["lengths"]>[string];

export function targetOf(type: Layout): Layout {
  return type.kind === "pointer" ? type.target() ?? NUMBERS.u8 : type;
}

function isArbitrary(value: unknown): value is fc.Arbitrary<unknown> {
  return typeof (value as fc.Arbitrary<unknown> | null)?.generate ===
    "function";
}

/** Each combination, with the first list changing fastest. */
function* product(lists: readonly (readonly unknown[])[]): Generator<Case> {
  const count = lists.reduce((all, { length }) => all * length, 1);
  for (let number = 0; number < count; number++) {
    let rest = number;
    const values = lists.map((list) => {
      const value = list[rest % list.length];
      rest = Math.floor(rest / list.length);
      return value;
    });
    yield new fc.Value(values, undefined);
  }
}

/** An integer with a name such as `len` counts the pointers to numbers just before it. */
function impliedLengths(parameters: readonly Input[]): [string, Length][] {
  return parameters.flatMap(({ name }, i): [string, Length][] => {
    const isBuffer = (it: Input) =>
      it.type.kind === "pointer" && targetOf(it.type).kind !== "record";
    const next = parameters.slice(i).find((it) => !isBuffer(it));
    return isBuffer(parameters[i]) && next?.type.kind === "integer" &&
        COUNTER.test(next.name)
      ? [[name, next.name]]
      : [];
  });
}

export class InputSpace {
  readonly all: readonly Input[];
  readonly #arbitrary: fc.Arbitrary<unknown[]>;
  readonly #given: Inputs;
  readonly #lengths: ReadonlyMap<string, Length>;

  constructor(
    parameters: readonly Input[],
    globals: readonly Input[],
    { inputs = {}, lengths = {} }: CheckPortOptions,
  ) {
    this.all = [...parameters, ...globals];
    this.#given = inputs;
    for (const name of Object.keys(inputs)) this.#find("inputs", name);
    for (const [name, length] of Object.entries(lengths)) {
      this.#find("lengths", name, "pointer");
      if (typeof length === "string") {
        this.#find(`lengths.${name}`, length, "integer");
      } else if (typeof length !== "function") {
        checkRange("checkPort", `lengths.${name}`, length, 0, MAX_BUFFER);
      }
    }
    this.#lengths = new Map([
      ...impliedLengths(parameters),
      ...Object.entries(lengths),
    ]);
    this.#arbitrary = fc.tuple(...this.all.map((it) => this.#arbitraryFor(it)));
  }

  /** Undefined unless they are few. */
  get everyCase(): Iterable<Case> | undefined {
    const lists = this.all.map(({ name, type }) =>
      this.#fixed(name) ?? (name in this.#given ? undefined : allValuesOf(type))
    );
    const count = lists.reduce((all, it) => all * (it?.length ?? Infinity), 1);
    return count <= MAX_EXHAUSTIVE ? product(lists as unknown[][]) : undefined;
  }

  /** First the numbers take their edge values, and then `count` cases are all random. */
  *someCases(seed: number, count: number): Generator<Case> {
    const random = new fc.Random(xoroshiro128plus(seed));
    const edges = this.all.map(({ name, type }) =>
      !(name in this.#given) &&
        (type.kind === "integer" || type.kind === "float") &&
        !this.#bufferCountedBy(name)
        ? edgesOf(type)
        : [undefined]
    );
    const mixed =
      edges.reduce((all, { length }) => all * length, 1) <= MAX_EDGE_CASES
        ? Array.from(product(edges), ({ value }) => value)
        : Array.from(
          { length: MAX_EDGE_CASES },
          () => edges.map((it) => it[random.nextInt(0, it.length - 1)]),
        );
    for (const values of mixed) {
      const { value: others } = this.#arbitrary.generate(random, undefined);
      yield new fc.Value(values.map((it, i) => it ?? others[i]), undefined);
    }
    // A bias makes small and extreme values likelier.
    for (let i = 0; i < count; i++) {
      yield this.#arbitrary.generate(random, i % 2 ? undefined : BIAS);
    }
  }

  /** Tries ever smaller cases, at most `tries` of them. */
  shrink(
    found: Case,
    fails: (values: unknown[]) => boolean,
    tries: number,
  ): void {
    const descend = (from: Case): Case => {
      for (const smaller of this.#arbitrary.shrink(from.value, from.context)) {
        if (tries-- <= 0) break;
        if (fails(smaller.value)) return smaller;
      }
      return from;
    };
    // What a value was drawn from may be a narrow range, so it then starts afresh.
    for (let afresh = 0; afresh < FRESH_STARTS; afresh++) {
      for (let last; last !== found;) found = descend(last = found);
      found = new fc.Value(found.value, undefined);
    }
  }

  /** Gives counts their buffers' lengths, and the other buffers the lengths that follow. */
  complete(values: readonly unknown[]): Inputs {
    const inputs: Inputs = {};
    this.all.forEach(({ name, type }, i) => {
      const isText = typeof values[i] === "string" && type.kind === "pointer";
      const end = this.#lengths.has(name) ? "" : "\0";
      inputs[name] = isText
        ? [...new TextEncoder().encode(values[i] + end)]
        : values[i];
    });
    for (const counter of this.#lengths.values()) {
      if (typeof counter !== "string" || counter in this.#given) continue;
      inputs[counter] =
        (inputs[this.#bufferCountedBy(counter)!] as unknown[] | null)?.length ??
          0;
    }
    for (const [name, rule] of this.#lengths) {
      const length = typeof rule === "function"
        ? rule(inputs as never)
        : Number(inputs[rule] ?? rule);
      checkRange("checkPort", `the length of ${name}`, length, 0, MAX_BUFFER);
      const buffer = inputs[name] as unknown[] | null;
      if (buffer === null || buffer.length === length) continue;
      const element = arbitraryOf(targetOf(this.#find("lengths", name).type));
      const filler =
        element.generate(new fc.Random(xoroshiro128plus(length)), undefined)
          .value;
      inputs[name] = Array.from(
        { length },
        (_, i) => buffer[i % buffer.length] ?? filler,
      );
    }
    return inputs;
  }

  #fixed(name: string): unknown[] | undefined {
    return name in this.#given && !isArbitrary(this.#given[name])
      ? [this.#given[name]]
      : undefined;
  }

  /** Of several, one that the user makes sets the count. */
  #bufferCountedBy(counter: string): string | undefined {
    const buffers = [...this.#lengths].flatMap(([name, it]) =>
      it === counter ? name : []
    );
    return buffers.find((it) => it in this.#given) ?? buffers[0];
  }

  #arbitraryFor({ name, type }: Input): fc.Arbitrary<unknown> {
    const given = this.#given[name];
    if (name in this.#given) {
      return isArbitrary(given) ? given : fc.constant(given);
    }
    if (this.#bufferCountedBy(name)) return fc.constant(0);
    if (type.kind === "function") {
      throw new TypeError(
        `checkPort: ${name} is a function pointer; give it in inputs`,
      );
    }
    if (type.kind !== "pointer") return arbitraryOf(type);
    const [target, length] = [targetOf(type), this.#lengths.get(name)];
    if (typeof length === "number") return arrayOf(target, length, length);
    if (length !== undefined) return arrayOf(target, 0, MAX_LENGTH);
    if (target.kind === "integer" && target.isChar) {
      return fc.string({ maxLength: MAX_LENGTH });
    }
    return target.kind === "record"
      ? arbitraryOf(target)
      : arrayOf(target, 1, 1);
  }

  #find(option: string, name: string, kind?: Layout["kind"]): Input {
    const input = this.all.find((it) =>
      it.name === name && (kind ?? it.type.kind) === it.type.kind
    );
    if (input !== undefined) return input;
    throw new RangeError(
      `checkPort: ${option} names ${show(name)}, which is no ${
        kind ?? "input"
      } among ${this.all.map((it) => it.name).join(", ")}`,
    );
  }
}
