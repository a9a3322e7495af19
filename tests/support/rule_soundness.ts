// Random compiled programs for the rules that follow values. The search must find the
// same with `state` as without, and the lost updates that a naive enumerator does.
import { assertEquals } from "@std/assert";
import {
  Chip,
  explore,
  Firmware,
  SysTick_Config,
  SysTick_IRQn,
} from "../../cmsis/mod.ts";
import { elfBytes } from "./firmware.ts";
import { seededRandom } from "./random.ts";

const NAMES =
  "LOAD STORE MASK UNMASK TAKE LEND BORROW DEEP CLEAR_FLAG SET_COMPARE SLOW SPOIL TEST SLEEP"
    .split(" ");
/** By kind: the operations of `main`, and those of the handlers. */
const KINDS = [
  ["LOAD LOAD STORE STORE", "LOAD STORE STORE"],
  ["TAKE LEND TEST TEST LOAD STORE", "BORROW STORE TAKE"],
  ["DEEP SPOIL LOAD LEND", "DEEP SPOIL STORE BORROW"],
  ["CLEAR_FLAG SET_COMPARE LOAD", "SLOW CLEAR_FLAG STORE"],
];
const firmware = new Firmware(elfBytes("tests/cmsis/rules/c/scripts"));

/** `main` and two handlers, of which the second is the more urgent. */
function randomScripts(seed) {
  const random = seededRandom(Math.imul(seed, 0x9e3779b1));
  const below = (limit) => (random() >>> 8) % limit;
  const [ofMain, ofHandlers] = KINDS[seed % KINDS.length].map((it) =>
    it.split(" ")
  );
  const script = (names, length) =>
    Array.from({ length }, () => [names[below(names.length)], below(2)]);
  const main = script(ofMain, 2 + below(3));
  if (main.at(-1)[0] === "TEST") main.push(["SLEEP", 0]);
  if (below(2)) {
    const from = below(main.length);
    main.splice(from + 1 + below(2), 0, ["UNMASK", 0]);
    main.splice(from, 0, ["MASK", 0]);
  }
  return [
    main,
    script(ofHandlers, 1 + below(3)),
    script(ofHandlers, 1 + below(2)),
  ];
}

function racesOf(scripts, state) {
  const found = new Set();
  const hasTimer = scripts.flat().some(([name]) => /FLAG|COMPARE/.test(name));
  explore((core) => {
    const c = firmware.load(core);
    const bytes = c.variable("scripts", "u8");
    scripts.forEach((script, i) =>
      script.flatMap(([name, word]) => [NAMES.indexOf(name) + 1, word])
        .forEach((byte, at) => bytes.set(32 * i + at, byte))
    );
    // Room for what overflows the stack.
    core.memory(0x1fff0000, 0x10000);
    const board = hasTimer && new Chip("stm32f4").load(core);
    if (board) board.peripheral("TIM3").CR1 = 1;
    SysTick_Config(1000);
    return {
      main: c.entry("script0"),
      interrupts: [
        ...[0, 1].map((irq) => ({
          irq,
          priority: 2 - irq,
          handler: c.handler(`script${irq + 1}`),
        })),
        { irq: SysTick_IRQn, times: 0, handler() {} },
      ],
      events: board
        ? board.events.filter(({ name }) => name.startsWith("TIM3"))
        : [],
      state,
    };
  }, {
    core: { model: "cortex-m0plus" },
    races: true,
    onRace: ({ rule, target, at }) =>
      found.add(`${rule} ${target.replace(/\[.*/, "")} ${at}`),
    onWarning() {},
  });
  return [...found].sort();
}

/** Whether in some nesting a store rests on a load of its word, which has changed since. */
function losesUpdate(scripts) {
  return (function go(stack, left, memory, isMasked) {
    const top = stack.at(-1);
    const arrives = (level) =>
      !isMasked && level > (top?.level ?? 0) &&
      go(
        [...stack, { level, at: 0, held: 0 }],
        left.filter((it) => it !== level),
        memory,
        isMasked,
      );
    if (left.some(arrives)) return true;
    if (top === undefined) return false;
    const [name, word] = scripts[top.level][top.at] ?? [];
    const next = (changes, after = memory, masks = isMasked) =>
      go(
        stack.with(-1, { ...top, at: top.at + 1, ...changes }),
        left,
        after,
        masks,
      );
    if (name === undefined) {
      return go(stack.slice(0, -1), left, memory, isMasked);
    }
    if (name === "LOAD") return next({ held: memory[word], from: word });
    if (name !== "STORE") return next({}, memory, name === "MASK");
    if (top.from === word && memory[word] !== top.held) return true;
    return next(
      { from: top.from === word ? undefined : top.from },
      memory.with(word, top.held + 1),
    );
  })([{ level: 0, at: 0, held: 0 }], [1, 2], [0, 0], false);
}

/** Throws if the program of this `seed` gets a wrong verdict. Gives the rules that it breaks. */
export function checkRuleProgram(seed: number) {
  const scripts = randomScripts(seed);
  const label = `rules ${seed}: ${JSON.stringify(scripts)}`;
  const plain = racesOf(scripts, undefined);
  assertEquals([label, ...racesOf(scripts, {})], [label, ...plain]);
  if (seed % KINDS.length === 0) {
    assertEquals(plain.length > 0, losesUpdate(scripts), label);
  }
  return plain.map((it) => it.split(" ")[0]);
}
