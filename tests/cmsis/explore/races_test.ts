import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { fixture, lineOf } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const { explore, ExploreError } = c;

/** The races of a scenario, which must be the same with state and without. */
function racesOf(setup, options = {}) {
  const [plain, reduced] = [false, true].map((hasState) => {
    const found = [];
    const onRace = (race) => found.push(race);
    const withState = (core) => {
      const { state = {}, ...rest } = setup(core);
      return hasState ? { ...rest, state } : rest;
    };
    explore(withState, { races: true, onRace, onWarning() {}, ...options });
    return found;
  });
  const keys = (races) => races.map(({ rule, at }) => `${rule} ${at}`).sort();
  assertEquals(keys(reduced), keys(plain));
  return plain;
}

const named = (
  races,
) => [...new Set(races.map(({ rule, target }) => `${rule} ${target}`))];

/** It fails as `rule`, and so does its replay. */
function assertRace(setup, rule, options = {}) {
  const all = { races: true, ...options };
  const error = assertThrows(() => explore(setup, all), ExploreError);
  assertEquals([error.kind, error.race?.rule], ["race", rule], error.message);
  const again = assertThrows(
    () => explore(setup, { ...all, replay: error.schedule }),
    ExploreError,
  );
  assertEquals([again.race, again.schedule], [error.race, error.schedule]);
  return error;
}

/** With it, a sleep that was lost still ends. */
const lateWaker = (loaded) => ({
  irq: 2,
  when: () => loaded.variable("flag").value === 1,
  handler() {},
});

/** It copies the first word of `out` to the address that is written to it. */
function mapDma(core, loaded) {
  const write = (to) =>
    core.pointer("u32", to).value = loaded.variable("out").get(0);
  core.register(0x40000008, { write }, "DMA");
}

for (const build of ["m0plus_O0", "m0plus_O2", "m4_O0", "m4_O2"]) {
  const firmware = fixture(`races_${build}`);
  const options = { core: { model: firmware.model } };

  /** CR stores, and SR's flags are cleared by writing ones. */
  const scenario =
    (routine, handler, { times = 1, inHandler = false } = {}) => (core) => {
      const loaded = firmware.load(core);
      const state = { cr: 0, sr: 3 };
      core.register(0x40000000, {
        read: () => state.cr,
        write: (it) => state.cr = it,
      }, "CR");
      core.register(0x40000004, {
        read: () => state.sr,
        write: (it) => state.sr &= ~it,
      }, "SR");
      const urgent = {
        irq: 0,
        priority: 1,
        times,
        handler: loaded.handler(handler),
      };
      const lesser = { irq: 1, priority: 2, handler: loaded.handler(routine) };
      const main = inHandler ? () => {} : loaded.entry(routine);
      const interrupts = inHandler ? [urgent, lesser] : [urgent];
      if (routine === "sleeper") interrupts.push(lateWaker(loaded));
      if (routine.startsWith("fill")) {
        mapDma(core, loaded);
        c.SCB_EnableDCache();
      }
      return { main, state, interrupts };
    };
  const tasks = (name) => (core) => {
    const loaded = firmware.load(core);
    loaded.replace("finish", () => loaded.stop());
    c.NVIC_SetVector(c.PendSV_IRQn, loaded.handler("PendSV_Handler"));
    c.NVIC_SetPriority(c.PendSV_IRQn, 3);
    const when = () => loaded.variable("current").value < 2;
    const interrupts = [{ irq: 0, when, handler: loaded.handler("yield") }];
    if (name.startsWith("sleeper")) {
      const handler = loaded.handler("sleeper_irq");
      interrupts.push({ irq: 1, when, handler });
    }
    if (name === "sleeper_tasks") interrupts.push(lateWaker(loaded));
    if (name.startsWith("fill")) {
      mapDma(core, loaded);
      c.SCB_EnableDCache();
    }
    return { main: loaded.entry(name), interrupts };
  };
  const found = (...args) => racesOf(scenario(...args), options);

  describe(`races in C, ${build}`, () => {
    for (
      const [name, rule, target] of [
        ["counter", "lost-update", "count"],
        ["bit_field", "lost-update", "bits.ready|busy"],
        ["control", "lost-update", "CR"],
        ["torn_read", "torn", "clock64"],
        ["torn_write", "torn", "clock64"],
        ["sleeper", "stale-sleep", "flag"],
      ]
    ) {
      it(`${name} is ${rule}, and its fix is quiet`, () => {
        for (const inHandler of [false, true]) {
          const { race } = assertRace(
            scenario(name, `${name}_irq`, { inHandler }),
            rule,
            options,
          );
          assertEquals(race.target, target);
          assertEquals(
            found(`${name}_fixed`, `${name}_irq`, { inHandler }),
            [],
          );
        }
      });
    }

    it("that differ by index are one", () => {
      assertEquals(found("array", "array_irq").map(({ target }) => target), [
        "counts[0]",
      ]);
    });

    slow("are found between tasks", () => {
      assertMatch(
        assertRace(tasks("counter_tasks"), "lost-update", options).message,
        /task run_task 2's change to count/,
      );
      assertRace(tasks("torn_tasks"), "torn", options);
      assertRace(tasks("sleeper_tasks"), "stale-sleep", options);
      for (const name of ["counter", "torn", "sleeper"]) {
        assertEquals(racesOf(tasks(`${name}_tasks_fixed`), options), []);
      }
    });

    it("are not seen in correct idioms", () => {
      const idioms =
        "ring_in ring_out mailbox tick_twice retry seqlock seqlock_writer bytes clear_flags double_buffer nap";
      for (
        const name of [
          ...idioms.split(" "),
          ...build.startsWith("m4") ? ["exclusive", "basepri"] : [],
        ]
      ) {
        assertEquals(found(name, `${name}_irq`, { times: 2 }), [], name);
      }
    });

    if (!build.startsWith("m4")) return;

    const m7 = { core: { model: "cortex-m7" } };

    it("of the cache are found between handlers, and between tasks", () => {
      const inHandler = (name) =>
        scenario(name, "fill_irq", { inHandler: true });
      assertRace(inHandler("fill"), "cache", m7);
      assertRace(tasks("fill_tasks"), "cache", m7);
      assertEquals(racesOf(inHandler("fill_fixed"), m7), []);
      assertEquals(racesOf(tasks("fill_tasks_fixed"), m7), []);
    });

    it("of the cache are found on the M7", () => {
      const transfer = (mode) => (core) => {
        const loaded = firmware.load(core);
        mapDma(core, loaded);
        return { main: loaded.entry("transfer", mode) };
      };
      assertEquals(
        [0, 1, 2, 3, 4].map((mode) => named(racesOf(transfer(mode), m7))),
        [
          [],
          ["cache out[0]"],
          ["cache in[0]"],
          ["cache neighbour"],
          [],
        ],
      );
      assertRace(transfer(1), "cache", m7);
    });
  });
}

describe("a race's report", () => {
  it("says what was lost, where, and the cure", () => {
    const line = (text) => lineOf("tests/cmsis/firmware/c/races.c", text);
    const error = assertRace((core) => {
      const loaded = fixture("races_m4_O2").load(core);
      return {
        main: loaded.entry("counter"),
        interrupts: [{
          irq: 0,
          name: "TIM",
          handler: loaded.handler("counter_irq"),
        }],
      };
    }, "lost-update");
    const [own, other] = [line("  count++;"), line("count += 2")];
    assertEquals(error.race, {
      rule: "lost-update",
      target: "count",
      at: [own, other, own],
    });
    assertStringIncludes(
      error.message,
      `TIM's change to count at ${other} is lost: main read it before at ${own}`,
    );
    assertMatch(
      error.message,
      /mask interrupts[^]*read +count +0 .*<- reads it[^]*write +count +2 .*<- changes it[^]*write +count +1 .*<- overwrites/,
    );
  });
});

describe("races in a port", () => {
  const counter = (core) => {
    const stats = core.alloc(c.struct("Stats", { count: "u32" }), {}, "stats");
    return {
      main: () => void stats.count++,
      interrupts: [{ irq: 0, handler: () => void stats.count++ }],
      check: () => stats.count === 2,
    };
  };

  it("come before the failure that they lead to, unless they are ignored", () => {
    assertEquals(assertRace(counter, "lost-update").race.at.length, 3);
    assertRace(
      (core) => ({ ...counter(core), notes: () => [] }),
      "lost-update",
    );
    assertRace(counter, "lost-update", { sample: { runs: 100, seed: 1 } });
    for (
      const [name, kind] of [["stats", "assertion"], [
        "stats.count",
        "assertion",
      ], ["stat", "race"]]
    ) {
      assertEquals(
        assertThrows(
          () => explore(counter, { races: { ignore: [name] } }),
          ExploreError,
        ).kind,
        kind,
      );
    }
  });

  it("include a torn u64, but only if the value is mixed", () => {
    const clock = (start) => (core) => {
      const now = core.u64(start, "now");
      return {
        main: () => void now.value,
        interrupts: [{ irq: 0, handler: () => void now.value++ }],
      };
    };
    assertEquals([named(racesOf(clock(0xffffffffn))), racesOf(clock(5n))], [[
      "torn now",
    ], []]);
  });

  it("include a wake-up that a second WFE throws away", () => {
    const wait = (clearsEvent) => (core) => {
      const flag = core.u8(0, "flag");
      return {
        main() {
          while (!flag.value) {
            if (clearsEvent) c.__SEV(), c.__WFE();
            c.__WFE();
          }
        },
        interrupts: [{ irq: 1, handler: () => void (flag.value = 1) }, {
          irq: 2,
          when: () => flag.value,
          handler() {},
        }],
      };
    };
    assertRace(wait(true), "stale-sleep");
    assertEquals(racesOf(wait(false)), []);
  });

  it("include an invalidate that comes too early", () => {
    const receive = (isLate) => (core) => {
      const [buffer, started, done] = [
        core.u8(new Uint8Array(32), "buffer"),
        core.u8(0),
        core.u8(0),
      ];
      return {
        main() {
          c.SCB_EnableDCache();
          c.SCB_InvalidateDCache_by_Addr(buffer, 32);
          started.value = 1;
          c.waitUntil(() => done.value);
          if (isLate) c.SCB_InvalidateDCache_by_Addr(buffer, 32);
          buffer.get(0);
        },
        interrupts: [{
          irq: 1,
          when: () => started.value,
          onRaise: () => buffer.set(0, 42),
          handler: () => void (done.value = 1),
        }],
      };
    };
    const m7 = { core: { model: "cortex-m7" } };
    assertEquals([
      named(racesOf(receive(false), m7)),
      racesOf(receive(true), m7),
    ], [["cache buffer[0]"], []]);
  });

  it("leave a bit-band store alone", () => {
    const setup = (core) => {
      const word = core.u32(0);
      const [first, second] = [0, 4].map((at) =>
        core.pointer("u32", 0x22000000 + at)
      );
      return {
        main: () => void (word.value, first.value = 1),
        interrupts: [{ irq: 0, handler: () => void (second.value = 1) }],
      };
    };
    assertEquals(
      racesOf(setup, { core: { model: "cortex-m4", bitBand: true } }),
      [],
    );
  });

  it("with all include each order that preemption alone can make", () => {
    const rules = (first, second, third) =>
      racesOf((core) => {
        const word = core.u32(0);
        const act = (kind) =>
          void (kind === "read" ? word.value : word.value = 0);
        return {
          main: () => (act(first), act(third)),
          interrupts: [{ irq: 0, handler: () => act(second) }],
        };
      }, { races: { all: true } }).map(({ rule }) => rule);
    for (
      const rule of [
        "read-write-read",
        "write-write-read",
        "write-read-write",
        "read-write-write",
      ]
    ) {
      assertEquals(rules(...rule.split("-")), [rule]);
    }
    for (
      const order of ["read-read-write", "write-read-read", "write-write-write"]
    ) assertEquals(rules(...order.split("-")), []);
  });

  it("refuse a mistake in the options", () => {
    for (
      const options of [{ races: { ignore: "x" } }, { races: { al: true } }, {
        races: 1,
      }, { onRace() {} }]
    ) {
      assert(
        assertThrows(() => explore(counter, options), TypeError).message
          .includes("races"),
      );
    }
  });
});
