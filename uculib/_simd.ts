// The saturating decrement in WebAssembly SIMD, 16 bytes at a time. The module
// is small enough to spell out in named opcodes, so there is no build step.
import type { UnsignedArray } from "./_operands.ts";

// From the WebAssembly 2.0 binary format.
const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, function: 3, memory: 5, export: 7, code: 10 };
const TYPE = { i32: 0x7f, function: 0x60, none: 0x40 };
const EXPORT = { function: 0, memory: 2 };
const OP = {
  loop: 0x03,
  end: 0x0b,
  br_if: 0x0d,
  local_get: 0x20,
  local_tee: 0x22,
  i32_const: 0x41,
  i32_lt_u: 0x49,
  i32_add: 0x6a,
  simd: 0xfd,
};
const V128 = { load: 0x00, store: 0x0b };
/** Opcodes for lanes of 1, 2 and 4 bytes, in LEB128. */
const LANES = [
  { splat: [0x0f], max_u: [0x79], sub: [0x71] },
  { splat: [0x10], max_u: [0x99, 1], sub: [0x91, 1] },
  { splat: [0x11], max_u: [0xb9, 1], sub: [0xb1, 1] },
];
/** 64 KiB each: room for 65,535 words. */
const PAGES = 4;

// Every count and size here is below 128, so its LEB128 is one byte.
const sized = (bytes: number[]): number[] => [bytes.length, ...bytes];
const vector = (items: number[][]): number[] => [items.length, ...items.flat()];
const section = (
  id: number,
  items: number[][],
): number[] => [id, ...sized(vector(items))];
const name = (text: string): number[] =>
  sized([...text].map((char) => char.charCodeAt(0)));

/**
 * `function (end) { do m[at] = max(m[at], 1) - 1; while ((at += 16) < end); }`
 */
function decrementBody(
  { splat, max_u, sub }: (typeof LANES)[number],
): number[] {
  const [end, at] = [0, 1];
  const ones = [OP.i32_const, 1, OP.simd, ...splat];
  const alignedTo16 = [4, 0];
  return sized([
    vector([[1, TYPE.i32]]),
    [OP.loop, TYPE.none],
    [OP.local_get, at],
    [OP.local_get, at, OP.simd, V128.load, ...alignedTo16],
    [...ones, OP.simd, ...max_u],
    [...ones, OP.simd, ...sub],
    [OP.simd, V128.store, ...alignedTo16],
    [OP.local_get, at, OP.i32_const, 16, OP.i32_add, OP.local_tee, at],
    [OP.local_get, end, OP.i32_lt_u, OP.br_if, 0],
    [OP.end, OP.end],
  ].flat());
}

/** A module whose `run` works on lanes of one width. */
function assemble(lanes: (typeof LANES)[number]): Uint8Array<ArrayBuffer> {
  return Uint8Array.from([
    HEADER,
    section(SECTION.type, [[
      TYPE.function,
      ...vector([[TYPE.i32]]),
      ...vector([]),
    ]]),
    section(SECTION.function, [[0]]),
    section(SECTION.memory, [[0, PAGES]]),
    section(SECTION.export, [[...name("run"), EXPORT.function, 0], [
      ...name("memory"),
      EXPORT.memory,
      0,
    ]]),
    section(SECTION.code, [decrementBody(lanes)]),
  ].flat());
}

interface Kernel {
  run(end: number): void;
  readonly bytes: Uint8Array;
}

/** By lane width. Null where the runtime refused. */
const kernels: (Kernel | null)[] = [];

function instantiate(width: number): Kernel | null {
  try {
    const module = new WebAssembly.Module(assemble(LANES[width]));
    const { run, memory } = new WebAssembly.Instance(module).exports;
    return {
      run: run as Kernel["run"],
      bytes: new Uint8Array((memory as WebAssembly.Memory).buffer),
    };
  } catch {
    // No WebAssembly, no SIMD, or a Content Security Policy that forbids them.
    return null;
  }
}

/** False, with nothing changed, if WebAssembly SIMD cannot be had. */
export function decrementWithSimd(
  array: UnsignedArray,
  count: number,
): boolean {
  const width = array.BYTES_PER_ELEMENT >> 1;
  if (kernels[width] === undefined) kernels[width] = instantiate(width);
  const kernel = kernels[width];
  if (kernel === null) return false;
  const bytes = new Uint8Array(
    array.buffer,
    array.byteOffset,
    count * array.BYTES_PER_ELEMENT,
  );
  kernel.bytes.set(bytes);
  kernel.run(bytes.length);
  bytes.set(kernel.bytes.subarray(0, bytes.length));
  return true;
}
