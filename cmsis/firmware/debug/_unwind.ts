// From the registers and the stack to the calls that are under way.
import type { Inspected } from "./_inspected.ts";
import { layoutFromCode } from "./_prologue.ts";

const [SP, LR] = [13, 14];
/** DWARF's numbers for s0 and d0. */
export const [S0, D0] = [64, 256];
const MAX_CALLS = 100;
const STACKED = [0, 1, 2, 3, 12, LR];
const [BASIC_FRAME, FLOAT_FRAME] = [0x20, 0x68];
const [TO_PROCESS_STACK, NO_FPU, WAS_ALIGNED] = [4, 16, 0x200];

/** A core that has stopped. All words are unsigned. */
export interface Stopped {
  readonly pc: number;
  readonly psp: number;
  /** r0 to r14, and from `S0` on the floats. */
  readonly registers: ReadonlyMap<number, number>;
  /** Undefined where there is no memory. */
  word(address: number): number | undefined;
}

/** One function that has been called, and has not returned. */
export interface Activation {
  /** An address in the instruction that it is at. */
  readonly address: number;
  /** Where it goes on, if it is at a call. */
  readonly returnsTo?: number;
  /** Those that are known. */
  readonly registers: ReadonlyMap<number, number>;
  /** The SP that its caller had. */
  frameAddress?: number;
  readonly isPreempted?: boolean;
}

const isKeptByCallee = (number: number): boolean =>
  number >= 4 && number < 12 || number >= S0 + 16;

/** What `activation` returns to, with the registers as they then are. */
function returnFrom(
  program: Inspected,
  core: Stopped,
  activation: Activation,
): Map<number, number> | undefined {
  const { address, registers } = activation;
  const fn = program.symbols.functionAround(address);
  // After a jump into nothing, all is still as at a function's start.
  const layout = fn === undefined
    ? { base: SP, offset: 0, saved: new Map() }
    : program.callFrames.layoutAt(address) ??
      layoutFromCode(program.controlFlow, fn.start, address);
  if (layout === undefined || !registers.has(layout.base)) return;
  const frameAddress = activation.frameAddress =
    registers.get(layout.base)! + layout.offset >>> 0;
  const outer = new Map(
    [...registers].filter(([number]) =>
      isKeptByCallee(number) || number === LR
    ),
  );
  const put = (number: number, value: number | undefined) =>
    value === undefined ? outer.delete(number) : outer.set(number, value);
  for (const [number, place] of layout.saved) {
    if (typeof place !== "number") put(number, registers.get(place.register));
    else if (number < D0) put(number, core.word(frameAddress + place));
    else {for (const half of [0, 1]) {
        put(
          S0 + 2 * (number - D0) + half,
          core.word(frameAddress + place + 4 * half),
        );
      }}
  }
  return outer.set(SP, frameAddress);
}

function preemptedBy(
  core: Stopped,
  registers: Map<number, number>,
  excReturn: number,
): Activation | undefined {
  const frame = excReturn & TO_PROCESS_STACK ? core.psp : registers.get(SP)!;
  const words = Array.from({ length: 8 }, (_, i) => core.word(frame + 4 * i));
  if (words.includes(undefined)) return;
  STACKED.forEach((number, i) => registers.set(number, words[i]!));
  registers.set(
    SP,
    frame + (excReturn & NO_FPU ? BASIC_FRAME : FLOAT_FRAME) +
      (words[7]! & WAS_ALIGNED ? 4 : 0),
  );
  return { address: (words[6]! & ~1) >>> 0, registers, isPreempted: true };
}

/** Innermost first. It ends where the stack makes no more sense. */
export function unwind(program: Inspected, core: Stopped): Activation[] {
  const { controlFlow, symbols, image } = program;
  const reset = image.vectors === undefined
    ? undefined
    : symbols.functionAround(image.word(image.vectors + 4));
  const all: Activation[] = [];
  let current: Activation | undefined = {
    address: core.pc,
    registers: core.registers,
  };
  while (current && all.length < MAX_CALLS) {
    all.push(current);
    const registers = returnFrom(program, core, current);
    const link = registers?.get(LR);
    if (
      link === undefined ||
      (reset && symbols.functionAround(current.address) === reset)
    ) break;
    registers!.delete(LR);
    const returnsTo = link - 1;
    const isAfterCall = () =>
      [2, 4].some((size) =>
        controlFlow.transferAt(returnsTo - size).kind === "call"
      );
    const rises: boolean = registers!.get(SP)! >= current.registers.get(SP)!;
    current = link >>> 8 === 0xffffff
      ? preemptedBy(core, registers!, link)
      : link % 2 === 1 && rises && isAfterCall()
      ? { address: returnsTo - 1, returnsTo, registers: registers! }
      : undefined;
    if (
      current && !symbols.functionAround(current.address) &&
      !program.isCode(current.address)
    ) break;
  }
  return all;
}
