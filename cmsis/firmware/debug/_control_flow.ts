// Where each instruction of a function can lead, as far as its bits tell.
import { countUpTo, type Span } from "../../core/memory/_objects.ts";
import type { ElfSymbol } from "../elf/_elf.ts";
import type { Image } from "../elf/_image.ts";
import type { Symbols } from "../elf/_symbols.ts";
import { isWide } from "../thumb/_decode.ts";

/** What one instruction does to the PC. */
export interface Transfer {
  readonly kind: "none" | "jump" | "call" | "return" | "table" | "trap";
  /** Undefined if a register gives it. */
  readonly target?: number;
  readonly isConditional?: boolean;
}

/** An instruction in its function. */
export interface Node extends Transfer {
  readonly address: number;
  readonly end: number;
  /** The instructions of the same function that can follow. */
  readonly next: readonly number[];
  /** The function can be left here for its caller. */
  readonly returns: boolean;
}

export type Graph = ReadonlyMap<number, Node>;

/** GCC's helpers for a `switch` on Armv6-M, which return into the table's choice. */
const SWITCH_HELPER = /^__gnu_thumb1_case_/;

const signed = (value: number, bits: number): number =>
  value << 32 - bits >> 32 - bits;

export function isItInstruction(halfword: number): boolean {
  return halfword >> 8 === 0xbf && (halfword & 15) !== 0;
}

function narrowTransfer(code: number, pc: number): Transfer {
  if (code >> 8 === 0xde) return { kind: "trap" };
  if (code >> 12 === 0xd && code >> 8 !== 0xdf) {
    const target = pc + 2 * signed(code, 8);
    return { kind: "jump", target, isConditional: true };
  }
  if (code >> 11 === 0x1c) {
    return { kind: "jump", target: pc + 2 * signed(code, 11) };
  }
  if ((code & 0xf500) === 0xb100) {
    const target = pc + (code >> 2 & 0x3e | code >> 3 & 0x40);
    return { kind: "jump", target, isConditional: true };
  }
  if ((code & 0xff87) === 0x4780) return { kind: "call" };
  const isReturn = (code & 0xff87) === 0x4700 || code >> 8 === 0xbd ||
    code === 0x46f7;
  if (isReturn) return { kind: "return" };
  return { kind: (code & 0xfd87) === 0x4487 ? "table" : "none" };
}

function wideTransfer(first: number, second: number, pc: number): Transfer {
  if (first >> 11 === 0x1e && second & 0x8000) {
    const [s, j1, j2] = [first >> 10 & 1, second >> 13 & 1, second >> 11 & 1];
    if (second & 0x1000) {
      const high = s << 12 | (j1 ^ s ^ 1) << 11 | (j2 ^ s ^ 1) << 10 |
        first & 0x3ff;
      const target = pc + 2 * signed(high << 11 | second & 0x7ff, 24);
      return { kind: second & 0x4000 ? "call" : "jump", target };
    }
    if ((first >> 7 & 7) === 7) return { kind: "none" };
    const high = s << 8 | j2 << 7 | j1 << 6 | first & 0x3f;
    const target = pc + 2 * signed(high << 11 | second & 0x7ff, 20);
    return { kind: "jump", target, isConditional: true };
  }
  if (first >> 4 === 0xe8d && second >> 5 === 0x780) return { kind: "table" };
  if ((first & 0xfe50) === 0xe810 && second & 0x8000) return { kind: "return" };
  if ((first & 0xff70) === 0xf850 && second >> 12 === 15) {
    // With the SP it is a pop, and with the PC a linker's long jump.
    return { kind: (first & 13) === 13 ? "return" : "table" };
  }
  return { kind: "none" };
}

export class ControlFlow {
  readonly #image: Image;
  readonly #symbols: Symbols;
  readonly #dataInCode: readonly Span[];
  readonly #graphs = new Map<number, Graph>();

  constructor(image: Image, symbols: Symbols, dataInCode: readonly Span[]) {
    this.#image = image;
    this.#symbols = symbols;
    this.#dataInCode = dataInCode;
  }

  halfwordAt(address: number): number {
    return this.#image.word(address) >>> (address << 3) & 0xffff;
  }

  /** It takes no notice of an IT block. */
  transferAt(address: number): Transfer {
    const first = this.halfwordAt(address);
    return isWide(first)
      ? wideTransfer(first, this.halfwordAt(address + 2), address + 4)
      : narrowTransfer(first, address + 4);
  }

  /** That of the function which holds `address`. It is empty if none does. */
  graphAt(address: number): Graph {
    const fn = this.#symbols.functionAround(address);
    if (fn === undefined) return new Map();
    if (!this.#graphs.has(fn.start)) {
      // A function that calls itself is meanwhile taken to return.
      this.#graphs.set(fn.start, new Map());
      this.#graphs.set(fn.start, this.#build(fn));
    }
    return this.#graphs.get(fn.start)!;
  }

  mayReturn(address: number): boolean {
    const graph = this.graphAt(address);
    return !graph.has(address) ||
      [...this.reachedFrom(address)].some((it) => graph.get(it)!.returns);
  }

  /** Within its function, itself included. */
  reachedFrom(address: number): Set<number> {
    const graph = this.graphAt(address);
    const reached = new Set(graph.has(address) ? [address] : []);
    for (const at of reached) {
      for (const next of graph.get(at)!.next) reached.add(next);
    }
    return reached;
  }

  /** Those of the function at `start` that can run. The rest is padding. */
  instructionsOf(start: number): Set<number> {
    const isNop = (at: number) =>
      [0xbf00, 0x46c0, 0].includes(this.halfwordAt(at));
    return new Set(
      [...this.reachedFrom(start)].filter((it) => it === start || !isNop(it)),
    );
  }

  /** The outermost loop around an instruction: all that leads back to it. Empty if there is none. */
  loopAround(address: number): Set<number> {
    const graph = this.graphAt(address);
    const before = new Map<number, number[]>();
    for (const at of this.reachedFrom(address)) {
      for (const next of graph.get(at)!.next) {
        before.set(next, [...before.get(next) ?? [], at]);
      }
    }
    const loop = new Set(before.get(address));
    for (const at of loop) before.get(at)?.forEach((it) => loop.add(it));
    return loop;
  }

  /** The starts of these functions, and of all that they call by name. */
  calledFrom(starts: Iterable<number>): Set<number> {
    const called = new Set(starts);
    for (const start of called) {
      for (const { target } of this.graphAt(start).values()) {
        const fn = target && this.#symbols.functionAround(target);
        if (fn) called.add(fn.start);
      }
    }
    return called;
  }

  /** An assembler's function may have no size, and then ends at the next. */
  #endOf({ start, end }: ElfSymbol): number {
    const { functions } = this.#symbols;
    const next = functions[countUpTo(functions, start)]?.start ?? Infinity;
    return end > start ? end : Math.min(next, start + 0x400);
  }

  #build(fn: ElfSymbol): Graph {
    const transfers = new Map<number, Transfer & { end: number }>();
    const data = this.#dataInCode;
    for (let at = fn.start, inBlock = 0, end = this.#endOf(fn); at < end;) {
      const island = data[countUpTo(data, at) - 1];
      if (island && at < island.end) {
        at = island.end + island.end % 2;
        continue;
      }
      const code = this.halfwordAt(at);
      const transfer = {
        ...this.transferAt(at),
        end: at + (isWide(code) ? 4 : 2),
      };
      if (inBlock-- > 0) transfer.isConditional = true;
      if (isItInstruction(code)) {
        inBlock = Math.clz32(code & -code) - 27;
      }
      const callee = transfer.kind === "call" && transfer.target &&
        this.#symbols.functionAround(transfer.target);
      if (callee && SWITCH_HELPER.test(callee.name)) transfer.kind = "table";
      // Armv6-M has no other long jump than BL.
      else if (callee === fn && transfer.target !== fn.start) {
        transfer.kind = "jump";
      }
      transfers.set(at, transfer);
      at = transfer.end;
    }
    return this.#link(transfers);
  }

  #link(transfers: ReadonlyMap<number, Transfer & { end: number }>): Graph {
    const graph = new Map<number, Node>();
    for (const [address, it] of transfers) {
      const { kind, target, isConditional, end } = it;
      const isInside = kind === "jump" && transfers.has(target!);
      const comesBack = () => target === undefined || this.mayReturn(target);
      const goesOn = kind === "none" || isConditional ||
        (kind === "call" && comesBack());
      graph.set(address, {
        ...it,
        address,
        next: [
          ...goesOn && transfers.has(end) ? [end] : [],
          ...isInside ? [target!] : [],
        ],
        returns: kind === "return" ||
          (kind === "jump" && !isInside && comesBack()),
      });
    }
    // A table may lead to whatever follows an unconditional jump.
    const nodes = [...graph.values()];
    const cases = nodes.filter((it, i) =>
      i > 0 && !nodes[i - 1].next.includes(it.address)
    ).map(({ address }) => address);
    for (const node of nodes.filter(({ kind }) => kind === "table")) {
      const next = [...node.next, ...cases.filter((it) => it > node.address)];
      graph.set(node.address, { ...node, next, returns: next.length === 0 });
    }
    return graph;
  }
}
