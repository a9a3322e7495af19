import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { __disable_irq, __enable_irq } from "../../cmsis/mod.ts";
import * as uculib from "../../uculib/mod.ts";
import { outcomesOf } from "../support/explore.ts";

/** Every view that a handler can get of `values` while `main` works on them. */
function views(type, values, main) {
  return outcomesOf((core) => {
    const array = core[type](values);
    let seen;
    return {
      main: () => main(array),
      interrupts: [{ irq: 0, handler: () => seen = array.toArray().join() }],
      outcome: () => seen,
    };
  });
}

/**
 * Every final state when a handler writes 50 to the first element meanwhile.
 */
function endings(type, values, main) {
  return outcomesOf((core) => {
    const array = core[type](values);
    return {
      main: () => main(array),
      interrupts: [{ irq: 0, handler: () => array.value = 50 }],
      outcome: () => array.toArray().join(),
    };
  });
}

describe("the DI/EI functions", () => {
  for (
    const [name, type, start, step] of [["UcuBmListDecZf8SmNc", "u8", 9, -1], [
      "UcuBmListDecZf16SmNc",
      "u16",
      256,
      -1,
    ], ["UcuBmListIncFf8SmNc", "u8", 9, 1]]
  ) {
    const main = (array) => uculib[name](array, 2);
    const end = start + step;

    it(`${name} never loses a handler's write`, () => {
      assertEquals(
        endings(type, [start, start], main),
        [`50,${end}`, `${50 + step},${end}`].sort(),
      );
    });

    it(`${name} shows whole elements, though out of step`, () => {
      assertEquals(
        views(type, [start, start], main),
        [`${start},${start}`, `${end},${start}`, `${end},${end}`].sort(),
      );
    });

    it(`${name} opens a critical section around it`, () => {
      const inside = (array) => (__disable_irq(), main(array), __enable_irq());
      assertEquals(
        views(type, [start, start], inside).includes(`${end},${start}`),
        true,
      );
    });
  }

  it("UcuBmMemRshift8SmNc makes each move whole, from the top down", () => {
    const main = (count) => (array) => uculib.UcuBmMemRshift8SmNc(array, count);
    assertEquals(views("u8", [1, 2, 3], main(2)), ["1,1,2", "1,2,2", "1,2,3"]);
    // Unmasked, a write between the load and the store would be overwritten.
    assertEquals(
      outcomesOf((core) => {
        const array = core.u8([1, 2]);
        return {
          main: () => main(1)(array),
          interrupts: [{
            irq: 0,
            handler: () => [0, 1].forEach((i) => array.set(i, 50)),
          }],
          outcome: () => array.toArray().join(),
        };
      }),
      ["50,50"],
    );
  });
});

describe("the unprotected functions", () => {
  for (const bits of [8, 16, 32]) {
    const fn = uculib[`UcuAmU${bits}aDnbzU16nRxn`];
    it(`${fn.name} can lose a handler's write`, () => {
      assertEquals(endings(`u${bits}`, [9], (array) => fn(array, 1)), [
        "49",
        "50",
        "8",
      ]);
    });
  }

  it("a shift can lose a handler's write", () => {
    assertEquals(
      endings(
        "u16",
        [1, 2],
        (array) => uculib.UcuAmU16aRs1U16nRxn(array, 2, 7),
      ),
      ["50,1", "7,1", "7,50"],
    );
  });

  it("UcuBmMemclrSmNu shows a half-cleared halfword", () => {
    assertEquals(
      views("u16", [0x0101], (array) => uculib.UcuBmMemclrSmNu(array, 2)),
      ["0", "256", "257"],
    );
  });

  it("keep a critical section closed", () => {
    const inside = (
      array,
    ) => (__disable_irq(),
      uculib.UcuAmU8aDnbzU16nRxn(array, 2),
      __enable_irq());
    assertEquals(views("u8", [9, 9], inside), ["8,8", "9,9"]);
  });
});
