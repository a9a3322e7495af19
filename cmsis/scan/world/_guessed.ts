// Interrupts that no description covers: their guessed causes, and what their handlers read.
import { ecb_popcount32 } from "../../../ecb/count.ts";
import { hex } from "../../core/_faults.ts";
import type { Effect } from "../../core/_observer.ts";
import { type Restore, saveFields } from "../../core/_saving.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { Access } from "../../core/memory/_access.ts";
import { fallbackOf, isPeripheralSpace } from "../../core/memory/_fallback.ts";
import type { Recorder } from "../replay/_recorder.ts";
import { hasDefaultHandler, interruptName } from "../run/_names.ts";
import type { Listener, Rig } from "../run/_rig.ts";
import { blockOf, type Cause } from "./_cause.ts";

/** A write with this many ones clears flags, as `SR = ~TC` does, and sets nothing up. */
const ONES_THAT_CLEAR = 24;
/** A handler that reads at one place more often than this is waiting. */
const READS_BEFORE_WAITING = 3;
/** What happens this few steps after reading a register with no description may rest on that. */
const STEPS_AFTER_GUESS = 200;

export type Flag = readonly [word: number, value: number];

/** An interrupt together with the flags that its handler is to see. */
export interface GuessedCause {
  readonly name: string;
  readonly irq: number;
  readonly flags: readonly Flag[];
  /** The bits that were set up each time that it came at idle and did no harm. Undefined if it never did. */
  control: ReadonlyMap<number, number> | undefined;
  /** It has ended a drive, so later drives do without it. */
  isSpent: boolean;
}

export interface GuessedInterrupt {
  readonly causes: GuessedCause[];
  /** The instructions that those lead its handler to. */
  readonly reached: Set<number>;
  /** Those of the registers that its handler touches. */
  readonly blocks: Set<number>;
}

/** What a scan has learnt of them so far. */
export class Guesses {
  readonly interrupts: Map<number, GuessedInterrupt> = new Map();
  /** The registers with no description that the thread has set up. They are never guessed. */
  readonly configured: Set<number> = new Set();

  get causes(): GuessedCause[] {
    return [...this.interrupts.values()].flatMap(({ causes }) => causes);
  }
}

/** One run of a guessed handler. It is replaced, never changed. */
interface Arrival {
  readonly cause: GuessedCause;
  /** The flags that it has not cleared yet. */
  readonly flags: readonly Flag[];
  /** The places at which it has read such a register, once for each time. */
  readonly sites: readonly number[];
}

/** Its public fields are replaced, never changed, so that saving it is cheap. */
export class Guessed implements Listener {
  arrivals: ReadonlyMap<number, Arrival> = new Map();
  /** The causes that have come in this run. */
  came: readonly GuessedCause[] = [];
  latest: GuessedCause | undefined = undefined;
  /** The interrupts that this run has enabled, whether or not they still are. */
  enabled: readonly number[] = [];
  /** The last register with no description that any other code read, and the step. */
  lastRead: readonly [word: number, step: number, ipsr: number] | undefined =
    undefined;
  onRead: ((word: number) => void) | undefined = undefined;
  readonly #rig: Rig;
  readonly #recorder: Recorder;
  readonly #guesses: Guesses;
  readonly #described: ReadonlySet<number>;

  constructor(rig: Rig, recorder: Recorder, guesses: Guesses) {
    this.#rig = rig;
    this.#recorder = recorder;
    this.#guesses = guesses;
    this.#described = new Set(
      rig.hardware.addresses.catalogue.descriptions.flatMap(({ lines = [] }) =>
        lines.map(({ irq }) => irq)
      ),
    );
    rig.core.onUnmodelledRead = (word, value) => this.#read(word, value);
  }

  isDescribed(irq: number): boolean {
    return irq < 0 || this.#described.has(irq);
  }

  /** The register of `lastRead`, unless that is long ago, or the failure is in a handler that did not read it. */
  get justRead(): number | undefined {
    const [word, step = -Infinity, ipsr] = this.lastRead ?? [];
    const { steps, failedIn = ipsr } = this.#rig;
    return steps - step <= STEPS_AFTER_GUESS && failedIn === ipsr
      ? word
      : undefined;
  }

  /** Those that are enabled now, and have a handler of their own. */
  get candidates(): number[] {
    const rig = this.#rig;
    return this.enabled.filter((irq) =>
      !this.isDescribed(irq) && rig.machine.nvic.exception(irq).enabled &&
      !hasDefaultHandler(rig, irq)
    );
  }

  /** With `doubtful`, also those that have never come without harm. */
  armed(doubtful: boolean): Cause[] {
    const { nvic } = this.#rig.machine;
    return this.enabled.flatMap((irq) => {
      const { pending, active } = nvic.exception(irq);
      const known = this.#guesses.interrupts.get(irq);
      if (pending || active || known === undefined) return [];
      return known.causes.filter(({ control, isSpent }) =>
        control === undefined || isSpent
          ? doubtful
          : [...control].every(([word, bits]) =>
            (bits & ~this.peek(word)) === 0
          )
      ).map((cause): Cause => ({
        name: cause.name,
        kind: "guess",
        irq,
        concerns: (word) => known.blocks.has(blockOf(word)),
        happen: () => this.raise(cause),
      }));
    });
  }

  causeWith(irq: number, flags: readonly Flag[]): GuessedCause {
    const values = flags.map(([word, value]) =>
      `${this.registerName(word)} = 0x${value.toString(16)}`
    );
    const name = interruptName(this.#rig, irq) +
      (values.length > 0 ? ` (${values.join(", ")})` : "");
    return { name, irq, flags, control: undefined, isSpent: false };
  }

  registerName(word: number): string {
    return fallbackOf(this.#rig.machine).nameAt(word) ?? hex(word);
  }

  raise(cause: GuessedCause): void {
    const { irq, flags } = cause;
    this.arrivals = new Map(this.arrivals).set(irq, {
      cause,
      flags,
      sites: [],
    });
    if (!this.came.includes(cause)) this.came = [...this.came, cause];
    this.latest = cause;
    this.#recorder.note(["pend", irq]);
    this.#rig.machine.pendIrq(irq);
  }

  /** What a register with no description holds. */
  peek(word: number): number {
    return fallbackOf(this.#rig.machine).peek(word);
  }

  isUndescribed(address: number): boolean {
    const { hardware, machine } = this.#rig;
    return isPeripheralSpace(address) && !machine.memory.areaAt(address) &&
      hardware.baseOf(address) === undefined;
  }

  accessed(
    _access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    if (effect !== "store" || address >>> 30 === 0) return;
    const { nvic, handling } = this.#rig.machine;
    const word = address - address % 4;
    if (!this.isUndescribed(word)) {
      for (const { irq, enabled } of nvic.exceptions) {
        if (irq >= 0 && enabled && !this.enabled.includes(irq)) {
          this.enabled = [...this.enabled, irq];
        }
      }
    } else if (handling === undefined) {
      const ones = ecb_popcount32(value);
      if (ones > 0 && ones < ONES_THAT_CLEAR) {
        this.#guesses.configured.add(word);
      }
    } else {
      this.#guesses.interrupts.get(handling.irq)?.blocks.add(blockOf(word));
      this.#change(handling.irq, ({ flags }) => ({
        flags: flags.filter(([at]) => at !== word),
      }));
    }
  }

  returned({ irq }: Exception): void {
    this.#change(irq, () => ({ flags: [], sites: [] }));
  }

  wasReset(): void {
    this.enabled = [];
  }

  save(): Restore {
    return saveFields(this);
  }

  #change(irq: number, change: (arrival: Arrival) => Partial<Arrival>): void {
    const arrival = this.arrivals.get(irq);
    if (arrival === undefined) return;
    this.arrivals = new Map(this.arrivals).set(irq, {
      ...arrival,
      ...change(arrival),
    });
  }

  /** Undefined leaves it to the core, which tries values in a loop that waits. */
  #read(word: number, stored: number): number | undefined {
    const { machine: { handling, ipsr }, processor, steps } = this.#rig;
    const arrival = handling && this.arrivals.get(handling.irq);
    if (!arrival) return void (this.lastRead = [word, steps, ipsr]);
    const site = processor.siteHash();
    const reads = arrival.sites.filter((it) => it === site).length;
    if (reads >= READS_BEFORE_WAITING) return;
    this.#change(handling.irq, ({ sites }) => ({ sites: [...sites, site] }));
    this.#guesses.interrupts.get(handling.irq)?.blocks.add(blockOf(word));
    if (this.#guesses.configured.has(word)) return stored;
    this.onRead?.(word);
    // A second read at one place is a loop that drains the flag.
    return reads > 0 ? 0 : arrival.flags.find(([at]) => at === word)?.[1] ?? 0;
  }
}
