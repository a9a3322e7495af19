// The vector table of compiled code.
import { hex } from "../core/_faults.ts";
import type { Machine } from "../core/_machine.ts";
import { Fault } from "../core/errors.ts";
import { irqName } from "../core/exceptions/_irq.ts";
import { storeBits } from "../core/system/_stored.ts";
import { VTOR } from "../core/system/scb.ts";
import type { Image } from "./elf/_image.ts";

export function pointAtVectors(machine: Machine, { vectors }: Image): void {
  if (vectors !== undefined && machine.model.name !== "cortex-m0") {
    storeBits(machine, VTOR, vectors);
  }
}

function tableOf(
  { stored, memory, model }: Machine,
  image: Image,
): number | undefined {
  const table = model.name === "cortex-m0" ? undefined : stored?.get(VTOR);
  // Where nothing else is at 0, a chip shows its flash there.
  const isAlias = table === 0 && memory.regionAt(0) === undefined;
  return table === undefined || isAlias ? image.vectors : table;
}

/** Where the exception's handler starts, if the table has one. */
export function vectorOf(
  machine: Machine,
  image: Image,
  irq: number,
): number | undefined {
  const table = tableOf(machine, image);
  if (table === undefined) return;
  const at = table + 4 * (irq + 16);
  const entry = machine.memory.regionAt(at)?.read(at, 4) ?? 0;
  return entry & 1 ? entry - 1 | 0 : undefined;
}

/** The same as it is taken. The chip ORs the offset in, so the table must leave it room. */
export function takeVector(
  machine: Machine,
  image: Image,
  irq: number,
): number | undefined {
  const table = tableOf(machine, image) ?? 0;
  const alignment = 2 ** (32 - Math.clz32(4 * (irq + 16)));
  if (table % alignment === 0) return vectorOf(machine, image, irq);
  throw new Fault(
    "Unpredictable",
    `${irqName(irq)} is taken, but the vector table at ${
      hex(table)
    } is not aligned to the ${alignment} bytes that its vector needs; align the table to its size`,
    table,
  );
}
