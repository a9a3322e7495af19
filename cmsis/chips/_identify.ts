// Tells an image's chip by a vote among the names of its symbols and source files.
import type { Program } from "../firmware/_program.ts";
import { FAMILIES, flashKibOf } from "./_families.ts";

/** Families that are not described vote too, so that they are not taken for one that is. */
const FAMILY =
  /stm32\/?(?:[a-z]\d|wba?|wl)|nrf(?:5[1-4]|9[12])|rp2(?:040|350)/gi;
const SECTIONS = [".debug_line", ".debug_line_str"];
/** What the start-up code of a file with no debug information still names. */
const SYMBOLS: Readonly<Record<string, RegExp>> = {
  nrf52: /^SPIM0_SPIS0_TWIM0_TWIS0_SPI0_TWI0_IRQHandler$/,
  rp2040: /^__boot2_start__$/,
};
/** The F0 and F1 have larger pages of flash in the parts that have more RAM than this. */
const SMALL_RAM: Readonly<Record<string, [ram: number, flashKib: number]>> = {
  stm32f0: [0x2000, 256],
  stm32f1: [0x5000, 512],
};

export interface Identity {
  readonly family: string;
  readonly flashSize: number;
  readonly evidence: string;
}

function countVotes(
  text: string,
  symbols: readonly string[],
): [string, number][] {
  const votes = new Map<string, number>();
  const named = Object.keys(SYMBOLS).filter((family) =>
    symbols.some((it) => SYMBOLS[family].test(it))
  );
  for (const name of [...text.match(FAMILY) ?? [], ...named]) {
    const family = name.toLowerCase().replace("/", "");
    votes.set(family, (votes.get(family) ?? 0) + 1);
  }
  return [...votes].sort((a, b) => b[1] - a[1]);
}

function flashSizeFor(
  family: string,
  text: string,
  { elf, image }: Program,
): number {
  const [smallRam = Infinity, largeKib] = SMALL_RAM[family] ?? [];
  const part =
    family === "nrf52" && /nrf528(32|33)|system_nrf52\.h/i.test(text) &&
      !/nrf52840/i.test(text)
      ? flashKibOf("nrf52832")
      : undefined;
  const hasLargeRam = image.stack.end - 0x20000000 > smallRam;
  let size = 1024 *
    (part ?? (hasLargeRam ? largeKib! : FAMILIES[family].flashKib));
  const start = (image.vectors ?? 0) & ~0xffffff;
  for (const { end } of elf.pieces) {
    while (end - start > size && end - start <= 0x1000000) size *= 2;
  }
  return size;
}

/** Undefined unless one described family has most of the votes. */
export function identify(program: Program): Identity | undefined {
  const { elf } = program;
  const symbols = elf.symbols.flatMap(({ name, file }) => [name, file ?? ""]);
  const decoder = new TextDecoder("latin1");
  const files = SECTIONS.map((it) => decoder.decode(elf.debugSections.get(it)));
  const text = [...new Set(symbols), ...files].join(" ");
  const votes = countVotes(text, symbols);
  const total = votes.reduce((sum, [, count]) => sum + count, 0);
  const [family, count] = votes[0] ?? ["", 0];
  if (2 * count <= total || !Object.hasOwn(FAMILIES, family)) return;
  return {
    family,
    flashSize: flashSizeFor(family, text, program),
    evidence:
      `${family} is ${count} of the ${total} mentions of a chip in the names of its symbols and source files`,
  };
}
