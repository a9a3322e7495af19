// Keeps the C library's heap and the core's own objects apart. Most `_sbrk`s know
// no limit, and those objects lie just above the image.
import { hex } from "../core/_faults.ts";
import type { Span } from "../core/memory/_objects.ts";
import { type Cpu, LR, SP } from "./thumb/_cpu.ts";
import type { Run } from "./thumb/_encoding.ts";

function claim({ machine: { memory } }: Cpu, heap: Span): void {
  const object = memory.firstObjectIn(heap);
  if (object !== undefined) {
    throw new RangeError(
      `malloc: the heap grows to ${hex(heap.end)}, into ${
        object.name ?? "an object"
      } that the core has at ${
        hex(object.start)
      }; give _sbrk a limit, or allocate that after this call`,
    );
  }
  if (heap.start <= memory.free && heap.end > memory.free) {
    memory.reserveUpTo(heap.end);
  }
}

/** Has an instruction of `sbrk` note what is asked for, and check what is given. */
export function guardHeap(sbrk: Span, address: number, run: Run): Run {
  if (address < sbrk.start || address >= sbrk.end) return run;
  return (cpu) => {
    if (address === sbrk.start) {
      cpu.heapRequest = { bytes: cpu.r[0], returnsTo: cpu.r[LR] & ~1 };
    }
    run(cpu);
    const request = cpu.heapRequest;
    if (
      cpu.next !== request?.returnsTo || cpu.r[0] === -1 || request.bytes <= 0
    ) return;
    const start = cpu.r[0] >>> 0;
    claim(cpu, { start, end: start + request.bytes });
  };
}

/** The allocators whose blocks are noted, each with the argument that is the size. */
export const ALLOCATORS: Readonly<Record<string, number>> = {
  pvPortMalloc: 0,
  _malloc_r: 1,
  malloc: 0,
};

/** Has an instruction of an allocator note the block that it gives, under `explore`. */
export function noteBlocks(
  allocator: Span,
  sizeIn: number,
  address: number,
  run: Run,
): Run {
  if (address < allocator.start || address >= allocator.end) return run;
  return (cpu) => {
    const { r, isObserved } = cpu;
    if (isObserved && address === allocator.start) {
      cpu.heap = cpu.heap.withRequest({
        bytes: r[sizeIn] >>> 0,
        sp: r[SP],
        returnsTo: r[LR] & ~1,
      });
    }
    run(cpu);
    if (isObserved) cpu.heap = cpu.heap.after(cpu.next, r[SP], r[0] >>> 0);
  };
}
