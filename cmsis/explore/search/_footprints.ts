// What handlers and hardware touch, as a search learns it. A rule that skips a
// schedule relies on these, so each notes what it relied on.

/** The bits that are read and written, by word. */
class Touches {
  readonly read: Map<number, number> = new Map();
  readonly written: Map<number, number> = new Map();

  /** Returns whether that is new. */
  add(word: number, lanes: number, isWrite: boolean): boolean {
    const map = isWrite ? this.written : this.read;
    const known = map.get(word) ?? 0;
    if ((lanes & ~known) === 0) return false;
    map.set(word, known | lanes);
    return true;
  }

  conflictsWith(word: number, lanes: number, isWrite: boolean): boolean {
    const read = isWrite ? this.read.get(word) ?? 0 : 0;
    return (((this.written.get(word) ?? 0) | read) & lanes) !== 0;
  }
}

/**
 * What can happen from an arrival of one source until the routine that it has
 * preempted goes on, with all that nests in it or is chained to it.
 */
export class Footprint {
  readonly #touches = new Touches();
  /** The routine's own accesses that were taken to commute with all that. */
  readonly #reliedOn = new Touches();
  /** The routine always goes on where it was, with its registers intact. */
  #returns = true;
  #wasReliedOn = false;
  /**
   * The value that each register was first seen to keep. One that is spoilt can
   * look kept by luck, so only a second value proves it, and then it is undefined.
   */
  #kept: (number | undefined)[] | undefined = undefined;
  readonly #owner: Footprints;

  constructor(owner: Footprints) {
    this.#owner = owner;
  }

  learn(word: number, lanes: number, isWrite: boolean): void {
    if (!this.#touches.add(word, lanes, isWrite)) return;
    this.#owner.isStale ||= this.#reliedOn.conflictsWith(word, lanes, isWrite);
  }

  /** `accesses` holds word, lanes and 1 for a write, in turn. */
  commutesWith(accesses: readonly number[], length: number): boolean {
    if (!this.#returns) return false;
    for (let i = 0; i < length; i += 3) {
      if (
        this.#touches.conflictsWith(
          accesses[i],
          accesses[i + 1],
          accesses[i + 2] === 1,
        )
      ) {
        return false;
      }
    }
    for (let i = 0; i < length; i += 3) {
      this.#reliedOn.add(accesses[i], accesses[i + 1], accesses[i + 2] === 1);
    }
    return this.#wasReliedOn = true;
  }

  /** Whether these values of the routine's registers are known to survive. */
  keeps(registers: ArrayLike<number>): boolean {
    return this.#kept?.every((it, i) =>
      it === undefined || it === registers[i]
    ) ?? true;
  }

  noteKept(registers: ArrayLike<number>): void {
    this.#owner.isStale ||= this.#kept === undefined && this.#wasReliedOn;
    const kept = this.#kept ??= Array.from(registers);
    kept.forEach((it, i) => it !== registers[i] && (kept[i] = undefined));
  }

  noteRedirection(): void {
    this.#owner.isStale ||= this.#returns && this.#wasReliedOn;
    this.#returns = false;
  }
}

export class Footprints {
  /** Something was skipped for a reason that has since proved wrong. */
  isStale = false;
  readonly #byRoutine = new Map<number | undefined, Footprint[]>();
  #hasNoNvicEffects = true;
  #assumedNoNvicEffects = false;

  /** `irq` is undefined for `main`. */
  of(irq: number | undefined, source: number): Footprint {
    let bySource = this.#byRoutine.get(irq);
    if (bySource === undefined) this.#byRoutine.set(irq, bySource = []);
    return bySource[source] ??= new Footprint(this);
  }

  /**
   * Whether no handler looks at the NVIC or changes it, or returns with an
   * exception pending or the masks changed.
   */
  assumeNoNvicEffects(): boolean {
    this.#assumedNoNvicEffects ||= this.#hasNoNvicEffects;
    return this.#hasNoNvicEffects;
  }

  noteNvicEffect(): void {
    this.isStale ||= this.#hasNoNvicEffects && this.#assumedNoNvicEffects;
    this.#hasNoNvicEffects = false;
  }
}
