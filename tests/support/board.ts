import { Chip, Core, Firmware } from "../../cmsis/mod.ts";
import { elfBytes } from "./firmware.ts";

export const chipFixture = (name) =>
  new Firmware(elfBytes(`tests/cmsis/chips/c/${name}`));

/** A board with no firmware, so that the test is the processor. */
export function bench(name: string, options = {}) {
  const chip = new Chip(name, options);
  const core = new Core(chip.coreOptions);
  const warnings = [];
  const board = chip.load(core, { onWarning: (text) => warnings.push(text) });
  return {
    core,
    board,
    warnings,
    /** A view of a peripheral, after these writes in turn. */
    set: (peripheral, values = {}) =>
      Object.assign(board.peripheral(peripheral), values),
    sent: (peripheral) => [...board.output(peripheral)],
    isPending: (irq) =>
      (core.pointer("u32", 0xe000e200).get(irq >> 5) >>> irq & 1) === 1,
  };
}
