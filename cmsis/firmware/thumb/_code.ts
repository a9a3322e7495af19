// Decoded instructions, kept for every core of one model that loads an image.
import { hex, STATUS, withCause } from "../../core/_faults.ts";
import type { Effects } from "../../core/_follower.ts";
import type { Model } from "../../core/_models.ts";
import { Fault } from "../../core/errors.ts";
import { isPeripheralSpace } from "../../core/memory/_fallback.ts";
import type { Memory } from "../../core/memory/_memory.ts";
import { type Span, spanAt } from "../../core/memory/_objects.ts";
import { decode, isWide, undefinedInstruction } from "./_decode.ts";
import { effectsOf } from "./_effects.ts";
import type { Run } from "./_encoding.ts";
import type { Fused } from "./_fuse.ts";

export interface Instruction {
  readonly run: Run;
  /** Its address and the next one's, as int32s. */
  readonly address: number;
  readonly end: number;
  readonly word: number;
  /** It cannot change, so others may link to it. */
  readonly isFixed: boolean;
  /** The one after it, and the one that it last branched to. */
  following: Instruction | undefined;
  target: Instruction | undefined;
  /** How often it has run alone, and then it and those that follow as one. */
  runs: number;
  fused: Fused<Instruction> | undefined;
  effects: Effects | undefined;
}

/** They are worked out when a value is first followed through it. */
export function effectsIn(
  instruction: Instruction,
  inItBlock: boolean,
): Effects {
  const { word, address, end } = instruction;
  return instruction.effects ??= effectsOf(word, end - address, inItBlock);
}

function halfwordAt(memory: Memory, address: number): number {
  const page = memory.regionAt(address)?.readablePage(address);
  if (page !== undefined) {
    return page[address >>> 2 & 255] >>> (address << 3) & 0xffff;
  }
  const fault = new Fault(
    "BusFault",
    `the code runs into ${hex(address)}, where there is no memory`,
    address,
  );
  // The default map lets no code run among peripherals.
  const status = isPeripheralSpace(address) ? STATUS.IACCVIOL : STATUS.IBUSERR;
  throw withCause(fault, { status });
}

export type Wrap = (address: number, run: Run, inItBlock: boolean) => Run;

export class Code {
  readonly #model: Model;
  readonly #fixed: readonly Span[];
  readonly #wrap: Wrap;
  /** By address, plus 1 inside an IT block. */
  readonly #decoded = new Map<number, Instruction>();

  /** `wrap` may add to what the instruction at an unsigned address does. */
  constructor(
    model: Model,
    fixed: readonly Span[],
    wrap: Wrap = (_address, run) => run,
  ) {
    this.#wrap = wrap;
    this.#model = model;
    this.#fixed = fixed;
  }

  /** Undefined unless it is fixed, and has been decoded. */
  linkable(address: number): Instruction | undefined {
    const known = (address & 1) === 0 ? this.#decoded.get(address) : undefined;
    return known?.isFixed ? known : undefined;
  }

  fetch(memory: Memory, address: number, inItBlock: boolean): Instruction {
    const key = address + +inItBlock;
    const known = this.#decoded.get(key);
    if (known?.isFixed) return known;
    const first = halfwordAt(memory, address >>> 0);
    const size = isWide(first) ? 4 : 2;
    const word = size === 4
      ? first << 16 | halfwordAt(memory, address + 2 >>> 0)
      : first;
    if (known?.word === word) return known;
    const model = this.#model;
    const run = decode(word, size, { pc: address + 4 | 0, inItBlock, model }) ??
      undefinedInstruction(word, size, model);
    const instruction = {
      run: this.#wrap(address >>> 0, run, inItBlock),
      address,
      end: address + size | 0,
      word,
      isFixed: spanAt(this.#fixed, address >>> 0) !== undefined,
      following: undefined,
      target: undefined,
      runs: 0,
      fused: undefined,
      effects: undefined,
    };
    this.#decoded.set(key, instruction);
    return instruction;
  }
}
