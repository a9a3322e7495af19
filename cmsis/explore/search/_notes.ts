import { show } from "../../../ecb/_errors.ts";
import { scratch } from "../../../ecb/_scratch.ts";
import { toPointer } from "../../core/memory/_view.ts";
import { Core } from "../../core/core.ts";
import { ScenarioError } from "../run/_failure.ts";
import { Hash, mix } from "../run/_hash.ts";
import { saveState } from "../run/_state.ts";

function addText(hash: Hash, text: string): void {
  hash.add(text.length);
  for (let i = 0; i < text.length; i++) hash.add(text.charCodeAt(i));
}

function refuse(value: unknown, reason: string): never {
  throw new ScenarioError(
    `explore: notes lists ${show(value)}, ${reason}; list its data instead`,
  );
}

/** Hashes the JavaScript data of one core's scenario, at any depth. */
export class Notes {
  readonly #around: object[] = [];
  /** Numbers the functions in `state`, in the order in which they were first seen. */
  readonly #functions = new Map<object, number>();
  #hash = new Hash();
  /** Set within `state`: what tells apart the functions that it gains on the way. */
  #origin: number | undefined = undefined;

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
    this.#add(notes);
  }

  /** `digest` is that of the run's steps so far. */
  addState(hash: Hash, state: object, digest: number): void {
    this.#hash = hash;
    this.#origin = digest;
    try {
      this.#add(state);
    } catch (error) {
      // Saving refuses the same value, and knows its path.
      saveState(state);
      throw error;
    }
  }

  /** Each kind has a tag of its own, so that `1`, `"1"` and `[1]` differ. */
  #add(value: unknown): void {
    const hash = this.#hash;
    const around = this.#around;
    if (typeof value === "number") {
      if ((value | 0) === value && value >= 0) return void hash.add(value);
      scratch.setFloat64(0, value);
      hash.add(-1).add(scratch.getInt32(0)).add(scratch.getInt32(4));
    } else if (typeof value === "boolean") hash.add(value ? -2 : -3);
    else if (value === undefined) hash.add(-4);
    else if (value === null) hash.add(-5);
    else if (typeof value === "string") addText(hash.add(-6), value);
    else if (typeof value === "function") this.#addFunction(value);
    else if (typeof value !== "object") addText(hash.add(-7), String(value));
    else if (around.includes(value)) hash.add(-8).add(around.indexOf(value));
    else {
      around.push(value);
      hash.add(-9);
      this.#addObject(value);
      around.pop();
    }
  }

  #addFunction(fn: object): void {
    if (this.#origin === undefined) refuse(fn, "which is no data");
    let id = this.#functions.get(fn);
    if (id === undefined) {
      this.#functions.set(fn, id = mix(this.#origin, this.#functions.size));
    }
    this.#hash.add(-10).add(id);
  }

  #addObject(value: object): void {
    const hash = this.#hash;
    const isList = Array.isArray(value) ||
      (ArrayBuffer.isView(value) && "length" in value);
    if (isList) {
      const list = value as ArrayLike<unknown>;
      hash.add(list.length);
      for (let i = 0; i < list.length; i++) this.#add(list[i]);
    } else if (value instanceof Map || value instanceof Set) {
      this.#add([...value]);
    } else if (value instanceof ArrayBuffer) this.#add(new Uint8Array(value));
    else if (value instanceof DataView) this.#add(value.buffer);
    else if (toPointer(value) !== undefined) {
      hash.add(toPointer(value)!.address);
    } else if (!(value instanceof Core)) this.#addFields(value);
  }

  #addFields(record: object): void {
    const keys = Object.keys(record);
    if (keys.length === 0 && (record.constructor ?? Object) !== Object) {
      refuse(record, "whose state cannot be seen");
    }
    for (const key of keys) {
      addText(this.#hash, key);
      const field = (record as Record<string, unknown>)[key];
      // In notes, a model's methods are not its state, but a callback may be.
      const isNamed = typeof field === "function" && this.#origin === undefined;
      this.#add(isNamed ? field.name : field);
    }
  }
}
