// One scalar was read or written in pieces around another context's access, and
// the mixed value was used, not read again.
import { ecb_popcount32 } from "../../../ecb/count.ts";
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Mark,
  type Rule,
  type Scene,
  type Touch,
} from "./_rule.ts";
import { widerScalarAt } from "./_scalars.ts";

/** Of the words that a sequence lock or a flag could be. */
const MAX_GUARDS = 8;

/** A read or write of the scalar at `word`. Its masks have a bit for each byte. */
interface Transfer extends Note {
  readonly size: number;
  readonly isWrite: boolean;
  readonly first: Mark;
  /** The bytes that it has moved, and those of them that a write changed. */
  readonly done: number;
  readonly changed: number;
  /** Another context has come between: at a byte that was moved, and at one that was not. */
  readonly metDone: boolean;
  readonly metRest: number;
  readonly other?: Mark;
  readonly otherWrites?: boolean;
  /** The other words that it wrote around a read, or read around a write. */
  readonly guards: readonly number[];
  /** Set once the whole has been moved, and the value is mixed. */
  readonly last?: Mark;
  /** What the reader has done with the mixed value. */
  readonly use?: "stored" | "checked";
}

/** The bytes of the scalar at `start` that have any of `bits` of `word`. */
function bytesOf(
  { word: start, size }: Pick<Transfer, "word" | "size">,
  word: number,
  bits: number,
): number {
  let bytes = 0;
  for (let i = 0; i < 4; i++) {
    const offset = word + i - start;
    if (offset >= 0 && offset < size && bits >>> 8 * i & 0xff) {
      bytes |= 1 << offset;
    }
  }
  return bytes;
}

function report(note: Transfer, ledger: Ledger<Transfer>, scene: Scene): void {
  const { word, isWrite, otherWrites, first, other, last } = note;
  const [own, theirs] = [isWrite, otherWrites].map((writes) =>
    writes ? "writes" : "reads"
  );
  const outcome = isWrite && otherWrites
    ? "is left with"
    : isWrite
    ? "is seen with"
    : "is read with";
  ledger.replace(note, undefined);
  scene.report({
    rule: "torn",
    address: word,
    marks: [[first, `${own} one piece`], [other!, `${theirs} it in between`], [
      last!,
      `${own} the rest`,
    ]],
    explain: ({ target, who, at }) => [
      `${target} ${outcome} a value that was never written: ${
        who[0]
      } ${own} it in pieces${at[0]}, and ${who[1]} ${theirs} it in between${
        at[1]
      }.`,
      isWrite
        ? "Mask interrupts around the write."
        : "Mask interrupts around the read, or read until two values agree.",
    ],
  });
}

/** Another context touches something while the transfer is under way. */
function meet(note: Transfer, touch: Touch, scene: Scene): Transfer {
  const { word, lanes, isWrite, changed = 0 } = touch;
  const bytes = bytesOf(note, word, isWrite ? changed : lanes);
  if (!isWrite && !note.isWrite) return note;
  if (bytes === 0) {
    const isGuard = isWrite !== note.isWrite &&
      bytesOf(note, word, lanes) === 0 && !scene.isOnStack(word) &&
      note.guards.length < MAX_GUARDS && !note.guards.includes(word);
    return isGuard ? { ...note, guards: [...note.guards, word] } : note;
  }
  return {
    ...note,
    metDone: note.metDone ||
      (bytes & (isWrite ? note.done : note.changed)) !== 0,
    metRest: note.metRest |
      (isWrite && note.isWrite ? bytesOf(note, word, lanes) : bytes) &
        ~note.done,
    other: note.other && note.otherWrites === isWrite
      ? note.other
      : scene.mark(word),
    otherWrites: isWrite,
  };
}

/** An STRD that starts again cannot take back what was read meanwhile. */
function startsOver(note: Transfer, bytes: number, isWrite: boolean): boolean {
  const wasSeen = note.metDone && !note.otherWrites;
  return isWrite !== note.isWrite || ((bytes & note.done) !== 0 && !wasSeen);
}

/** Adds a piece. Undefined if that completes it, and it is whole. */
function advance(
  note: Transfer,
  bytes: number,
  touch: Touch,
  scene: Scene,
): Transfer | undefined {
  const changed = note.changed | bytesOf(note, touch.word, touch.changed ?? 0);
  const done = note.done | bytes;
  if (done !== 2 ** note.size - 1) return { ...note, done, changed };
  // After another's write, any piece of its own that differs mixes the two.
  const restDiffers = note.isWrite
    ? changed & (note.otherWrites ? bytes : note.metRest)
    : note.metRest;
  return note.metDone && restDiffers
    ? { ...note, done, last: scene.mark(touch.word) }
    : undefined;
}

/** The owner goes on after a mixed value has come about. */
function follow(
  note: Transfer,
  touch: Touch,
  ledger: Ledger<Transfer>,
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
  { id }: Touch["by"],
  ledger: Ledger<Transfer>,
  scene: Scene,
): void {
  for (const note of ledger.all()) {
    if (note.owner === id && note.last) report(note, ledger, scene);
  }
}

export const TORN: Rule<Transfer> = {
  concerns: (usage) => usage.isShared && usage.hasPieces,
  followsAll: true,
  hash: (note) =>
    hashOf(
      note.isWrite,
      note.first.site,
      note.done,
      note.changed,
      note.metDone,
      note.metRest,
      note.other?.site,
      note.otherWrites,
      note.last?.site,
      note.use?.length,
      ...note.guards,
    ),

  touched(touch, ledger, scene, isConcerned) {
    const { by, word, lanes, isWrite } = touch;
    if (touch.isByHardware && by.kind !== "hardware") return;
    let isPiece = false;
    for (const note of ledger.isEmpty ? [] : ledger.all()) {
      const bytes = bytesOf(note, word, lanes);
      if (note.owner !== by.id) {
        const met = note.last ? note : meet(note, touch, scene);
        if (met !== note) ledger.replace(note, met);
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
        ) report(next, ledger, scene);
      }
    }
    if (isPiece || !isConcerned || touch.isRegister || by.kind === "hardware") {
      return;
    }
    const scalar = widerScalarAt(
      scene.machine,
      addressIn(word, lanes),
      ecb_popcount32(lanes) / 8,
    );
    if (scalar === undefined) return;
    const span = { word: scalar.start, size: scalar.end - scalar.start };
    ledger.replace(undefined, {
      ...span,
      owner: by.id,
      isWrite,
      first: scene.mark(word),
      done: bytesOf(span, word, lanes),
      changed: bytesOf(span, word, touch.changed ?? 0),
      metDone: false,
      metRest: 0,
      guards: [],
    });
  },

  ended: reportMixed,
  slept: reportMixed,
};
