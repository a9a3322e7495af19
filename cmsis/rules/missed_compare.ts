// A chip's counter passed a value between the read that it came from and its write.
// Code takes no time in a search, so this goes by the instructions that ran in between,
// of which each takes the chip at least a cycle.
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import type { Context, Mark, Rule, Scene } from "./_rule.ts";

/** A compare register that was written too late, from the counter at `counter`. */
interface Miss extends Note {
  readonly counter: number;
  readonly read: Mark;
  readonly write: Mark;
  readonly cycles: readonly [needed: number, taken: number];
}

function reportAll({ id }: Context, ledger: Ledger<Miss>, scene: Scene): void {
  for (const note of ledger.all()) {
    if (note.owner !== id) continue;
    const { word, read, write, cycles: [needed, taken] } = note;
    ledger.replace(note, undefined);
    scene.report({
      rule: "missed-compare",
      address: word,
      marks: [[read, "reads the counter"], [
        write,
        "writes a value that has passed",
      ]],
      explain: ({ target, who, at }) => [
        `the compare in ${target} is missed: ${who[0]} read the counter${
          at[0]
        } and wrote a value${
          at[1]
        } that it can reach in ${needed} cycles, but at least ${taken} had passed.`,
        "Mask interrupts around both. Or read the counter again after the write, and act if it has passed.",
      ],
    });
  }
}

export const MISSED_COMPARE: Rule<Miss> = {
  wants: (
    { word, isRegister, isCompiled, isWrite, origins },
    { chipFacts: chip },
  ) =>
    isRegister && isCompiled &&
    (isWrite
      ? origins.some((it) => it.counter)
      : chip?.isCounterAt(word) === true),
  hash: ({ counter, read, write }) => hashOf(counter, read.site, write.site),

  touched({ by, word, value, isWrite, origins }, ledger, scene) {
    if (!isWrite) return void scene.follow();
    const source = origins.findLast((it) => it.counter)!;
    const needed = scene.machine.chipFacts!.cyclesToCount(
      source.word,
      source.value >>> 0,
      word,
      value >>> 0,
    );
    const taken = scene.cycles - source.counter!.at;
    const [old] = ledger.at(word);
    ledger.replace(
      old,
      taken < needed ? undefined : {
        word,
        owner: by.id,
        counter: source.word,
        read: source.read,
        write: scene.mark(word),
        cycles: [needed, taken],
      },
    );
  },

  /** Code that tests the counter again afterwards finds out. */
  used(origins, use, ledger) {
    if (use !== "order" && use !== "equality") return;
    ledger.drop(({ counter, owner, read }) =>
      origins.some((it) =>
        it.word === counter && it.read.by.id === owner &&
        it.read.time > read.time
      )
    );
  },

  looped: (context, _pc, ledger, scene) => reportAll(context, ledger, scene),
  waited: (context, _how, ledger, scene) => reportAll(context, ledger, scene),
  ended: reportAll,
};
