// Guesses an interrupt's causes: the flags that take its own handler down another path.
import { handlerContext } from "../core/_context.ts";
import type { Point } from "./_places.ts";
import type { Session } from "./_session.ts";
import { blockOf } from "./world/_cause.ts";
import type { Flag, GuessedCause, GuessedInterrupt } from "./world/_guessed.ts";

const MAX_REGISTERS = 8;
/** One flag may only lead to the test of another, as an enable bit does. */
const MAX_FLAGS = 2;
const MAX_CAUSES = 16;

interface Outcome {
  /** The registers that it read, and that may be guessed. */
  readonly registers: readonly number[];
  readonly reached: ReadonlySet<number>;
  readonly acts: boolean;
}

function runHandler(
  session: Session,
  point: Point,
  cause: GuessedCause,
): Outcome {
  const { rig, guessed } = session;
  const registers = new Set<number>();
  let [acts, hasReturned] = [false, false];
  session.probe(point, "probe", () => {
    guessed.onRead = (word) => registers.add(word);
    guessed.raise(cause);
  }, {
    returned: ({ irq }) => hasReturned ||= irq === cause.irq,
    accessed: (_access, effect) =>
      acts ||= effect === "store" && rig.machine.handling !== undefined,
  });
  return {
    registers: [...registers],
    reached: rig.tracker.window.get(handlerContext(cause.irq).id) ?? new Set(),
    acts: acts || !hasReturned,
  };
}

function findCauses(
  session: Session,
  point: Point,
  irq: number,
  known: GuessedInterrupt,
): void {
  const tryFlags = (flags: readonly Flag[], readBefore: readonly number[]) => {
    const cause = session.guessed.causeWith(irq, flags);
    const { registers, reached, acts } = runHandler(session, point, cause);
    const isNew = [...reached].some((it) => !known.reached.has(it));
    const old = known.causes.find(({ name }) => name === cause.name);
    for (const it of reached) known.reached.add(it);
    // With no flag, a handler that tests for one has nothing to do.
    const isCause = isNew &&
      (acts || (flags.length === 0 && registers.length === 0));
    if (isCause && !old && known.causes.length < MAX_CAUSES) {
      known.causes.push(cause);
    }
    if (flags.length === MAX_FLAGS || (!isNew && flags.length > 0)) return;
    for (
      const word of registers.filter((it) => !readBefore.includes(it)).slice(
        0,
        MAX_REGISTERS,
      )
    ) {
      for (let bit = 0; bit < 32; bit++) {
        tryFlags([...flags, [word, 2 ** bit]], registers);
      }
    }
  };
  tryFlags([], []);
}

/** If it does no harm at this point, it is from now on armed only by bits that hold here. */
function learnControl(
  session: Session,
  point: Point,
  cause: GuessedCause,
  { blocks }: GuessedInterrupt,
): void {
  const { guessed, guesses } = session;
  const held = new Map<number, number>();
  const ending = session.probe(point, "trial", () => {
    for (const word of guesses.configured) {
      if (blocks.has(blockOf(word))) held.set(word, guessed.peek(word));
    }
    guessed.raise(cause);
  });
  if (ending.kind === "failed") return;
  cause.control = new Map(
    [...cause.control ?? held].map((
      [word, bits],
    ) => [word, bits & (held.get(word) ?? 0)]),
  );
}

/** `point` is one at which the code is idle, and the interrupt enabled. */
export function guessCauses(session: Session, point: Point, irq: number): void {
  const { interrupts } = session.guesses;
  if (!interrupts.has(irq)) {
    interrupts.set(irq, { causes: [], reached: new Set(), blocks: new Set() });
  }
  const known = interrupts.get(irq)!;
  findCauses(session, point, irq, known);
  for (const cause of known.causes) {
    learnControl(session, point, cause, known);
    session.footprints.noteRaises(cause.name, irq);
    session.footprints.noteNews(`${cause.name} ${cause.control !== undefined}`);
  }
}
