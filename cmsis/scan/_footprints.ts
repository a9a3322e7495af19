// Who touches which word, and who runs because of what, in all runs of a scan together.
import { type Context, handlerContext } from "../core/_context.ts";
import type { Span } from "../core/memory/_objects.ts";

/** Sets of contexts, by `id`. */
export class WordUse {
  readonly readers: Set<number> = new Set();
  readonly writers: Set<number> = new Set();
  /** Those that have touched it while an interrupt could come, and by no exclusive access. */
  readonly exposed: Set<number> = new Set();
  hasExclusives = false;
  /** Set once it is shared. Null on a stack and for a register. */
  variable: string | null | undefined = undefined;
  /**
   * The runs of handlers that led to touching it from a new place, as `runKey` gives them.
   * The thousandth tick may matter where the others do not.
   */
  rareRuns: Set<number> | undefined = undefined;

  get isShared(): boolean {
    const { readers, writers } = this;
    return writers.size > 1 ||
      (writers.size === 1 &&
        readers.size > +readers.has(writers.values().next().value!));
  }
}

/** What a cause has been seen to lead to. */
export interface Consequences {
  readonly irqs: Set<number>;
  /** The handlers, the tasks that they woke, and the hardware. */
  readonly contexts: Set<number>;
}

export interface StackUse extends Span {
  readonly name: string;
  lowest: number;
}

/** Stands for the `count`th run of an interrupt's handler in a drive. */
export function runKey(drive: number, irq: number, count: number): number {
  return (count * 512 + irq + 16) * 4 + drive;
}

export class Footprints {
  readonly words: Map<number, WordUse> = new Map();
  readonly contexts: Map<number, Context & { name: string }> = new Map();
  /** By name. */
  readonly stacks: Map<string, StackUse> = new Map();
  /** By interrupt: how often its handler ran, and who else ran before the preempted thread went on. */
  readonly runs: Map<number, number> = new Map();
  readonly wakes: Map<number, Set<number>> = new Map();
  /** The contexts that have written anything. */
  readonly workers: Set<number> = new Set();
  readonly #consequences = new Map<string, Consequences>();
  readonly #news = new Set<string>();

  /** It grows with each thing learnt that could show new places to preempt. */
  get version(): number {
    return this.#news.size;
  }

  noteNews(what: string): void {
    this.#news.add(what);
  }

  useOf(word: number): WordUse {
    let use = this.words.get(word);
    if (use === undefined) this.words.set(word, use = new WordUse());
    return use;
  }

  consequencesOf(cause: string): Consequences {
    if (!this.#consequences.has(cause)) {
      this.#consequences.set(cause, { irqs: new Set(), contexts: new Set() });
    }
    return this.#consequences.get(cause)!;
  }

  /** The cause brings this interrupt, and so its handler. */
  noteRaises(cause: string, irq: number): void {
    const { irqs, contexts } = this.consequencesOf(cause);
    irqs.add(irq);
    contexts.add(handlerContext(irq).id);
  }

  /** Whether the cause leads some other context to an access that does not commute with this one. */
  conflicts(
    cause: string,
    use: WordUse,
    by: number,
    isWrite: boolean,
  ): boolean {
    const { irqs, contexts } = this.consequencesOf(cause);
    const isLedTo = (id: number) =>
      id !== by &&
      (contexts.has(id) ||
        [...irqs].some((irq) => this.wakes.get(irq)?.has(id)));
    return [...use.writers, ...isWrite ? use.readers : []].some(isLedTo);
  }
}
