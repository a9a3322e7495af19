// What all of Nordic's peripherals have: tasks, events, shortcuts and one interrupt.
import type { PeripheralDescription as Description } from "../../description.ts";
import { merged } from "../_build.ts";

const FIRST_EVENT = 0x100;

export interface Nordic extends Omit<Description, "base" | "lines"> {
  /** Its number, which gives both its address and its interrupt. */
  id: number;
  periodic?: string;
  /** Each with its offset, and what it does. */
  tasks: Record<string, readonly [at: number, does: string]>;
  /** By offset, which also gives the bit that enables the interrupt. */
  events: Record<string, number>;
}

export function nordic(
  { id, tasks, events, periodic, ...rest }: Nordic,
): Description {
  const causes = Object.entries(events).map(([name, at]) =>
    `EVENTS_${name} && INTEN >> ${(at - FIRST_EVENT) / 4} & 1`
  );
  return {
    ...rest,
    base: 0x40000000 + 0x1000 * id,
    registers: {
      ...merged(Object.entries(tasks), ([name, [at]]) => ({
        [`TASKS_${name}`]: { at, access: "w" as const },
      })),
      ...merged(
        Object.entries(events),
        ([name, at]) => ({ [`EVENTS_${name}`]: at }),
      ),
      INTEN: 0x300,
      INTENSET: { at: 0x304, sets: "INTEN" },
      INTENCLR: { at: 0x308, clears: "INTEN" },
      ...rest.registers,
    },
    lines: [{ irq: id, while: causes.join(" || "), periodic, armed: "INTEN" }],
    rules: [
      ...Object.entries(tasks).map(([name, [, does]]) => ({
        on: `write TASKS_${name}`,
        if: "value & 1",
        do: does,
      })),
      ...rest.rules ?? [],
    ],
  };
}

/** The registers of one of EasyDMA's buffers. */
export function buffer(name: string, at: number): Description["registers"] {
  return {
    [`${name}_PTR`]: at,
    [`${name}_MAXCNT`]: at + 4,
    [`${name}_AMOUNT`]: { at: at + 8, access: "r" },
  };
}

/** A transfer takes its own copy, so that the code can set up the next. */
export function latch(name: string, as: string): string {
  return `${as}At = ${name}_PTR; ${as}Left = ${name}_MAXCNT; ${as}Done = 0;`;
}

export function latchedState(...names: string[]): Record<string, number> {
  return merged(
    names,
    (it) => ({ [`${it}At`]: 0, [`${it}Left`]: 0, [`${it}Done`]: 0 }),
  );
}

export const SEND_NEXT =
  "send(load(txAt + txDone, 1)); txDone += 1; txLeft -= 1;";

export function storeNext(byte: string): string {
  return `store(rxAt + rxDone, 1, ${byte}); rxDone += 1; rxLeft -= 1;`;
}

/** The core's cycles for one bit, from a BAUDRATE or FREQUENCY. */
export function bitTime(register: string): string {
  return `4 * 0x100000000 / ${register}`;
}
