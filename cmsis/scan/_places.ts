// Finds the places in a run at which a cause can matter, and saves the run there.
import { HARDWARE } from "../core/_context.ts";
import type { Effect } from "../core/_observer.ts";
import type { Restore } from "../core/_saving.ts";
import type { Exception } from "../core/exceptions/_priorities.ts";
import type { Access } from "../core/memory/_access.ts";
import { hashOf } from "../rules/_ledger.ts";
import type { Footprints, WordUse } from "./_footprints.ts";
import type { Surveyor } from "./_surveyor.ts";
import type { Judge } from "./run/_judge.ts";
import type { Listener, Rig } from "./run/_rig.ts";
import type { Cause } from "./world/_cause.ts";
import type { Outside } from "./world/_outside.ts";

/** A place is tried at its first visits, and then at a few in which it moves another value. */
const FIRST_VISITS = 2;
const MAX_VISITS = 4;
/** The words that count apart at one instruction. The rest are more of the same array. */
const WORDS_AT_SITE = 4;
const [WFE, WFI] = [0xbf20, 0xbf30];
const NVIC_ISER = 0xe000e100;

/** A saved point. */
export interface Point {
  readonly restore: Restore;
  /** The instruction there has had its cycle, and starts again. */
  readonly isAtStep: boolean;
}

/** One preemption to try. */
export interface Trial extends Point {
  readonly cause: Cause;
  /** How many preemptions its run has, this one included. */
  readonly depth: number;
  readonly isAtIdle: boolean;
  /** The word that was touched just before. */
  readonly word: number | undefined;
}

/** What has been tried, by place and cause, as the values that were moved there. */
export type Tried = Map<number, number[]>;

interface Touched {
  readonly by: number;
  readonly site: number;
  readonly word: number;
  readonly value: number;
  readonly isWrite: boolean;
  readonly use: WordUse;
  readonly concerns: number;
}

/** Notes a visit, and says whether it is one to try. */
function admits(tried: Tried, key: number, value: number): boolean {
  const values = tried.get(key);
  if (values === undefined) return tried.set(key, [value]), true;
  const isNew = values.length < FIRST_VISITS ||
    (values.length < MAX_VISITS && !values.includes(value));
  if (isNew) values.push(value);
  return isNew;
}

function hashOfName(name: string): number {
  let hash = 0;
  for (let i = 0; i < name.length; i++) hash = hashOf(hash, name.charCodeAt(i));
  return hash;
}

export interface Parts {
  readonly rig: Rig;
  readonly judge: Judge;
  readonly surveyor: Surveyor;
  readonly outside: Outside;
}

export class Places implements Listener {
  /** The trial under way. Undefined in a drive. */
  trial: Trial | undefined = undefined;
  /** With `"idle"`, it tries causes only where the code waits, to see what they lead to. */
  wants: "all" | "idle" | "none" = "all";
  /** Hears of each point at which the code waits in a new way. */
  onIdle: (save: () => Point) => void = () => {};
  readonly #parts: Parts;
  readonly #footprints: Footprints;
  readonly #tried: Tried;
  readonly #add: (trial: Trial) => void;
  /** Spares working the causes out where nothing has changed. */
  readonly #visited: Tried = new Map();
  readonly #wordsAt = new Map<number, number[]>();
  /** The last step of each active context, the running one's last. */
  #touched: (Touched | undefined)[] = [];
  /** The causes that matter to code which holds their interrupts back, each with one of those. */
  readonly #deferred = new Map<string, Exception>();

  constructor(
    parts: Parts,
    footprints: Footprints,
    tried: Tried,
    add: (trial: Trial) => void,
  ) {
    this.#parts = parts;
    this.#footprints = footprints;
    this.#tried = tried;
    this.#add = add;
  }

  accessed(
    _access: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    const { rig: { machine, processor }, judge } = this.#parts;
    if (this.wants !== "all" || effect === "control") return;
    const word = address - address % 4;
    const use = this.#footprints.words.get(word);
    if (use === undefined || !(word >>> 30 !== 0 || use.isShared)) return;
    this.#touched[processor.executor.activeHandlers] = {
      by: machine.ipsr || machine.thread.id,
      site: hashOf(processor.pc, processor.sp),
      word,
      value,
      isWrite: effect === "store",
      use,
      concerns: judge.concerns,
    };
  }

  entered(): void {
    this.#touched.length = this.#parts.rig.processor.executor.activeHandlers +
      1;
  }

  atStep(): void {
    const { rig: { machine, processor, program }, outside, surveyor, judge } =
      this.#parts;
    if (this.wants === "none" || !processor.canSave) return;
    const level = processor.executor.activeHandlers;
    const touched = this.#touched[level];
    const { pc, sp } = processor;
    this.#touched[level] = undefined;
    if (touched?.by === (machine.ipsr || machine.thread.id)) {
      this.#afterAccess(touched);
    }
    if (this.#deferred.size > 0) this.#afterUnmasking();
    const code = program.controlFlow.halfwordAt(pc);
    if (code === WFI || code === WFE) {
      this.#anywhere(hashOf(pc, sp), true, true);
    } else if (outside.isIdle) this.#anywhere(0, true, true);
    if (this.wants !== "all") return;
    if (sp === surveyor.stack.lowest) this.#anywhere(sp, false, true);
    if (judge.takeExposure()) this.#anywhere(hashOf(pc, sp), false, true);
  }

  /** A loop may have no step in it. */
  whileIdle(how: string): void {
    const isAwake = how !== "sleeps" && this.wants !== "none";
    if (isAwake && this.#parts.rig.processor.canSave) {
      this.#anywhere(0, true, false);
    }
  }

  save(): Restore {
    return () => {
      this.#touched = [];
      this.#deferred.clear();
    };
  }

  /** It changes when the causes that are armed may have. */
  get #arming(): number {
    const { rig: { machine: { clock, nvic } }, outside } = this.#parts;
    let hash = outside.fresh.length;
    for (const { alarm: { identity } } of clock.settings) {
      hash = hash + hashOf(identity[0], identity[1]) | 0;
    }
    for (const { irq, enabled } of nvic.exceptions) {
      if (enabled) hash = Math.imul(hash, 31) + irq + 17 | 0;
    }
    return hash;
  }

  /** Any cause can matter before a sleep, at idle, at a stack's deepest, and where a rule says so. */
  #anywhere(site: number, isAtIdle: boolean, isAtStep: boolean): void {
    const { rig, outside } = this.#parts;
    if (this.trial !== undefined) return;
    // Waits differ by the code that has run before them.
    const stage = isAtIdle ? outside.newAt : 0;
    const key = hashOf(
      site,
      rig.machine.ipsr,
      this.#footprints.version * +isAtIdle,
    );
    if (!admits(this.#visited, hashOf(key, this.#arming, stage), 0)) return;
    const save = this.#saver(isAtStep);
    if (isAtIdle) this.onIdle(save);
    for (const cause of outside.armed(isAtIdle)) {
      const place = hashOf(site, rig.machine.ipsr, hashOfName(cause.name));
      if (!admits(this.#tried, place, rig.processor.pc)) continue;
      this.#add({ ...save(), cause, depth: 1, isAtIdle, word: undefined });
    }
  }

  #afterAccess(touched: Touched): void {
    const { outside, surveyor, rig } = this.#parts;
    const { word, value, use, concerns } = touched;
    const { trial } = this;
    // After one preemption, a second at the same word is another place than it is alone.
    const pairing = trial?.word === word ? hashOfName(trial.cause.name) : 0;
    const site = hashOf(
      touched.site,
      this.#indexAt(touched),
      concerns,
      pairing,
    );
    const rareRuns = trial ? undefined : use.rareRuns;
    const rareRunOf = (irq: number) => surveyor.comingRunOf(irq, rareRuns!);
    let rare = 0;
    for (const { irq } of rareRuns ? rig.machine.nvic.exceptions : []) {
      rare += rareRunOf(irq);
    }
    if (!admits(this.#visited, hashOf(site, this.#arming, rare), value)) return;
    const save = this.#saver(true);
    for (const cause of outside.armed(false)) {
      if (!this.#matters(cause, touched)) continue;
      const { irqs, contexts } = this.#footprints.consequencesOf(cause.name);
      const { nvic } = rig.machine;
      const raised = [...irqs].map((irq) => nvic.exception(irq));
      const isHeldBack = word >>> 30 === 0 && !contexts.has(HARDWARE.id) &&
        raised.length > 0 && !rare && !raised.some((it) =>
          nvic.wouldPreempt(it)
        );
      if (isHeldBack) {
        this.#deferred.set(cause.name, raised[0]);
        continue;
      }
      const run = rareRuns &&
        [...irqs].reduce((sum, irq) => sum + rareRunOf(irq), 0);
      if (
        !admits(this.#tried, hashOf(site, hashOfName(cause.name), run), value)
      ) continue;
      const depth = (trial?.depth ?? 0) + 1;
      this.#add({ ...save(), cause, depth, isAtIdle: false, word });
    }
  }

  /** Wherever in a critical section an interrupt comes, its handler starts at the end. */
  #afterUnmasking(): void {
    const { outside, rig: { machine, processor: { pc, sp } } } = this.#parts;
    const save = this.#saver(true);
    for (const [name, exception] of this.#deferred) {
      if (!machine.nvic.wouldPreempt(exception)) continue;
      this.#deferred.delete(name);
      const cause = outside.armed(false).find((it) => it.name === name);
      if (!cause || !admits(this.#tried, hashOf(pc, sp, hashOfName(name)), 0)) {
        continue;
      }
      const depth = (this.trial?.depth ?? 0) + 1;
      this.#add({ ...save(), cause, depth, isAtIdle: false, word: undefined });
    }
  }

  #matters(cause: Cause, { word, value, by, isWrite, use }: Touched): boolean {
    const { rig: { hardware } } = this.#parts;
    const footprints = this.#footprints;
    if (footprints.conflicts(cause.name, use, by, isWrite)) return true;
    if (word >>> 30 === 0) return false;
    const { irqs } = footprints.consequencesOf(cause.name);
    if (word >>> 6 === NVIC_ISER >>> 6) {
      const isEnabled = (irq: number) =>
        irq >> 5 === (word - NVIC_ISER) / 4 && value >>> irq & 1;
      // One that has brought no interrupt yet may have lacked only this.
      return isWrite &&
        (cause.irq === undefined
          ? irqs.size === 0 || [...irqs].some(isEnabled)
          : !!isEnabled(cause.irq));
    }
    // Any handler can hold the code up between reading a counter and using its value.
    return cause.concerns(word) ||
      (!isWrite && irqs.size > 0 && hardware.isCounterAt(word));
  }

  #indexAt({ site, word }: Touched): number {
    if (!this.#wordsAt.has(site)) this.#wordsAt.set(site, []);
    const words = this.#wordsAt.get(site)!;
    if (words.length < WORDS_AT_SITE && !words.includes(word)) words.push(word);
    return words.includes(word) ? word : 0;
  }

  /** All the causes at one place share its saved point. */
  #saver(isAtStep: boolean): () => Point {
    let point: Point | undefined;
    return () => point ??= { restore: this.#parts.rig.save(), isAtStep };
  }
}
