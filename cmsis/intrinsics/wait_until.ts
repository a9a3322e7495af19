import { checkFunction, checkNotPromise } from "../core/_checks.ts";
import { currentMachine } from "../core/_current.ts";
import { HangError } from "../core/_faults.ts";
import type { Machine } from "../core/_machine.ts";

/** Outside `explore`, only alarms and peripheral models can end a wait. */
const MAX_ROUNDS = 0x10_0000;

function waitAlone(machine: Machine): () => void {
  let rounds = 0;
  return () => {
    if (++rounds === MAX_ROUNDS) {
      throw new HangError(
        `waitUntil: the condition is still false after ${MAX_ROUNDS} rounds, and outside explore nothing arrives`,
      );
    }
    const cycles = machine.clock.cyclesToAlarm();
    if (cycles < Infinity) machine.advance(cycles);
  };
}

/**
 * `while (!condition());`, with the promise that its rounds leave no trace: the
 * condition counts nothing, and nor do the registers that it reads. So `explore`
 * lets one round stand for all. After each, time passes up to the next tick or alarm.
 *
 * @throws {Error} Outside `explore`, if 2^20 rounds do not end it.
 *
 * @example
 * ```ts
 * import { explore, waitUntil } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const { schedules } = explore((core) => {
 *   const ready = core.u8(0, "ready");
 *   return {
 *     main: () => waitUntil(() => ready.value),
 *     interrupts: [{ irq: 0, handler: () => ready.value = 1 }],
 *   };
 * });
 * assertEquals(schedules, 2); // Before the first poll, or after it.
 * ```
 */
export function waitUntil(condition: () => unknown): void {
  checkFunction("waitUntil", "condition", condition);
  const machine = currentMachine();
  const afterRound = machine.observer?.declareWait() ?? waitAlone(machine);
  let holds = condition();
  for (; !holds; holds = condition()) afterRound();
  checkNotPromise("waitUntil: condition", holds);
}
