import type { Machine } from "../_machine.ts";
import { hex } from "../_faults.ts";
import { describeAddress } from "./_bus.ts";

/** Remembers the register that was read last, so that a hang can name it. */
export class LastPoll {
  #address = -1;
  #at = 0;
  /** Between the last two reads, if they were of the same register. */
  #period = -1;

  /** `now` counts steps or instructions. */
  note(address: number, now: number): void {
    this.#period = address === this.#address ? now - this.#at : -1;
    this.#address = address;
    this.#at = now;
  }

  /** A clause for a message, or nothing if the code has moved on. */
  describe(machine: Machine, now: number): string {
    const address = this.#address;
    const isPolled = now - this.#at <= this.#period &&
      !machine.memory.regionAt(address);
    if (!isPolled) return "";
    const name = describeAddress(machine, address);
    return `; it polls the register ${
      name === hex(address) ? `at ${name}` : `${name} (${hex(address)})`
    }`;
  }
}
