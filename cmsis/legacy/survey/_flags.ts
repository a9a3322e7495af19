// Finds the status flags that take a handler down different paths, by trying
// single bits in the registers that it reads.
import { Fault } from "../../core/errors.ts";
import type { Rig } from "./_rig.ts";
import type { StatusFlag } from "./survey.ts";

/** A handler that takes longer counts as stuck. */
const MAX_INSTRUCTIONS = 200_000;
const MAX_REGISTERS = 8;

/** One run of a handler. */
export interface Attempt {
  readonly ending: "returned" | "faulted" | "stuck";
  /** The registers with no model that it read, in order. */
  readonly registers: readonly number[];
  /** The reads that got the flag. */
  readonly reads: number;
  readonly writesMemory: boolean;
  readonly newInstructions: number;
}

/** Runs the handler from the last pause. Each instruction that reads the flag sees it once. */
export function attempt(
  rig: Rig,
  irq: number,
  flag?: Omit<StatusFlag, "reads">,
): Attempt {
  const { core, machine, processor } = rig;
  const isInHandler = () => machine.handling?.irq === irq;
  const [registers, sites] = [new Set<number>(), new Set<number>()];
  let [isSpent, hasReturned, writesMemory, newInstructions] = [
    false,
    false,
    false,
    0,
  ];
  const usual = core.onUnmodelledRead;
  core.onUnmodelledRead = (address, value) => {
    if (!isInHandler()) return usual?.(address, value);
    registers.add(address);
    isSpent ||= address === flag?.address && sites.has(processor.siteHash());
    if (address !== flag?.address || isSpent) return usual?.(address, value);
    sites.add(processor.siteHash());
    return flag.value;
  };
  rig.listener = {
    accessed: (address, isWrite) =>
      writesMemory ||= isWrite && isInHandler() &&
        machine.memory.regionAt(address) !== undefined,
    returned: (exception) => hasReturned ||= exception.irq === irq,
    ranNew: () => newInstructions += +isInHandler(),
  };
  const end = rig.now + MAX_INSTRUCTIONS;
  let ending: Attempt["ending"] = "stuck";
  try {
    rig.runUntil(
      () => hasReturned || rig.now > end,
      () => machine.pend(machine.nvic.exception(irq)),
    );
    if (hasReturned) ending = "returned";
  } catch (error) {
    if (error instanceof Fault) ending = "faulted";
  } finally {
    core.onUnmodelledRead = usual;
  }
  return {
    ending,
    registers: [...registers],
    reads: sites.size,
    writesMemory,
    newInstructions,
  };
}

/**
 * The flags that lead to code which has not run yet, each with how much. A register
 * that the code has `written` is taken for a control register, unless it is read first.
 */
export function findFlags(
  rig: Rig,
  irq: number,
  plain: Attempt,
  written: ReadonlySet<number>,
): [StatusFlag, number][] {
  const found: [StatusFlag, number][] = [];
  const tryBits = (address: number) => {
    for (let bit = 0; bit < 32; bit++) {
      const flag = { address, value: 2 ** bit };
      const { ending, reads, newInstructions } = rig.rehearse(() =>
        attempt(rig, irq, flag)
      );
      if (newInstructions > 0 && ending !== "stuck") {
        found.push([{ ...flag, reads }, newInstructions]);
      }
    }
  };
  const [first] = plain.registers;
  plain.registers.filter((it) => !written.has(it)).slice(0, MAX_REGISTERS)
    .forEach(tryBits);
  if (found.length === 0 && written.has(first)) tryBits(first);
  return found;
}
