import type { Model } from "./_models.ts";
import { Fault } from "./errors.ts";

/** Code that does not end, or handlers that follow one another without end. */
export class HangError extends Error {}

/** Compiled code has given up: an assertion has failed, or it exits with an error. */
export class ExitError extends Error {}

/** The errors that came of a failed assertion, whatever the code then did. */
export const failedAssertions: WeakSet<object> = /* @__PURE__ */ new WeakSet();

export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, "0")}`;
}

/** The bits of CFSR. */
export const STATUS = {
  IACCVIOL: 0x1,
  DACCVIOL: 0x2,
  MSTKERR: 0x10,
  MMARVALID: 0x80,
  IBUSERR: 0x100,
  PRECISERR: 0x200,
  STKERR: 0x1000,
  BFARVALID: 0x8000,
  UNDEFINSTR: 0x10000,
  INVSTATE: 0x20000,
  INVPC: 0x40000,
  NOCP: 0x80000,
  STKOF: 0x100000,
  UNALIGNED: 0x1000000,
  DIVBYZERO: 0x2000000,
} as const;

/** What a fault's handler is told. */
export interface Cause {
  /** Its bits of CFSR. With none, it is a HardFault from the start. */
  readonly status: number;
  readonly isBreakpoint?: boolean;
  /** The PC in its frame, if that is not the instruction under way. */
  readonly returnsTo?: number | "next";
}

const causes = /* @__PURE__ */ new WeakMap<Fault, Cause>();

export function withCause(fault: Fault, cause: Cause): Fault {
  causes.set(fault, cause);
  return fault;
}

/** One that a peripheral model has made counts as the usual one of its kind. */
export function causeOf(fault: Fault): Cause {
  const known = causes.get(fault);
  if (known !== undefined) return known;
  const valid = (bit: number) => fault.address === undefined ? 0 : bit;
  const usual: Partial<Record<Fault["kind"], number>> = {
    MemManage: STATUS.DACCVIOL | valid(STATUS.MMARVALID),
    BusFault: STATUS.PRECISERR | valid(STATUS.BFARVALID),
    UsageFault: STATUS.UNDEFINSTR,
  };
  return { status: usual[fault.kind] ?? 0 };
}

/** A UsageFault, or a HardFault on the models that have none. */
export function usageFault(
  model: Model,
  status: keyof typeof STATUS,
  message: string,
  address?: number,
): Fault {
  const kind = model.mainline ? "UsageFault" : "HardFault";
  return withCause(new Fault(kind, message, address), {
    status: STATUS[status],
  });
}

export function missingIntrinsic(model: Model, intrinsic: string): Fault {
  return usageFault(
    model,
    "UNDEFINSTR",
    `${intrinsic} does not exist on the ${model.name}`,
  );
}
