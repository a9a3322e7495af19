// What a user can do with a loaded program, by name.
import { show, typeError } from "../../ecb/_errors.ts";
import {
  arrayLayout,
  type Layout,
  layoutOf,
  NUMBERS,
  type Signature,
} from "../c/_layout.ts";
import type { CType } from "../c/ptr.ts";
import { checkFunction } from "../core/_checks.ts";
import type { Call } from "./_calls.ts";
import type { LoadedProgram } from "./_processor.ts";
import { nameOf, type Program } from "./_program.ts";
import { Runner } from "./_runner.ts";
import { constructorSteps } from "./_start_up.ts";
import type { ElfSymbol } from "./elf/_elf.ts";
import type { CompiledMain, LoadedFirmware } from "./loaded_firmware.ts";

const MAX_LISTED_ALIASES = 3;

function declaredSignature(
  result: unknown,
  parameters: readonly unknown[],
): Signature {
  if (!Array.isArray(parameters)) {
    throw typeError("declare", "parameters", parameters, "an array of types");
  }
  const isVariadic = parameters.at(-1) === "...";
  const passed = (type: unknown) => {
    const layout = layoutOf("declare", type);
    if (layout.kind !== "array") return layout;
    throw new TypeError(
      `declare: C passes no ${layout.name}, but a pointer; use pointerTo`,
    );
  };
  return {
    result: result === "void" || result === null || result === undefined
      ? undefined
      : passed(result),
    parameters: parameters.slice(0, isVariadic ? -1 : undefined).map(passed),
    isVariadic,
  };
}

/** Throws unless exactly the calls of `symbol` go to its address. */
function checkReplaceable(
  { symbols, debugInfo }: Program,
  symbol: ElfSymbol,
  name: string,
): void {
  const hasClones = symbols.functions.some((it) =>
    it !== symbol && it.name.startsWith(`${symbol.name}.`) &&
    it.file === symbol.file
  );
  if (debugInfo.isInlined(symbol) || hasClones) {
    throw new RangeError(
      `replace: the compiler has inlined or cloned ${
        show(name)
      }, so some calls would miss fn; mark it __attribute__((noipa)), or noinline with Clang`,
    );
  }
  const aliases = symbols.aliasesOf(symbol);
  const weak = aliases.filter(({ isWeak }) => isWeak);
  // Constructors that are defined in a header are weak variants of one another.
  if (!symbol.isWeak || weak.every((it) => nameOf(it) === nameOf(symbol))) {
    return;
  }
  const others = weak.slice(0, MAX_LISTED_ALIASES).map((it) => it.name).join(
    ", ",
  );
  const target = aliases.find(({ isWeak }) => !isWeak);
  throw new RangeError(
    `replace: ${
      show(name)
    } is a weak alias, so fn would also replace ${others}${
      weak.length > MAX_LISTED_ALIASES ? " and more" : ""
    }; define it in C, install a handler with NVIC_SetVector${
      target ? `, or replace ${show(target.name)} for all` : ""
    }`,
  );
}

function typeOfVariable(
  program: Program,
  variable: ElfSymbol,
  name: string,
): Layout {
  if (program.debugInfo.isReshaped(variable)) {
    throw new RangeError(
      `variable: the compiler stores ${
        show(name)
      } in a smaller form, whose bits are not its value; mark it volatile or __attribute__((used))`,
    );
  }
  const type = program.typeOf(variable);
  if (type !== undefined) return type;
  const size = variable.end - variable.start;
  if (size > 0) program.warnUntyped(variable);
  return NUMBERS[`u${8 * size}`] ?? arrayLayout(NUMBERS.u8, size);
}

export function loaded(processor: LoadedProgram): LoadedFirmware {
  const { program, values, calls } = processor;
  const { symbols } = program;
  const runner = new Runner(processor);
  const prepare = (verb: string, name: string, args: unknown[]) => {
    const fn = symbols.find(verb, name, "function");
    const address = fn.start - fn.start % 2;
    const caller = `${verb}("${name}")`;
    return calls.prepare(caller, address, processor.signatureOf(fn), args);
  };
  const entry = <Result>(call: Call, boots: boolean) => {
    const main = processor.entry(call, boots);
    return Object.defineProperty(main, "result", {
      get: () => processor.entries!.get(main)!.result,
    }) as CompiledMain<Result>;
  };
  return {
    call<Result>(name: string, ...args: unknown[]): Result {
      return calls.run(prepare("call", name, args)) as Result;
    },
    entry: (name, ...args) => entry(prepare("entry", name, args), false),
    boot: () => entry(processor.prepareBoot("boot"), true),
    variable(name: string, type?: CType): never {
      const variable = symbols.find("variable", name, "variable");
      const size = variable.end - variable.start;
      const layout: Layout = type === undefined
        ? typeOfVariable(program, variable, name)
        : layoutOf("variable", type);
      if (size > 0 && layout.size > size) {
        throw new RangeError(
          `variable: ${
            show(name)
          } has ${size} bytes, but ${layout.name} takes ${layout.size}`,
        );
      }
      program.checkLayout(layout);
      // Debug information does not always show that a struct is packed.
      const isPacked = variable.start % Math.min(layout.align, 4) !== 0;
      return values.at(layout, variable.start, isPacked) as never;
    },
    type: (name) => program.declarations.findType(name) as never,
    constant: (name) => program.declarations.findConstant(name) as never,
    addressOf(name) {
      const { start, kind } = symbols.find(
        "addressOf",
        name,
        symbols.kindOf(name),
      );
      return kind === "function" ? start + 1 : start;
    },
    original(name): never {
      const { start } = symbols.find("original", name, "function");
      const original = (...args: unknown[]) => {
        const call = prepare("original", name, args);
        processor.interpreter.unreplacedOnce = start & ~1;
        try {
          return calls.run(call);
        } finally {
          processor.interpreter.unreplacedOnce = undefined;
        }
      };
      return Object.defineProperty(original, "name", { value: name }) as never;
    },
    handler(name: string): () => void {
      const { start } = symbols.find("handler", name, "function");
      return processor.handler(name, start & ~1);
    },
    replace(name: string, fn: (...args: never[]) => unknown): void {
      const symbol = symbols.find("replace", name, "function");
      checkFunction("replace", "fn", fn);
      checkReplaceable(program, symbol, name);
      const signature = processor.signatureOf(symbol);
      processor.replace(symbol.start & ~1, { name, fn, signature });
    },
    declare(name, result, parameters): void {
      const fn = symbols.find("declare", name, "function");
      processor.declare(fn, declaredSignature(result, parameters));
    },
    construct(): void {
      for (
        const [address] of constructorSteps(
          program.image,
          symbols,
          program.elf.pieces,
        )
      ) {
        calls.run(
          calls.prepare("construct", address - address % 2, undefined, []),
        );
      }
    },
    reset(): void {
      const call = processor.prepareBoot("reset");
      runner.forget();
      processor.reset("reset");
      calls.run(call);
    },
    runFor: (cycles) => runner.runFor(cycles),
    stop: () => processor.stop(),
  };
}
