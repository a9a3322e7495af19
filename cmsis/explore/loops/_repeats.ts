import { Hash } from "../run/_hash.ts";
import type { Run } from "../run/_run.ts";
import type { Choices } from "./_loops.ts";
import type { OpenLoop } from "./_open_loop.ts";

/**
 * Whether the loop is in the state that it had at the last call. Compiled code has
 * no hidden counter, so that proves that it never ends. Without notes, the state
 * is known to be the same only if nothing was stored and no register was touched.
 */
export function hasComeRound(
  { machine }: Run,
  loop: OpenLoop,
  choices: Choices,
  stores: number,
): boolean {
  const { processor } = machine;
  if (!processor?.isRunning) return false;
  let hash = choices.state();
  if (hash === undefined) {
    hash = new Hash().add(processor.outsideEvents).add(stores).add(
      machine.clock.usersAlarms,
    );
    const add = (word: number) => void hash!.add(word);
    machine.describeState(add);
    processor.describeStack(add);
  }
  const before = loop.lastState;
  loop.lastState = `${hash.low} ${hash.high}`;
  return loop.lastState === before;
}
