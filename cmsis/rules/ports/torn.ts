// A port moves one scalar in pieces around another context's access. What it does with
// the value cannot be followed, so its later accesses have to tell.
import { hashOf, type Ledger } from "../_ledger.ts";
import {
  advance,
  begin,
  bytesOf,
  hashOfTransfer,
  meet,
  startsOver,
  tear,
  type Transfer,
} from "../_pieces.ts";
import type { Context, Rule, Scene, Touch } from "../_rule.ts";

/** Of the words that a sequence lock or a flag could be. */
const MAX_GUARDS = 8;

interface Guarded extends Transfer {
  /** The other words that the other context wrote around a read, or read around a write. */
  readonly guards: readonly number[];
  /** What the reader has done with the mixed value. */
  readonly use?: "stored" | "checked";
}

function report(note: Guarded, ledger: Ledger<Guarded>, scene: Scene): void {
  ledger.replace(note, undefined);
  scene.report(tear(note));
}

function touchedByOther(note: Guarded, touch: Touch, scene: Scene): Guarded {
  const { word, lanes, isWrite } = touch;
  const isGuard = isWrite !== note.isWrite &&
    bytesOf(note, word, lanes) === 0 &&
    !scene.isOnStack(word) && note.guards.length < MAX_GUARDS &&
    !note.guards.includes(word);
  return isGuard
    ? { ...note, guards: [...note.guards, word] }
    : meet(note, touch, scene);
}

/** The owner goes on after a mixed value has come about. */
function follow(
  note: Guarded,
  touch: Touch,
  ledger: Ledger<Guarded>,
  scene: Scene,
): void {
  const { word, lanes, isWrite } = touch;
  if (scene.isOnStack(word)) return;
  const isGuard = note.guards.includes(word);
  if (note.isWrite) {
    // A writer that now releases a lock which the reader looked at has told it.
    if (isWrite && isGuard) ledger.replace(note, undefined);
    else if (isWrite) report(note, ledger, scene);
  } else if (isWrite) {
    if (note.use === undefined) {
      ledger.replace(note, { ...note, use: "stored" });
    }
  } else if (bytesOf(note, word, lanes) !== 0) {
    if (note.use === "stored") report(note, ledger, scene);
    else ledger.replace(note, undefined);
  } else if (isGuard) ledger.replace(note, { ...note, use: "checked" });
}

function reportMixed(
  { id }: Context,
  ledger: Ledger<Guarded>,
  scene: Scene,
): void {
  for (const note of ledger.all()) {
    if (note.owner === id && note.last) report(note, ledger, scene);
  }
}

export const TORN_IN_PORT: Rule<Guarded> = {
  concerns: (usage) => usage.isShared && usage.hasPieces,
  followsAll: true,
  hash: (note) =>
    hashOf(
      hashOfTransfer(note),
      note.use === "stored",
      !note.use,
      ...note.guards,
    ),

  touched(touch, ledger, scene, isConcerned) {
    const { by, word, lanes, isWrite } = touch;
    if (touch.isByHardware && by.kind !== "hardware") return;
    let isPiece = false;
    for (const note of ledger.all()) {
      const bytes = bytesOf(note, word, lanes);
      if (note.owner !== by.id) {
        if (!note.last) ledger.update(note, touchedByOther(note, touch, scene));
      } else if (note.last) follow(note, touch, ledger, scene);
      else if (bytes !== 0 && startsOver(note, bytes, isWrite)) {
        ledger.replace(note, undefined);
      } else if (bytes !== 0) {
        isPiece = true;
        const next = advance(note, bytes, touch, scene);
        ledger.replace(note, next);
        if (
          next?.last && isWrite &&
          (next.otherWrites || next.guards.length === 0)
        ) {
          report(next, ledger, scene);
        }
      }
    }
    if (isPiece || !isConcerned || touch.isCompiled) return;
    const transfer = begin(touch, scene);
    if (transfer) ledger.replace(undefined, { ...transfer, guards: [] });
  },

  ended: reportMixed,
  slept: reportMixed,
};
