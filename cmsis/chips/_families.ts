// The families by name, and how an image shows which of them it is for.
import type { Family, Variant } from "./engine/_family.ts";
import { nrf52 } from "./families/_nrf52.ts";
import { rp2040 } from "./families/_rp2040.ts";
import { stm32f0 } from "./families/_stm32f0.ts";
import { stm32f1 } from "./families/_stm32f1.ts";
import { stm32f3 } from "./families/_stm32f3.ts";
import { stm32f4, stm32f7 } from "./families/_stm32f4.ts";
import { stm32g0 } from "./families/_stm32g0.ts";
import { stm32g4, stm32l4 } from "./families/_stm32l4.ts";

export interface Listing {
  describe(variant: Variant): Family;
  /** The defaults are those of the vendor's most common board. */
  readonly flashKib: number;
  readonly crystal: number;
}

export const FAMILIES: Readonly<Record<string, Listing>> = {
  stm32f0: { describe: stm32f0, flashKib: 64, crystal: 8e6 },
  stm32f1: { describe: stm32f1, flashKib: 128, crystal: 8e6 },
  stm32f3: { describe: stm32f3, flashKib: 512, crystal: 8e6 },
  stm32f4: { describe: stm32f4, flashKib: 1024, crystal: 8e6 },
  stm32f7: { describe: stm32f7, flashKib: 1024, crystal: 8e6 },
  stm32g0: { describe: stm32g0, flashKib: 128, crystal: 8e6 },
  stm32g4: { describe: stm32g4, flashKib: 512, crystal: 24e6 },
  stm32l4: { describe: stm32l4, flashKib: 1024, crystal: 8e6 },
  nrf52: { describe: nrf52, flashKib: 1024, crystal: 32e6 },
  rp2040: { describe: rp2040, flashKib: 2048, crystal: 12e6 },
};

/** By the letter after the pin count, as in STM32F407V**G**. */
const ST_FLASH_KIB: Readonly<Record<string, number>> = {
  4: 16,
  6: 32,
  8: 64,
  b: 128,
  c: 256,
  d: 384,
  e: 512,
  f: 768,
  g: 1024,
  h: 1536,
  i: 2048,
};

/** The flash that a part number in lower case stands for, if it says. */
export function flashKibOf(part: string): number | undefined {
  if (/^nrf528(32|33)/.test(part)) return 512;
  return ST_FLASH_KIB[/^stm32..\w\w[a-z](\w)/.exec(part)?.[1] ?? ""];
}
