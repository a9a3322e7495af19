// The one lost update whose write is a constant: compiled code takes a value and
// clears it, as in `n = count; count = 0`.
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import {
  afterChange,
  type Mark,
  type Rule,
  type Scene,
  type Touch,
} from "./_rule.ts";
import { lostUpdate } from "./lost_update.ts";

/** Of the words that a handler writes beside this one. */
const MAX_SIGNALS = 16;

/** Lanes that their owner has read, and has not written since. */
interface Take extends Note {
  readonly lanes: number;
  readonly value: number;
  readonly read: Mark;
  readonly stale: number;
  readonly change?: Mark;
  readonly isRegister: boolean;
  /** What the owner has done with the value. */
  readonly isStored?: boolean;
  readonly test?: "equality" | "order";
  readonly line: string;
  /** The read before it got the same value on the same line, as in a loop, unrolled or not. */
  readonly isRepeat: boolean;
  /** The last jump backwards since. */
  readonly loopsAt?: number;
  /** What others have changed meanwhile, each as the word and who did it. */
  readonly signals: readonly (readonly [word: number, by: number])[];
  /** It is cleared already, and is lost if the value that was read is used. */
  readonly clear?: Mark;
}

function report(note: Take, scene: Scene): void {
  scene.report(
    lostUpdate(note, note.stale, [note.read, note.change!, note.clear!]),
  );
}

/** A value that nothing uses is not taken, and one that is only tested for order is a timeout. */
function judgeClear(
  note: Take,
  touch: Touch,
  ledger: Ledger<Take>,
  scene: Scene,
): void {
  const { word, lanes, value, origins, changed = lanes } = touch;
  const isClear = (value & lanes) === 0 &&
    !origins.some((it) => it.word === word);
  if (!isClear || (note.stale & changed) === 0) return;
  const isEmptyPoll = note.test &&
    ((note.value & lanes) === 0 || note.isRepeat);
  const cleared = {
    ...note,
    lanes,
    stale: note.stale & changed,
    clear: scene.mark(word),
    signals: [],
  };
  if (note.isStored || (!isEmptyPoll && note.test === "equality")) {
    report(cleared, scene);
  } else if (!isEmptyPoll) {
    const old = ledger.at(word).find((it) =>
      it.clear && it.owner === note.owner
    );
    ledger.replace(old, cleared);
  }
}

function noteSignal(note: Take, { word, by }: Touch): Take {
  const { signals } = note;
  const isNews = signals.length < MAX_SIGNALS &&
    !signals.some(([at, id]) => at === word && id === by.id);
  return isNews ? { ...note, signals: [...signals, [word, by.id]] } : note;
}

function touchedOther(
  note: Take,
  touch: Touch,
  scene: Scene,
): Take | undefined {
  const { by, word, isWrite, changed } = touch;
  if (note.owner !== by.id) {
    return isWrite && changed && !scene.isOnStack(word)
      ? noteSignal(note, touch)
      : note;
  }
  // It has seen that the other context ran, so what it does next is its own choice.
  const hasSeen = !isWrite &&
    note.signals.some(([at, id]) => at === word && id === note.change?.by.id);
  return hasSeen ? undefined : note;
}

export const LOST_TAKE: Rule<Take> = {
  concerns: (usage) => usage.clearedLanes !== 0,
  followsAll: true,
  hash: (it) =>
    hashOf(
      it.lanes,
      it.value & it.lanes,
      it.read.site,
      it.stale,
      it.change?.site,
      it.isStored,
      it.test === "order" ? 2 : +!!it.test,
      it.isRepeat,
      it.loopsAt,
      it.clear?.site,
      it.signals.reduce((sum, signal) => sum + hashOf(...signal) | 0, 0),
    ),

  touched(touch, ledger, scene, isConcerned) {
    const { by, word, lanes, value, isWrite, isRegister } = touch;
    const isDirect = !touch.isByHardware && !touch.isAtomic;
    let isRepeat = false;
    for (const note of ledger.all()) {
      if (note.clear) continue;
      if (note.word !== word || (note.lanes & lanes) === 0) {
        ledger.update(note, touchedOther(note, touch, scene));
      } else if (note.owner === by.id && isDirect) {
        ledger.replace(note, undefined);
        if (isWrite) judgeClear(note, touch, ledger, scene);
        isRepeat = ((note.value ^ value) & lanes) === 0 &&
          note.line === scene.line;
      } else if (isWrite) ledger.update(note, afterChange(note, touch, scene));
    }
    if (isWrite || !isDirect || !isConcerned || !touch.isCompiled) return;
    if (((scene.usageOf(word)?.clearedLanes ?? lanes) & lanes) === 0) return;
    ledger.replace(undefined, {
      word,
      owner: by.id,
      isOnStack: scene.isOnStack(word),
      lanes,
      value,
      read: scene.follow().read,
      stale: 0,
      isRegister,
      line: scene.line,
      isRepeat,
      signals: [],
    });
  },

  used(origins, use, ledger, scene) {
    for (const { word, read } of origins) {
      const note = ledger.at(word).find((it) => it.read === read);
      if (note === undefined) continue;
      if (note.clear && (use === "store" || use === "address" || !note.test)) {
        ledger.replace(note, undefined);
        report(note, scene);
      } else if (use === "store" || use === "address") {
        if (!note.isStored) ledger.replace(note, { ...note, isStored: true });
      } else if (note.test !== use && note.test !== "order") {
        ledger.replace(note, { ...note, test: use });
      }
    }
  },

  /** One jump backwards may only be how the compiler has laid the code out. */
  looped({ id }, pc, ledger) {
    for (const note of ledger.all()) {
      if (note.owner !== id || note.clear) continue;
      const isLoop = note.loopsAt !== undefined && pc <= note.loopsAt;
      ledger.replace(note, isLoop ? undefined : { ...note, loopsAt: pc });
    }
  },

  /** What a handler has signalled says nothing of a word that it left alone. */
  ended({ id }, ledger) {
    for (const note of ledger.all()) {
      const signals = note.signals.filter(([, by]) => by !== id);
      if (note.change?.by.id === id || signals.length === note.signals.length) {
        continue;
      }
      ledger.replace(note, { ...note, signals });
    }
  },

  /** Code that waits expects things to change, as in `if (!flag) __WFI(); flag = 0;`. */
  waited: ({ id }, _how, ledger) =>
    ledger.drop(({ owner, clear }) => owner === id && !clear),
};
