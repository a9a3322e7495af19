// A mistake in a description is an error that gives its path.
import { show } from "../../../ecb/_errors.ts";
import { editDistance } from "../../core/_near_miss.ts";

const located = /* @__PURE__ */ new WeakSet<Error>();

/** Puts `path` before the message of what `fn` throws. The innermost path counts. */
export function at<T>(path: string, fn: () => T): T {
  try {
    return fn();
  } catch (error) {
    if (error instanceof Error && !located.has(error)) {
      located.add(error);
      const { message, stack } = error;
      error.message = `${path}: ${message}`;
      error.stack = stack?.replace(message, () => error.message);
    }
    throw error;
  }
}

export function unknown(
  what: string,
  name: string,
  known: Iterable<string>,
): RangeError {
  const distance = (other: string) =>
    editDistance(other.toUpperCase(), String(name).slice(0, 64).toUpperCase());
  const near = [...known].sort((a, b) => distance(a) - distance(b)).slice(0, 3);
  return new RangeError(
    `there is no ${what} ${show(name)}${
      near.length > 0 ? `; the nearest are ${near.join(", ")}` : ""
    }`,
  );
}

/** Throws unless it is an object with only these keys. Without `keys`, any will do. */
export function checkObject(value: unknown, keys?: readonly string[]): void {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new TypeError(`it must be an object, got ${show(value)}`);
  }
  const other = keys && Object.keys(value).find((key) => !keys.includes(key));
  if (other !== undefined) throw unknown("key", other, keys!);
}

export function checkInteger(name: string, value: unknown, max: number): void {
  if (Number.isInteger(value) && Number(value) >= 0 && Number(value) <= max) {
    return;
  }
  throw new RangeError(
    `${name} must be a whole number from 0 to ${max}, got ${show(value)}`,
  );
}

/** Calls `fn` with each entry of a record that may be absent. */
export function eachEntry<T, R>(
  path: string,
  record: Readonly<Record<string, T>> | undefined = {},
  fn: (value: T, key: string) => R,
): R[] {
  at(path, () => checkObject(record));
  return Object.entries(record).map(([key, value]) =>
    at(`${path}.${key}`, () => fn(value, key))
  );
}

/** The same for a list of objects with these keys. */
export function eachElement<T, R>(
  path: string,
  list: readonly T[] | undefined = [],
  keys: readonly string[],
  fn: (element: T, path: string) => R,
): R[] {
  if (!Array.isArray(list)) {
    at(path, () => {
      throw new TypeError(`it must be an array, got ${show(list)}`);
    });
  }
  return list.map((element, i) =>
    at(`${path}[${i}]`, () => {
      checkObject(element, keys);
      return fn(element, `${path}[${i}]`);
    })
  );
}
