// Compares the races of random programs: with notes, with state and with neither,
// ported and compiled, and against a naive enumerator.
import { assertEquals } from "@std/assert";
import {
  __disable_irq,
  __enable_irq,
  __WFI,
  explore,
  SysTick_Config,
  SysTick_IRQn,
} from "../../cmsis/mod.ts";
import { fixture } from "./firmware.ts";
import { seededRandom } from "./random.ts";

const [READ, WRITE, ADD, MASK, UNMASK, TICK, STAMP, SLEEP] = [
  1,
  2,
  3,
  4,
  5,
  6,
  7,
  8,
];
const PATTERNS = [
  "read-write-read",
  "write-write-read",
  "write-read-write",
  "read-write-write",
];
const firmware = fixture("races_m0plus_O2");

/** `main` and two handlers, of which the second is the more urgent. Odd seeds sleep and tear. */
function raceProgram(seed) {
  const random = seededRandom(seed);
  const below = (limit) => (random() >>> 8) % limit;
  const kinds = [READ, READ, WRITE, ADD, ...seed % 2 ? [TICK, STAMP] : []];
  const script = (length) =>
    Array.from(
      { length },
      () => [kinds[below(kinds.length)], below(3), 1 + below(2)],
    );
  const main = script(3 + below(3));
  if (below(2)) {
    const from = below(main.length);
    main.splice(from + 1 + below(2), 0, [UNMASK, 0, 0]);
    main.splice(from, 0, [MASK, 0, 0]);
  }
  if (seed % 2) main.splice(1 + below(main.length), 0, [SLEEP, 0, 0]);
  return {
    scripts: [main, script(1 + below(3)), script(1 + below(2))],
    times: [1 + below(2), 1],
  };
}

function asPort({ scripts }, core) {
  const [words, clock, seen] = [
    core.u32([0, 0, 0], "words"),
    core.u64(0xffffffffn, "clock64"),
    core.u64(0n, "seen"),
  ];
  const acts = {
    [READ]: (i) => words.get(i),
    [WRITE]: (i, value) => words.set(i, value),
    [ADD]: (i, value) => words.set(i, words.get(i) + value),
    [MASK]: () => __disable_irq(),
    [UNMASK]: () => __enable_irq(),
    [TICK]: () => clock.value++,
    [STAMP]: () => seen.value = clock.value,
    [SLEEP]: () => __WFI(),
  };
  return scripts.map((script) => () =>
    script.forEach(([kind, ...rest]) => acts[kind](...rest))
  );
}

function asCompiled({ scripts }, core) {
  const c = firmware.load(core);
  const bytes = c.variable("scripts", "u8");
  scripts.forEach((script, i) =>
    script.flat().forEach((byte, at) => bytes.set(32 * i + at, byte))
  );
  return [c.entry("script0"), c.handler("script1"), c.handler("script2")];
}

function racesOf(program, make, extra) {
  const found = [];
  explore((core) => {
    const [main, ...handlers] = make(program, core);
    // The tick ends each sleep.
    SysTick_Config(1000);
    const interrupts = handlers.map((handler, irq) => ({
      irq,
      handler,
      priority: 2 - irq,
      times: program.times[irq],
    }));
    return {
      main,
      interrupts: [...interrupts, {
        irq: SysTick_IRQn,
        times: 0,
        handler() {},
      }],
      ...extra,
    };
  }, {
    core: { model: "cortex-m0plus" },
    races: { all: true },
    onRace: ({ rule, target, at }) =>
      found.push(`${rule} ${target.replace(/\[.*|\+.*/, "")} ${at}`),
    onWarning() {},
  });
  return found.sort();
}

/** Calls `visit` with the accesses of each way to nest the handlers in `main`. */
function enumerate({ scripts, times }, visit) {
  const steps = scripts.map((script) =>
    script.flatMap(([kind, ...rest]) =>
      kind === ADD ? [[READ, ...rest], [ADD, ...rest]] : [[kind, ...rest]]
    )
  );
  (function go(stack, left, memory, isMasked, trace) {
    const top = stack.at(-1);
    for (const level of [1, 2]) {
      if (isMasked || left[level - 1] === 0 || level <= (top?.level ?? 0)) {
        continue;
      }
      const frame = { level, at: 0, run: `${level} ${left[level - 1]}` };
      go(
        [...stack, frame],
        left.with(level - 1, left[level - 1] - 1),
        memory,
        isMasked,
        trace,
      );
    }
    if (top === undefined) return visit(trace);
    if (top.at === steps[top.level].length) {
      return go(stack.slice(0, -1), left, memory, isMasked, trace);
    }
    const [kind, word, operand] = steps[top.level][top.at];
    const next = stack.with(-1, {
      ...top,
      at: top.at + 1,
      loaded: memory[word],
    });
    if (kind === MASK || kind === UNMASK) {
      return go(next, left, memory, kind === MASK, trace);
    }
    const value = kind === READ
      ? memory[word]
      : kind === ADD
      ? top.loaded + operand
      : operand;
    const access = {
      run: top.run,
      word,
      kind: kind === READ ? "read" : "write",
      before: memory[word],
      restsOnRead: kind === ADD,
    };
    go(next, left, memory.with(word, value), isMasked, [...trace, access]);
  })([{ level: 0, at: 0, run: "main" }], times, [0, 0, 0], false, []);
}

/** Compiled code loses an update only by a write that rests on the read. */
function expectedRules(program, isCompiled) {
  const rules = new Set();
  enumerate(program, (trace) =>
    trace.forEach((third, end) => {
      const same = trace.slice(0, end).filter(({ word }) =>
        word === third.word
      );
      const start = same.findLastIndex(({ run }) => run === third.run);
      if (start < 0) return;
      const first = same[start];
      for (const second of same.slice(start + 1)) {
        rules.add(`${first.kind}-${second.kind}-${third.kind}`);
      }
      if (
        first.kind === "read" && third.kind === "write" &&
        first.before !== third.before && (third.restsOnRead || !isCompiled)
      ) rules.add("lost-update");
    }));
  return [...rules].filter((it) =>
    it === "lost-update" || PATTERNS.includes(it)
  ).sort();
}

/** Throws if two forms of the program of this `seed` disagree. Gives the rules that it breaks. */
export function checkRaceProgram(seed: number) {
  const program = raceProgram(seed);
  const label = `races ${seed}: ${JSON.stringify(program)}`;
  const [ported, compiled] = [asPort, asCompiled].map((make) => {
    const plain = racesOf(program, make, {});
    assertEquals(racesOf(program, make, { notes: () => [] }), plain, label);
    assertEquals(racesOf(program, make, { state: {} }), plain, label);
    return [...new Set(plain.map((it) => it.split(" ")[0]))].sort();
  });
  if (seed % 2 === 0) {
    assertEquals(
      [ported, compiled],
      [expectedRules(program, false), expectedRules(program, true)],
      label,
    );
  }
  return compiled;
}
