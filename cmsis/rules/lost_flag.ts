// A chip's flag was cleared just after code read it as clear, so no code saw it set.
import { hex } from "../core/_faults.ts";
import { hashOf, type Note } from "./_ledger.ts";
import type { Mark, Rule } from "./_rule.ts";

/** Its owner's last read of a register, with no write to the peripheral since. */
interface Status extends Note {
  readonly base: number;
  /** The bits that it read as clear. */
  readonly clear: number;
  readonly read: Mark;
  readonly line: string;
  /** The same line read the same before, so this is a wait, which may give up. */
  readonly isWait: boolean;
}

export const LOST_FLAG: Rule<Status> = {
  wants: ({ word, isRegister, isByHardware }, { chipFacts: chip }) =>
    isRegister && !isByHardware && chip?.baseOf(word) !== undefined,
  hash: ({ clear, read, isWait }) => hashOf(clear, read.site, isWait),

  touched({ by, word, lanes, value, isWrite }, ledger, scene) {
    const chip = scene.machine.chipFacts!;
    const base = chip.baseOf(word)!;
    if (!isWrite) {
      if (chip.isCounterAt(word)) return;
      const [old] = ledger.at(word);
      const [read, clear, line] = [
        scene.mark(word),
        ~value & lanes,
        scene.line,
      ];
      const isWait = old?.clear === clear && old.line === line &&
        (line !== "" || old.read.identity === read.identity);
      return ledger.replace(old, {
        word,
        owner: by.id,
        base,
        clear,
        read,
        line,
        isWait,
      });
    }
    for (const note of ledger.all()) {
      if (note.base !== base) continue;
      ledger.replace(note, undefined);
      if (note.owner !== by.id || note.isWait) continue;
      const lost = chip.clearedFlags(note.word, word) & note.clear;
      if (lost === 0) continue;
      scene.report({
        rule: "lost-flag",
        address: note.word,
        marks: [[note.read, "finds the flag clear"], [
          scene.mark(),
          "clears it unseen",
        ]],
        explain: ({ target, who, at }) => [
          `a flag in ${target} (${hex(lost)}) is lost: ${
            who[0]
          } read it as clear${at[0]}, it rose, and then it was cleared${
            at[1]
          }.`,
          "Clear only the flags that the read showed, and with a plain write, not |= or &=.",
        ],
      });
    }
  },

  waited: ({ id }, _how, ledger) => ledger.drop(({ owner }) => owner === id),
};
