// The order in which the middle rounds of a loop get their arrivals.
import type { Loop } from "../loops/_loops.ts";
import type { Range } from "../run/_schedule.ts";

/** A loop with no more middle rounds than this gets an arrival in each. */
export const ALL_ROUNDS = 1024;
/** A longer middle is looked at whole if it has no more steps than this. */
const WHOLE_STEPS = 0x4_0000;
/** A count may be a round or two off from the code's own. */
const BESIDE = [0, -1, 1, -2, 2];

/** The numbers below `count`, each halving a gap, so that any start is spread evenly. */
function* halving(count: number): Generator<number> {
  const bits = Math.ceil(Math.log2(count));
  for (let gap = 2 ** bits; gap > 1; gap /= 2) {
    for (let round = gap / 2; round < 2 ** bits; round += gap) {
      if (round < count) yield round;
    }
  }
  yield 0;
}

/** The middle rounds around those whose number is a power of two, where counters wrap. */
function* powersOfTwo({ firstRounds, middleRounds }: Loop): Generator<number> {
  for (let power = 4; power < middleRounds + firstRounds; power *= 2) {
    for (const offset of BESIDE) {
      const round = power + offset - firstRounds;
      if (round >= 0 && round < middleRounds) yield round;
    }
  }
}

function* alternating(
  a: Iterator<number>,
  b: Iterator<number>,
): Generator<number> {
  for (let isOver = false; !isOver;) {
    const next = [a.next(), b.next()];
    for (const { done, value } of next) if (!done) yield value;
    isOver = next.every(({ done }) => done);
  }
}

/** The positions of a middle round. Rounds are taken to be of one length. */
export function rangeOf(
  { from, to, middleRounds }: Loop,
  round: number,
): Range {
  const start = (it: number) =>
    from + Math.ceil(it * (to - from) / middleRounds);
  return { from: start(round), to: start(round + 1) };
}

export function roundAt(
  { from, to, middleRounds }: Loop,
  position: number,
): number {
  const round = Math.floor((position - from) * middleRounds / (to - from));
  return Math.min(round, middleRounds - 1);
}

/** The middle rounds that are to be tried, in their order, if `steps` may be spent. */
export function roundsToTry(loop: Loop, steps: number): number[] {
  const { from, to, middleRounds, ending, isIrregular } = loop;
  const stride = (to - from) / middleRounds;
  if (ending === "never" && !isIrregular) {
    const powers = [...powersOfTwo(loop)].filter((round) =>
      (from + round * stride) * stride <= WHOLE_STEPS + from
    );
    return [
      ...new Set([...halving(Math.min(middleRounds, ALL_ROUNDS)), ...powers]),
    ];
  }
  const isWhole = middleRounds <= ALL_ROUNDS || to - from <= WHOLE_STEPS;
  const rounds = new Set<number>();
  for (const round of alternating(halving(middleRounds), powersOfTwo(loop))) {
    rounds.add(round);
    // Each costs at least the way there.
    if ((steps -= from + round * stride) < 0 && !isWhole) break;
  }
  return [...rounds];
}
