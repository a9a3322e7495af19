// Which instructions have run, and which ways their branches have gone. An instruction is
// noted as it is decoded, so only those with a condition cost anything to run.
import { holds } from "../thumb/_alu.ts";
import type { Run } from "../thumb/_encoding.ts";
import { type ControlFlow, isItInstruction } from "./_control_flow.ts";

export const [NOT_TAKEN, TAKEN] = [1, 2];

interface Outcomes {
  bits: number;
}

export class Coverage {
  readonly #ran = new Set<number>();
  readonly #outcomes = new Map<number, Outcomes>();
  readonly #flow: ControlFlow;

  constructor(flow: ControlFlow) {
    this.#flow = flow;
  }

  hasRun(address: number): boolean {
    return this.#ran.has(address);
  }

  /** `TAKEN` and `NOT_TAKEN`. For an IT instruction they stand for its condition. */
  outcomesAt(address: number): number {
    return this.#outcomes.get(address)?.bits ?? 0;
  }

  noteRun(address: number): void {
    this.#ran.add(address);
  }

  /** For an instruction that is about to run for the first time. */
  watch(address: number, run: Run, inItBlock: boolean): Run {
    if (inItBlock) {
      let hasRun = false;
      return (cpu) => {
        if (!hasRun) hasRun = !!this.#ran.add(address);
        run(cpu);
      };
    }
    this.#ran.add(address);
    return this.watchBranch(address, run);
  }

  watchBranch(address: number, run: Run): Run {
    const halfword = this.#flow.halfwordAt(address);
    const { isConditional, target } = this.#flow.transferAt(address);
    if (!isConditional && !isItInstruction(halfword)) return run;
    const outcomes = this.#outcomes.get(address) ?? { bits: 0 };
    this.#outcomes.set(address, outcomes);
    const [goal, condition] = [target! | 0, halfword >> 4 & 15];
    return isConditional
      ? (cpu) => {
        run(cpu);
        outcomes.bits |= cpu.next === goal ? 2 : 1;
      }
      : (cpu) => {
        outcomes.bits |= holds(cpu, condition) ? 2 : 1;
        run(cpu);
      };
  }

  add(other: Coverage): void {
    for (const address of other.#ran) this.#ran.add(address);
    for (const [address, { bits }] of other.#outcomes) {
      const own = this.#outcomes.get(address) ?? { bits };
      own.bits |= bits;
      this.#outcomes.set(address, own);
    }
  }
}
