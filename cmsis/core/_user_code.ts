import { enterScenario } from "./_location.ts";

/**
 * Goes up whenever compiled code may have let the user's TypeScript run. While it stays
 * the same, no JavaScript data has changed. It is no part of a core, so it is never restored.
 */
export const userCode = { runs: 0 };

/** Calls `main`, a handler or a callback. */
export function runUserCode<T>(fn: () => T): T {
  userCode.runs++;
  try {
    return enterScenario(fn);
  } finally {
    userCode.runs++;
  }
}
