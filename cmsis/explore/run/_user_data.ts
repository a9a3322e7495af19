// Walks the JavaScript data in a scenario's `notes` or `state`, to hash it or to save it.
import { show } from "../../../ecb/_errors.ts";
import { scratch } from "../../../ecb/_scratch.ts";
import { inTurn, type Restore, saveElements } from "../../core/_saving.ts";
import { Core } from "../../core/core.ts";
import { toPointer } from "../../core/memory/_view.ts";
import { restoreOf, snapshotOf } from "./_bytes.ts";
import { ScenarioError } from "./_failure.ts";
import { Hash, mix } from "./_hash.ts";

type Fields = Record<string, unknown>;

/** Each kind has a tag of its own, so that `1`, `"1"` and `[1]` differ. */
const [
  FLOAT,
  TRUE,
  FALSE,
  UNDEFINED,
  NULL,
  TEXT,
  OTHER,
  CYCLE,
  OBJECT,
  FUNCTION,
] = [-1, -2, -3, -4, -5, -6, -7, -8, -9, -10];

function addText(hash: Hash, text: string): void {
  hash.add(text.length);
  for (let i = 0; i < text.length; i++) hash.add(text.charCodeAt(i));
}

function saveRecord(record: Fields): Restore {
  const entries = Object.entries(record);
  return () => {
    const keys = Object.keys(record);
    const isSameShape = keys.length === entries.length &&
      keys.every((key, i) => key === entries[i][0]);
    if (!isSameShape) { for (const key of keys) delete record[key]; }
    for (const [key, value] of entries) {
      if (!isSameShape || !Object.is(record[key], value)) record[key] = value;
    }
  };
}

function saveCollection(it: Map<unknown, unknown> | Set<unknown>): Restore {
  const entries = [...it.entries()];
  return () => {
    it.clear();
    for (const [key, value] of entries) {
      if (it instanceof Map) it.set(key, value);
      else it.add(key);
    }
  };
}

function refuseInNotes(value: unknown, reason: string): never {
  throw new ScenarioError(
    `explore: notes lists ${show(value)}, ${reason}; list its data instead`,
  );
}

export class UserData {
  /** The objects around the value at hand, and the keys that lead to it. */
  readonly #around: object[] = [];
  readonly #path: (string | number)[] = [];
  /** Numbers the functions in `state`, in the order in which they were first seen. */
  readonly #functions = new Map<object, number>();
  #hash = new Hash();
  /** Set within `state`: what tells apart the functions that it gains on the way. */
  #origin: number | undefined = undefined;
  #isTypeScriptRunning = true;
  /** Set while it saves. */
  #restores: Restore[] | undefined = undefined;

  /** Throws, with its path, if a value in `state` cannot be saved. */
  static save(state: object, isTypeScriptRunning = true): Restore {
    const walker = new UserData();
    const restores = walker.#restores = [];
    walker.addState(walker.#hash, state, 0, isTypeScriptRunning);
    return inTurn(...restores);
  }

  /** Adds what a scenario's `notes` returned. */
  addNotes(hash: Hash, notes: unknown): void {
    if (
      typeof notes !== "object" || notes === null || notes instanceof Promise
    ) {
      throw new ScenarioError(
        `explore: notes must return an array, got ${show(notes)}`,
      );
    }
    this.#hash = hash;
    this.#origin = undefined;
    this.#isTypeScriptRunning = true;
    this.#add(notes);
  }

  /** `digest` is that of the run's steps so far. */
  addState(
    hash: Hash,
    state: object,
    digest: number,
    isTypeScriptRunning: boolean,
  ): void {
    this.#hash = hash;
    this.#origin = digest;
    this.#isTypeScriptRunning = isTypeScriptRunning;
    this.#add(state);
  }

  #add(value: unknown): void {
    const hash = this.#hash;
    const around = this.#around;
    if (typeof value === "number") {
      if ((value | 0) === value && value >= 0) return void hash.add(value);
      scratch.setFloat64(0, value);
      hash.add(FLOAT).add(scratch.getInt32(0)).add(scratch.getInt32(4));
    } else if (typeof value === "boolean") hash.add(value ? TRUE : FALSE);
    else if (value === undefined) hash.add(UNDEFINED);
    else if (value === null) hash.add(NULL);
    else if (typeof value === "string") addText(hash.add(TEXT), value);
    else if (typeof value === "function") this.#addFunction(value);
    else if (typeof value !== "object") addText(hash.add(OTHER), String(value));
    else if (around.includes(value)) hash.add(CYCLE).add(around.indexOf(value));
    else {
      around.push(value);
      hash.add(OBJECT);
      this.#addObject(value);
      around.pop();
    }
  }

  #addAt(key: string | number, value: unknown): void {
    this.#path.push(key);
    this.#add(value);
    this.#path.pop();
  }

  #addFunction(fn: object): void {
    if (this.#origin === undefined) refuseInNotes(fn, "which is no data");
    let id = this.#functions.get(fn);
    if (id === undefined) {
      this.#functions.set(fn, id = mix(this.#origin, this.#functions.size));
    }
    this.#hash.add(FUNCTION).add(id);
  }

  #addObject(value: object): void {
    const hash = this.#hash;
    if (Array.isArray(value)) {
      if (this.#restores && !Object.isFrozen(value)) {
        this.#restores.push(saveElements(value));
      }
      hash.add(value.length);
      for (let i = 0; i < value.length; i++) this.#addAt(i, value[i]);
    } else if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
      const snapshot = snapshotOf(value, this.#isTypeScriptRunning);
      this.#restores?.push(restoreOf(value, snapshot));
      hash.addHash(snapshot.hash);
    } else if (value instanceof Map || value instanceof Set) {
      this.#restores?.push(saveCollection(value));
      hash.add(value.size);
      [...value.entries()].forEach(([key, element], i) => {
        if (value instanceof Map) this.#addAt(i, key);
        this.#addAt(typeof key === "string" ? key : i, element);
      });
    } else if (toPointer(value) !== undefined) {
      hash.add(toPointer(value)!.address);
    } else if (!(value instanceof Core)) this.#addRecord(value as Fields);
  }

  #addRecord(record: Fields): void {
    const keys = Object.keys(record);
    const prototype = Object.getPrototypeOf(record);
    const isPlain = prototype === Object.prototype || prototype === null;
    // An instance of a class can be hashed by its fields, if it shows any, but not saved.
    if (
      !isPlain &&
      (this.#restores || (keys.length === 0 && record.constructor !== Object))
    ) this.#refuse(record);
    this.#restores?.push(saveRecord(record));
    this.#hash.add(keys.length);
    for (const key of keys) {
      addText(this.#hash, key);
      const field = record[key];
      // In notes, a model's methods are not its state, but a callback may be.
      const isNamed = typeof field === "function" && this.#origin === undefined;
      this.#addAt(key, isNamed ? field.name : field);
    }
  }

  #refuse(instance: object): never {
    if (this.#origin === undefined) {
      refuseInNotes(instance, "whose state cannot be seen");
    }
    const path = this.#path.map((key) =>
      typeof key === "number" ? `[${key}]` : `.${key}`
    ).join("");
    throw new ScenarioError(
      `explore: state${path} is a ${instance.constructor?.name}, which cannot be saved; use plain objects, arrays, typed arrays, Map and Set`,
    );
  }
}
