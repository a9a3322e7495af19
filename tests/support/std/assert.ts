// The names of @std/assert that the project uses, over node:assert.
import node from "node:assert/strict";

export function assert(
  condition: unknown,
  message?: string,
): asserts condition {
  node.ok(condition, message ?? "Expected a truthy value");
}

export function assertEquals<T>(
  actual: T,
  expected: T,
  message?: string,
): void {
  if (message === undefined) node.deepEqual(actual, expected);
  else node.deepEqual(actual, expected, message);
}

export function assertNotEquals<T>(actual: T, expected: T): void {
  node.notDeepEqual(actual, expected);
}

export function assertStrictEquals<T>(actual: T, expected: T): void {
  node.equal(actual, expected);
}

export function assertMatch(actual: string, expected: RegExp): void {
  node.match(actual, expected);
}

export function assertStringIncludes(actual: string, expected: string): void {
  assert(actual.includes(expected), `Expected "${expected}" in:\n${actual}`);
}

export function assertThrows<E extends Error = Error>(
  fn: () => unknown,
  type?: abstract new (...args: never[]) => E,
  messageIncludes = "",
): E {
  let thrown: unknown;
  node.throws(fn, (error) => {
    thrown = error;
    return true;
  });
  assert(
    thrown instanceof (type ?? Error),
    `Expected ${type?.name}: ${thrown}`,
  );
  assertStringIncludes(thrown.message, messageIncludes);
  return thrown as E;
}
