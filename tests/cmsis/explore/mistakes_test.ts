import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  Core,
  currentCore,
  explore,
  ExploreError,
} from "../../../cmsis/mod.ts";
import { assertPasses, lostUpdate } from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";

const main = () => {};
const handler = () => {};
const later = async () => await 0;
const promises = () => later();
const withInterrupt = (fields) => () => ({
  main,
  interrupts: [{ irq: 0, handler, ...fields }],
});

function assertMistake(setup, type, text, options?) {
  const before = currentCore();
  const error = assertThrows(() => explore(setup, options), type, text);
  assert(!(error instanceof ExploreError));
  assert(currentCore() === before);
  assertPasses(withInterrupt({}));
}

describe("a mistake in a scenario is a plain error", () => {
  for (
    const [title, setup, type, text] of [
      ["no setup", undefined, TypeError, "setup must be a function"],
      ["no scenario", () => {}, TypeError, "an object with a main"],
      [
        "no main",
        () => ({ interrupts: [] }),
        TypeError,
        "main must be a function",
      ],
      [
        "a misspelt interrupts",
        () => ({ main, interupts: [] }),
        TypeError,
        '"interupts"',
      ],
      [
        "interrupts that are no array",
        () => ({ main, interrupts: {} }),
        TypeError,
        "an array",
      ],
      [
        "no handler",
        withInterrupt({ handler: undefined }),
        TypeError,
        "interrupts[0]: handler",
      ],
      ["a misspelt field", withInterrupt({ prio: 1 }), TypeError, '"prio"'],
      ["an invalid IRQ", withInterrupt({ irq: 480 }), RangeError, "0..479"],
      [
        "a duplicate IRQ",
        () => ({
          main,
          interrupts: [{ irq: 2, handler }, { irq: 2, handler }],
        }),
        RangeError,
        "duplicate",
      ],
      [
        "a priority that does not fit",
        withInterrupt({ priority: 16 }),
        RangeError,
        "4 priority bits, must be an integer in 0..15, got 16",
      ],
      [
        "a priority for NMI",
        withInterrupt({ irq: -14, priority: 1 }),
        RangeError,
        "fixed priority",
      ],
      ["a negative times", withInterrupt({ times: -1 }), RangeError, "times"],
      [
        "explore in main",
        () => ({ main: () => explore(withInterrupt({})) }),
        Error,
        "inside explore",
      ],
      [
        "explore in setup",
        () => explore(withInterrupt({})),
        Error,
        "inside explore",
      ],
    ]
  ) it(title, () => assertMistake(setup, type, text));

  it("an async function, or one that returns a promise", () => {
    for (const fn of [later, promises]) {
      for (
        const setup of [
          fn,
          () => ({ main: fn }),
          () => ({ main, check: fn }),
          withInterrupt({ handler: fn }),
          withInterrupt({ onRaise: fn }),
        ]
      ) {
        assertMistake(setup, TypeError, "synchronous");
      }
    }
  });

  it("a bad option", () => {
    for (
      const [options, type, text] of [
        [{ maxSteps: 0 }, RangeError, "maxSteps"],
        [{ maxSchedules: 1.5 }, RangeError, "maxSchedules"],
        [{ maxschedules: 1 }, TypeError, "unknown key"],
        [{ onProgress: true }, TypeError, "onProgress"],
        [{ replay: 1 }, TypeError, "replay"],
        [{ sample: { runs: 0, seed: 1 } }, RangeError, "sample.runs"],
        [{ sample: { runs: 1 } }, RangeError, "sample.seed"],
        [{ core: { model: "z80" } }, RangeError, "model"],
      ]
    ) assertMistake(withInterrupt({}), type, text, options);
  });

  it("a throw in setup comes through as it is", () => {
    assertMistake((core) => core.u8("x"), TypeError, "core.u8");
  });
});

describe("state kept outside setup is reported", () => {
  const leaks = {
    "in a value": (core, run) => {
      const cell = core.u32(run);
      return { main: () => cell.value };
    },
    "in the path taken": (core, run) => {
      const cell = core.u32(0);
      return { ...withInterrupt({})(), main: () => run < 2 && cell.value++ };
    },
    "in a late schedule only": (core, run) => {
      const cell = core.u32(run === 3 ? 1 : 0);
      return { ...withInterrupt({})(), main: () => cell.value++ };
    },
    "in the interrupts": (_, run) => withInterrupt({ times: run + 1 })(),
    "in a check that fails from then on": (core, run) => ({
      ...lostUpdate(core),
      check: () => assert(run < 2),
    }),
    "in a check that fails on the second run": (core, run) => ({
      ...lostUpdate(core),
      check: () => assert(run !== 1),
    }),
    "in a failure that does not come back": (_, run) => ({
      main: () => assert(run > 0),
    }),
  };
  for (const [title, scenario] of Object.entries(leaks)) {
    it(title, () => {
      let runs = 0;
      assertMistake((core) => scenario(core, runs++), Error, "outside setup");
    });
  }

  it("in a Ptr from another core", () => {
    const outside = new Core().u32(0, "outside");
    assertMistake(
      () => ({ main: () => outside.value++ }),
      TypeError,
      "outside setup",
    );
    assertEquals(outside.value, 0);
  });
});

describe("the user's own error comes through", () => {
  const typo = () => [undefined.ready];

  it("from when", () => {
    assertMistake(withInterrupt({ when: typo }), TypeError, "ready");
  });

  it("from notes, at the start or later", () => {
    assertMistake(() => ({ main, notes: typo }), TypeError, "ready");
    assertMistake(
      (core) => {
        const cell = core.u8(0);
        return {
          ...withInterrupt({})(),
          main: () => (cell.value = 1, cell.value = 2),
          notes: () => cell.value ? typo() : [],
        };
      },
      TypeError,
      "ready",
    );
  });
});

describe("a search that cannot finish ends with a message", () => {
  for (const place of ["RAM", "a register"]) {
    it(`for a wait on ${place} inside try/catch`, () => {
      const setup = (core) => {
        const flag = place === "RAM"
          ? core.u8(0)
          : core.register(0x40000000, { read: () => 0 });
        return {
          main() {
            for (;;) {
              try {
                if (flag.value === 3) return;
              } catch { /* It tries again. */ }
            }
          },
        };
      };
      assertMistake(setup, Error, "try/catch", { onWarning() {} });
    });
  }

  slow("for times: 100000", () => {
    const setup = (core) => ({
      ...lostUpdate(core, { times: 100_000 }),
      check() {},
    });
    const { kind } = assertThrows(
      () => explore(setup, { maxSchedules: 20_000 }),
      ExploreError,
    );
    assertEquals(kind, "limit");
  });
});
