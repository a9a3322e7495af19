// All that is known of one ELF file. Each part is read when it is first needed.
import type { Layout, Signature } from "../c/_layout.ts";
import { HangError, hex } from "../core/_faults.ts";
import { type Model, MODELS } from "../core/_models.ts";
import { Fault } from "../core/errors.ts";
import { type DataObject, type Span, spanAt } from "../core/memory/_objects.ts";
import { Pointer } from "../core/memory/_pointer.ts";
import { RecordView } from "../core/memory/_view.ts";
import { type Convention, conventionOf } from "./_aapcs.ts";
import { actualSignature } from "./_conventions.ts";
import { STUBS, withDependencies } from "./_dependencies.ts";
import { findKernel, type Kernel } from "./_freertos.ts";
import { ALLOCATORS, guardHeap, noteBlocks } from "./_heap.ts";
import { Sandbox } from "./_sandbox.ts";
import { unpackData } from "./_start_up.ts";
import { assertionHandlerAt, noteCall } from "./debug/_assertions.ts";
import { ControlFlow } from "./debug/_control_flow.ts";
import { Coverage } from "./debug/_coverage.ts";
import { DebugInfo } from "./dwarf/_debug_info.ts";
import { CallFrames } from "./dwarf/_call_frames.ts";
import { type Entry, TAG } from "./dwarf/_entries.ts";
import { Lines } from "./dwarf/_lines.ts";
import { scopesAt } from "./dwarf/_ranges.ts";
import { type Elf, type ElfSymbol, readElf } from "./elf/_elf.ts";
import { Image, stackBelow } from "./elf/_image.ts";
import { sourceNameOf, Symbols } from "./elf/_symbols.ts";
import { Code, type Wrap } from "./thumb/_code.ts";
import { LR } from "./thumb/_cpu.ts";
import { Declarations } from "./types/_declarations.ts";

/** A sequence of lines may end this far past its function, for a literal pool's sake. */
const MAX_PADDING = 3;
/** For a library with no debug information. */
const LIBRARY_NAME =
  /^(__aeabi_|mem(cpy|move|set|cmp)$|str[a-z]+$|_exit$|abort$|raise$)/;
const LIBRARY_PATH =
  /\b(newlib|libgloss|picolibc|libgcc|libstdc\+\+-v3|compiler-rt|libcxx|rustc)\//;

export function nameOf(symbol: ElfSymbol): string {
  return sourceNameOf(symbol)?.name ?? symbol.name;
}

export class Program {
  readonly elf: Elf;
  readonly symbols: Symbols;
  readonly image: Image;
  /** Its variables, sorted and with no overlap. */
  readonly objects: readonly DataObject[];
  readonly #warn: (text: string) => void;
  #hasWarnedOfTypes = false;
  #debugInfo: DebugInfo | undefined;
  #controlFlow: ControlFlow | undefined;
  #declarations: Declarations | undefined;
  #callFrames: CallFrames | undefined;
  #coverage: Coverage | undefined;
  readonly #checkedLayouts = new WeakSet<Layout>();
  readonly #conventions = new WeakMap<Signature, Convention>();
  #kernel: [Kernel | "untyped" | undefined] | undefined;
  readonly #lines: Lines;
  readonly #places = new Map<number, string>();
  readonly #code = new Map<Model, Code>();
  readonly #signatures = new Map<ElfSymbol, Signature | undefined>();
  readonly #types = new Map<ElfSymbol, Layout | undefined>();

  constructor(file: Uint8Array, warn: (text: string) => void) {
    let elf = readElf(file);
    if (elf.unresolved.length > 0) {
      elf = withDependencies(
        elf,
        this.#debugInfo = new DebugInfo(elf.debugSections),
      );
    }
    this.elf = elf;
    this.#warn = warn;
    this.symbols = new Symbols(elf.symbols);
    this.image = new Image(elf, this.symbols);
    this.#lines = new Lines(elf.debugSections, (it) => this.#isKept(it));
    this.objects = this.#findObjects();
    try {
      unpackData(this.image, this.symbols, this.#sandboxModel);
    } catch (error) {
      if (!(error instanceof Fault || error instanceof HangError)) throw error;
      warn(
        `its variables have no initial values until reset() runs, since the linker's table for them could not be unpacked: ${error.message}.`,
      );
    }
  }

  get debugInfo(): DebugInfo {
    return this.#debugInfo ??= new DebugInfo(this.elf.debugSections);
  }

  get controlFlow(): ControlFlow {
    const { image, symbols, elf } = this;
    return this.#controlFlow ??= new ControlFlow(
      image,
      symbols,
      elf.dataInCode,
    );
  }

  get callFrames(): CallFrames {
    return this.#callFrames ??= new CallFrames(
      this.elf.debugSections.get(".debug_frame"),
      (it) => this.#isKept(it),
    );
  }

  get declarations(): Declarations {
    return this.#declarations ??= new Declarations(this.debugInfo);
  }

  /** What all cores have run. */
  get coverage(): Coverage {
    return this.#coverage ??= new Coverage(this.controlFlow);
  }

  /** Its FreeRTOS, if it has one. */
  get kernel(): Kernel | "untyped" | undefined {
    return (this.#kernel ??= [findKernel(this.objects)])[0];
  }

  /** From `top` down to the nearest variable or section. */
  stackBelow(top: number): Span {
    return stackBelow(top, this.elf.pieces, this.symbols);
  }

  codeFor(model: Model): Code {
    if (!this.#code.has(model)) {
      this.#code.set(
        model,
        this.newCode(model, this.coverage.watch.bind(this.coverage)),
      );
    }
    return this.#code.get(model)!;
  }

  /** Code that is not shared. `watch` may add to what each instruction does. */
  newCode(model: Model, watch?: Wrap): Code {
    const sbrk = this.symbols.get("_sbrk") ?? this.symbols.get("sbrk");
    const wraps: Wrap[] = Object.entries(ALLOCATORS).flatMap(
      ([name, sizeIn]) => {
        const allocator = this.symbols.get(name);
        return allocator ? [noteBlocks.bind(null, allocator, sizeIn)] : [];
      },
    );
    if (sbrk) wraps.push(guardHeap.bind(null, sbrk));
    const stubs = this.elf.pieces.find(({ name }) => name === STUBS);
    if (stubs) {
      wraps.push((address, run) =>
        spanAt([stubs], address)
          ? (cpu) => this.#refuseStub(address, cpu.r[LR])
          : run
      );
    }
    wraps.push((address, run) => {
      const name = assertionHandlerAt(this, address);
      return name === undefined
        ? run
        : (cpu) => (noteCall(name, cpu), run(cpu));
    });
    if (watch) wraps.push(watch);
    return new Code(
      model,
      this.image.fixedCode,
      (address, run, inItBlock) =>
        wraps.reduce((inner, wrap) => wrap(address, inner, inItBlock), run),
    );
  }

  typeOf(variable: ElfSymbol): Layout | undefined {
    if (!this.#types.has(variable)) {
      this.#types.set(variable, this.debugInfo.typeOf(variable));
    }
    return this.#types.get(variable);
  }

  signatureOf(fn: ElfSymbol): Signature | undefined {
    if (!this.#signatures.has(fn)) {
      this.#signatures.set(fn, this.#findSignature(fn));
    }
    return this.#signatures.get(fn);
  }

  conventionOf(signature: Signature): Convention {
    let convention = this.#conventions.get(signature);
    if (convention === undefined) {
      this.#conventions.set(
        signature,
        convention = conventionOf(signature, this.elf.hasHardFloat),
      );
    }
    return convention;
  }

  /** The same as `checkLayout`, for the type of a view or a `Ptr`. */
  checkLayoutOf(value: unknown): void {
    if (RecordView.is(value)) this.checkLayout(RecordView.placeOf(value).type);
    else if (value instanceof Pointer) this.checkLayout(value.type);
  }

  /** Warns once of each struct in it that the user has written otherwise than the file has it. */
  checkLayout(type: Layout | undefined): void {
    if (type === undefined || this.#checkedLayouts.has(type)) return;
    this.#checkedLayouts.add(type);
    if (type.kind === "array") this.checkLayout(type.element);
    if (type.kind === "pointer") this.checkLayout(type.target());
    if (type.kind !== "record" || type.isCompiled) return;
    const difference = this.declarations.differenceFrom(type);
    if (difference !== undefined) {
      this.#warn(
        `the struct ${type.name} is not as the file has it: ${difference}. Use type("${type.name}"), or firmbits types.`,
      );
    }
    for (const member of type.members) this.checkLayout(member.type);
  }

  /** Says once that values are taken for words. */
  warnUntyped(symbol: ElfSymbol): void {
    if (this.#hasWarnedOfTypes) return;
    this.#hasWarnedOfTypes = true;
    const build = this.elf.debugSections.areUnreadable
      ? "-gz=zlib in place of zstd"
      : "-g, and without -g1 or -gsplit-dwarf";
    this.#warn(
      `the file has no types for ${
        nameOf(symbol)
      }, so it gets unsigned words, and a float, struct or negative number would be wrong. Compile with ${build}, or give the types with declare(name, result, parameters) and variable(name, type).`,
    );
  }

  /** `file:line`, or else the function and the offset in it. */
  locate(address: number): string {
    let place = this.#places.get(address);
    if (place !== undefined) return place;
    const fn = this.symbols.functionAround(address);
    const table = fn &&
      this.debugInfo.definitionOf(fn)?.unit.root.number("linesAt");
    place = this.#lines.at(address, table) ??
      (fn ? `${nameOf(fn)}+${address - fn.start}` : hex(address));
    this.#places.set(address, place);
    return place;
  }

  /** The file in which an inlined call is written. */
  fileOfCall(call: Entry): string | undefined {
    const [table, file] = [
      call.unit.root.number("linesAt"),
      call.number("callFile"),
    ];
    return table === undefined || file === undefined
      ? undefined
      : this.#lines.fileIn(table, file);
  }

  isCode(address: number): boolean {
    return this.elf.pieces.some((it) =>
      it.isCode && address >= it.start && address < it.end
    );
  }

  /** That of the function which holds `address`, or else the address. */
  nameAround(address: number): string {
    const symbol = this.symbols.functionAround(address);
    return symbol ? nameOf(symbol) : hex(address);
  }

  /** The function that holds `address`, and then those that are inlined there. */
  functionsAt(address: number): string[] {
    const fn = this.symbols.functionAround(address);
    if (fn === undefined) return [];
    const entry = this.debugInfo.definitionOf(fn);
    const inlined = (entry ? scopesAt(entry, address) : [])
      .filter(({ tag }) => tag === TAG.inlinedCall);
    return [nameOf(fn), ...inlined.flatMap(({ name }) => name ?? [])];
  }

  /** The lines of the functions at `starts` that have not run. */
  linesNotRun(
    starts: Iterable<number>,
    coverage: Coverage = this.coverage,
  ): string[] {
    const [all, reached] = [new Set<string>(), new Set<string>()];
    for (const start of starts) {
      for (const address of this.controlFlow.instructionsOf(start)) {
        (coverage.hasRun(address) ? reached : all).add(this.locate(address));
      }
    }
    return [...all].filter((line) => /:\d+$/.test(line) && !reached.has(line))
      .sort(new Intl.Collator("en", { numeric: true }).compare);
  }

  /** A file that `locate` names within `fn`, as a path that does not depend on the compiler's folder. */
  pathOf(file: string, fn: ElfSymbol): string {
    const directory =
      this.debugInfo.definitionOf(fn)?.unit.root.text("directory") ?? ".";
    return /^([a-z]:)?[\\/]/i.test(file) || directory === "."
      ? file
      : `${directory}/${file}`;
  }

  /** Whether the function here comes from the compiler's own libraries. */
  isInLibrary(address: number): boolean {
    const fn = this.symbols.functionAround(address);
    if (fn === undefined) return false;
    const place = this.locate(fn.start);
    return /:\d+$/.test(place)
      ? LIBRARY_PATH.test(this.pathOf(place, fn))
      : LIBRARY_NAME.test(fn.name);
  }

  #refuseStub(address: number, link: number): never {
    const name = this.nameAround(address);
    const call = (link >>> 0) - 3;
    const from = this.symbols.functionAround(call)
      ? `, from ${this.locate(call)}`
      : "";
    throw new RangeError(
      `the code calls ${name}${from}, which the file leaves undefined; give it with replace("${name}", fn)`,
    );
  }

  /** The M7 has the instructions of all cores before Armv8-M. */
  get #sandboxModel(): Model {
    const isV8 = this.elf.model === "cortex-m23" ||
      this.elf.model === "cortex-m33";
    return MODELS.find(({ name }) =>
      name === (isV8 ? "cortex-m33" : "cortex-m7")
    )!;
  }

  /** The linker moves the lines of dropped code to 0, where there may be real code too. */
  #isKept({ start, end }: Span): boolean {
    const { symbols, image } = this;
    if (start > 0) {
      return spanAt(image.fixedCode, start) !== undefined ||
        symbols.functionAround(start) !== undefined;
    }
    return image.vectors !== 0 && symbols.functionAround(0) !== undefined &&
      symbols.functions.some((it) =>
        it.end <= end && end - it.end <= MAX_PADDING
      );
  }

  #findSignature(fn: ElfSymbol): Signature | undefined {
    const declared = this.debugInfo.signatureOf(fn);
    const entry = this.debugInfo.definitionOf(fn);
    const makeSandbox = () => new Sandbox(this.image, this.#sandboxModel);
    const actual = /\.(isra|constprop|part)\./.test(fn.name)
      ? "changed"
      : declared && entry
      ? actualSignature(
        declared,
        entry,
        fn.start,
        this.elf.hasHardFloat,
        makeSandbox,
      )
      : declared;
    if (typeof actual !== "string") return actual;
    throw new RangeError(
      actual === "rust"
        ? `Firmware: ${
          nameOf(fn)
        } passes a struct by Rust's own convention, which is not fixed; make it #[no_mangle] extern "C"`
        : `Firmware: the compiler has changed how ${
          nameOf(fn)
        } takes its arguments; mark it __attribute__((used, noinline)), or make it not static`,
    );
  }

  #findObjects(): DataObject[] {
    const objects: DataObject[] = [];
    const variables = this.elf.symbols.filter(({ kind, start, end }) =>
      kind === "variable" && end > start
    );
    for (
      const variable of variables.sort((a, b) =>
        a.start - b.start || b.end - a.end
      )
    ) {
      const { start, end } = variable;
      if (start < (objects.at(-1)?.end ?? 0)) continue;
      const typeOf = () => this.typeOf(variable);
      // A static in a function has a number after its name.
      const symbol = variable.name.replace(/(\.lto_priv|\.llvm)?\.\d+$/, "");
      const name = sourceNameOf({ ...variable, name: symbol })?.name ?? symbol;
      objects.push({
        start,
        end,
        name,
        symbol,
        get type() {
          return typeOf();
        },
      });
    }
    return objects;
  }
}
