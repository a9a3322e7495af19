// Does to a rig what a tape says that the hardware did. The chip gives only its memories.
import { ecb_ctz32, ecb_popcount32 } from "../../../ecb/count.ts";
import type { Restore } from "../../core/_saving.ts";
import { isPeripheralSpace } from "../../core/memory/_fallback.ts";
import type { Device } from "../../core/memory/_memory.ts";
import type { Alarm } from "../../core/time/_clock.ts";
import { Halt, OVER } from "../run/_endings.ts";
import type { Listener, Rig } from "../run/_rig.ts";
import { type Action, factsThrough, type Tape } from "./_tape.ts";

/** The timeline and the rules start this many cycles before the first thing that matters. */
const LEAD_CYCLES = 400;

export class Player implements Listener {
  onArrival: (name: string, preempts: boolean) => void = () => {};
  onEnd: () => void = () => {};
  readonly #rig: Rig;
  readonly #tape: Tape;
  #registers = new Map<number, number>();
  #answers = new Map<number, number | null>();
  #next = 0;
  readonly #alarm: Alarm = {
    identity: [],
    isUsers: false,
    ring: () => this.#play(false),
  };

  constructor(rig: Rig, tape: Tape) {
    const { machine, hardware } = this.#rig = rig;
    this.#tape = tape;
    const registers: Device = {
      start: 0,
      end: 2 ** 32,
      name: undefined,
      type: undefined,
      read: (address) =>
        (this.#registers.get(address - address % 4) ?? 0) >>> (address << 3),
      write() {},
    };
    machine.chip = {
      deviceAt: (at) =>
        isPeripheralSpace(at) ? registers : hardware.deviceAt(at),
      flashAt: (at) => hardware.flashAt(at) && registers,
      nameAt: (at) => tape.names?.[at - at % 4] ?? hardware.nameAt(at),
      isSteadyAt: () => true,
      reset() {},
    };
    machine.chipFacts = factsThrough((it) => this.#answers.get(it) ?? null);
    rig.isSteadyAt = isPeripheralSpace;
  }

  get startOfInterest(): number {
    return this.#tape.from - LEAD_CYCLES;
  }

  start(): void {
    this.#play(false);
  }

  beforeStep(): void {
    this.#play(true);
  }

  accessed(): void {
    this.#play(false);
  }

  executed(): void {
    this.#play(false);
  }

  whileIdle(): boolean {
    const next = this.#next;
    this.#play(false);
    return next !== this.#next;
  }

  save(): Restore {
    const next = this.#next;
    const [registers, answers] = [[...this.#registers], [...this.#answers]];
    return () => {
      this.#next = next;
      [this.#registers, this.#answers] = [new Map(registers), new Map(answers)];
    };
  }

  /** Does all that is due. */
  #play(isBeforeStep: boolean): void {
    const { entries, until, rule, timeout } = this.#tape;
    const { clock } = this.#rig.machine;
    for (;;) {
      const [cycle = Infinity, phase, ...action] = entries[this.#next] ?? [];
      if (clock.now > until) {
        this.onEnd();
        throw timeout ? new Halt(rule, ...timeout) : OVER;
      }
      if (cycle > clock.now) {
        // No jump over an idle loop may pass it, or the rules would miss the loop's reads.
        const start = this.startOfInterest > clock.now
          ? this.startOfInterest
          : Infinity;
        return clock.set(
          this.#alarm,
          Math.min(cycle, start, until + 1) - clock.now,
        );
      }
      const waits = phase > this.#rig.phase ||
        (action[0] === "stall" && !isBeforeStep);
      // Should the step never come, the next cycle makes up for it.
      if (cycle === clock.now && waits) return clock.set(this.#alarm, 1);
      this.#next++;
      if (action[0] !== "stall") this.#perform(action as Action);
      else if (isBeforeStep) this.#play(false), clock.pass(action[1]);
    }
  }

  #perform(action: Action): void {
    const { machine, processor } = this.#rig;
    switch (action[0]) {
      case "register":
        return void this.#registers.set(action[1], action[2]);
      case "answer":
        return void this.#answers.set(action[1], action[2]);
      case "line":
        return machine.driveLine(action[1], action[2] !== 0);
      case "pend":
        return machine.pendIrq(action[1]);
      case "tick":
        return machine.sysTick.count(machine.sysTick.cyclesToAlarm());
      case "arrives":
        return this.onArrival(action[1], action[2] !== 0);
      case "read":
      case "write": {
        const [, word, lanes, value] = action;
        const [shift, size] = [ecb_ctz32(lanes), ecb_popcount32(lanes) / 8];
        const region = machine.memory.regionAt(word)!;
        machine.asHardware(() =>
          value === undefined
            ? region.read(word + shift / 8, size)
            : region.write(word + shift / 8, size, value >>> shift)
        );
        if (region.readOnly) processor.forgetPages();
      }
    }
  }
}
