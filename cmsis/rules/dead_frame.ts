// Another context, or DMA, reaches a frame that has returned, by a pointer that was
// left in a variable or a register.
import { hashOf, type Ledger, type Note } from "./_ledger.ts";
import type { Mark, Rule, Scene, Touch } from "./_rule.ts";

/** `word` holds a pointer into a frame of its owner's. */
interface Loan extends Note {
  readonly target: number;
  readonly store: Mark;
  readonly isRegister: boolean;
  /** Once the frame has returned: where that was, and where the frame ended. */
  readonly exit?: Mark;
  readonly frameEnd?: number;
}

function report({ word, store, exit }: Loan, use: Mark, scene: Scene): void {
  scene.report({
    rule: "dead-frame",
    address: word,
    marks: [[store, "points into a frame"], [
      exit!,
      "and then the frame returns",
    ], [use, "reaches the dead frame"]],
    explain: ({ target, who, at }) => [
      `${who[2]} reaches a frame that has returned${
        at[2]
      }, through ${target}: ${who[0]} pointed that at a local variable${
        at[0]
      }, whose function returned${at[1]}.`,
      "Stop the transfer or clear the pointer before the function returns, also after a timeout. Or use a static buffer.",
    ],
  });
}

/** DMA goes on from the address in its register, unless a live frame is lent there too. */
function touchedByHardware(
  { word }: Touch,
  ledger: Ledger<Loan>,
  scene: Scene,
): void {
  const loans = ledger.all().filter((it) =>
    it.isRegister && it.target < word + 4
  );
  if (loans.some(({ exit }) => !exit)) return;
  const loan = loans.find(({ frameEnd }) => word < frameEnd!);
  if (loan !== undefined) report(loan, scene.mark(), scene);
}

export const DEAD_FRAME: Rule<Loan> = {
  wants: ({ isWrite, value, isCompiled }, machine) =>
    isWrite && isCompiled &&
    machine.processor!.frameOwnerOf(value >>> 0) !== undefined,
  followsAll: true,
  hash: ({ target, store, exit, frameEnd }) =>
    hashOf(target, store.site, exit?.site, frameEnd),

  touched(touch, ledger, scene, isConcerned) {
    const { word, value, isWrite, isRegister, isCompiled } = touch;
    if (touch.isByHardware) return touchedByHardware(touch, ledger, scene);
    const [loan] = ledger.at(word);
    if (!isWrite) return loan && isCompiled ? void scene.follow() : undefined;
    ledger.replace(loan, undefined);
    if (!isConcerned || scene.isOnStack(word)) return;
    const target = value >>> 0;
    const { id } = scene.machine.processor!.frameOwnerOf(target)!;
    ledger.replace(undefined, {
      word,
      owner: id,
      outlives: true,
      target,
      isRegister,
      store: scene.mark(word),
    });
  },

  released({ id }, sp, ledger, scene) {
    for (const loan of ledger.all()) {
      if (loan.owner !== id || loan.exit || loan.target >= sp) continue;
      scene.expose();
      ledger.replace(loan, { ...loan, exit: scene.mark(), frameEnd: sp });
    }
  },

  used(origins, use, ledger, scene) {
    if (use !== "address") return;
    for (const { word, read, value } of origins) {
      const [loan] = ledger.at(word);
      if (
        loan?.exit && loan.owner !== read.by.id && loan.target === value >>> 0
      ) {
        report(loan, scene.mark(), scene);
      }
    }
  },
};
