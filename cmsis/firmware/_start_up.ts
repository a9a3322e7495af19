// What toolchains leave for their start-up code to do: filling in variables from
// tables, and calling constructors.
import type { Model } from "../core/_models.ts";
import type { Span } from "../core/memory/_objects.ts";
import { Sandbox } from "./_sandbox.ts";
import type { Piece } from "./elf/_elf.ts";
import type { Image } from "./elf/_image.ts";
import type { Symbols } from "./elf/_symbols.ts";

/** A function's address, and its arguments. */
type Step = readonly [number, ...number[]];

/** The rows of the table between two labels. */
function rowsOf(image: Image, { start, end }: Span, words: number): number[][] {
  const length = Math.min(Math.max(end - start, 0) / 4 / words, 2 ** 16);
  return Array.from(
    { length },
    (_, row) =>
      Array.from(
        { length: words },
        (_, i) => image.word(start + 4 * (words * row + i)),
      ),
  );
}

function between(
  symbols: Symbols,
  first: string,
  last: string,
): Span | undefined {
  const [start, end] = [first, last].map((name) => symbols.get(name)?.start);
  return start === undefined || end === undefined ? undefined : { start, end };
}

/** The formats are the vendors' own, so the image's own routines unpack them. */
function dataSteps(image: Image, symbols: Symbols): Step[] {
  const iar = symbols.get("__iar_data_init3") ??
    symbols.get("__iar_data_init2");
  if (iar) return [[iar.start]];
  const keil = between(symbols, "Region$$Table$$Base", "Region$$Table$$Limit");
  if (keil) {
    return rowsOf(image, keil, 4).map((
      [from, to, size, routine],
    ) => [routine, from, to, size]);
  }
  const ti = between(symbols, "__TI_CINIT_Base", "__TI_CINIT_Limit");
  const routines = symbols.get("__TI_Handler_Table_Base")?.start;
  if (!ti || routines === undefined) return [];
  return rowsOf(image, ti, 2).map(([from, to]) => {
    const kind = image.word(from) >>> 8 * (from % 4) & 0xff;
    return [image.word(routines + 4 * kind), from + 1, to];
  });
}

/** Gives the image's variables the values that Keil's, IAR's or TI's tables hold. */
export function unpackData(image: Image, symbols: Symbols, model: Model): void {
  const steps = dataSteps(image, symbols);
  if (steps.length === 0) return;
  const sandbox = new Sandbox(image, model);
  for (const step of steps) sandbox.call(...step);
  image.adoptData(sandbox.cpu.machine.memory);
}

/** The calls that run the static constructors. */
export function constructorSteps(
  image: Image,
  symbols: Symbols,
  pieces: readonly Piece[],
): Step[] {
  const keil = symbols.get("__cpp_initialize__aeabi_");
  if (keil) return [[keil.start]];
  // Keil and IAR count each entry from its own place.
  const relative = between(
    symbols,
    "SHT$$INIT_ARRAY$$Base",
    "SHT$$INIT_ARRAY$$Limit",
  );
  if (relative) {
    return rowsOf(image, relative, 1).map((
      [offset],
      i,
    ) => [relative.start + 4 * i + offset >>> 0]);
  }
  return ["preinit_array", "init_array"].flatMap((name) => {
    const labelled = between(symbols, `__${name}_start`, `__${name}_end`);
    const tables = labelled && labelled.end > labelled.start
      ? [labelled]
      : pieces.filter((it) => it.name.startsWith(`.${name}`));
    return tables.flatMap((table) =>
      rowsOf(image, table, 1).map(([address]): Step => [address])
    );
  });
}
