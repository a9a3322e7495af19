// Runs the C and its port on one input, each on a core of its own.
import { show } from "../../ecb/_errors.ts";
import type { Layout, Signature } from "../c/_layout.ts";
import { checkNotPromise } from "../core/_checks.ts";
import { HangError } from "../core/_faults.ts";
import { Core, valuesOf } from "../core/core.ts";
import { Fault, ResetError, SleepError } from "../core/errors.ts";
import { Initial } from "../core/memory/_initial.ts";
import type { CoreOptions } from "../core/options.ts";
import { BoundsError } from "../firmware/_bounds.ts";
import { loaded } from "../firmware/_loaded.ts";
import { type LoadConfig, LoadedProgram } from "../firmware/_processor.ts";
import type { Program } from "../firmware/_program.ts";
import { Coverage } from "../firmware/debug/_coverage.ts";
import type { ElfSymbol } from "../firmware/elf/_elf.ts";
import { asPlain, differenceOf, inMemory, snapshot } from "./_data.ts";
import type { Input, Inputs } from "./_inputs.ts";
import type { CheckPortOptions } from "./options.ts";

const DEFAULT_MAX_INSTRUCTIONS = 10_000_000;
const Q_BIT = 27;

export type Port = (...args: never[]) => unknown;

export type Mismatch =
  | { readonly kind: "fault" | "exception"; readonly cause: unknown }
  | {
    readonly kind: "difference";
    readonly path: string;
    readonly expected: unknown;
    readonly actual: unknown;
  };

const isScalar = ({ type }: Input): boolean =>
  type.kind === "integer" || type.kind === "float";

function isFaultOfC(error: unknown): boolean {
  return [Fault, HangError, BoundsError, SleepError, ResetError].some((it) =>
    error instanceof it
  );
}

export class Comparison {
  readonly parameters: readonly Input[];
  readonly globals: readonly (Input & { address: number })[];
  /** What the C has run in this check alone. */
  readonly coverage: Coverage;
  readonly #program: Program;
  readonly #fn: ElfSymbol;
  readonly #signature: Signature;
  readonly #port: Port;
  readonly #options: CheckPortOptions;
  readonly #core: CoreOptions;
  readonly #config: LoadConfig;
  /** Where all inputs are numbers, one core serves the port throughout. */
  readonly #scalarsCore: Core | undefined;

  constructor(
    program: Program,
    fn: ElfSymbol,
    port: Port,
    options: CheckPortOptions,
  ) {
    const signature = program.signatureOf(fn);
    if (signature === undefined) {
      throw new RangeError(
        `checkPort: the file has no types for ${
          show(fn.name)
        }; compile with -g`,
      );
    }
    const entries = program.debugInfo.parametersOf(fn);
    this.parameters = signature.parameters.map((type, i) => ({
      name: entries[i]?.name ?? `arg${i}`,
      type,
    }));
    this.globals = (options.globals ?? []).map((name) => {
      const variable = program.symbols.find(
        "checkPort: globals",
        name,
        "variable",
      );
      const type = program.typeOf(variable);
      if (type) return { name, type, address: variable.start };
      throw new RangeError(
        `checkPort: the file has no type for ${
          show(name)
        }; compile with -g, and mark it volatile`,
      );
    });
    [this.#program, this.#fn, this.#signature, this.#port, this.#options] = [
      program,
      fn,
      signature,
      port,
      options,
    ];
    this.#core = { model: program.elf.model, ...options.core };
    const core = new Core(this.#core);
    const areScalars = this.globals.length === 0 &&
      this.parameters.every(isScalar);
    const coverage = this.coverage = new Coverage(program.controlFlow);
    this.#scalarsCore = areScalars ? core : undefined;
    this.#config = {
      maxInstructions: options.maxInstructions ?? DEFAULT_MAX_INSTRUCTIONS,
      faultHandlers: false,
      onOutput: undefined,
      bounds: !areScalars,
      code: program.newCode(
        valuesOf("checkPort", core).machine.model,
        coverage.watch.bind(coverage),
      ),
    };
  }

  /** Undefined if they agree. */
  run(inputs: Inputs): Mismatch | undefined {
    let expected: Inputs, actual: Inputs;
    try {
      expected = this.#runC(inputs);
    } catch (cause) {
      if (isFaultOfC(cause)) return { kind: "fault", cause };
      throw cause;
    }
    try {
      actual = this.#runPort(inputs);
    } catch (cause) {
      return { kind: "exception", cause };
    }
    const difference = differenceOf(expected, actual);
    return difference &&
      {
        kind: "difference",
        path: difference[0].slice(1),
        expected: difference[1],
        actual: difference[2],
      };
  }

  /** A new core with the image and the inputs in it. Both sides get the same addresses. */
  #load(
    inputs: Inputs,
  ): {
    core: Core;
    processor: LoadedProgram;
    args: unknown[];
    globals: Inputs;
  } {
    const core = new Core(this.#core);
    const values = valuesOf("checkPort", core);
    const processor = new LoadedProgram(this.#program, values, this.#config);
    const args = this.parameters.map(({ name, type }) =>
      inMemory(values, type, inputs[name], name)
    );
    const globals: Inputs = {};
    for (const { name, type, address } of this.globals) {
      const initial = new Initial("checkPort", values);
      initial.add(type, 0, inMemory(values, type, inputs[name], name), name);
      initial.toBytes(type.size).forEach((byte, i) =>
        values.machine.memory.regionAt(address)!.write(address + i, 1, byte)
      );
      globals[name] = values.at(type, address);
    }
    return { core, processor, args, globals };
  }

  #runC(inputs: Inputs): Inputs {
    const { core, processor, args, globals } = this.#load(inputs);
    const { replace } = this.#options;
    for (const name in replace) loaded(processor).replace(name, replace[name]);
    const { calls } = processor;
    const result = calls.run(
      calls.prepare("checkPort", this.#fn.start, this.#signature, args),
    );
    return this.#outcome(core, result, args, globals, true);
  }

  #runPort(inputs: Inputs): Inputs {
    const isInMemory = !this.#options.plain && this.#scalarsCore === undefined;
    const plainOf = ({ name, type }: Input) => asPlain(type, inputs[name]);
    const { core, args, globals } = isInMemory ? this.#load(inputs) : {
      core: this.#scalarsCore ?? new Core(this.#core),
      args: this.parameters.map(plainOf),
      globals: Object.fromEntries(
        this.globals.map((it) => [it.name, plainOf(it)]),
      ),
    };
    const all = this.parameters.map(({ type }, i) =>
      isInMemory && type.kind === "record"
        ? core.alloc(type, args[i] as never)
        : args[i]
    );
    if (this.globals.length > 0) all.push(globals);
    core.apsr = 0;
    const result = core.run(() => this.#port(...all as never[]));
    checkNotPromise("the port", result);
    return this.#outcome(core, result, args, globals, isInMemory);
  }

  /** By name: all that is compared. */
  #outcome(
    core: Core,
    result: unknown,
    args: readonly unknown[],
    globals: Inputs,
    isInMemory: boolean,
  ): Inputs {
    const outcome: Inputs = {};
    const { result: resultType } = this.#signature;
    if (resultType) outcome["the result"] = snapshot(resultType, result);
    this.parameters.forEach(({ name, type }, i) => {
      if (type.kind === "pointer") outcome[name] = snapshot(type, args[i]);
    });
    const isReachedByPtr = ({ kind }: Layout) =>
      isInMemory && kind !== "record" && kind !== "array";
    for (const { name, type } of this.globals) {
      outcome[name] = snapshot(
        type,
        isReachedByPtr(type)
          ? (globals[name] as { value: unknown }).value
          : globals[name],
      );
    }
    if (this.#options.saturation) {
      outcome["the Q flag"] = core.apsr >>> Q_BIT & 1;
    }
    return outcome;
  }
}
