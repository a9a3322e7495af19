// Only a throw can stop JavaScript, and a loop may catch every one. Such a loop
// is instead given whatever might end it, on a core that is thrown away after.
import type { Machine } from "../../core/_machine.ts";
import type { Effect, Observer } from "../../core/_observer.ts";
import type { Access } from "../../core/memory/_access.ts";
import { mix } from "./_hash.ts";
import type { Source } from "./_sources.ts";

export const CATCH_ADVICE =
  "a loop in the scenario catches the exception with which explore ends a schedule. Take the try/catch out of the loop, or rethrow whatever the code did not throw itself.";

/** After this many steps with arrivals and ticks, loads get made-up values too. */
const HONEST_STEPS = 10_000;

export class Escape implements Observer {
  readonly #machine: Machine;
  readonly #sources: readonly Source[];
  #steps = 0;

  constructor(machine: Machine, sources: readonly Source[]) {
    this.#machine = machine;
    this.#sources = sources;
  }

  beforeStep(): void {
    if (++this.#steps % 16 !== 0 || this.#machine.handling) return;
    this.whileAsleep();
    this.#machine.dispatch();
  }

  whileAsleep(): boolean {
    const machine = this.#machine;
    machine.clock.pass(Math.min(machine.clock.cyclesToAlarm(), 2 ** 24));
    for (const { act, exception } of this.#sources) {
      if (act) machine.asHardware(act);
      if (exception) machine.pend(exception);
    }
    return machine.nvic.next(0) !== undefined;
  }

  accessed({ size }: Access, effect: Effect, address: number): void {
    if (effect !== "load" || this.#steps < HONEST_STEPS) return;
    const noise = mix(this.#steps, address);
    const value = noise >> (noise & 31);
    const area = this.#machine.memory.areaAt(address);
    if (area === undefined) return;
    if ("writablePage" in area) area.write(address, size, value);
    else area.read = () => value;
  }

  executed(): void {}

  entered(): void {}

  returned(): void {}

  handlerThrew(): void {}

  declareWait(): () => void {
    return () => this.beforeStep();
  }
}
