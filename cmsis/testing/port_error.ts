/**
 * What {@linkcode checkPort} throws, for the smallest failing input that it could find.
 *
 * @example
 * ```ts
 * import { Firmware } from "@firmbits/firmbits";
 * import { checkPort, PortError } from "@firmbits/firmbits/testing";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const firmware = new Firmware(await Deno.readFile("examples/c/sensor.elf"));
 * const rounded = (raw: number) => Math.round(raw * 165 / 65536);
 * const error = assertThrows(() => checkPort(firmware, "to_celsius", rounded), PortError);
 * assertEquals([error.inputs, error.expected, error.actual], [{ raw: 199 }, 0, 1]);
 * ```
 */
export class PortError extends Error {
  /** The two differ; the C has faulted, hung or left a buffer; or the port has thrown. */
  readonly kind: "difference" | "fault" | "exception";
  /** By the names of the parameters and globals. */
  readonly inputs: Readonly<Record<string, unknown>>;
  /** For a difference: the first value that differs, as the C has it. */
  readonly expected: unknown;
  /** The same, as the port has it. */
  readonly actual: unknown;
  /** The `seed` that finds it again. */
  readonly seed: number;

  /** Only `checkPort` makes these. `cause` is what was thrown, if anything was. */
  constructor(
    message: string,
    details: Pick<
      PortError,
      "kind" | "inputs" | "expected" | "actual" | "seed" | "cause"
    >,
  ) {
    super(message, details.cause === undefined ? {} : { cause: details.cause });
    this.name = "PortError";
    this.kind = details.kind;
    this.inputs = details.inputs;
    this.expected = details.expected;
    this.actual = details.actual;
    this.seed = details.seed;
  }
}
