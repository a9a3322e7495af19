// What interrupts and contexts are called in a report.
import type { Context } from "../../core/_context.ts";
import { irqName } from "../../core/exceptions/_irq.ts";
import { vectorOf } from "../../firmware/_vectors.ts";
import type { Rig } from "./_rig.ts";

/** Where its handler starts, if the vector table has one. */
export function handlerOf(
  { machine, program }: Rig,
  irq: number,
): number | undefined {
  const address = vectorOf(machine, program.image, irq);
  return address === undefined ? undefined : address >>> 0;
}

/** Whether it has no handler, or the one that start-up code gives to all that are left. */
export function hasDefaultHandler(rig: Rig, irq: number): boolean {
  const { symbols, controlFlow } = rig.program;
  const symbol = symbols.functionAround(handlerOf(rig, irq) ?? -1);
  if (symbol === undefined) return handlerOf(rig, irq) === undefined;
  const isShared = symbols.aliasesOf(symbol).length > 1 ||
    /default|dummy|unhandled/i.test(symbol.name);
  return isShared && (symbol.isWeak || !controlFlow.mayReturn(symbol.start));
}

export function interruptName(rig: Rig, irq: number): string {
  const address = handlerOf(rig, irq);
  const isOwn = irq >= 0 && !hasDefaultHandler(rig, irq) &&
    rig.program.symbols.functionAround(address!) !== undefined;
  return isOwn
    ? rig.program.nameAround(address!).replace(/_(IRQHandler|Handler|isr)$/, "")
    : irqName(irq);
}

export function contextName(rig: Rig, { kind, irq, name }: Context): string {
  return kind === "handler" ? interruptName(rig, irq!) : name ?? kind;
}
