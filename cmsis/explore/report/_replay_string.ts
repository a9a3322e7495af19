// The replay string. Users keep these in their tests, so each version is fixed:
// its syntax, its fingerprint, the names of operations, and what counts as a
// step. docs/replay.md specifies them.
import { show } from "../../../ecb/_errors.ts";
import type { Machine } from "../../core/_machine.ts";
import type { LateKind } from "../../core/exceptions/_late_effects.ts";
import { describeAddress } from "../../core/memory/_bus.ts";
import { type DataObject, nameWithin } from "../../core/memory/_objects.ts";
import type { Listener, Run } from "../run/_run.ts";
import type { Step } from "../run/_steps.ts";
import { type Decision, decision } from "../run/_schedule.ts";
import type { Version } from "../run/_session.ts";
import type { Source } from "../run/_sources.ts";

const ARRIVAL = /^(-?\d+|e\d+)@(\d+|end)$/;
const TIME = /^([tT])(\d*)@(\d+)(?:\+([1-9]\d*)x([1-9]\d*))?$/;
const LATE = /^([wid])([12])@(\d+)$/;
const IDLE = /^x@(\d+)$/;
const SHARED = /^s([0-9a-f]{1,8})x([1-9]\d{0,5})$/;
const LATE_KINDS: Readonly<Record<string, LateKind>> = {
  w: "write",
  i: "entry",
  d: "disable",
};
const FNV_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
/** Version 2's fingerprint stops here, since a wait can be millions of steps. */
const V2_FINGERPRINT_STEPS = 10_000;

/** Which types of compiled variables go into their names. */
export type Knowledge = (type: DataObject["type"]) => boolean;

const holdsNoStruct: Knowledge = (type) =>
  type?.kind === "array"
    ? holdsNoStruct(type.element)
    : type?.kind !== "record";

/** A version 2 string may have been made without the types in compressed sections or type units. */
export const KNOWLEDGE: readonly Knowledge[] = [
  () => true,
  () => false,
  holdsNoStruct,
];

/**
 * Covers what gives the positions their meaning: the sources, and the steps
 * before the last numbered decision. Values and later steps may change.
 */
export class Fingerprint implements Listener {
  #hash = FNV_BASIS;
  readonly #end: number;
  readonly #knows: Knowledge;

  constructor(
    { sources }: Run,
    plan: readonly Decision[],
    version: Version,
    knows: Knowledge = KNOWLEDGE[0],
  ) {
    this.#knows = knows;
    const end = plan.findLast(({ moment }) => moment !== "end")?.position ?? 0;
    this.#end = version === 1 ? end : Math.min(end, V2_FINGERPRINT_STEPS);
    const order = ({ exception, eventNumber }: Source) =>
      exception?.irq ?? 1000 + eventNumber;
    for (const source of sources.toSorted((a, b) => order(a) - order(b))) {
      this.#add(`${label(source)}x${source.times};`);
    }
  }

  step(run: Run, { operation, irq, address }: Step): void {
    if (run.phase !== "main" || run.position > this.#end) return;
    const name = address === undefined
      ? ""
      : this.#nameOf(run.machine, address);
    this.#add(`${operation} ${irq ?? name};`);
  }

  toString(): string {
    return (this.#hash >>> 0).toString(36);
  }

  #nameOf(machine: Machine, address: number): string {
    const object = machine.memory.objectAt(address);
    if (object?.symbol === undefined) return describeAddress(machine, address);
    const type = this.#knows(object.type) ? object.type : undefined;
    return nameWithin({ ...object, name: object.symbol, type }, address)!;
  }

  #add(text: string): void {
    for (let i = 0; i < text.length; i++) {
      this.#hash = Math.imul(this.#hash ^ text.charCodeAt(i), FNV_PRIME);
    }
  }
}

function label({ exception, eventNumber }: Source): string {
  return exception ? String(exception.irq) : `e${eventNumber}`;
}

function encodeDecision(sources: readonly Source[], it: Decision): string {
  const { kind, moment, position, amount, repeats, gap } = it;
  if (kind === "arrival") {
    return `${label(sources[amount])}@${moment === "end" ? "end" : position}`;
  }
  if (kind === "idle") return `x@${position}`;
  if (kind === "late") {
    const letter = Object.keys(LATE_KINDS).find((key) =>
      LATE_KINDS[key] === moment
    );
    return `${letter}${amount}@${position}`;
  }
  return `${moment === "stall" ? "T" : "t"}${amount || ""}@${position}` +
    (repeats > 1 ? `+${gap}x${repeats}` : "");
}

/** Each row of neighbouring words is one item. */
function encodeWords(words: ReadonlySet<number>): string[] {
  const firsts = [...words].filter((word) => !words.has(word - 4));
  return firsts.sort((a, b) => a - b).map((first) => {
    let count = 1;
    while (words.has(first + 4 * count)) count++;
    return `s${first.toString(16)}x${count}`;
  });
}

function decodeWords(text: string): number[] {
  const [, first, count] = SHARED.exec(text)!;
  return Array.from({ length: +count }, (_, i) => parseInt(first, 16) + 4 * i);
}

export function encodeSchedule(
  version: Version,
  fingerprint: Fingerprint,
  sources: readonly Source[],
  plan: readonly Decision[],
  sharedWords: ReadonlySet<number>,
): string {
  const items = [
    ...version >= 3 ? encodeWords(sharedWords) : [],
    ...plan.map((it) => encodeDecision(sources, it)),
  ];
  return `v${version}:${fingerprint}:${items.join(",")}`;
}

/** A string that is well formed, though it may not fit a scenario. */
export interface Decoded {
  readonly version: Version;
  readonly fingerprint: string;
  readonly sharedWords: readonly number[];
  /** An arrival of something that is not among `sources` never comes. */
  plan(sources: readonly Source[]): Decision[];
}

function decodeDecision(sources: readonly Source[], text: string): Decision {
  const time = TIME.exec(text);
  if (time !== null) {
    const [, letter, slice, position, gap = "0", repeats = "1"] = time;
    const moment = letter === "T" ? "stall" : "step";
    return {
      ...decision("time", moment, +position, +slice),
      gap: +gap,
      repeats: +repeats,
    };
  }
  if (IDLE.test(text)) return decision("idle", "step", +text.slice(2), 0);
  const late = LATE.exec(text);
  if (late !== null) {
    return decision("late", LATE_KINDS[late[1]], +late[3], +late[2]);
  }
  const [, name, place] = ARRIVAL.exec(text)!;
  const index = sources.findIndex((source) => label(source) === name);
  return place === "end"
    ? decision("arrival", "end", 0, index)
    : decision("arrival", "step", +place, index);
}

/** What an item may be, by version. */
const ITEMS = [
  [/^-?\d+@(\d+|end)$/],
  [ARRIVAL, TIME, LATE],
  [ARRIVAL, TIME, LATE, IDLE, SHARED],
  [ARRIVAL, TIME, LATE, IDLE, SHARED],
];

export function decodeSchedule(text: string): Decoded {
  const [, version, fingerprint, list] =
    /^v([1-4]):([0-9a-z]+):(.*)$/.exec(text) ?? [];
  const items = list ? list.split(",") : [];
  const isWellFormed = version !== undefined &&
    items.every((item) => ITEMS[+version - 1].some((form) => form.test(item)));
  if (!isWellFormed) {
    const problem = /^v(?![1-4]:)\d+:/.test(text)
      ? "comes from a newer firmbits"
      : "is not the schedule of an ExploreError";
    throw new RangeError(`explore: the replay string ${show(text)} ${problem}`);
  }
  const decisions = items.filter((item) => !SHARED.test(item));
  return {
    version: +version as Version,
    fingerprint,
    sharedWords: items.filter((item) => SHARED.test(item)).flatMap(decodeWords),
    plan: (sources) => decisions.map((item) => decodeDecision(sources, item)),
  };
}
