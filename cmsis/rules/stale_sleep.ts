// A context went to sleep on a value that a handler had changed. In compiled code a
// value counts once a branch rests on it, and in a port once it is read.
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Context,
  isTick,
  type Mark,
  type Rule,
  type Scene,
} from "./_rule.ts";

/** Bits of RAM that their owner has read since it last slept. */
interface Look extends Note {
  readonly lanes: number;
  readonly read: Mark;
  readonly wasMasked: boolean;
  readonly change?: Mark;
  /** The last branch rested on it. */
  readonly isLatest?: boolean;
}

function isWaker(context: Context, { machine }: Scene): boolean {
  return context.kind === "handler" && !isTick(context, machine);
}

/** It has now seen that this handler ran, so the rest is its own choice. */
function forgetChangesBy({ by }: Mark, id: number, ledger: Ledger<Look>): void {
  ledger.drop((it) => it.owner === id && it.change?.by.id === by.id);
}

export const STALE_SLEEP: Rule<Look> = {
  concerns: (usage) => usage.mayEndSleep,
  hash: ({ lanes, read, wasMasked, change, isLatest }) =>
    hashOf(lanes, read.site, wasMasked, change?.site, isLatest),

  touched(
    {
      by,
      word,
      lanes,
      isWrite,
      changed = 0,
      isRegister,
      isByHardware,
      isCompiled,
    },
    ledger,
    scene,
  ) {
    if (isRegister || isByHardware) return;
    const wakes = isWrite && isWaker(by, scene);
    for (const note of ledger.at(word)) {
      if ((note.lanes & lanes) === 0) continue;
      if (note.owner !== by.id) {
        if (wakes && changed & note.lanes && !note.change) {
          ledger.replace(note, { ...note, change: scene.mark(word) });
        }
        continue;
      }
      ledger.replace(note, undefined);
      if (!isWrite && note.change) forgetChangesBy(note.change, by.id, ledger);
    }
    if (isWrite) return;
    if (isCompiled) return void scene.follow();
    const wasMasked = scene.machine.nvic.primask !== 0;
    ledger.replace(undefined, {
      word,
      owner: by.id,
      lanes,
      read: scene.mark(word),
      wasMasked,
    });
  },

  used(origins, use, ledger, scene) {
    if (use !== "equality" && use !== "order") return;
    const { machine } = scene;
    const tested = origins.filter(({ word, hasWaited, isWrittenBack }) =>
      word >= 0 && (scene.usageOf(word)?.mayEndSleep ?? true) && !hasWaited &&
      !isWrittenBack
    );
    if (tested.length === 0) return;
    const owner = tested[0].read.by.id;
    for (const note of ledger.all()) {
      if (note.owner === owner && note.isLatest) {
        ledger.replace(note, { ...note, isLatest: false });
      }
    }
    // Of two reads of one word, the later has the last say.
    for (
      const { word, lanes, read, change } of tested.toSorted((a, b) =>
        a.read.time - b.read.time
      )
    ) {
      ledger.replace(
        ledger.at(word).find((it) => it.owner === owner && it.lanes & lanes),
        {
          word,
          owner,
          lanes,
          read,
          wasMasked: machine.nvic.primask !== 0,
          change: change && isWaker(change.by, scene) ? change : undefined,
          isLatest: true,
        },
      );
    }
  },

  /** A task that has given way looks again when it goes on. */
  waited({ id }, how, ledger) {
    if (how === "yield") {
      ledger.drop((it) => it.owner === id && it.isLatest !== undefined);
    }
  },

  slept({ id }, ledger, scene) {
    const { nvic, sleepsOnExit } = scene.machine;
    const looks = ledger.all().filter(({ owner }) => owner === id);
    ledger.drop(({ owner }) => owner === id);
    // With a last look under the mask, that is what it sleeps on.
    const isGuarded = nvic.primask !== 0 &&
      looks.some((it) => it.wasMasked && !it.change);
    if (isGuarded || sleepsOnExit) return;
    const latest = looks.filter((it) => it.isLatest && !it.change).map((
      { word },
    ) => word);
    for (const { word, lanes, read, change } of looks) {
      if (change === undefined) continue;
      scene.report({
        rule: "stale-sleep",
        address: addressIn(word, lanes),
        // If the last branch was on a count of ticks, it is a delay.
        variant: latest.join(),
        confirm: () => !latest.some((it) => scene.usageOf(it)!.isWrittenByTick),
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
