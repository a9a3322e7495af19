import { checkRange, typeError } from "../../ecb/_errors.ts";
import { checkBoolean, checkFunction, checkKeys } from "../core/_checks.ts";
import { HangError } from "../core/_faults.ts";
import { BoundsError } from "../firmware/_bounds.ts";
import { type Firmware, programOf } from "../firmware/firmware.ts";
import { Comparison, type Mismatch } from "./_comparison.ts";
import { format } from "./_data.ts";
import { type Inputs, InputSpace } from "./_inputs.ts";
import type { CheckPortOptions, PortCheck } from "./options.ts";
import { PortError } from "./port_error.ts";

const DEFAULT_CASES = 2000;
/** The most smaller inputs that are tried. Each try of a function that hangs takes long. */
const [SHRINKS, SHRINKS_OF_HANG] = [20_000, 40];
const KEYS = [
  "inputs",
  "lengths",
  "globals",
  "when",
  "plain",
  "saturation",
  "replace",
  "core",
  "cases",
  "seed",
  "maxInstructions",
];

function checkOptions(options: CheckPortOptions): void {
  checkKeys("checkPort", "options", options, KEYS);
  const {
    globals = [],
    when,
    plain = false,
    saturation = false,
    cases = 1,
    seed = 0,
    maxInstructions = 1,
  } = options;
  if (!Array.isArray(globals)) {
    throw typeError("checkPort", "globals", globals, "an array of names");
  }
  if (when !== undefined) checkFunction("checkPort", "when", when);
  checkBoolean("checkPort", "plain", plain);
  checkBoolean("checkPort", "saturation", saturation);
  checkRange("checkPort", "cases", cases, 1, Number.MAX_SAFE_INTEGER);
  checkRange("checkPort", "seed", seed, -(2 ** 31), 2 ** 32 - 1);
  checkRange(
    "checkPort",
    "maxInstructions",
    maxInstructions,
    1,
    Number.MAX_SAFE_INTEGER,
  );
}

function errorFor(
  name: string,
  inputs: Inputs,
  mismatch: Mismatch,
  seed: number,
): PortError {
  const lines = Object.entries(inputs).map(([input, value]) =>
    `  ${input} = ${format(value)}`
  );
  const details = {
    expected: undefined,
    actual: undefined,
    ...mismatch,
    inputs,
    seed,
  };
  const fail = (verdict: string, ...rest: string[]) =>
    new PortError(
      [`checkPort: ${verdict}, for`, ...lines, ...rest, `The seed is ${seed}.`]
        .join("\n"),
      details,
    );
  if (mismatch.kind === "difference") {
    const { path, expected, actual } = mismatch;
    return fail(
      `the port of ${name} differs from the C`,
      `In the C, ${path} is ${format(expected)}. In the port it is ${
        format(actual)
      }.`,
    );
  }
  const { cause } = mismatch;
  const message = cause instanceof Error ? cause.message : String(cause);
  if (mismatch.kind === "exception") {
    return fail(`the port of ${name} throws, and the C does not`, message);
  }
  const cure = cause instanceof BoundsError
    ? "the buffer's length in `lengths`"
    : "`inputs` or `when`";
  return fail(
    `the C of ${name} fails, whatever the port does`,
    `${message}.`,
    `If it is not meant for this input, give ${cure}.`,
  );
}

/**
 * Runs a compiled function and its port on inputs that are made from the C's types, and
 * compares their results, their buffers and the named `globals`. It tries edge values and
 * then random ones, or all inputs if there are at most 65,536.
 *
 * The port gets the C's arguments, with `Ptr`s and views on a core of its own. Its result
 * must be exactly the C's: nothing is wrapped or rounded for it, and -0 is not 0. Each
 * case starts from the image as it was loaded.
 *
 * @throws {PortError} If they differ, the C faults or leaves a buffer, or the port throws.
 * @throws {TypeError | RangeError} If the function has no types, or an option is wrong.
 *
 * @example
 * ```ts
 * import { Firmware, type Ptr, u8 } from "@firmbits/firmbits";
 * import { checkPort } from "@firmbits/firmbits/testing";
 * import { assertEquals } from "@std/assert";
 *
 * // uint8_t checksum(const uint8_t *data, size_t length);
 * function checksum(data: Ptr, length: number): number {
 *   let sum = 0;
 *   for (let i = 0; i < length; i++) sum += data.get(i);
 *   return u8(-sum);
 * }
 * const firmware = new Firmware(await Deno.readFile("examples/c/sensor.elf"));
 * assertEquals(checkPort(firmware, "checksum", checksum).linesNotRun, []);
 * ```
 */
export function checkPort(
  firmware: Firmware,
  name: string,
  port: (...args: never[]) => unknown,
  options: CheckPortOptions = {},
): PortCheck {
  const program = programOf("checkPort", firmware);
  const fn = program.symbols.find("checkPort", name, "function");
  checkFunction("checkPort", "port", port);
  checkOptions(options);
  const { cases: numRuns = DEFAULT_CASES, seed = 1, when } = options;
  const comparison = new Comparison(program, fn, port, options);
  const space = new InputSpace(
    comparison.parameters,
    comparison.globals,
    options,
  );
  let cases = 0;
  let failure: [Inputs, Mismatch] | undefined;
  /** While it shrinks, another kind of failure does not count. */
  const fails = (values: readonly unknown[]): boolean => {
    const inputs = space.complete(values);
    if (when && !when(inputs as never)) return false;
    cases++;
    const mismatch = comparison.run(inputs);
    if (!mismatch || (failure && failure[1].kind !== mismatch.kind)) {
      return false;
    }
    failure = [inputs, mismatch];
    return true;
  };
  const { everyCase } = space;
  try {
    for (const found of everyCase ?? space.someCases(seed, numRuns)) {
      if (!fails(found.value)) continue;
      const isHang = failure![1].kind === "fault" &&
        failure![1].cause instanceof HangError;
      if (!everyCase) {
        space.shrink(found, fails, isHang ? SHRINKS_OF_HANG : SHRINKS);
      }
      throw errorFor(name, ...failure!, seed);
    }
  } finally {
    program.coverage.add(comparison.coverage);
  }
  if (cases === 0) {
    throw new RangeError(
      "checkPort: `when` is false for every input; give arbitraries in `inputs`",
    );
  }
  const replaced = Object.keys(options.replace ?? {}).map((it) =>
    program.symbols.find("checkPort", it, "function").start
  );
  const called = [...program.controlFlow.calledFrom([fn.start])].filter((it) =>
    !program.isInLibrary(it) && !replaced.includes(it)
  );
  return {
    cases,
    isExhaustive: everyCase !== undefined,
    linesNotRun: program.linesNotRun(called, comparison.coverage),
  };
}
