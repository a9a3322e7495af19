import { rangeError, typeError } from "../../ecb/_errors.ts";

/** A function that would go on running after its core stops being current. */
export class NotSynchronousError extends TypeError {
  constructor(subject: string) {
    super(
      `${subject} must be a plain synchronous function: the core is current only during the call, so code after an await or a yield would run on another core`,
    );
  }
}

/** Throws unless `fn` is a function that is neither async nor a generator. */
export function checkFunction(
  caller: string,
  parameter: string,
  fn: unknown,
): void {
  if (typeof fn !== "function") {
    throw typeError(caller, parameter, fn, "a function");
  }
  if (Symbol.toStringTag in fn) {
    throw new NotSynchronousError(
      `${caller}: ${parameter} is async or a generator, but`,
    );
  }
}

/** Catches the async functions that show only by what they return. */
export function checkNotPromise(subject: string, result: unknown): void {
  if (
    typeof (result as PromiseLike<unknown> | undefined)?.then === "function"
  ) {
    throw new NotSynchronousError(
      `${subject} is async: it returned a promise, but`,
    );
  }
}

/** Throws unless `object` is an object with no misspelt key. */
export function checkKeys(
  caller: string,
  parameter: string,
  object: unknown,
  known: readonly string[],
): void {
  if (typeof object !== "object" || object === null) {
    throw typeError(caller, parameter, object, "an object");
  }
  for (const key in object) {
    if (known.includes(key)) continue;
    throw new TypeError(
      `${caller}: unknown key "${key}" in ${parameter}; use ${
        known.join(", ")
      }`,
    );
  }
}

/**
 * An address, unsigned. A negative one is what `base | offset` gives from
 * 0x80000000 up.
 */
export function toAddress(caller: string, address: number): number {
  if (typeof address !== "number") {
    throw typeError(caller, "address", address, "a number");
  }
  if (address !== address >>> 0 && address !== (address | 0)) {
    throw rangeError(caller, "address", address, 0, 0xffffffff);
  }
  return address >>> 0;
}

/** Whatever changes state refuses a missing operand, which would act as 0. */
export function checkNumber(
  caller: string,
  parameter: string,
  value: unknown,
): void {
  if (typeof value !== "number") {
    throw typeError(caller, parameter, value, "a number");
  }
}

export function checkBoolean(
  caller: string,
  parameter: string,
  value: unknown,
): void {
  if (typeof value !== "boolean") {
    throw typeError(caller, parameter, value, "a boolean");
  }
}

export function checkName(caller: string, name: unknown): void {
  if (name !== undefined && typeof name !== "string") {
    throw typeError(caller, "name", name, "a string");
  }
}
