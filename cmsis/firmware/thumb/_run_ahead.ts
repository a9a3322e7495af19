// Follows a compiled loop at full speed, to see whether it ever ends.
import type { Machine } from "../../core/_machine.ts";
import type { Code, Instruction } from "./_code.ts";
import type { Cpu } from "./_cpu.ts";
import { type Decoder, Interpreter, type Mocks } from "./_interpreter.ts";

/** The rounds in which it learns the loop's instructions, and the most of those. */
const FIRST_ROUNDS = 64;
const MAX_FIRST_INSTRUCTIONS = 0x1_0000;
const MAX_INSTRUCTIONS = 0x2000_0000;
const LEFT = { message: "the code has left its loop" };

/** Decodes for one loop alone, so nothing links to code outside it. */
class LoopCode implements Decoder {
  isClosed = false;
  readonly #code: Code;
  readonly #known = new Set<number>();

  constructor(code: Code) {
    this.#code = code;
  }

  linkable(address: number): Instruction | undefined {
    return this.#code.linkable(address);
  }

  fetch(
    memory: Machine["memory"],
    address: number,
    inItBlock: boolean,
  ): Instruction {
    if (this.isClosed && !this.#known.has(address)) throw LEFT;
    this.#known.add(address);
    return this.#code.fetch(memory, address, inItBlock);
  }
}

/**
 * Whether the instruction under way comes again `times` times, with no other
 * instructions between than at first. `code` must have decoded nothing yet. No time
 * passes and nothing observes it, so the core is of no more use until it is restored.
 */
export function staysInLoop(
  cpu: Cpu,
  code: Code,
  mocks: Mocks,
  times: number,
): boolean {
  const { machine, pc: start, stack } = cpu;
  const { observer, memory, late } = machine;
  const { watcher } = memory;
  const { follower, threads } = cpu;
  cpu.follower = cpu.threads = undefined;
  const spies = memory.spies.splice(0);
  const loopCode = new LoopCode(code);
  const callOut = () => {
    throw LEFT;
  };
  const interpreter = new Interpreter(cpu, loopCode, {
    replaced: mocks.replaced,
    callOut,
  }, Infinity);
  const run = (count: number) => {
    interpreter.runAtMost(count);
    cpu.sync();
    if (machine.next() !== undefined) throw LEFT;
  };
  machine.observer = null;
  machine.late = cpu.stack = undefined;
  memory.watch(undefined);
  cpu.isObserved = false;
  try {
    cpu.sync();
    cpu.executed = 0;
    for (let rounds = 0; rounds < FIRST_ROUNDS; rounds += +(cpu.pc === start)) {
      if (cpu.executed > MAX_FIRST_INSTRUCTIONS) return false;
      run(1);
    }
    loopCode.isClosed = true;
    const all = Math.min(cpu.executed / FIRST_ROUNDS * times, MAX_INSTRUCTIONS);
    while (cpu.executed < all) run(Math.ceil(all - cpu.executed));
    return true;
  } catch {
    // The observed run will meet the same, and report it.
    return false;
  } finally {
    machine.observer = observer;
    machine.late = late;
    cpu.stack = stack;
    cpu.follower = follower;
    cpu.threads = threads;
    memory.watch(watcher);
    memory.spies.push(...spies);
    cpu.isObserved = true;
    cpu.forgetPages();
  }
}
