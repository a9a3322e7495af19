// Compiled code writes a value that depends on a read which another context has made stale.
import { keepsBits } from "../core/memory/_bus.ts";
import { hashOf, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Finding,
  type Mark,
  type Reading,
  type Rule,
  type Scene,
  type Touch,
} from "./_rule.ts";

/** Its owner has read these lanes anew and stored the value elsewhere, as in `node->next = head`. */
interface Kept extends Note {
  readonly lanes: number;
}

/** `lost` has the bits whose change is overwritten. */
export function lostUpdate(
  { word, lanes, isRegister }: Pick<Touch, "word" | "lanes" | "isRegister">,
  lost: number,
  [read, change, write]: readonly Mark[],
): Finding {
  return {
    rule: "lost-update",
    address: addressIn(word, lanes),
    marks: [[read, "reads it"], [change, "changes it"], [
      write,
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
  };
}

function judge(touch: Touch, kept: number, scene: Scene): void {
  const { word, lanes, origins } = touch;
  const own = origins.filter((it) => it.word === word && !it.isWrittenBack);
  // What a later read has seen is in the value too, as in `count -= taken`.
  const seen = own.reduce(
    (bits, it) => it.stale ? bits : bits | it.lanes,
    kept,
  );
  const lostOf = (it: Reading) => it.stale & lanes & ~seen;
  const stale = own.findLast((it) => lostOf(it) !== 0);
  if (stale === undefined) return;
  scene.report(
    lostUpdate(touch, lostOf(stale), [
      stale.read,
      stale.change!,
      scene.mark(word),
    ]),
  );
}

export const LOST_UPDATE: Rule<Kept> = {
  concerns: (usage) => usage.hasSeveralWriters,
  hash: ({ lanes }) => hashOf(lanes),

  touched(touch, ledger, scene) {
    const { by, word, lanes, isWrite, isCompiled, isAtomic } = touch;
    if (!isWrite) return isCompiled ? void scene.follow() : undefined;
    const kept = ledger.at(word).reduce(
      (bits, it) => it.owner === by.id ? bits | it.lanes : bits,
      0,
    );
    for (const note of ledger.at(word)) {
      if (note.lanes & lanes) ledger.replace(note, undefined);
    }
    if (isCompiled && !isAtomic) judge(touch, kept, scene);
  },

  used(origins, use, ledger, scene) {
    if (use !== "store") return;
    for (const { word, lanes, stale, read, isWrittenBack } of origins) {
      if (stale || isWrittenBack || !scene.holdsStale(word)) continue;
      const owner = read.by.id;
      const old = ledger.at(word).find((it) => it.owner === owner);
      ledger.replace(old, { word, owner, lanes: lanes | (old?.lanes ?? 0) });
    }
  },
};
