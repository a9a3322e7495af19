// A context read, another changed the value, and the first wrote over that change.
import { keepsBits } from "../../core/memory/_bus.ts";
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Mark,
  type Rule,
  type Scene,
  type Touch,
} from "./_rule.ts";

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

function noteChange(note: Reading, touch: Touch, scene: Scene): Reading {
  const { word, lanes, changed, value, by } = touch;
  const flipped = (changed ?? value ^ note.value ^ note.stale) & lanes &
    note.lanes;
  if (flipped === 0) return note;
  // What its own access makes a peripheral do is no news to it.
  if (note.owner === by.id) return { ...note, value: note.value ^ flipped };
  const stale = note.stale ^ flipped;
  return { ...note, stale, change: stale === 0 ? undefined : scene.mark(word) };
}

function judgeWrite(
  { stale, read, change }: Reading,
  touch: Touch,
  scene: Scene,
): void {
  const { word, lanes, isRegister } = touch;
  const lost = stale & lanes;
  if (lost === 0) return;
  scene.report({
    rule: "lost-update",
    address: addressIn(word, lanes),
    marks: [[read, "reads it"], [change!, "changes it"], [
      scene.mark(word),
      "overwrites that change",
    ]],
    confirm: isRegister
      ? (machine) => keepsBits(machine, word, lanes, lost)
      : undefined,
    explain: ({ target, who, at }) => [
      `${who[1]}'s change to ${target}${at[1]} is lost: ${
        who[0]
      } read it before${at[0]}, and wrote over it${at[2]}.`,
      "Make the read and the write one: mask interrupts around both, or use LDREX and STREX. Or give it a single writer.",
    ],
  });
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

export const LOST_UPDATE: Rule<Reading> = {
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
      } else if (isWrite) ledger.replace(note, noteChange(note, touch, scene));
    }
    if (isWrite || !isDirect) return;
    const sp = scene.isOnStack(word) ? scene.machine.processor!.sp : undefined;
    ledger.replace(undefined, {
      word,
      owner: by.id,
      sp,
      lanes,
      value,
      read: scene.mark(word),
      wasMasked: !scene.machine.nvic.isOpen,
      stale: 0,
    });
  },

  /**
   * Code that sleeps expects things to change, as in `if (!flag) __WFI(); flag = 0;`.
   * So does a kernel that blocks a task on what it saw in a critical section.
   */
  waited: ({ id }, how, ledger) =>
    ledger.drop(({ owner, wasMasked }) =>
      owner === id && (how === "sleep" || wasMasked)
    ),
};
