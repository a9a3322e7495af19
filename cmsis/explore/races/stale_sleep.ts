// A context read a value, a handler changed it, and the context went to sleep
// without looking again.
import { hashOf, type Note } from "./_ledger.ts";
import { addressIn, isWaker, type Mark, type Rule } from "./_rule.ts";

/** Bits of RAM that their owner has read since it last slept. */
interface Look extends Note {
  readonly lanes: number;
  readonly read: Mark;
  readonly wasMasked: boolean;
  readonly change?: Mark;
}

export const STALE_SLEEP: Rule<Look> = {
  concerns: (usage) => usage.mayEndSleep,
  hash: ({ lanes, read, wasMasked, change }) =>
    hashOf(lanes, read.site, wasMasked, change?.site),

  touched(
    { by, word, lanes, isWrite, changed = 0, isRegister, isByHardware },
    ledger,
    scene,
  ) {
    if (isRegister || isByHardware) return;
    const wakes = isWaker(by);
    for (const note of ledger.at(word)) {
      if ((note.lanes & lanes) === 0) continue;
      if (note.owner !== by.id) {
        if (wakes && changed & note.lanes && !note.change) {
          ledger.replace(note, { ...note, change: scene.mark(word) });
        }
        continue;
      }
      ledger.replace(note, undefined);
      // It has now seen that this handler ran, so the rest is its own choice.
      const seen = isWrite ? undefined : note.change?.by.id;
      if (seen !== undefined) {
        ledger.drop((it) => it.owner === by.id && it.change?.by.id === seen);
      }
    }
    if (isWrite) return;
    const wasMasked = scene.machine.nvic.primask !== 0;
    ledger.replace(undefined, {
      word,
      owner: by.id,
      lanes,
      read: scene.mark(word),
      wasMasked,
    });
  },

  slept({ id }, ledger, scene) {
    const { nvic, sleepsOnExit } = scene.machine;
    const looks = ledger.all().filter(({ owner }) => owner === id);
    ledger.drop(({ owner }) => owner === id);
    // With a last look under the mask, that is what it sleeps on.
    const isGuarded = nvic.primask !== 0 &&
      looks.some((it) => it.wasMasked && !it.change);
    if (isGuarded || sleepsOnExit) return;
    for (const { word, lanes, read, change } of looks) {
      if (change === undefined) continue;
      scene.report({
        rule: "stale-sleep",
        address: addressIn(word, lanes),
        marks: [[read, "last look"], [change, "changes it"], [
          scene.mark(),
          "sleeps without looking again",
        ]],
        explain: ({ target, who, at }) => [
          `${who[1]}'s wake-up is lost: ${who[0]} read ${target}${at[0]}, ${
            who[1]
          } changed it${at[1]}, and ${who[0]} went to sleep${
            at[2]
          } without looking again.`,
          "Call __disable_irq(), look, __WFI() and then __enable_irq(): a pending interrupt still wakes the core. With __WFE(), look again after each one.",
        ],
      });
    }
  },
};
