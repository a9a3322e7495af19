import {
  assert,
  assertEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  blockingReceive,
  freeList,
  ring,
  withoutNotes,
} from "../../../bench/support/scenarios.ts";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  outcomesOf,
  warningsOf,
} from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";

/** The outcomes are the same with notes as without, and there are `count`. */
function assertSameOutcomes(count, setup, options = {}) {
  const plain = outcomesOf(
    (core) => ({ ...setup(core), notes: undefined }),
    options,
  );
  assertEquals(
    outcomesOf((core) => ({ notes: () => [], ...setup(core) }), options),
    plain,
  );
  assertEquals(plain.length, count, `${plain}`);
}

describe("notes", () => {
  it("make a ring with 16 arrivals a small search", () => {
    assert(assertPasses((core) => ring(core, 16)) <= 10_000);
  });

  slow("leave a twentieth of a free list's schedules", () => {
    const plain = assertPasses((core) => withoutNotes(freeList(core, 2)));
    assert(20 * assertPasses((core) => freeList(core, 2)) <= plain);
  });

  it("are not needed to find a bug that takes a full ring", () => {
    assertFails((core) => ring(core, 32, true), "assertion");
    assertFails((core) => withoutNotes(ring(core, 32, true)), "assertion", {
      maxSchedules: 100,
    });
  });

  slow("leave a blocking receive its success, timeout and overrun", () => {
    assertEquals(warningsOf((core) => blockingReceive(core, 2, 20)), []);
  });

  it("are the first advice at the limit", () => {
    const { message } = assertThrows(
      () =>
        c.explore((core) => withoutNotes(ring(core, 8)), { maxSchedules: 50 }),
      c.ExploreError,
    );
    assertStringIncludes(message.split("\n")[2], "notes");
  });

  it("are reported if they leave something out", () => {
    assertThrows(
      () =>
        c.explore((core) => {
          const [step, total] = [core.u8(0), core.u32(0)];
          let hidden = 0;
          return {
            main:
              () => (step.value = 1,
                step.value = 2,
                step.value = 3,
                total.value = hidden),
            interrupts: [{ irq: 0, handler: () => hidden = step.value }],
            notes: () => [],
          };
        }),
      Error,
      "notes leaves something out",
    );
  });

  it("must be data that can be seen", () => {
    for (
      const [notes, text] of [[() => {}, "must return"], [
        () => [new Date()],
        "cannot be seen",
      ], [() => [assert], "no data"]]
    ) {
      assertThrows(
        () => c.explore((core) => ({ ...freeList(core, 1), notes })),
        Error,
        text,
      );
    }
  });

  it("tell apart every kind of value, at any depth", () => {
    const cyclic = { list: [] };
    cyclic.list.push(cyclic);
    const values = [
      0,
      -1,
      0.5,
      "0",
      0n,
      null,
      false,
      [0],
      { a: 0 },
      { b: 0 },
      new Map([[0, 1]]),
      new Set([2]),
      Uint8Array.of(3),
      cyclic,
    ];
    assertSameOutcomes(values.length + 1, (core) => {
      const at = core.u8(0);
      const model = { value: undefined };
      return {
        main() {
          for (let i = 1; i <= values.length; i++) at.value = i;
        },
        interrupts: [{ irq: 0, handler: () => model.value = values[at.value] }],
        notes: () => [model],
        outcome: () => values.indexOf(model.value),
      };
    });
  });
});

describe("an arrival does not commute with", () => {
  it("a change of the notes", () => {
    assertSameOutcomes(3, () => {
      let [stage, seen] = [0, 0];
      return {
        main:
          () => (c.__NOP(), stage++, c.__NOP(), stage++, c.__NOP(), stage = 0),
        interrupts: [{ irq: 0, handler: () => seen = stage }],
        notes: () => [stage, seen],
        outcome: () => seen,
      };
    });
  });

  it("a snapshot", () => {
    assertSameOutcomes(3, (core) => {
      const cell = core.u8(0);
      let seen;
      return {
        main() {
          c.__NOP();
          const [first] = cell.toArray();
          c.__NOP();
          const [second] = cell.toArray();
          c.__NOP();
          seen = `${first}${second}`;
        },
        interrupts: [{ irq: 0, handler: () => cell.value = 1 }],
        notes: () => [seen],
        outcome: () => seen,
      };
    });
  });

  it("a store that a handler's register reads", () => {
    assertSameOutcomes(3, (core) => {
      const cell = core.u8(0);
      const DMA = core.register(0x40000000, { read: () => cell.value });
      const seen = core.u8(9);
      return {
        main: () => (cell.value = 1, cell.value = 2, cell.value = 0),
        interrupts: [{ irq: 0, handler: () => seen.value = DMA.value }],
        outcome: () => seen.value,
      };
    });
  });

  it("an allocation", () => {
    assertSameOutcomes(3, (core) => {
      const [at, other] = [core.u32(0), core.u32(0)];
      const allocate = () => core.alloc("u32").address;
      return {
        main() {
          for (let i = 0; i < 2; i++) (other.value, allocate());
          other.value;
        },
        interrupts: [{ irq: 0, handler: () => at.value = allocate() }],
        outcome: () => at.value,
      };
    });
  });

  it("an access that the handler can make fault", () => {
    for (const isProtected of [false, true]) {
      const setup = (core) => {
        const bytes = core.u8([0, 0, 0, 0]);
        if (isProtected) core.protect(bytes);
        const [cell, stage] = [
          isProtected ? bytes : bytes.add(1).cast("u16"),
          core.u8(0),
        ];
        return {
          main() {
            let reads = 0;
            try {
              for (; reads < 3; reads++) cell.value;
            } catch { /* The count shows which read faulted. */ }
            stage.value = reads;
          },
          interrupts: [{
            irq: 0,
            handler: () => isProtected ? c.__set_CONTROL(1) : c.SCB.CCR = 8,
          }],
          outcome: () => stage.value,
        };
      };
      assertSameOutcomes(4, setup);
    }
  });
});

describe("states differ by", () => {
  it("which function a pointer holds", () => {
    assertSameOutcomes(2, (core) => {
      const [mode, callback] = [core.u8(0), core.alloc(c.functionPointer())];
      return {
        main: () => (mode.value = 1, mode.value = 0, c.__NOP()),
        interrupts: [{
          irq: 0,
          handler: () => callback.value = mode.value ? () => "a" : () => "b",
        }],
        outcome: () => callback.value(),
      };
    });
  });
});
