// Turns what the processor and the hardware do to memory into what the rules hear.
import type { Context } from "../core/_context.ts";
import type { Machine } from "../core/_machine.ts";
import type { CacheOperation } from "../core/_observer.ts";
import { lanesOf } from "../core/memory/_access.ts";
import { hasDataCacheOn, ICSR } from "../core/system/scb.ts";
import { SCB_ICSR_PENDSVSET_Msk } from "../core/system/scb_bits.ts";
import type { Census } from "./_census.ts";
import { NO_ORIGINS } from "./_flow.ts";
import type { RuleChecker } from "./_rule_checker.ts";
import type { Touch } from "./_rule.ts";
import { wordsOfLines } from "./cache.ts";

/** As the bits of the rules that are concerned with a word. */
export const ALL_RULES = -1;

/** How a step that is no load waits, if it does. */
export function waitIn(
  operation: string,
  address: number | undefined,
  value: number | undefined,
): "sleep" | "yield" | undefined {
  if (address !== undefined) {
    return address === ICSR && value! & SCB_ICSR_PENDSVSET_Msk
      ? "yield"
      : undefined;
  }
  if (operation === "__SVC") return "yield";
  if (operation === "__WFI" || operation === "__WFE") return "sleep";
}

export class Accesses {
  /** The bits that the last write to memory changed. A spy sets it. */
  changed = 0;
  readonly #machine: Machine;
  readonly #checker: RuleChecker;
  readonly #census: Census;
  readonly #tell: (touch: Touch) => void;

  constructor(
    checker: RuleChecker,
    census: Census,
    tell: (touch: Touch) => void,
  ) {
    this.#machine = checker.machine;
    this.#checker = checker;
    this.#census = census;
    this.#tell = tell;
  }

  byCode(
    address: number,
    size: number,
    isWrite: boolean,
    value: number,
    isAtomic: boolean,
  ): void {
    const machine = this.#machine;
    const checker = this.#checker;
    const inFirst = Math.min(size, 4 - address % 4);
    const word = address - address % 4;
    const by = checker.context;
    const isCompiled = machine.processor?.isRunning ?? false;
    const isRegister = machine.memory.regionAt(address) === undefined;
    const lanes = lanesOf(address, inFirst);
    this.#census.measure(machine, address, inFirst);
    // An unaligned store is made of several, so it counts as changing all.
    const changed = !isWrite
      ? 0
      : isRegister
      ? undefined
      : inFirst < size
      ? lanes
      : this.changed;
    this.#tell({
      by,
      word,
      lanes,
      isWrite,
      changed,
      value: value << (address << 3),
      origins: isWrite && isCompiled ? checker.stored : NO_ORIGINS,
      isCompiled,
      isRegister,
      isByHardware: false,
      isAtomic,
    });
    if (inFirst === size) return;
    this.changed = lanesOf(0, size - inFirst);
    this.byCode(
      word + 4,
      size - inFirst,
      isWrite,
      value >>> 8 * inFirst,
      isAtomic,
    );
  }

  byHardware(
    by: Context,
    word: number,
    lanes: number,
    isWrite: boolean,
    changed: number,
  ): void {
    const isRegister = this.#machine.memory.regionAt(word) === undefined;
    const isCached = !isRegister && hasDataCacheOn(this.#machine);
    if (isCached) this.#census.noteBeyondCache(word);
    // Cleaning a neighbour would write the whole line back over it.
    if (isCached && isWrite) {
      this.#noteLines({ start: word, end: word + 1 });
    }
    this.#tell({
      by,
      word,
      lanes,
      isWrite,
      changed,
      value: 0,
      origins: NO_ORIGINS,
      isCompiled: false,
      isRegister,
      isByHardware: true,
      isAtomic: false,
    });
  }

  #noteLines(span: NonNullable<CacheOperation["span"]>): void {
    for (const word of wordsOfLines(span)) {
      this.#census.noteBeyondCache(word);
    }
  }

  maintained(operation: CacheOperation): void {
    const machine = this.#machine;
    // Which bytes it acts on shows in no access, so no arrival commutes with it.
    machine.memory.watcher?.redirected();
    const { span, cleans } = operation;
    if (span && !cleans && hasDataCacheOn(machine)) this.#noteLines(span);
    this.#checker.maintained(operation);
  }
}
