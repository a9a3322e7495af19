import { fallbackOf } from "../../core/memory/_fallback.ts";
import type { CoreValues } from "../../core/memory/_values.ts";
import { Catalogue } from "./_catalogue.ts";
import { type Family, span } from "./_family.ts";
import { mapMemories } from "./_flash.ts";
import { Hardware } from "./_hardware.ts";

/** Puts a family's memories and peripherals around a core. */
export function install(
  values: CoreValues,
  family: Family,
  catalogue: Catalogue,
): Hardware {
  const { machine } = values;
  fallbackOf(machine);
  mapMemories(machine, family);
  const hardware = new Hardware(machine, family, catalogue);
  machine.chip = machine.chipFacts = hardware;
  machine.clock.timers = [...machine.clock.timers, hardware];
  machine.sysTick.referenceCycles = family.sysTickCycles;
  family.install?.(values, hardware);
  return hardware;
}

/** For a chip that is not described: a board with nothing on it, to add peripherals to. */
export function installBareBoard(values: CoreValues): Hardware {
  return install(values, {
    coreOptions: {},
    flash: [span(0, 0)],
    ram: [],
    showsFlashAtZero: false,
    windows: [span(0, 2 ** 32)],
    sysTickCycles: values.machine.sysTick.referenceCycles,
    peripherals: [],
  }, new Catalogue([]));
}
