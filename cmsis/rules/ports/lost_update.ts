// A port read, another context changed the value, and the port wrote over that change.
// What it does with a value cannot be followed, so any such write counts.
import { hashOf, type Ledger, type Note } from "../_ledger.ts";
import {
  afterChange,
  type Mark,
  type Rule,
  type Scene,
  type Touch,
} from "../_rule.ts";
import { lostUpdate } from "../lost_update.ts";

/** Bits that their owner has read, and has not written since. */
interface Reading extends Note {
  readonly lanes: number;
  readonly value: number;
  readonly read: Mark;
  readonly wasMasked: boolean;
  /** The bits that differ by now, and the last write that changed one. */
  readonly stale: number;
  readonly change?: Mark;
}

function judgeWrite(
  { stale, read, change }: Reading,
  touch: Touch,
  scene: Scene,
): void {
  const lost = stale & touch.lanes;
  if (lost !== 0) {
    scene.report(
      lostUpdate(touch, lost, [read, change!, scene.mark(touch.word)]),
    );
  }
}

/** The lanes that the context now reads or writes leave its earlier notes. */
function supersede(
  note: Reading,
  lanes: number,
  ledger: Ledger<Reading>,
): void {
  const rest = note.lanes & ~lanes;
  const stale = note.stale & rest;
  ledger.replace(
    note,
    rest === 0 ? undefined : {
      ...note,
      lanes: rest,
      stale,
      change: stale ? note.change : undefined,
    },
  );
}

export const LOST_UPDATE_IN_PORT: Rule<Reading> = {
  concerns: (usage) => usage.hasSeveralWriters,
  hash: ({ lanes, stale, read, wasMasked, change }) =>
    hashOf(lanes, stale, read.site, wasMasked, change?.site),

  touched(touch, ledger, scene) {
    const { by, word, lanes, value, isWrite } = touch;
    const isDirect = !touch.isByHardware && !touch.isAtomic;
    for (const note of ledger.at(word)) {
      if ((note.lanes & lanes) === 0) continue;
      if (note.owner === by.id && isDirect) {
        if (isWrite) judgeWrite(note, touch, scene);
        supersede(note, lanes, ledger);
      } else if (isWrite) ledger.update(note, afterChange(note, touch, scene));
    }
    if (isWrite || !isDirect || touch.isCompiled) return;
    ledger.replace(undefined, {
      word,
      owner: by.id,
      lanes,
      value,
      read: scene.mark(word),
      wasMasked: !scene.machine.nvic.isOpen,
      stale: 0,
    });
  },

  /**
   * Code that sleeps expects things to change, as in `if (!flag) __WFI(); flag = 0;`.
   * So does code that gives way on what it saw in a critical section.
   */
  waited: ({ id }, how, ledger) =>
    ledger.drop(({ owner, wasMasked }) =>
      owner === id && (how === "sleep" || wasMasked)
    ),
};
