// Saves a scenario's `state`, to be restored in place.
import { inTurn, type Restore, saveElements } from "../../core/_saving.ts";
import { Core } from "../../core/core.ts";
import { toPointer } from "../../core/memory/_view.ts";
import { ScenarioError } from "./_failure.ts";

/** Whether it is a handle, which is the same for as long as it is itself. */
function countsByIdentity(value: object): boolean {
  return value instanceof Core || toPointer(value) !== undefined;
}

function saveRecord(record: Record<string, unknown>): Restore {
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

function saveBytes(
  { buffer, byteOffset, byteLength }: ArrayBufferView,
): Restore {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  const copy = bytes.slice();
  return () => bytes.set(copy);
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

class Saver {
  readonly restores: Restore[] = [];
  readonly #seen = new Set<object>();
  readonly #path: (string | number)[] = [];

  add(value: unknown): void {
    if (typeof value !== "object" || value === null) return;
    if (this.#seen.has(value) || countsByIdentity(value)) return;
    this.#seen.add(value);
    if (Array.isArray(value)) {
      this.restores.push(saveElements(value));
      value.forEach((element, i) => this.#addAt(i, element));
    } else if (ArrayBuffer.isView(value)) this.restores.push(saveBytes(value));
    else if (value instanceof ArrayBuffer) this.add(new Uint8Array(value));
    else if (value instanceof Map || value instanceof Set) {
      this.restores.push(saveCollection(value));
      [...value.entries()].forEach(([key, element], i) => {
        this.#addAt(i, key);
        this.#addAt(typeof key === "string" ? key : i, element);
      });
    } else this.#addRecord(value as Record<string, unknown>);
  }

  #addRecord(record: Record<string, unknown>): void {
    const prototype = Object.getPrototypeOf(record);
    if (prototype !== Object.prototype && prototype !== null) {
      const path = this.#path.map((key) =>
        typeof key === "number" ? `[${key}]` : `.${key}`
      ).join("");
      throw new ScenarioError(
        `explore: state${path} is a ${prototype.constructor?.name}, which cannot be saved; use plain objects, arrays, typed arrays, Map and Set`,
      );
    }
    this.restores.push(saveRecord(record));
    for (const key in record) this.#addAt(key, record[key]);
  }

  #addAt(key: string | number, value: unknown): void {
    this.#path.push(key);
    this.add(value);
    this.#path.pop();
  }
}

/** Throws, with its path, if a value in `state` cannot be saved. */
export function saveState(state: object): Restore {
  const saver = new Saver();
  saver.add(state);
  return inTurn(...saver.restores);
}
