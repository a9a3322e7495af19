// Keeps compiled code within the objects that a test has allocated. They lie apart, and
// an access to a gap is an error.
import type { Memory } from "../core/memory/_memory.ts";
import { alignUp } from "../c/_layout.ts";
import { hex } from "../core/_faults.ts";
import { type DataObject, spanAt } from "../core/memory/_objects.ts";
import { PAGE_BYTES } from "../core/memory/_region.ts";
import type { Fence } from "./thumb/_cpu.ts";

const GAP_BYTES = 64;
/** These read whole words, and so past the end of a string. */
const READS_AHEAD = /^(str|stp|memchr|rawmemchr)/;
const READ_AHEAD_BYTES = 16;

export class BoundsError extends RangeError {}

export class Bounds implements Fence {
  readonly start: number;
  readonly end: number;
  readonly #memory: Memory;
  readonly #functionName: () => string;

  /** `functionName` gives that of the running function. */
  constructor(memory: Memory, functionName: () => string) {
    this.#memory = memory;
    this.#functionName = functionName;
    this.start = memory.free = alignUp(memory.free, PAGE_BYTES);
    this.end = memory.ram.end;
    memory.gap = GAP_BYTES;
  }

  objectFor(
    address: number,
    size: number,
    isWrite: boolean,
  ): DataObject | undefined {
    const { objects } = this.#memory;
    const object = spanAt(objects, address);
    if (object && address + size <= object.end) return object;
    const distanceTo = ({ start, end }: DataObject) =>
      Math.max(start - address, address - end + 1);
    const nearest = objects.reduce<DataObject | undefined>(
      (best, it) => best && distanceTo(best) <= distanceTo(it) ? best : it,
      undefined,
    );
    const fn = this.#functionName();
    if (nearest === undefined) return;
    if (
      !isWrite && READS_AHEAD.test(fn) &&
      distanceTo(nearest) <= READ_AHEAD_BYTES
    ) return;
    const { name, type, start, end } = nearest;
    throw new BoundsError(
      `${fn} ${isWrite ? "writes" : "reads"} ${size} byte${
        size === 1 ? "" : "s"
      } at offset ${address - start} of ${
        name ?? `the ${type!.name} at ${hex(start)}`
      }, which has ${end - start}`,
    );
  }
}
