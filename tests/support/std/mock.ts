// The names of @std/testing/mock that the project uses.
import node from "node:assert/strict";

export function spy(fn: (...args: unknown[]) => unknown = () => {}) {
  const calls: { args: unknown[] }[] = [];
  return Object.assign((...args: unknown[]) => {
    calls.push({ args });
    return fn(...args);
  }, { calls });
}

export function assertSpyCalls(spied: { calls: unknown[] }, count: number) {
  node.equal(spied.calls.length, count);
}
