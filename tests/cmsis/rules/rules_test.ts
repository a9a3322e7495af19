// `deno task test:qemu` runs the same cases in twelve builds.
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { elfBytes, fixture } from "../../support/firmware.ts";
import {
  BUG_CASES,
  IDIOM_CASES,
  racesOf,
  TASK_CASES,
  withTasks,
} from "../../support/rule_cases.ts";
import { checkRuleProgram } from "../../support/rule_soundness.ts";
import { slow } from "../../support/slow.ts";

const { explore, ExploreError } = c;
const built = (name) => new c.Firmware(elfBytes(`tests/cmsis/rules/c/${name}`));
const [bugs, idioms, onPsp, onMsp] = ["bugs", "idioms", "kernel", "kernel_msp"]
  .map(built);
const M0_PLUS = { core: { model: "cortex-m0plus" }, onWarning() {} };

describe("the rules", () => {
  for (const [name, check] of BUG_CASES) {
    it(`fail ${name}, and pass its fix`, () => check(bugs));
  }

  slow("are silent on correct idioms", () => {
    assert(IDIOM_CASES.length >= 50);
    for (const [, check] of IDIOM_CASES) check(idioms);
  });

  for (const [name, check] of TASK_CASES) {
    it(`fail ${name} between tasks`, () => check(onPsp));
    slow(`fail ${name} between tasks on the MSP`, () => check(onMsp));
  }

  slow("give random programs the same races with state and without", () => {
    const broken = new Set(
      Array.from({ length: 32 }, (_, seed) => checkRuleProgram(seed)).flat(),
    );
    assertEquals([...broken].sort(), [
      "dead-frame",
      "lost-flag",
      "lost-update",
      "missed-compare",
      "spoilt-register",
      "stack-overflow",
      "stale-sleep",
    ]);
  });

  it("see a float that a handler spoils while stacking is off", () => {
    const floats = (keepsStacking) => (core) => {
      const loaded = bugs.load(core);
      return {
        main: loaded.entry("spoilt_float", keepsStacking),
        interrupts: [{ irq: 0, handler: loaded.handler("use_float") }],
      };
    };
    assertEquals([0, 1].map((it) => [...racesOf(bugs, floats(it)).keys()]), [[
      "spoilt-register s0",
    ], []]);
  });

  it("say once that they cannot work with no types", () => {
    const warnings = [];
    explore((core) => {
      fixture("gcc_bare").load(core);
      return { main: () => void core.u8(0).value };
    }, {
      races: true,
      onWarning: (text) => warnings.push(text),
    });
    assertEquals(warnings.length, 1);
    assertMatch(warnings[0], /the rule torn cannot work: .* Compile with -g/);
  });

  it("follow a chip's DMA past the cache, and see a dirty line cleaned over it", () => {
    const chip = new c.Chip("stm32f7");
    const receive = (before, after) => (core) => {
      const board = chip.load(core);
      const buffer = core.u32(new Uint32Array(8), "buffer");
      const DMA = board.peripheral("DMA2");
      return {
        main() {
          c.SCB_EnableDCache();
          before(buffer);
          Object.assign(DMA, {
            S0PAR: 0x08000000,
            S0M0AR: buffer.address,
            S0NDTR: 1,
            S0CR: 0x5681,
          });
          c.waitUntil(() => DMA.LISR & 0x20);
          after(buffer, 32);
          buffer.get(0);
        },
      };
    };
    const messages = (...args) =>
      [...racesOf(bugs, receive(...args), { core: chip.coreOptions }).values()]
        .map(({ message }) => message.split("\n")[0]).join();
    const nothing = () => {};
    assertEquals(messages(nothing, c.SCB_InvalidateDCache_by_Addr), "");
    assertMatch(messages(nothing, nothing), /may read an old buffer\[0\]/);
    for (const index of [0, 7]) {
      assertMatch(
        messages(
          (buffer) => buffer.set(index, 1),
          c.SCB_CleanInvalidateDCache_by_Addr,
        ),
        /what hardware wrote to buffer\[0\].* is lost/,
      );
    }
  });
});

describe("tasks", () => {
  it("have their names, and heap blocks theirs, in a timeline with no races", () => {
    for (const firmware of [onPsp, onMsp]) {
      const setup = (core) => ({
        ...withTasks(firmware, "lost_update", 0)(core),
        check: () => false,
      });
      const { trace, schedule } = assertThrows(
        () => explore(setup, M0_PLUS),
        ExploreError,
      );
      const writers = trace.filter((it) =>
        it.name === "*shared+4" && it.operation === "write"
      );
      assertEquals(writers.map(({ context }) => context), ["task A", "task B"]);
      assertMatch(schedule, /^v4:/);
    }
  });

  it("take no steps in their own frames", () => {
    for (const firmware of [onPsp, onMsp]) {
      const [few, many] = [1, 20].map((rounds) =>
        explore(withTasks(firmware, "private_frames", rounds), M0_PLUS)
          .schedules
      );
      assertEquals(many, few);
    }
  });

  it("replay from a v3 string, in which those frames took steps", () => {
    const replay = "v3:7etzgg:0@68";
    const setup = (core) => ({
      ...withTasks(onPsp, "lost_update", 0)(core),
      endless: true,
    });
    const { race } = assertThrows(
      () => explore(setup, { ...M0_PLUS, races: true, replay }),
      ExploreError,
    );
    assertEquals(race.rule, "lost-update");
  });
});
