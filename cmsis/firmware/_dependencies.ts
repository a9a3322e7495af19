// Finishes the link of a module whose dependencies were left undefined. Each function gets
// a stub that a test can replace, and each variable some zeroed RAM.
import { alignUp } from "../c/_layout.ts";
import { RAM_BASE } from "../core/memory/_memory.ts";
import { PAGE_BYTES } from "../core/memory/_region.ts";
import type { DebugInfo } from "./dwarf/_debug_info.ts";
import { TAG } from "./dwarf/_entries.ts";
import type { Elf, ElfSymbol, Piece, Relocation } from "./elf/_elf.ts";
import { CorruptError } from "./elf/_reader.ts";

export const STUBS = "the stubs of undefined functions";
const R_ARM = {
  abs32: 2,
  call: 10,
  jump24: 30,
  target1: 38,
  movw: 47,
  movt: 48,
} as const;
/** `bx lr`, so that what reads the code sees a function that returns. */
const STUB = [0x70, 0x47];
/** For a variable whose size the file does not give. */
const UNKNOWN_BYTES = 1024;

const isBranch = ({ type }: Relocation): boolean =>
  type === R_ARM.call || type === R_ARM.jump24;

function patch(
  view: DataView,
  at: number,
  { type, address, name }: Relocation,
  target: number,
): void {
  const [first, second] = [
    view.getUint16(at, true),
    view.getUint16(at + 2, true),
  ];
  const put = (low: number, high: number) =>
    view.setUint32(at, low | high << 16, true);
  if (type === R_ARM.abs32 || type === R_ARM.target1) {
    view.setUint32(at, view.getUint32(at, true) + target, true);
  } else if (type === R_ARM.movw || type === R_ARM.movt) {
    const old = (first & 15) << 12 | (first & 0x400) << 1 |
      (second & 0x7000) >> 4 | second & 0xff;
    const half = old + (type === R_ARM.movt ? target >>> 16 : target) & 0xffff;
    put(
      first & 0xfbf0 | half >> 12 | half >> 1 & 0x400,
      second & 0x0f00 | half << 4 & 0x7000 | half & 0xff,
    );
  } else if (type === R_ARM.call || type === R_ARM.jump24) {
    const offset = target - address - 4 >> 1;
    const sign = offset >>> 31;
    const [j1, j2] = [22, 21].map((bit) => offset >> bit & 1 ^ sign ^ 1);
    put(
      0xf000 | sign << 10 | offset >> 11 & 0x3ff,
      (type === R_ARM.call ? 0xd000 : 0x9000) | j1 << 13 | j2 << 11 |
        offset & 0x7ff,
    );
  } else {
    throw new RangeError(
      `Firmware: ${name} is undefined, and its relocation of type ${type} is not supported; define it in C`,
    );
  }
}

/** The first page from `start` on at which `size` bytes are free. */
function roomFrom(
  start: number,
  size: number,
  pieces: readonly Piece[],
): number {
  let at = alignUp(start, PAGE_BYTES);
  for (const piece of pieces.toSorted((a, b) => a.start - b.start)) {
    if (piece.start < alignUp(at + size, PAGE_BYTES) && piece.end > at) {
      at = alignUp(piece.end, PAGE_BYTES);
    }
  }
  return at;
}

/** It patches the bytes of `elf`, which are a copy of the user's. */
export function withDependencies(elf: Elf, debugInfo: DebugInfo): Elf {
  const { unresolved, pieces } = elf;
  const called = new Set(unresolved.filter(isBranch).map(({ name }) => name));
  const sizes = [0, 0];
  const wanted = [...new Set(unresolved.map(({ name }) => name))].map(
    (name) => {
      const declaration = debugInfo.declarationOf(name);
      const isCode = called.has(name) || declaration?.tag === TAG.function;
      const size = isCode
        ? STUB.length
        : debugInfo.layoutOf(declaration?.type)?.size || UNKNOWN_BYTES;
      const offset = sizes[+isCode];
      sizes[+isCode] += isCode ? size : alignUp(size, 8);
      return { name, isCode, size, offset };
    },
  );
  const all = [...pieces];
  const [data, code] = sizes.map((size, i) => {
    const isCode = i === 1;
    const beside = pieces.find((it) =>
      isCode ? it.isCode : it.isWritable
    )?.end ?? RAM_BASE;
    const start = roomFrom(beside, size, all);
    const bytes = Uint8Array.from({ length: isCode ? size : 0 }, (_, at) =>
      STUB[at % 2]);
    if (size > 0) {
      all.push({
        name: isCode ? STUBS : "",
        start,
        end: start + size,
        bytes,
        isCode,
        isWritable: !isCode,
      });
    }
    return start;
  });
  const symbols = new Map(
    wanted.map(({ name, isCode, size, offset }): [string, ElfSymbol] => {
      const start = (isCode ? code : data) + offset;
      const kind = isCode ? "function" : "variable";
      return [name, {
        name,
        kind,
        start,
        end: start + size,
        file: undefined,
        isWeak: false,
        isThumb: isCode,
      }];
    }),
  );
  for (const relocation of unresolved) {
    const { address, name } = relocation;
    const piece = pieces.find((it) =>
      address >= it.start && address + 4 <= it.start + it.bytes.length
    );
    if (piece === undefined) {
      throw new CorruptError(`a use of ${name} lies outside it`);
    }
    const { start, isThumb } = symbols.get(name)!;
    patch(
      new DataView(piece.bytes.buffer, piece.bytes.byteOffset),
      address - piece.start,
      relocation,
      start + +isThumb,
    );
  }
  // The last literal pool would else reach over the stubs.
  const dataInCode = elf.dataInCode.map((it) =>
    it.start < code ? { ...it, end: Math.min(it.end, code) } : it
  );
  return {
    ...elf,
    pieces: all,
    dataInCode,
    symbols: [...elf.symbols, ...symbols.values()],
  };
}
