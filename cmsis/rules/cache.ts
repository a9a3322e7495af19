// With the M7's data cache on, code and hardware see different memory unless the
// code cleans and invalidates.
import type { CacheOperation } from "../core/_observer.ts";
import { cachePolicyAt } from "../core/system/cache.ts";
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Finding,
  type Mark,
  type Rule,
  type Scene,
} from "./_rule.ts";

export const LINE_BYTES = 32;
/** These notes outlive every context. */
const NOBODY = -1;

/**
 * Bytes on which the cache and memory disagree: the code wrote them, or hardware
 * did, or an invalidate has dropped what the code wrote.
 */
interface Difference extends Note {
  readonly lanes: number;
  readonly state: "dirty" | "outdated" | "dropped";
  readonly write: Mark;
  readonly drop?: Mark;
  /** The code's write to these bytes, before hardware's, which has left the line dirty. */
  readonly under?: Mark;
}

function overwritten(
  { word, lanes, write }: Difference,
  dirty: Mark,
  clean: Mark,
): Finding {
  return {
    rule: "cache",
    address: addressIn(word, lanes),
    marks: [[dirty, "makes the line dirty"], [write, "goes past the cache"], [
      clean,
      "writes the old line over that",
    ]],
    explain: ({ target, who, at }) => [
      `what hardware wrote to ${target}${at[1]} is lost: ${
        who[0]
      } made its cache line dirty${at[0]}, and ${who[2]} cleans that${at[2]}.`,
      `Clean or invalidate the buffer before the transfer, and only invalidate it after. Align it to ${LINE_BYTES} bytes, with nothing else in its lines.`,
    ],
  };
}

function clean(notes: readonly Difference[], scene: Scene): void {
  for (const note of notes) {
    if (note.state !== "outdated") continue;
    const isBeside = (it: Difference) =>
      it.state === "dirty" && (it.word ^ note.word) >>> 0 < LINE_BYTES;
    const dirty = note.under ?? notes.find(isBeside)?.write;
    if (dirty) scene.report(overwritten(note, dirty, scene.mark()));
  }
}

function dropped({ word, lanes, write }: Difference, drop: Mark): Finding {
  return {
    rule: "cache",
    address: addressIn(word, lanes),
    marks: [[write, "stays in the cache"], [drop, "drops that write"]],
    explain: ({ target, who, at }) => [
      `${who[0]}'s write to ${target}${at[0]} is lost: ${
        who[1]
      } invalidates its cache line${at[1]} before it is cleaned.`,
      `Give the buffer cache lines of its own: align it to ${LINE_BYTES} bytes, and make its size a multiple of that.`,
    ],
  };
}

function misread(
  { word, state, write }: Difference,
  lanes: number,
  read: Mark,
): Finding {
  const isDirty = state === "dirty";
  return {
    rule: "cache",
    address: addressIn(word, lanes),
    marks: [[write, isDirty ? "stays in the cache" : "goes past the cache"], [
      read,
      "may get old data",
    ]],
    explain: ({ target, who, at }) =>
      isDirty
        ? [
          `${who[0]}'s write to ${target}${
            at[0]
          } may still be in the data cache when hardware reads it${at[1]}.`,
          "Call SCB_CleanDCache_by_Addr before the transfer, or make the buffer uncached with the MPU.",
        ]
        : [
          `${who[1]} may read an old ${target} from the data cache${
            at[1]
          }: hardware wrote it${at[0]}, and no invalidate followed.`,
          "Call SCB_InvalidateDCache_by_Addr after the transfer, or make the buffer uncached with the MPU.",
        ],
  };
}

/** Compiled code names no size, so there the variable at the address is what it means. */
function isMeant(
  { word, lanes }: Difference,
  { start, end }: NonNullable<CacheOperation["span"]>,
  scene: Scene,
): boolean {
  const { memory } = scene.machine;
  const address = addressIn(word, lanes);
  return end - start > 1
    ? address >= start && address < end
    : memory.objectAt(address) === memory.objectAt(start);
}

function invalidate(
  note: Difference,
  span: CacheOperation["span"],
  ledger: Ledger<Difference>,
  scene: Scene,
): void {
  if (note.state === "outdated") return ledger.replace(note, undefined);
  if (note.state === "dropped" || span === undefined) return;
  const drop = scene.mark();
  ledger.replace(note, { ...note, state: "dropped", drop });
  if (!isMeant(note, span, scene)) scene.report(dropped(note, drop));
}

export const CACHE: Rule<Difference> = {
  concerns: (usage) => usage.isBeyondCache,
  hash: ({ lanes, state, write, drop, under }) =>
    hashOf(lanes, state === "dirty", write.site, drop?.site, under?.site),

  touched(
    { word, lanes, isWrite, isRegister, isByHardware },
    ledger,
    scene,
  ) {
    if (isRegister) return;
    const policy = cachePolicyAt(scene.machine, word);
    if (policy === "uncached") return;
    let under: Mark | undefined;
    for (const note of ledger.at(word)) {
      const [common, rest] = [note.lanes & lanes, note.lanes & ~lanes];
      if (common === 0) continue;
      if (isWrite) {
        if (isByHardware) {
          under ??= note.state === "dirty" ? note.write : note.under;
        }
        ledger.replace(note, rest === 0 ? undefined : { ...note, lanes: rest });
      } else if (note.state === "dropped") {
        scene.report(dropped(note, note.drop!));
      } else if (isByHardware === (note.state === "dirty")) {
        scene.report(misread(note, common, scene.mark(word)));
      }
    }
    if (!isWrite || (!isByHardware && policy === "write-through")) return;
    const state = isByHardware ? "outdated" : "dirty";
    ledger.replace(undefined, {
      word,
      owner: NOBODY,
      lanes,
      state,
      write: scene.mark(word),
      under,
    });
  },

  maintained({ cleans, invalidates, span }, ledger, scene) {
    const notes = span === undefined
      ? ledger.all()
      : wordsOfLines(span).flatMap((word) => ledger.at(word));
    if (cleans) clean(notes, scene);
    for (const note of notes) {
      if (cleans && note.state === "dirty") ledger.replace(note, undefined);
      else if (invalidates) invalidate(note, span, ledger, scene);
    }
  },
};

/** All words of the lines that hold any byte of `span`. */
export function wordsOfLines(
  { start, end }: NonNullable<CacheOperation["span"]>,
): number[] {
  const first = start - start % LINE_BYTES;
  const length = Math.ceil((end - first) / LINE_BYTES) * LINE_BYTES / 4;
  return Array.from({ length }, (_, i) => first + 4 * i);
}
