// The values of a call's parameters and variables.
import type { Layout, NumberLayout } from "../../c/_layout.ts";
import type { LocalValue } from "../../core/frame.ts";
import {
  extractField,
  fromWords,
  wordOf,
} from "../../core/memory/_encoding.ts";
import type { Inspected } from "./_inspected.ts";
import { type Entry, type Owner, TAG } from "../dwarf/_entries.ts";
import {
  bitsIn,
  bytesAt,
  evaluate,
  registerIn,
  type Scope,
  Unavailable,
} from "../dwarf/_expression.ts";
import { resolve, type Value } from "../dwarf/_forms.ts";
import { locationsIn } from "../dwarf/_ranges.ts";
import { definitionAt, siteOf, targetOf } from "./_call_sites.ts";
import { type Activation, D0, S0, type Stopped } from "./_unwind.ts";

const OPTIMISED_OUT = "optimised out";
/** Of one variable. */
const MAX_BYTES = 256;

type Bytes = readonly (number | undefined)[];

function missing(why: Unavailable["why"] = OPTIMISED_OUT): never {
  throw new Unavailable(why);
}

function decode(type: Layout, bytes: Bytes, at: number): LocalValue {
  const fits = (offset: number) => at + offset < MAX_BYTES;
  if (type.kind === "array") {
    const { element, length } = type;
    const shown = Math.min(
      length,
      Math.floor((MAX_BYTES - at) / Math.max(element.size, 1)),
    );
    return Array.from(
      { length: shown },
      (_, i) => decode(element, bytes, at + i * element.size),
    );
  }
  if (type.kind === "record") {
    return Object.fromEntries(
      type.members.filter(({ offset }) => fits(offset)).map((member) => {
        const { name, offset, bits } = member;
        if (!bits) return [name, decode(member.type, bytes, at + offset)];
        const unit = Array.from(
          { length: bits.size },
          (_, i) => bytes[at + offset + i],
        );
        const isKnown = unit.slice(
          bits.shift >> 3,
          bits.shift + bits.width + 7 >> 3,
        ).every((it) => it !== undefined);
        return [
          name,
          isKnown
            ? extractField(member, bitsIn(Uint8Array.from(unit as number[])))
            : OPTIMISED_OUT,
        ];
      }),
    );
  }
  const own = Array.from(
    { length: type.size },
    (_, i) => bytes[at + i],
  ) as number[];
  if (own.includes(undefined!)) return OPTIMISED_OUT;
  const [low, high] = [wordOf(own, 0), wordOf(own, 4)];
  return type.kind === "pointer" || type.kind === "function"
    ? low >>> 0
    : fromWords(type as NumberLayout, low, high);
}

export class Locals implements Scope {
  readonly #program: Inspected;
  readonly #core: Stopped;
  readonly #activation: Activation;
  readonly #definition: Entry;
  readonly #callers: readonly Activation[];

  /** They are those of the first of `activations`, whose entry is `definition`. */
  constructor(
    program: Inspected,
    core: Stopped,
    activations: readonly Activation[],
    definition: Entry,
  ) {
    this.#program = program;
    this.#core = core;
    [this.#activation, ...this.#callers] = activations;
    this.#definition = definition;
  }

  get unit(): Owner {
    return this.#definition.unit;
  }

  /** Of variables with one name, the last of the `scopes` has the say. */
  valuesIn(scopes: readonly Entry[]): Record<string, LocalValue> {
    const isVariable = ({ tag, values }: Entry) =>
      (tag === TAG.parameter || tag === TAG.variable) && !values.isDeclaration;
    // An optimised copy may leave out what it has lost.
    const variables = scopes.flatMap((scope) =>
      scope.origins.slice(0, 2).reverse().flatMap((it) =>
        it.children.filter(isVariable)
      )
    );
    return Object.fromEntries(
      variables.flatMap((it) =>
        it.name === undefined ? [] : [[it.name, this.#valueOf(it)]]
      ),
    );
  }

  register(number: number, size: number): bigint {
    const first = number >= D0 ? S0 + 2 * (number - D0) : number;
    let bits = 0n;
    for (let i = 0; 4 * i < size; i++) {
      bits |= BigInt(this.#activation.registers.get(first + i) ?? missing()) <<
        BigInt(32 * i);
    }
    return bits;
  }

  read(address: number, size: number): bigint {
    return bitsIn(Uint8Array.from({ length: size }, (_, i) => {
      const at = address + i;
      return (this.#core.word(at - at % 4) ?? missing("unreadable")) >>>
        (at << 3);
    }));
  }

  frameAddress(): number {
    return this.#activation.frameAddress ?? missing();
  }

  frameBase(): number {
    return Number(
      evaluate(this.#expressionOf(this.#definition.values.frameBase), this),
    );
  }

  entryValue(register: number): bigint {
    const program = this.#program;
    const [caller] = this.#callers;
    const site = caller && siteOf(program, caller);
    const start =
      program.symbols.functionAround(this.#activation.address)!.start;
    const argument = site && targetOf(program, site) === start &&
      site.children.find(({ values: { location } }) =>
        location instanceof Uint8Array && registerIn(location) === register
      );
    const value = argument ? argument.values.callValue : undefined;
    if (!(value instanceof Uint8Array)) missing();
    return evaluate(
      value,
      new Locals(
        program,
        this.#core,
        this.#callers,
        definitionAt(program, caller.address)!,
      ),
    );
  }

  #expressionOf(location: Value | undefined): Uint8Array {
    if (location instanceof Uint8Array) return location;
    const { address } = this.#activation;
    for (
      const it of typeof location === "number"
        ? locationsIn(this.unit, location)
        : []
    ) {
      if (address >= it.start && address < it.end) return it.expression;
    }
    missing();
  }

  #valueOf(variable: Entry): LocalValue {
    const type = this.#program.debugInfo.layoutOf(variable.type);
    if (type === undefined) return "unreadable";
    const size = Math.min(type.size, MAX_BYTES + 8);
    const [location, constant] = (["location", "constant"] as const).map((
      key,
    ) =>
      resolve(variable.origins.find(({ values }) => key in values)?.values[key])
    );
    try {
      const bytes = constant instanceof Uint8Array
        ? [...constant]
        : typeof constant === "number"
        ? this.#bytesOfConstant(constant, size)
        : bytesAt(this.#expressionOf(location), size, this);
      return bytes.some((it) => it !== undefined)
        ? decode(type, bytes, 0)
        : OPTIMISED_OUT;
    } catch (error) {
      if (error instanceof Unavailable) return error.why;
      throw error;
    }
  }

  /** The reader of attributes rounds what does not fit a number. */
  #bytesOfConstant(value: number, size: number): Bytes {
    if (!Number.isSafeInteger(value)) missing("unreadable");
    return Array.from(
      { length: size },
      (_, i) => Number(BigInt(value) >> BigInt(8 * i) & 255n),
    );
  }
}
