// With `all`: another context's access comes between two of a preempted one, in an
// order that no run without preemption has. Correct code does this too.
import type { RaceRule } from "./race_rule.ts";
import { hashOf, type Note } from "./_ledger.ts";
import {
  addressIn,
  type Mark,
  type Rule,
  type Scene,
  type Touch,
} from "./_rule.ts";

const PATTERNS = [
  "read-write-read",
  "write-write-read",
  "write-read-write",
  "read-write-write",
];

interface Access {
  readonly kind: "read" | "write";
  readonly lanes: number;
  readonly mark: Mark;
}

/** Its owner's last access to these lanes, and those of others since. */
interface Last extends Note, Access {
  readonly others: readonly Access[];
}

function accessOf({ isWrite, lanes, word }: Touch, scene: Scene): Access {
  return { kind: isWrite ? "write" : "read", lanes, mark: scene.mark(word) };
}

function judge(first: Last, third: Access, scene: Scene): void {
  for (const second of first.others) {
    const all = [first, second, third];
    const rule = all.map(({ kind }) => kind).join("-");
    const common = first.lanes & second.lanes & third.lanes;
    if (common === 0 || !PATTERNS.includes(rule)) continue;
    scene.report({
      rule: rule as RaceRule,
      address: addressIn(first.word, common),
      marks: all.map(({ kind, mark }) => [mark, `${kind}s it`]),
      explain: ({ target, who, at }) => [
        `${who[1]} ${second.kind}s ${target}${at[1]}, between ${
          who[0]
        }'s ${first.kind}${at[0]} and its ${third.kind}${at[2]}.`,
        "If those two belong together, mask interrupts around both. If not, add the name to ignore.",
      ],
    });
  }
}

export const INTERLEAVED: Rule<Last> = {
  concerns: (usage) => usage.isShared,
  hash: ({ kind, lanes, mark, others }) =>
    hashOf(
      kind === "write",
      lanes,
      mark.site,
      others.reduce(
        (sum, it) =>
          sum + hashOf(it.kind === "write", it.lanes, it.mark.site) | 0,
        0,
      ),
    ),

  touched(touch, ledger, scene) {
    if (touch.isByHardware) return;
    const { by, word, lanes } = touch;
    const access = accessOf(touch, scene);
    const isKnown = ({ kind, mark, lanes }: Access) =>
      kind === access.kind && mark.site === access.mark.site &&
      lanes === access.lanes;
    for (const note of ledger.at(word)) {
      if ((note.lanes & lanes) === 0) continue;
      if (note.owner === by.id) {
        judge(note, access, scene);
        const rest = note.lanes & ~lanes;
        ledger.replace(note, rest === 0 ? undefined : { ...note, lanes: rest });
      } else if (
        (touch.isWrite || note.kind === "write") && !note.others.some(isKnown)
      ) {
        ledger.replace(note, { ...note, others: [...note.others, access] });
      }
    }
    ledger.replace(undefined, {
      ...access,
      word,
      owner: by.id,
      isOnStack: scene.isOnStack(word),
      others: [],
    });
  },
};
