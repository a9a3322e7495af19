// A description, checked and compiled. All boards with that peripheral share it.
import { show } from "../../../ecb/_errors.ts";
import type {
  CounterDescription,
  Expression,
  RuleDescription,
} from "../description.ts";
import {
  type Action,
  CAUSE,
  type Compiler,
  COUNT,
  type Get,
  type Term,
} from "./_compiler.ts";
import { type Counter, COUNTER_WORDS } from "./_counter.ts";
import {
  at,
  checkInteger,
  checkObject,
  eachElement,
  eachEntry,
} from "./_mistakes.ts";
import type { Register, RegisterMap } from "./_registers.ts";

const RULE_KEYS = ["name", "on", "if", "while", "after", "repeat", "do"];
const COUNTER_KEYS = [
  "name",
  "count",
  "while",
  "cycles",
  "top",
  "max",
  "down",
  "onWrap",
  "compares",
];
const MAX_IRQ = 479;
/** A word holds a bit for each, and one for the wrap. */
const MAX_COMPARES = 30;

export interface Rule {
  /** Its place in the description. */
  readonly path: string;
  readonly name: string;
  /** Its `if` or its `while`. */
  readonly holds: Get;
  readonly after: Get | undefined;
  /** It depends on whether the outside world has input. */
  readonly awaitsInput: boolean;
  readonly repeat: Get;
  readonly action: Action;
}

/** What happens when the processor reaches a register. */
export interface Port {
  readonly register: Register;
  /** The register that holds its bits: itself, or the one that it is an alias of. */
  readonly target: Register;
  /** For an alias that sets, clears or toggles: the target's new bits. */
  readonly combine: ((word: number, bits: number) => number) | undefined;
  readonly read: Get;
  readonly showsCount: boolean;
  readonly isWritable: Get;
  readonly asksToRead: Get | undefined;
  readonly asksToWrite: Get | undefined;
  readonly onRead: Rule[];
  /** Each with the bits of which one must be written as 1, or 0 for any write. */
  readonly onWrite: [Rule, number][];
}

const COMBINATIONS = {
  sets: (word: number, bits: number) => word | bits,
  clears: (word: number, bits: number) => word & ~bits,
  toggles: (word: number, bits: number) => word ^ bits,
};

export class Behaviour {
  readonly name: string;
  readonly map: RegisterMap;
  /** Those of the description, and then those that rules and counters keep. */
  readonly resetWords: number[];
  readonly retained: readonly number[];
  /** By slot. */
  readonly ports: readonly Port[];
  readonly lines: readonly {
    irq: number;
    isHigh: Get;
    isPeriodic: Get;
    isArmed: Get | undefined;
  }[];
  readonly lacks: readonly { mode: string; holds: Get }[];
  readonly counters: readonly Counter[];
  /** Each keeps its last value in `slot`. */
  readonly onChange: { rule: Rule; watched: Get; slot: number }[] = [];
  readonly whiles: Rule[] = [];
  readonly onOutside: Rule[] = [];
  readonly onFlashWrite: Rule[] = [];
  readonly onReset: Rule[] = [];
  /** The rules with `after`. */
  readonly delayed: readonly Rule[];
  /** A change in any of these can change what it does next. */
  readonly watches: Set<string> = new Set();
  takesInput = false;
  readonly #compiler: Compiler;

  constructor(compiler: Compiler) {
    const map = this.map = compiler.map;
    const { name, defines, mirrors, lines, lacks, rules, counters } =
      map.description;
    this.name = name;
    this.#compiler = compiler;
    this.resetWords = [...map.resetWords];
    eachEntry(`${name}.defines`, defines, (_, key) => {
      if (map.places.has(key)) throw new RangeError(`${key} is named twice`);
      compiler.definition("defines", key);
    });
    eachEntry(`${name}.mirrors`, mirrors, (_, key) => {
      compiler.definition("mirrors", key);
    });
    this.ports = map.registers.map((it) =>
      at(`${name}.registers.${it.name}`, () => this.#port(it))
    );
    this.lines = eachElement(
      `${name}.lines`,
      lines,
      ["irq", "while", "periodic", "armed"],
      (it, path) => {
        checkInteger("irq", it.irq, MAX_IRQ);
        return {
          irq: it.irq,
          isHigh: this.#watched(`${path}.while`, it.while),
          isPeriodic: this.#term(`${path}.periodic`, it.periodic ?? 0).get,
          isArmed: it.armed === undefined
            ? undefined
            : this.#term(`${path}.armed`, it.armed).get,
        };
      },
    );
    this.lacks = eachEntry(`${name}.lacks`, lacks, (it, mode) => ({
      mode,
      holds: this.#watched(`${name}.lacks.${mode}`, it),
    }));
    this.delayed = eachElement(
      `${name}.rules`,
      rules,
      RULE_KEYS,
      (it, path) => this.#rule(it, path),
    ).filter(({ after }) => after !== undefined);
    this.counters = eachElement(
      `${name}.counters`,
      counters,
      COUNTER_KEYS,
      (it, path) => this.#counter(it, path),
    );
    this.retained = at(`${name}.retains`, () => this.#retainedSlots());
  }

  #term(path: string, source: Expression): Term {
    return at(path, () => this.#compiler.expression(source));
  }

  /** An expression that is looked at again whenever what it uses has changed. */
  #watched(path: string, source: Expression): Get {
    const { get, uses } = this.#term(path, source);
    at(path, () => {
      if (uses.includes(COUNT)) {
        throw new RangeError(
          "it reads a running count; use one of its compares",
        );
      }
      if (uses.includes(CAUSE)) {
        throw new RangeError("only a rule with on has a value, or the like");
      }
    });
    for (const it of uses) this.watches.add(it);
    return get;
  }

  #port(register: Register): Port {
    const { description } = register;
    const { alias, access, writable = 1, dma = {} } = description;
    checkObject(dma, ["read", "write"]);
    const kind = (["sets", "clears", "toggles"] as const).find((it) =>
      description[it] !== undefined
    );
    const other = kind ? description[kind] : alias;
    const target = other === undefined ? register : this.map.register(other);
    const compile = (it: Expression) => this.#compiler.expression(it);
    const { get, uses } = other !== undefined && access === "w"
      ? compile(0)
      : this.#compiler.read(target);
    return {
      register,
      target,
      combine: kind && COMBINATIONS[kind],
      read: get,
      showsCount: uses.includes(COUNT),
      isWritable: compile(writable).get,
      asksToRead: dma.read === undefined ? undefined : compile(dma.read).get,
      asksToWrite: dma.write === undefined ? undefined : compile(dma.write).get,
      onRead: [],
      onWrite: [],
    };
  }

  #rule(description: RuleDescription, path: string): Rule {
    const { on, after, repeat = 1 } = description;
    if ((on === undefined) === (description.while === undefined)) {
      throw new RangeError("it needs either on or while");
    }
    if (on === undefined && description.if !== undefined) {
      throw new RangeError("if goes with on; put it in while");
    }
    const action = at(
      `${path}.do`,
      () => this.#compiler.statements(description.do),
    );
    this.takesInput ||= action.uses.includes("take()");
    const isLater = on === undefined || after !== undefined;
    if (isLater && action.uses.includes(CAUSE)) {
      throw new RangeError(
        "only a rule with on and no after has a value, or the like; keep it in state",
      );
    }
    const rule = {
      path,
      name: description.name ?? path.slice(this.name.length + 1),
      holds: on === undefined
        ? this.#watched(`${path}.while`, description.while!)
        : this.#term(`${path}.if`, description.if ?? 1).get,
      after: after === undefined
        ? undefined
        : this.#term(`${path}.after`, after).get,
      awaitsInput: on === undefined &&
        this.#term(path, description.while!).uses.includes("available()"),
      repeat: this.#term(`${path}.repeat`, repeat).get,
      action,
    };
    if (on === undefined) this.whiles.push(rule);
    else at(`${path}.on`, () => this.#attach(rule, String(on)));
    return rule;
  }

  #attach(rule: Rule, on: string): void {
    const [, verb, what] = /^(read|write|change) +([^]+)$/.exec(on) ?? [];
    if (on === "outside") this.onOutside.push(rule);
    else if (on === "reset") this.onReset.push(rule);
    else if (on === "write flash") this.onFlashWrite.push(rule);
    else if (verb === "change") {
      const watched = this.#watched(`${rule.path}.on`, what);
      this.onChange.push({ rule, watched, slot: this.resetWords.push(0) - 1 });
    } else if (verb === "read") {
      this.ports[this.map.register(what).slot].onRead.push(rule);
    } else if (verb === "write") {
      const place = this.map.place(what);
      const port = this.ports[place.slot] ?? this.map.register(what);
      const bits = place === port.register ? 0 : place.mask! << place.shift;
      port.onWrite.push([rule, bits]);
    } else {
      throw new RangeError(
        `it must start with read, write or change, or be outside or reset, got ${
          show(on)
        }`,
      );
    }
  }

  #counter(description: CounterDescription, path: string): Counter {
    const { name = "counts on", max = 0xffffffff, down = 0, onWrap = "" } =
      description;
    const place = at(`${path}.count`, () => {
      const { slot, shift } = this.map.place(description.count);
      if (shift === 0) return slot;
      throw new RangeError("it must be a whole register, or state");
    });
    const act = (where: string, source: string) => {
      const action = at(where, () => this.#compiler.statements(source));
      for (const it of action.uses) this.watches.add(it);
      return action;
    };
    const compares = eachElement(
      `${path}.compares`,
      description.compares,
      ["at", "do"],
      (it, where) => ({
        at: this.#watched(`${where}.at`, it.at),
        action: act(`${where}.do`, it.do),
      }),
    );
    checkInteger("the number of compares", compares.length, MAX_COMPARES);
    const end = this.resetWords.push(...Array(COUNTER_WORDS).fill(0));
    return {
      name,
      countSlot: place,
      firstSlot: end - COUNTER_WORDS,
      runs: this.#watched(`${path}.while`, description.while),
      cycles: this.#watched(`${path}.cycles`, description.cycles),
      top: this.#watched(`${path}.top`, description.top),
      max: this.#watched(`${path}.max`, max),
      down: this.#watched(`${path}.down`, down),
      milestones: [
        { at: undefined, action: act(`${path}.onWrap`, onWrap) },
        ...compares,
      ],
    };
  }

  #retainedSlots(): number[] {
    const { retains = false } = this.map.description;
    if (retains === true) return [...this.resetWords.keys()];
    if (retains === false) return [];
    if (Array.isArray(retains)) {
      return retains.map((it) => this.map.place(it).slot);
    }
    throw new TypeError(`it must be a boolean or names, got ${show(retains)}`);
  }
}
