// All that the hardware did in one run, and the replay string that holds it.
import { unzlibSync, zlibSync } from "fflate";
import type { ChipFacts } from "../../core/_observer.ts";
import type { Program } from "../../firmware/_program.ts";
import type { ScanRule } from "../result.ts";
import type { Setup } from "../run/_setup.ts";

const PREFIX = "v4:scan:";

export type Action =
  /** From now on the register reads as this. */
  | readonly [kind: "register", word: number, value: number]
  | readonly [kind: "line", irq: number, isHigh: number]
  | readonly [kind: "pend", irq: number]
  /** SysTick expires early. */
  | readonly [kind: "tick"]
  /** Time passes just before a step. */
  | readonly [kind: "stall", cycles: number]
  /** DMA or the flash's controller. */
  | readonly [kind: "read", word: number, lanes: number]
  | readonly [kind: "write", word: number, lanes: number, value: number]
  /** From now on the chip gives the rules this answer. Null is none, or Infinity. */
  | readonly [kind: "answer", question: number, value: number | null]
  /** Only for the timeline. */
  | readonly [kind: "arrives", name: string, preempts: number];

/** An action comes in a cycle, after so many of that cycle's steps have begun. */
export type Entry = readonly [cycle: number, phase: number, ...Action];

export interface Tape {
  /** A hash of the image. */
  readonly image: number;
  readonly setup: Setup;
  readonly entries: readonly Entry[];
  /** What the run ends with. The rules need to hear of nothing before the cycle `from`. */
  readonly rule: ScanRule;
  readonly address: number | undefined;
  readonly from: number;
  readonly until: number;
  /** Set for a failure that shows in no one step, such as a hang. */
  readonly timeout: readonly [message: string, pc: number] | undefined;
  /** By address: the registers of the peripherals that the user has described. */
  readonly names?: Readonly<Record<number, string>>;
  readonly guesses: readonly string[];
  readonly unconfirmed: string | undefined;
}

export function hashOfImage({ elf }: Program): number {
  let hash = 0;
  for (const { bytes, start } of elf.pieces) {
    if (bytes.length > 0) hash ^= start;
    for (const byte of bytes) hash = Math.imul(hash, 0x01000193) ^ byte;
  }
  return hash;
}

/**
 * The chip's facts, by way of `ask`. It is given a number for the question, and what
 * asks a chip for the answer.
 */
export function factsThrough(
  ask: (
    question: number,
    answer: (chip: ChipFacts) => number | null,
  ) => number | null,
): ChipFacts {
  // Stored strings rest on these numbers, so the formula must stay.
  const keyOf = (kind: number, ...words: number[]) =>
    words.reduce((key, word) => Math.imul(key, 0x01000193) + word | 0, kind);
  const orNull = (value: number | undefined) =>
    value && value < Infinity ? value : null;
  return {
    get hertz() {
      return ask(keyOf(6), (it) => orNull(it.hertz)) ?? undefined;
    },
    isCounterAt: (at) =>
      ask(keyOf(1, at), (it) => orNull(+it.isCounterAt(at))) !== null,
    isPeriodic: (irq) =>
      ask(keyOf(2, irq), (it) => orNull(+it.isPeriodic(irq))) !== null,
    baseOf: (at) =>
      ask(keyOf(3, at), (it) => orNull(it.baseOf(at))) ?? undefined,
    clearedFlags: (...args) =>
      ask(keyOf(4, ...args), (it) => orNull(it.clearedFlags(...args))) ?? 0,
    cyclesToCount: (...args) =>
      ask(keyOf(5, ...args), (it) => orNull(it.cyclesToCount(...args))) ??
        Infinity,
  };
}

/** JSON, deflated, in URL-safe base 64. Each entry's cycle counts from the one before. */
export function encodeTape(tape: Tape): string {
  const entries = tape.entries.map((
    [cycle, ...rest],
    i,
    all,
  ) => [cycle - (all[i - 1]?.[0] ?? 0), ...rest]);
  const json = JSON.stringify({ ...tape, entries });
  const packed = zlibSync(new TextEncoder().encode(json));
  const text = btoa(
    Array.from(packed, (it) => String.fromCharCode(it)).join(""),
  );
  return `${PREFIX}${
    text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")
  }:${checksumOf(packed)}`;
}

function checksumOf(bytes: Uint8Array): string {
  const sum = bytes.reduce((it, byte) => Math.imul(it ^ byte, 0x01000193), 1);
  return (sum >>> 0).toString(36);
}

/** Whether it is one of `scan`'s strings, of any version. */
export function isScanReplay(text: string): boolean {
  return /^v\d+:scan:/.test(text);
}

export function decodeTape(text: string): Tape {
  const refuse = (why: string) =>
    new RangeError(`scan: the replay string ${why}`);
  if (!text.startsWith(PREFIX)) {
    throw refuse(
      isScanReplay(text)
        ? "is from a later version of firmbits"
        : `does not start with ${PREFIX}, so it is not one of scan's`,
    );
  }
  const [body, checksum] = text.slice(PREFIX.length).split(":");
  try {
    const packed = Uint8Array.from(
      atob(body.replaceAll("-", "+").replaceAll("_", "/")),
      (it) => it.charCodeAt(0),
    );
    if (checksum === checksumOf(packed)) {
      const tape = JSON.parse(new TextDecoder().decode(unzlibSync(packed)));
      let cycle = 0;
      for (const entry of tape.entries) entry[0] = cycle += entry[0];
      return tape;
    }
  } catch {
    // The same is said of any damage.
  }
  throw refuse("is damaged or cut short");
}
