// The core, chip and memory that an image runs on. It is plain data, so a replay string can hold it.
import { Chip, type ChipOptions } from "../../chips/chip.ts";
import type { Hardware } from "../../chips/engine/_hardware.ts";
import { installBareBoard } from "../../chips/engine/_install.ts";
import { type Core, valuesOf } from "../../core/core.ts";
import { Region, zeroPage } from "../../core/memory/_region.ts";
import type { CoreOptions } from "../../core/options.ts";
import type { ScanMemory } from "../options.ts";

export interface Setup {
  readonly chip: (ChipOptions & { name: string }) | undefined;
  readonly core: CoreOptions;
  readonly registers: Readonly<Record<number, number>>;
  readonly memory: readonly ScanMemory[];
  /** The words of stacks that other contexts touch. They decide what a step is. */
  readonly sharedWords: readonly number[];
}

/** Maps all but the image. */
export function mapSetup(
  core: Core,
  { chip, registers, memory }: Setup,
  onWarning: (text: string) => void,
): Hardware {
  const values = valuesOf("scan", core);
  for (const [address, value] of Object.entries(registers)) {
    core.register(Number(address), { read: () => value, write() {} });
  }
  for (const { start, size, readOnly } of memory) {
    core.memory(start, size, { readOnly });
    const region = values.machine.memory.areaAt(start);
    if (readOnly && region instanceof Region) {
      region.blank = zeroPage().map(() => -1);
    }
  }
  if (chip === undefined) return installBareBoard(values);
  const { name, ...variant } = chip;
  new Chip(name, variant).load(core, { onWarning });
  return values.machine.chip as Hardware;
}
