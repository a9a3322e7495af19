// A scalar that is read or written in pieces, and another context's accesses in between.
import { ecb_popcount32 } from "../../ecb/count.ts";
import { hashOf, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Finding,
  type Mark,
  type Scene,
  type Touch,
} from "./_rule.ts";
import { widerScalarAt } from "./_scalars.ts";

/** A read or write of the scalar at `word`. Its masks have a bit for each byte. */
export interface Transfer extends Note {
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
  /** Set once the whole has been moved, and the value is mixed. */
  readonly last?: Mark;
}

export function hashOfTransfer(it: Transfer): number {
  return hashOf(
    it.isWrite,
    it.first.site,
    it.done,
    it.changed,
    it.metDone,
    it.metRest,
    it.other?.site,
    it.otherWrites,
    it.last?.site,
  );
}

/** The bytes of the scalar at `start` that have any of `bits` of `word`. */
export function bytesOf(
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

/** Undefined unless the access moves only a piece of a scalar. */
export function begin(touch: Touch, scene: Scene): Transfer | undefined {
  const { by, word, lanes, isWrite, isRegister, changed = 0 } = touch;
  if (isRegister || by.kind === "hardware") return;
  const { machine } = scene;
  const scalar = widerScalarAt(
    machine,
    addressIn(word, lanes),
    ecb_popcount32(lanes) / 8,
  );
  // A stack is no array of scalars, whatever its declared type.
  if (scalar === undefined || machine.processor?.isInStack(word)) return;
  const span = { word: scalar.start, size: scalar.end - scalar.start };
  return {
    ...span,
    owner: by.id,
    isWrite,
    first: scene.mark(word),
    done: bytesOf(span, word, lanes),
    changed: bytesOf(span, word, changed),
    metDone: false,
    metRest: 0,
  };
}

/** Another context touches something while the transfer is under way. */
export function meet<T extends Transfer>(
  note: T,
  touch: Touch,
  scene: Scene,
): T {
  const { word, lanes, isWrite, changed = 0 } = touch;
  // A write over a write mixes the two, even where it changes nothing.
  const isBoth = isWrite && note.isWrite;
  const bytes = bytesOf(note, word, isWrite ? changed : lanes);
  const rest = (isBoth ? bytesOf(note, word, lanes) : bytes) & ~note.done;
  if ((bytes | rest) === 0 || (!isWrite && !note.isWrite)) return note;
  return {
    ...note,
    metDone: note.metDone ||
      (bytes & (isWrite ? note.done : note.changed)) !== 0,
    metRest: note.metRest | rest,
    other: note.other && note.otherWrites === isWrite
      ? note.other
      : scene.mark(word),
    otherWrites: isWrite,
  };
}

/** An STRD that starts again cannot take back what was read meanwhile. */
export function startsOver(
  note: Transfer,
  bytes: number,
  isWrite: boolean,
): boolean {
  const wasSeen = note.metDone && !note.otherWrites;
  return isWrite !== note.isWrite || ((bytes & note.done) !== 0 && !wasSeen);
}

/** Adds a piece. Undefined if that completes it, and it is whole. */
export function advance<T extends Transfer>(
  note: T,
  bytes: number,
  touch: Touch,
  scene: Scene,
): T | undefined {
  const changed = note.changed | bytesOf(note, touch.word, touch.changed ?? 0);
  const done = note.done | bytes;
  if (done !== 2 ** note.size - 1) return { ...note, done, changed };
  const restDiffers = note.isWrite ? changed & note.metRest : note.metRest;
  return note.metDone && restDiffers
    ? { ...note, done, last: scene.mark(touch.word) }
    : undefined;
}

export function tear(
  { word, isWrite, otherWrites, first, other, last }: Transfer,
): Finding {
  const [own, theirs] = [isWrite, otherWrites].map((writes) =>
    writes ? "writes" : "reads"
  );
  const outcome = isWrite && otherWrites
    ? "is left with"
    : isWrite
    ? "is seen with"
    : "is read with";
  return {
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
  };
}
