// A chip's memories, around whatever the image has put there.
import { hex } from "../../core/_faults.ts";
import type { Machine } from "../../core/_machine.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import { type Span, spanAt, without } from "../../core/memory/_objects.ts";
import { type Page, Region, zeroPage } from "../../core/memory/_region.ts";
import type { Family } from "./_family.ts";

const ERASED = -1;

let erasedPage: Page | undefined;

/** Maps the parts of `span` where nothing is yet. Read-only ones start erased. */
function fillGaps(
  { memory }: Machine,
  span: Span,
  name: string,
  readOnly: boolean,
): Region[] {
  return without(span, memory.areasIn(span)).map(({ start, end }) => {
    const region = new Region(start, end, name, readOnly);
    if (readOnly) region.blank = erasedPage ??= zeroPage().map(() => ERASED);
    memory.map(region);
    return region;
  });
}

export function mapMemories(
  machine: Machine,
  { flash, ram, constants }: Family,
): void {
  for (const span of flash) fillGaps(machine, span, "flash", true);
  for (const span of ram) fillGaps(machine, span, "RAM", false);
  if (constants === undefined) return;
  const regions = fillGaps(machine, constants.span, "the factory's data", true);
  for (const [address, halfword] of constants.halfwords) {
    spanAt(regions, address)?.write(address, 2, halfword);
  }
}

export class Flash {
  readonly #machine: Machine;
  readonly #spans: readonly Span[];
  readonly #warn: (text: string) => void;

  constructor(machine: Machine, family: Family, warn: (text: string) => void) {
    this.#machine = machine;
    this.#spans = family.flash;
    this.#warn = warn;
  }

  holds(address: number): boolean {
    return spanAt(this.#spans, address) !== undefined;
  }

  /** Programming only clears bits. */
  program(address: number, size: number, value: number): void {
    const old = this.#regionAt(address)?.read(address, size) ?? 0;
    this.overwrite(address, size, old & value);
  }

  erase(start: number, bytes: number): void {
    for (const span of this.#spans) {
      const end = Math.min(start + bytes, span.end);
      for (let at = Math.max(start, span.start); at < end; at += 4) {
        this.overwrite(at, 4, ERASED);
      }
    }
  }

  /** Outside the flash it does nothing. */
  overwrite(address: number, size: number, value: number): void {
    const region = this.#regionAt(address);
    const bits = -1 >>> 32 - 8 * size;
    if (!region || ((region.read(address, size) ^ value) & bits) === 0) return;
    const { processor } = this.#machine;
    region.write(address, size, value);
    processor?.forgetPages();
    if (!processor?.hasCodeAt(address)) return;
    this.#warn(
      `the flash that holds the image's own code is changed, near ${
        hex(address - address % 0x400)
      }. Instructions that have run before still run as they were.`,
    );
  }

  /** The core's memory leaves read-only regions out. */
  save(): Restore {
    const { memory, processor } = this.#machine;
    const regions = this.#spans.flatMap((span) => memory.areasIn(span))
      .filter((it) => it instanceof Region).filter((it) => it.readOnly);
    return inTurn(
      ...regions.map((it) => it.save()),
      () => processor?.forgetPages(),
    );
  }

  #regionAt(address: number): Region | undefined {
    return this.holds(address)
      ? this.#machine.memory.regionAt(address)
      : undefined;
  }
}
