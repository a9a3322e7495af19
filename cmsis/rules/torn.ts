// Compiled code moves one scalar in pieces around another context's access, and the
// mixed value reaches a store, or a branch other than one that has it read again.
import { hashOf, type Ledger } from "./_ledger.ts";
import {
  advance,
  begin,
  bytesOf,
  hashOfTransfer,
  meet,
  startsOver,
  tear,
  type Transfer,
} from "./_pieces.ts";
import type { Context, Mark, Reading, Rule, Scene, Touch } from "./_rule.ts";

interface Followed extends Transfer {
  /** The reads that make up the value: its owner's, or for a write the other context's. */
  readonly reads: readonly Mark[];
  /** The bytes that have reached a store, and those that have reached a branch. */
  readonly stored: number;
  readonly tested: number;
  /** The source line of its first piece. */
  readonly line: string;
}

/** One piece alone is no mixed value. */
function isMixed(note: Followed, bytes: number): boolean {
  return note.last !== undefined && (bytes & note.metRest) !== 0 &&
    (bytes & ~note.metRest) !== 0;
}

function conclude(
  note: Followed,
  bytes: number,
  ledger: Ledger<Followed>,
  scene: Scene,
): void {
  if (!isMixed(note, bytes)) return;
  ledger.replace(note, undefined);
  scene.report(tear(note));
}

function touchedByOther(note: Followed, touch: Touch, scene: Scene): Followed {
  const met = meet(note, touch, scene);
  if (met === note || touch.isWrite) return met;
  // What a port or the hardware does with a value cannot be followed.
  return touch.isCompiled
    ? { ...met, reads: [...met.reads, scene.follow().read] }
    : { ...met, stored: met.stored | bytesOf(note, touch.word, touch.lanes) };
}

function addPiece(
  note: Followed,
  bytes: number,
  touch: Touch,
  ledger: Ledger<Followed>,
  scene: Scene,
): void {
  const reads = touch.isWrite
    ? note.reads
    : [...note.reads, scene.follow().read];
  const next = advance({ ...note, reads }, bytes, touch, scene);
  if (!next?.last || !next.isWrite) return ledger.replace(note, next);
  ledger.replace(note, undefined);
  if (next.otherWrites || isMixed(next, next.stored | next.tested)) {
    scene.report(tear(next));
  } else if (next.other!.by.kind === "thread") {
    // A task that has read the mixture may use it yet.
    ledger.replace(undefined, { ...next, owner: next.other!.by.id });
  }
}

/** The owner goes on after it has read a mixed value. */
function goOn(
  note: Followed,
  touch: Touch,
  ledger: Ledger<Followed>,
  scene: Scene,
): void {
  const { word, lanes, isWrite, isRegister } = touch;
  if (scene.isOnStack(word)) return;
  if (isWrite) {
    // A store to RAM may be done over, if the code then finds out. A branch has acted.
    conclude(note, note.tested | (isRegister ? note.stored : 0), ledger, scene);
  } else if (bytesOf(note, word, lanes) !== 0) {
    if (isMixed(note, note.stored)) conclude(note, note.stored, ledger, scene);
    else if (scene.line === note.line) {
      ledger.replace(note, { ...note, tested: 0 });
    }
  }
}

/** It compares two reads of one word, of which one is stale, as a retry or a sequence lock does. */
function isValidation(origins: readonly Reading[]): boolean {
  return origins.some((a) =>
    a.stale !== 0 &&
    origins.some((b) =>
      b.word === a.word && b.lanes & a.lanes && b.read !== a.read
    )
  );
}

function concludeAll(
  { id }: Context,
  ledger: Ledger<Followed>,
  scene: Scene,
): void {
  for (const note of ledger.all()) {
    if (note.owner === id) {
      conclude(note, note.stored | note.tested, ledger, scene);
    }
  }
}

export const TORN: Rule<Followed> = {
  // Any shared word may be the sequence number that guards a scalar.
  concerns: (usage) => usage.isShared && usage.someScalarIsInPieces,
  followsAll: true,
  hash: (note) => hashOf(hashOfTransfer(note), note.stored, note.tested),

  touched(touch, ledger, scene, isConcerned) {
    const { by, word, lanes, isWrite, isCompiled } = touch;
    if (touch.isByHardware && by.kind !== "hardware") return;
    let isPiece = false;
    for (const note of ledger.all()) {
      const bytes = bytesOf(note, word, lanes);
      if (note.owner !== by.id) {
        if (!note.last) ledger.update(note, touchedByOther(note, touch, scene));
      } else if (note.last) goOn(note, touch, ledger, scene);
      else if (
        bytes !== 0 && (!isCompiled || startsOver(note, bytes, isWrite))
      ) {
        ledger.replace(note, undefined);
      } else if (bytes !== 0) {
        isPiece = true;
        addPiece(note, bytes, touch, ledger, scene);
      }
    }
    if (isPiece || !isConcerned || !isCompiled) return;
    const reads = isWrite ? [] : [scene.follow().read];
    const transfer = begin(touch, scene);
    if (transfer === undefined) return;
    const { line } = scene;
    ledger.replace(undefined, {
      ...transfer,
      reads,
      stored: 0,
      tested: 0,
      line,
    });
  },

  used(origins, use, ledger, scene) {
    if (ledger.isEmpty) return;
    const validates = use === "equality" && isValidation(origins);
    for (const note of ledger.all()) {
      if (validates) {
        const reader = note.isWrite && !note.last
          ? note.other?.by.id
          : note.owner;
        if (reader === origins[0].read.by.id) {
          ledger.replace(note, { ...note, stored: 0, tested: 0 });
        }
        continue;
      }
      const bytes = origins.reduce(
        (all, it) =>
          note.reads.includes(it.read)
            ? all | bytesOf(note, it.word, it.lanes)
            : all,
        0,
      );
      if (bytes === 0) continue;
      const next = use === "store" || use === "address"
        ? { ...note, stored: note.stored | bytes }
        : { ...note, tested: note.tested | bytes };
      ledger.replace(note, next);
      if (next.isWrite) {
        conclude(next, next.stored | next.tested, ledger, scene);
      }
    }
  },

  ended: concludeAll,
  slept: concludeAll,
};
