// Counts work in instructions, so that a scan stops at the same point on any machine.
import type { Listener, Rig } from "./_rig.ts";

/** What a peripheral's event costs, a jump over a wait, and going back to a saved point. */
const RING_WORK = 100;
const IDLE_WORK = 50;
const RESTORE_WORK = 300;

export class Meter implements Listener {
  readonly #rig: Rig;
  #extra: number;
  #rings = 0;
  #newAt = 0;
  #idleAt = 0;

  /** It goes on from the work that is `spent`. */
  constructor(rig: Rig, spent: number) {
    this.#rig = rig;
    this.#extra = spent - rig.tracker.instructions;
  }

  get work(): number {
    const { tracker, machine } = this.#rig;
    return tracker.instructions + this.#extra +
      RING_WORK * (machine.clock.rings - this.#rings);
  }

  /** The work since new code last ran, or the run began. */
  get quiet(): number {
    return this.work - this.#newAt;
  }

  /** The same, or since the code last waited. */
  get busy(): number {
    return this.work - Math.max(this.#newAt, this.#idleAt);
  }

  noteNewCode(): void {
    this.#newAt = this.work;
  }

  whileIdle(): void {
    this.#extra += IDLE_WORK;
    this.#idleAt = this.work;
  }

  /** Calls `restore`, which winds the clock's count back. */
  beginRun(restore: () => void): void {
    const { tracker, machine: { clock } } = this.#rig;
    const work = this.work + RESTORE_WORK;
    restore();
    this.#rings = clock.rings;
    this.#extra = work - tracker.instructions;
    this.noteNewCode();
  }
}
