// Writes down what the hardware does, so that any point of a run can be replayed.
import type { Effect } from "../../core/_observer.ts";
import type { Restore } from "../../core/_saving.ts";
import { type Access, lanesOf } from "../../core/memory/_access.ts";
import { isPeripheralSpace } from "../../core/memory/_fallback.ts";
import type { Listener, Rig } from "../run/_rig.ts";
import { type Action, type Entry, factsThrough } from "./_tape.ts";

/** A list that is never changed, so that saved points share it. */
export interface Recorded {
  readonly entry: Entry;
  readonly before: Recorded | undefined;
}

export function entriesIn(last: Recorded | undefined): Entry[] {
  const entries: Entry[] = [];
  for (let it = last; it; it = it.before) entries.push(it.entry);
  // What a read gave is written down after what it set off.
  return entries.reverse().sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

export class Recorder implements Listener {
  last: Recorded | undefined = undefined;
  readonly #rig: Rig;
  /** Only changes are written down. Forgetting these costs an entry each, and no more. */
  readonly #registers = new Map<number, number>();
  readonly #answers = new Map<number, number | null>();

  constructor(rig: Rig) {
    const { machine, hardware } = this.#rig = rig;
    machine.onLine = (irq, isHigh) => this.note(["line", irq, +isHigh]);
    machine.chipFacts = factsThrough((question, ask) => {
      const answer = ask(hardware);
      if (this.#answers.get(question) !== answer) {
        this.#answers.set(question, answer);
        this.#noteBeforeStep(["answer", question, answer]);
      }
      return answer;
    });
  }

  note(action: Action, phase: number = this.#rig.phase): void {
    const entry: Entry = [this.#rig.machine.clock.now, phase, ...action];
    this.last = { entry, before: this.last };
  }

  accessed(
    { size }: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    const isRegister = effect === "load" && isPeripheralSpace(address) &&
      !this.#rig.machine.memory.areaAt(address);
    if (!isRegister) return;
    const [word, lanes] = [address - address % 4, lanesOf(address, size)];
    const known = this.#registers.get(word);
    const bits = (known ?? 0) & ~lanes | value << (address << 3) & lanes;
    if (bits === known) return;
    this.#registers.set(word, bits);
    this.#noteBeforeStep(["register", word, bits]);
  }

  touchedByHardware(word: number, lanes: number, isWrite: boolean): void {
    const value = this.#rig.machine.memory.regionAt(word)!.peek(word) & lanes;
    this.note(isWrite ? ["write", word, lanes, value] : ["read", word, lanes]);
  }

  save(): Restore {
    const { last } = this;
    return () => {
      this.last = last;
      this.#registers.clear();
      this.#answers.clear();
    };
  }

  #noteBeforeStep(action: Action): void {
    this.note(action, Math.max(this.#rig.phase - 1, 0));
  }
}
