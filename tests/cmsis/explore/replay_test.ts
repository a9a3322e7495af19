import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { lostUpdate } from "../../support/explore.ts";

/**
 * Takes one step of every family, so that a change to their names or their
 * count breaks the stored string below.
 */
function everyKindOfStep(core) {
  const [cell, wide, unnamed] = [
    core.u32(0, "cell"),
    core.u64(0n, "wide"),
    core.u8([0, 0, 0]),
  ];
  let log = "";
  c.NVIC_SetVector(c.SysTick_IRQn, () => log += "t");
  return {
    main() {
      wide.value++;
      c.__UNALIGNED_UINT16_READ(unnamed.add(1));
      c.__STREXW(1, cell);
      c.__STREXW(c.__LDREXW(cell), cell);
      c.__set_PRIMASK(c.__get_PRIMASK());
      c.__DSB();
      c.NVIC_EnableIRQ(9);
      c.SysTick_Config(10);
      c.__WFI();
      core.advance(1);
      log += "a";
      c.__WFI();
      log += "b";
    },
    interrupts: [{ irq: 5, times: 2, handler: () => log += "i" }],
    check() {
      if (log === "taibi") throw new Error(log);
    },
  };
}

// Users keep such strings in their tests. These must never be edited.
const STORED = [
  [lostUpdate, "v1:1cspmwn:0@1", "an update was lost"],
  [everyKindOfStep, "v1:1g3oko2:5@20,5@end", "taibi"],
];

describe("a replay string", () => {
  it("of version 1 still replays", () => {
    for (const [scenario, replay, text] of STORED) {
      const error = assertThrows(
        () => c.explore(scenario, { replay }),
        c.ExploreError,
        text,
      );
      assertEquals(error.schedule, replay);
    }
  });

  it("passes once the code after the arrival is fixed", () => {
    const tryLock = (retries) => (core) => {
      const lock = core.u8(0, "lock");
      return {
        main() {
          while (c.__STREXB(c.__LDREXB(lock) + 1, lock) && retries);
          assertEquals(lock.value, 1);
        },
        interrupts: [{ irq: 0, handler() {} }],
      };
    };
    const { schedule } = assertThrows(
      () => c.explore(tryLock(false)),
      c.ExploreError,
    );
    assertEquals(c.explore(tryLock(true), { replay: schedule }), {
      schedules: 1,
      complete: false,
    });
  });

  it("is refused by another scenario", () => {
    const [[, replay]] = STORED;
    for (
      const scenario of [
        (core) => lostUpdate(core, { irq: 1 }),
        (core) => lostUpdate(core, { times: 2 }),
        (core) => ({
          ...lostUpdate(core),
          main: () => core.u32(0, "other").value++,
        }),
        (core) => ({
          ...lostUpdate(core),
          main: () => core.u32(0, "count").value,
        }),
      ]
    ) {
      assertThrows(
        () => c.explore(scenario, { replay }),
        RangeError,
        "does not fit this scenario",
      );
    }
  });

  it("is refused if it is malformed or from a later version", () => {
    for (const replay of ["", "0@1", "v1:abc", "v1:abc:0@", "v1:abc:0@1,"]) {
      assertThrows(
        () => c.explore(lostUpdate, { replay }),
        RangeError,
        "is not the schedule",
      );
    }
    assertThrows(
      () => c.explore(lostUpdate, { replay: "v5:x" }),
      RangeError,
      "newer",
    );
  });
});
