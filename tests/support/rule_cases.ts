// What the rules must say of tests/cmsis/rules/c/, in any build of it.
import { deepStrictEqual, match, ok } from "node:assert";
import { Chip, explore, PendSV_IRQn, SysTick_IRQn } from "../../cmsis/mod.ts";

export const RULES_FLAGS =
  "-fno-strict-aliasing -fno-jump-tables -Wno-unused-but-set-variable";
const TIM3_IRQ = 29;

/** By routine: its handler, the rule that it breaks, and what that is about. */
const BUGS = {
  increment: ["count_up", "lost-update count"],
  through_call: ["count_up", "lost-update count"],
  second_read: ["count_up", "lost-update count"],
  take_and_clear: ["count_up", "lost-update count"],
  take_if_positive: ["count_up", "lost-update count"],
  clear_all_bits: ["count_up", "lost-update count"],
  across_sleep: ["count_up", "lost-update count"],
  pop: ["pop_node", "lost-update head"],
  torn_copy: ["time_up", "torn time64"],
  torn_logger: ["time_up", "torn time64"],
  torn_timeout: ["time_up", "torn time64"],
  torn_rearm: ["expire", "torn deadline"],
  torn_union: ["both_up", "torn both"],
  torn_field: ["stamp_up", "torn stamp"],
  stale_sleep: ["set_flag", "stale-sleep flag"],
  stale_of_two: ["set_flag", "stale-sleep flag"],
  dead_frame: ["fill_target", "dead-frame target"],
  dead_dma: ["count_up", "dead-frame DMA1"],
  spoilt: ["spoil", "spoilt-register r4", "keep"],
  overflow: ["count_up", "stack-overflow the main stack"],
  lost_flag: ["count_up", "lost-flag TIM3"],
  missed_compare: ["slow", "missed-compare TIM3"],
};

const TASK_BUGS = {
  lost_update: "lost-update *shared+4",
  deadlock: "deadlock first, second",
  overflow: "stack-overflow the stack of task B",
  lent_local: "lost-update heap block",
};

/** The distinct races, which must be the same with `state` and without, and must replay. */
export function racesOf(firmware, setup, options = {}) {
  const all = {
    core: { model: firmware.model },
    races: true,
    onWarning() {},
    ...options,
  };
  const [plain, resumed] = [undefined, {}].map((state) => {
    const found = new Map();
    const withState = (core) => ({ ...setup(core), state });
    const onRace = ({ rule, target }, error) =>
      found.set(`${rule} ${target}`, error);
    try {
      explore(withState, { ...all, onRace });
    } catch (error) {
      // A deadlock also hangs, and an overflow may crash.
      if (found.size === 0) throw error;
    }
    for (const { schedule: replay, race } of [...found.values()].slice(0, 1)) {
      try {
        explore(withState, { ...all, replay });
        ok(false, `${replay} passes`);
      } catch (error) {
        deepStrictEqual(error.race, race);
      }
    }
    return found;
  });
  deepStrictEqual([...resumed.keys()].sort(), [...plain.keys()].sort());
  return plain;
}

function underHandler(firmware, routine, handler, times, ...args) {
  return racesOf(firmware, (core) => {
    const c = firmware.load(core);
    const board = /chip|dma|lost_flag|compare$/.test(routine) &&
      new Chip("stm32f4").load(core);
    if (/dma/.test(routine)) board.feed("USART2", "a");
    return {
      main: c.entry(routine, ...args),
      interrupts: [
        { irq: 0, times, handler: c.handler(handler) },
        { irq: SysTick_IRQn, times: 0, handler: c.handler("tick") },
        ...routine.endsWith("time_base")
          ? [{ irq: TIM3_IRQ, times: 0, handler: c.handler("timer_tick") }]
          : [],
      ],
      events: board ? board.events : [],
    };
  });
}

function assertOnly(races, expected, label) {
  const keys = [...races.keys()];
  ok(
    expected
      ? keys.length > 0 && keys.every((it) => it.startsWith(expected))
      : keys.length === 0,
    `${label}: expected ${expected ?? "nothing"}, got ${
      [...races.values()].map((it) => it.message.split("\n")[0]).join(" | ") ||
      "nothing"
    }`,
  );
}

/** Each is a name, and a function that throws if the verdict on that build is wrong. */
export const BUG_CASES = Object.entries(BUGS).map((
  [routine, [handler, race, mended = handler]],
) => [
  routine,
  (firmware) => {
    assertOnly(underHandler(firmware, routine, handler, 1, 0), race, routine);
    assertOnly(
      underHandler(firmware, routine, mended, 1, 1),
      undefined,
      `${routine}, fixed`,
    );
  },
]);

export const IDIOM_CASES = [
  ...Deno.readTextFileSync(
    new URL("../cmsis/rules/c/idioms.c", import.meta.url),
  )
    .matchAll(/^IDIOM\((\w+)/gm),
].map(([, name]) => [
  name,
  (firmware) =>
    assertOnly(
      underHandler(firmware, `ok_${name}`, `ok_${name}_irq`, 2),
      undefined,
      name,
    ),
]);

export function withTasks(firmware, name, fixed) {
  return (core) => {
    const c = firmware.load(core);
    c.variable("fixed").value = fixed;
    c.replace("finish", () => c.stop());
    const when = () => c.variable("pxCurrentTCB", "u32").value !== 0;
    return {
      main: c.entry(name),
      interrupts: [
        { irq: 0, when, handler: c.handler("yield") },
        {
          irq: PendSV_IRQn,
          times: 0,
          priority: 3,
          handler: c.handler("PendSV_Handler"),
        },
      ],
    };
  };
}

export const TASK_CASES = Object.entries(TASK_BUGS).map(([name, race]) => [
  name,
  (firmware) => {
    const races = racesOf(firmware, withTasks(firmware, name, 0), {
      maxSteps: 2000,
    });
    const [[key, error] = []] = races;
    ok(key?.startsWith(race), `${name}: expected ${race}, got ${key}`);
    match(error.message, /task B/);
    assertOnly(
      racesOf(firmware, withTasks(firmware, name, 1)),
      undefined,
      `${name}, fixed`,
    );
  },
]);
