import { overlaps, type Span } from "../../core/memory/_objects.ts";

/** A call of an allocator that has not returned yet. */
interface Request {
  readonly bytes: number;
  readonly sp: number;
  readonly returnsTo: number;
}

export interface Block extends Span {
  /** Counted from 1, in the order in which they were given out. */
  readonly number: number;
}

/** The blocks that allocators have given out. It is replaced, never changed. */
export class HeapBlocks {
  /** The end of the highest block so far. */
  readonly end: number;
  readonly #blocks: readonly Block[];
  readonly #requests: readonly Request[];

  constructor(
    blocks: readonly Block[] = [],
    requests: readonly Request[] = [],
    end = 0,
  ) {
    this.#blocks = blocks;
    this.#requests = requests;
    this.end = end;
  }

  /** One that was freed counts until its place is given out again. */
  blockAt(address: number): Block | undefined {
    return this.#blocks.find((it) => address >= it.start && address < it.end);
  }

  withRequest(request: Request): HeapBlocks {
    const others = this.#requests.filter(({ sp }) => sp !== request.sp);
    return new HeapBlocks(this.#blocks, [...others, request], this.end);
  }

  /** Call it after each instruction of an allocator. `start` is its result, if it returns. */
  after(next: number, sp: number, start: number): HeapBlocks {
    const request = this.#requests.find((it) =>
      it.returnsTo === next && it.sp === sp
    );
    if (request === undefined) return this;
    const requests = this.#requests.filter((it) => it !== request);
    if (start === 0) return new HeapBlocks(this.#blocks, requests, this.end);
    const number = (this.#blocks.at(-1)?.number ?? 0) + 1;
    const block = { start, end: start + request.bytes, number };
    const others = this.#blocks.filter((it) => !overlaps(it, block));
    return new HeapBlocks(
      [...others, block],
      requests,
      Math.max(this.end, block.end),
    );
  }
}
