// An ELF file as pages of memory, which every core that loads it shares.
import { hex } from "../../core/_faults.ts";
import type { Machine } from "../../core/_machine.ts";
import { type Memory, RAM_BASE } from "../../core/memory/_memory.ts";
import { overlaps, type Span, without } from "../../core/memory/_objects.ts";
import {
  type Page,
  PAGE_BYTES,
  PAGE_SHIFT,
  Region,
  zeroPage,
} from "../../core/memory/_region.ts";
import type { Elf, Piece } from "./_elf.ts";
import type { Symbols } from "./_symbols.ts";

/** For an image that names no stack: its size, and where it is first tried. */
const OWN_STACK_BYTES = 0x40000;
const OWN_STACK_TOP = 0x3ff00000;
/** Room for a heap after the data. */
const HEAP_BYTES = 0x10000;
/** A stack this close above the data is in the same RAM. */
const MAX_RAM_BYTES = 0x1000000;

const M0_VECTORS = 48;

interface Area extends Span {
  readonly isWritable: boolean;
}

/** The core ignores the two low bits. */
const initialSp = (word: number): number => word - word % 4;
const pageStart = (address: number): number => address - address % PAGE_BYTES;
const pageEnd = (address: number): number =>
  pageStart(address + PAGE_BYTES - 1);

function fill(
  pages: Map<number, Page>,
  { start, bytes }: Pick<Piece, "start" | "bytes">,
): void {
  let page = zeroPage();
  bytes.forEach((byte, i) => {
    const address = start + i;
    if (i === 0 || address % PAGE_BYTES === 0) {
      page = pages.get(address >>> PAGE_SHIFT) ?? zeroPage().slice();
      pages.set(address >>> PAGE_SHIFT, page);
    }
    const word = address >>> 2 & 255;
    page[word] = page[word] & ~(0xff << (address << 3)) |
      byte << (address << 3);
  });
}

/** Whole pages, sorted and joined where they touch. */
function join(spans: readonly Span[]): Span[] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && pageStart(start) <= last.end) {
      last.end = Math.max(last.end, pageEnd(end));
    } else joined.push({ start: pageStart(start), end: pageEnd(end) });
  }
  return joined;
}

export class Image {
  /** The address of the vector table, if there is one. */
  readonly vectors: number | undefined;
  /** The main stack, which starts at its `end`. */
  readonly stack: Span;
  /** The code that no store changes, sorted. */
  readonly fixedCode: readonly Span[];
  /** Where its data starts, if its code expects that in r9, as flash algorithms do. Else 0. */
  readonly staticBase: number;
  /** RAM that holds only code and constants, such as an ITCM. */
  readonly copiedConstants: readonly Span[];
  readonly #data: readonly Span[];
  readonly #pages = new Map<number, Page>();
  readonly #areas: readonly Area[];

  constructor({ pieces, entry }: Elf, symbols: Symbols) {
    for (const piece of pieces) fill(this.#pages, piece);
    const data = pieces.filter(({ isWritable }) => isWritable);
    const constant = pieces.filter(({ isWritable }) => !isWritable);
    this.fixedCode = constant.filter(({ isCode, isCopied }) =>
      isCode && !isCopied
    ).sort((a, b) => a.start - b.start);
    this.vectors = this.#findVectors(pieces, symbols, entry);
    const ram: Span[] = [...data];
    const dataEnd = data.reduce((last, { end }) => Math.max(last, end), 0);
    if (this.vectors === undefined) {
      let top = OWN_STACK_TOP;
      const isTaken = () =>
        pieces.some((it) =>
          overlaps(it, { start: top - OWN_STACK_BYTES, end: top })
        );
      while (top > 2 * RAM_BASE - 16 * MAX_RAM_BYTES && isTaken()) {
        top -= MAX_RAM_BYTES;
      }
      this.stack = { start: top - OWN_STACK_BYTES, end: top };
    } else {
      this.stack = stackBelow(
        initialSp(this.word(this.vectors)),
        pieces,
        symbols,
      );
    }
    // With the stack first, nothing in the file says where the heap ends.
    const needsHeap = this.vectors === undefined ||
      (this.stack.end <= dataEnd && dataEnd < RAM_BASE);
    if (needsHeap && data.length > 0) {
      const heap = {
        start: dataEnd,
        end: Math.min(
          dataEnd + HEAP_BYTES,
          this.vectors === undefined ? 2 ** 32 : RAM_BASE,
        ),
      };
      ram.push(without(heap, join(constant))[0] ?? data[0]);
    }
    const below = data.filter(({ start }) =>
      start < this.stack.end && start >= this.stack.end - MAX_RAM_BYTES
    );
    const lowest = this.vectors === undefined
      ? []
      : below.map(({ start }) => start);
    const around = {
      start: lowest.reduce((a, b) => Math.min(a, b), this.stack.start),
      end: this.stack.end,
    };
    const writable = join([
      ...ram,
      this.stack,
      ...without(around, join(constant)),
    ]);
    this.copiedConstants = join(constant.filter(({ isCopied }) => isCopied))
      .flatMap((span) => without(span, writable));
    this.#data = data;
    const isMovable = symbols.all.some(({ name }) =>
      /^BuildAttributes.*\$RWPI/.test(name)
    );
    this.staticBase = isMovable ? data[0]?.start ?? 0 : 0;
    const allWritable = join([...writable, ...this.copiedConstants]);
    this.#areas = [
      ...allWritable.map((span) => ({ ...span, isWritable: true })),
      ...join(constant).flatMap((span) => without(span, allWritable)).map((
        span,
      ) => ({ ...span, isWritable: false })),
    ];
  }

  word(address: number): number {
    return (this.#pages.get(address >>> PAGE_SHIFT)?.[address >>> 2 & 255] ??
      0) >>> 0;
  }

  /** From now on its variables start as they are in `memory`. */
  adoptData(memory: Memory): void {
    for (const { start, end } of this.#data) {
      const bytes = Uint8Array.from(
        { length: end - start },
        (_, i) => memory.regionAt(start + i)!.read(start + i, 1),
      );
      fill(this.#pages, { start, bytes });
    }
  }

  /** Throws, with nothing mapped, if something is in the way. */
  mapInto({ memory, model }: Machine): void {
    const { ram } = memory;
    const inRam = this.#areas.filter((area) => overlaps(area, ram));
    const usedFrom = inRam.reduce(
      (first, { start }) => Math.min(first, start),
      Infinity,
    );
    if (memory.free > Math.max(usedFrom, RAM_BASE)) {
      throw new RangeError(
        `firmware.load: the image lies at ${
          hex(usedFrom)
        }, where the core has objects already; load it before allocating any`,
      );
    }
    for (const area of this.#areas) {
      const device = memory.areasIn(area).find((it) => !(it instanceof Region));
      if (device === undefined) continue;
      throw new RangeError(
        `firmware.load: the image overlaps the register at ${
          hex(device.start)
        }`,
      );
    }
    for (const area of this.#areas) {
      const existing = memory.areasIn(area) as Region[];
      for (const region of existing) {
        region.share(this.#pages, area.start, area.end);
      }
      for (const { start, end } of without(area, existing)) {
        if (start === ram.end && area.isWritable) ram.end = end;
        else {
          const region = new Region(
            start,
            end,
            area.isWritable ? "the image's RAM" : "the image",
            !area.isWritable,
          );
          region.share(this.#pages, start, end);
          memory.map(region);
        }
      }
    }
    if (model.name === "cortex-m0") this.#mirrorVectors(memory);
    if (inRam.length > 0) {
      memory.reserveUpTo(
        inRam.reduce((last, { end }) => Math.max(last, end), 0),
      );
    }
  }

  /** With no VTOR, a chip has to show its vector table at address 0. */
  #mirrorVectors(memory: Memory): void {
    const mirror = new Region(0, 4 * M0_VECTORS, "the vector table", true);
    if (!this.vectors || memory.areasIn(mirror).length > 0) return;
    for (let at = 0; at < mirror.end; at += 4) {
      mirror.write(at, 4, this.word(this.vectors + at));
    }
    memory.map(mirror);
  }

  /** It starts with a stack pointer, and then the address of the reset handler. */
  #findVectors(
    pieces: readonly Piece[],
    symbols: Symbols,
    entry: number,
  ): number | undefined {
    const isNamed = ({ name }: { name: string }) => /vec|isr/i.test(name);
    const places = [
      ...symbols.all.filter((it) => it.kind !== "function" && isNamed(it)),
      ...pieces,
    ];
    return places.find((place) => {
      if (place.start % 128 !== 0) return false;
      const [first, reset] = [
        this.word(place.start),
        this.word(place.start + 4),
      ];
      const top = initialSp(first);
      const holds = (address: number) =>
        pieces.some((it) =>
          it.isCode && address >= it.start && address < it.end
        );
      const isReset = isNamed(place) || reset === entry ||
        /reset/i.test(symbols.functionAround(reset)?.name ?? "");
      return top >= PAGE_BYTES && !holds(top - 4) &&
        reset % 2 === 1 && holds(reset) && isReset;
    })?.start;
  }
}

/** From `top` down to the nearest thing that is not the stack itself. */
export function stackBelow(
  top: number,
  pieces: readonly Piece[],
  symbols: Symbols,
): Span {
  const variables = symbols.all.filter(({ kind }) => kind === "variable");
  const others = [
    ...variables,
    ...pieces.filter(({ name }) => !/stack/i.test(name)),
  ];
  const nearest = others.reduce(
    (last, { end }) => end < top ? Math.max(last, end) : last,
    0,
  );
  const sameRam = pieces.some((it) =>
    it.isWritable && it.start < top && it.start >= top - MAX_RAM_BYTES
  );
  const floor = sameRam
    ? top - MAX_RAM_BYTES
    : Math.max(top - OWN_STACK_BYTES, top > RAM_BASE ? RAM_BASE : 0);
  return { start: Math.ceil(Math.max(nearest, floor) / 4) * 4, end: top };
}
