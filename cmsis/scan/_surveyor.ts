// Fills the footprints in as a rig runs.
import { type Context, HARDWARE } from "../core/_context.ts";
import type { Effect } from "../core/_observer.ts";
import { type Restore, saveFields } from "../core/_saving.ts";
import { SYSTICK } from "../core/exceptions/_irq.ts";
import type { Exception } from "../core/exceptions/_priorities.ts";
import type { Access } from "../core/memory/_access.ts";
import { displayAddress } from "../core/memory/_bus.ts";
import type { Span } from "../core/memory/_objects.ts";
import { hashOf } from "../rules/_ledger.ts";
import { withoutIndices } from "../rules/_targets.ts";
import {
  type Footprints,
  runKey,
  type StackUse,
  type WordUse,
} from "./_footprints.ts";
import type { Judge } from "./run/_judge.ts";
import { contextName } from "./run/_names.ts";
import type { Listener, Rig } from "./run/_rig.ts";

/** What the last interrupts have set going, until the thread that they preempted goes on. */
interface Episode {
  /** By interrupt: which run of its handler that was. */
  readonly runs: ReadonlyMap<number, number>;
  readonly thread: number;
}

/** Its public fields are replaced, never changed, so that saving it is cheap. */
export class Surveyor implements Listener {
  episode: Episode | undefined = undefined;
  /** The drive under way. Undefined in a trial. */
  drive: number | undefined = undefined;
  /** The cause whose consequences are being seen, and the context that it preempts. */
  trial: readonly [cause: string, preempted: number] | undefined = undefined;
  readonly #rig: Rig;
  readonly #judge: Judge;
  readonly #footprints: Footprints;
  /** These two are of the drive under way. */
  readonly #counts = new Map<number, number>();
  readonly #sites = new Set<number>();
  #context: Context | undefined = undefined;
  #stack: StackUse | undefined = undefined;
  #span: Span | undefined = undefined;

  constructor(rig: Rig, judge: Judge, footprints: Footprints) {
    this.#rig = rig;
    this.#judge = judge;
    this.#footprints = footprints;
    footprints.contexts.set(HARDWARE.id, { ...HARDWARE, name: "DMA" });
  }

  /** The stack that the code runs on. */
  get stack(): StackUse {
    return this.#stack!;
  }

  beginDrive(drive: number): void {
    this.drive = drive;
    this.#counts.clear();
    this.#sites.clear();
  }

  /**
   * The one of `runs` that this interrupt's handler is about to make in the drive, or 0. The
   * next but one counts too, since the next may only give another task its time slice.
   */
  comingRunOf(irq: number, runs: ReadonlySet<number>): number {
    const next = runKey(this.drive!, irq, (this.#counts.get(irq) ?? 0) + 1);
    const after = runKey(this.drive!, irq, (this.#counts.get(irq) ?? 0) + 2);
    return runs.has(next) ? next : runs.has(after) ? -after : 0;
  }

  atStep(): void {
    const { machine: { thread, handling }, processor: { sp } } = this.#rig;
    if (handling === undefined && thread !== this.#context) this.#noteContext();
    const { start = Infinity, end = 0 } = thread.stack ?? {};
    const isTasks = thread.stack &&
      (handling === undefined || (sp >= start && sp <= end));
    const span = isTasks ? thread.stack! : this.#rig.processor.mainStack;
    if (span !== this.#span) {
      this.#noteStack(span, isTasks ? thread.name : undefined);
    }
    // While a kernel switches tasks, the SP lies in neither's stack.
    if (sp < this.stack.lowest && sp >= span.start) this.stack.lowest = sp;
  }

  accessed({ exclusive }: Access, effect: Effect, address: number): void {
    if (effect === "control" || !this.#judge.hasCompany) return;
    const { machine: { nvic }, processor } = this.#rig;
    const { id } = this.#context!;
    const word = address - address % 4;
    const use = this.#note(word, id, effect === "store");
    if (exclusive) use.hasExclusives = true;
    else if (nvic.isOpen && !use.exposed.has(id)) use.exposed.add(id);
    const { drive, episode } = this;
    if (drive === undefined || episode === undefined) return;
    const site = hashOf(processor.pc, id);
    if (this.#sites.has(site)) return;
    this.#sites.add(site);
    for (const [irq, run] of episode.runs) {
      (use.rareRuns ??= new Set()).add(runKey(drive, irq, run));
    }
  }

  touchedByHardware(word: number, _lanes: number, isWrite: boolean): void {
    this.#note(word, HARDWARE.id, isWrite);
    if (this.trial) this.#noteConsequence(HARDWARE.id);
  }

  entered({ irq }: Exception): void {
    const { runs } = this.#footprints;
    runs.set(irq, (runs.get(irq) ?? 0) + 1);
    if (irq >= SYSTICK) {
      const run = (this.#counts.get(irq) ?? 0) + 1;
      if (this.drive !== undefined) this.#counts.set(irq, run);
      this.episode = {
        runs: new Map(this.episode?.runs).set(irq, run),
        thread: this.episode?.thread ?? this.#rig.machine.thread.id,
      };
    }
    this.#noteContext();
  }

  returned(): void {
    this.#noteContext();
  }

  /** Whatever runs after a wait is not the last interrupt's doing. */
  whileIdle(): void {
    if (!this.#rig.machine.handling) this.episode = this.trial = undefined;
  }

  save(): Restore {
    const restore = saveFields(this);
    return () => {
      restore();
      this.drive = this.episode = this.trial = undefined;
      this.#noteContext();
    };
  }

  #noteContext(): void {
    const rig = this.#rig;
    const { machine: { context }, tracker } = rig;
    const { contexts, wakes } = this.#footprints;
    const { id } = this.#context = context;
    tracker.switchTo(id);
    if (!contexts.has(id)) {
      contexts.set(id, { ...context, name: contextName(rig, context) });
    }
    const isBack = rig.machine.nvic.next() === undefined;
    if (id === this.episode?.thread && isBack) this.episode = undefined;
    if (id === this.trial?.[1] && isBack) this.trial = undefined;
    if (this.trial && id !== this.trial[1]) this.#noteConsequence(id);
    const { episode } = this;
    if (episode === undefined || id === episode.thread) return;
    // A handler that it preempted was not woken by it.
    if (context.kind === "handler" && context.irq! >= SYSTICK) return;
    for (const irq of episode.runs.keys()) {
      if (!wakes.has(irq)) wakes.set(irq, new Set());
      if (wakes.get(irq)!.has(id)) continue;
      wakes.get(irq)!.add(id);
      this.#footprints.noteNews(`${irq} wakes ${id}`);
    }
  }

  #noteStack(span: Span, owner: string | undefined): void {
    const { stacks } = this.#footprints;
    const { start, end } = this.#span = span;
    const name = owner ? `the stack of ${owner}` : "the main stack";
    if (!stacks.has(name)) stacks.set(name, { name, start, end, lowest: end });
    this.#stack = stacks.get(name);
  }

  #noteConsequence(id: number): void {
    const { contexts } = this.#footprints.consequencesOf(this.trial![0]);
    if (contexts.has(id)) return;
    contexts.add(id);
    this.#footprints.noteNews(`${this.trial![0]} leads to ${id}`);
  }

  #note(word: number, id: number, isWrite: boolean): WordUse {
    const footprints = this.#footprints;
    const use = footprints.useOf(word);
    const users = isWrite ? use.writers : use.readers;
    if (users.has(id)) return use;
    users.add(id);
    if (isWrite) footprints.workers.add(id);
    if (!use.isShared) return use;
    const { machine, processor } = this.#rig;
    const name = withoutIndices(displayAddress(machine, word));
    use.variable ??=
      machine.memory.regionAt(word) && !processor.isInStack(word) && name !== ""
        ? name
        : null;
    footprints.noteNews(`${id} ${isWrite} ${name || processor.pc}`);
    return use;
  }
}
