import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { runInNewContext } from "node:vm";
import { __disable_irq, __get_PRIMASK, Core, ecb_mix32 } from "../../mod.ts";
import * as uculib from "../../uculib/mod.ts";
import { onCore } from "../support/core.ts";
import { forAll } from "../support/property.ts";

const ARRAYS = { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array };
const PUSHED = 0x1abcd;
const mean = (values) =>
  values.length && Math.floor(values.reduce((a, b) => a + b) / values.length);
const sorted = (values) => values.toSorted((a, b) => a - b);
const trimmed = (values) =>
  mean(values.length < 3 ? values : sorted(values).slice(1, -1));
const decrement = (values) => ({
  after: values.map((x) => Math.max(x - 1, 0)),
});
const shiftIn = (mask) => (values) => ({
  after: [PUSHED & mask, ...values].slice(0, -1),
});

// Name, element bits, largest count, and a model of the elements it touches.
const FUNCTIONS = [
  ["UcuBmMemclrSmNu", 8, 255, (values) => ({ after: values.map(() => 0) })],
  ["UcuBmListDecZf8SmNc", 8, 255, decrement],
  ["UcuBmListDecZf16SmNc", 16, 65535, decrement],
  [
    "UcuBmListIncFf8SmNc",
    8,
    255,
    (values) => ({ after: values.map((x) => Math.min(x + 1, 255)) }),
  ],
  [
    "UcuBmMemRshift8SmNc",
    8,
    255,
    (values) => ({ after: [values[0], ...values.slice(0, -1)] }),
  ],
  ["UcuAmU8aDnbzU16nRxn", 8, 65535, decrement],
  ["UcuAmU16aDnbzU16nRxn", 16, 65535, decrement],
  ["UcuAmU32aDnbzU16nRxn", 32, 65535, decrement],
  ["UcuAmU8aRs1U16nRxn", 8, 65535, shiftIn(0xff)],
  ["UcuAmU16aRs1U16nRxn", 16, 65535, shiftIn(0xffff)],
  ["UcuAmU16aAvgFU16nRxn", 16, 65535, (values) => ({ result: mean(values) })],
  [
    "UcuAmU16aAvgFDmmU16nRxn",
    16,
    65535,
    (values) => ({ result: trimmed(values) }),
  ],
  [
    "UcuAmU16aAvgFDmmRmmU16nRxn",
    16,
    65535,
    (values) => ({
      result: {
        avg: trimmed(values),
        min: sorted(values)[0] ?? 0,
        max: sorted(values).at(-1) ?? 0,
      },
    }),
  ],
];

/** Elements that are often 0, 1, the top bit alone or all ones. */
function elements(bits, length, seed) {
  return ARRAYS[bits].from({ length }, (_, i) => {
    const random = ecb_mix32(seed + i);
    return [
      0,
      0,
      1,
      2 ** (bits - 1),
      -1,
      0x100,
      random >>> 3,
      ~random,
    ][random & 7];
  });
}

for (const [name, bits, maxCount, model] of FUNCTIONS) {
  const fn = uculib[name];
  const extra = name.includes("Rshift") ? 1 : 0;

  const check = (backing, start, count, asPointer) => {
    const end = start + count + extra;
    const expected = [...backing];
    const { after = [], result } = model(expected.slice(start, end));
    after.forEach((value, i) => expected[start + i] = value);
    if (asPointer) {
      onCore((core) => {
        const ptr = core[`u${bits}`](backing);
        assertEquals(fn(ptr.add(start), count, PUSHED), result);
        assertEquals(ptr.toArray(), expected);
      })();
    } else {
      assertEquals(fn(backing.subarray(start), count, PUSHED), result);
      assertEquals(backing, ARRAYS[bits].from(expected));
    }
  };

  describe(name, () => {
    it("equals its model at any offset, on arrays and pointers", () => {
      const counts = fc.oneof(
        fc.nat(20),
        fc.nat(255),
        fc.nat(Math.min(maxCount, 3000)),
      );
      forAll(
        fc.nat(),
        fc.nat(7),
        counts,
        fc.boolean(),
        (seed, start, count, asPointer) => {
          check(
            elements(bits, start + count + 9, seed),
            start,
            count,
            asPointer,
          );
        },
      );
    });

    it("takes its largest count", () => {
      check(elements(bits, maxCount + 3, 1), 1, maxCount, false);
      check(new ARRAYS[bits](maxCount + 1).fill(-1), 0, maxCount, false);
    });

    it("takes null with a count of 0, and arrays from another realm", () => {
      assertEquals(fn(null, 0, PUSHED), model([]).result);
      const foreign = runInNewContext(`Uint${bits}Array.of(3, 0, 9)`);
      const { after = [3, 0, 9], result } = model([3, 0, 9]);
      assertEquals([fn(foreign, 3 - extra, PUSHED), [...foreign]], [
        result,
        after,
      ]);
    });

    it(
      "rejects a bad count or array, and changes nothing",
      onCore((core) => {
        const array = new ARRAYS[bits](4).fill(7);
        const ptr = core[`u${bits}`](array);
        __disable_irq();
        for (const block of [array, ptr]) {
          for (const count of [-1, 1.5, NaN, "1", undefined, maxCount + 1]) {
            assertThrows(
              () => fn(block, count, 0),
              RangeError,
              `${name}: the count must be an integer in 0..${maxCount}`,
            );
          }
          assertThrows(
            () => fn(block, 5 - extra, 0),
            RangeError,
            extra ? "pass the length minus one" : "0..4",
          );
        }
        assertThrows(
          () => fn(new ARRAYS[bits](maxCount + 9), maxCount + 1, 0),
          RangeError,
        );
        const wrong = [
          null,
          [1, 2],
          new DataView(new ArrayBuffer(8)),
          new Core()[`u${bits}`](array),
        ];
        if (!name.includes("Memclr")) {
          wrong.push(new Float32Array(2), new Int16Array(2), core.i16([1, 2]));
        }
        for (const block of wrong) {
          assertThrows(() => fn(block, 1, 0), TypeError);
        }
        assertEquals([[...array], ptr.toArray(), __get_PRIMASK()], [
          [7, 7, 7, 7],
          [7, 7, 7, 7],
          1,
        ]);
      }),
    );

    it(
      "leaves interrupts enabled only if it uses DI/EI on a Ptr",
      onCore((core) => {
        __disable_irq();
        fn(new ARRAYS[bits](2), 1, 0);
        assertEquals(__get_PRIMASK(), 1);
        fn(core[`u${bits}`]([1, 2]), 1, 0);
        assertEquals(__get_PRIMASK(), name.endsWith("Nc") ? 0 : 1);
      }),
    );
  });
}

describe("uculib's other edges", () => {
  it(
    "UcuBmMemclrSmNu counts bytes in any element type",
    onCore((core) => {
      const floats = Float64Array.of(1, 2, 3);
      const words = core.u32([-1, -1]);
      uculib.UcuBmMemclrSmNu(floats.subarray(1), 8);
      uculib.UcuBmMemclrSmNu(words, 5);
      assertEquals([[...floats], words.toArray()], [[1, 0, 3], [
        0,
        0xffffff00,
      ]]);
    }),
  );

  it("a shift without a value changes nothing", () => {
    for (
      const [fn, array] of [[uculib.UcuAmU8aRs1U16nRxn, Uint8Array.of(1, 2)], [
        uculib.UcuAmU16aRs1U16nRxn,
        Uint16Array.of(1, 2),
      ]]
    ) {
      assertThrows(() => fn(array, 2), TypeError, "value");
      assertEquals([...array], [1, 2]);
    }
  });

  it("DI/EI refuses to mask one core for another's memory", () => {
    assertThrows(
      () => uculib.UcuBmListDecZf8SmNc(new Core().u8([1]), 1),
      TypeError,
      "another core",
    );
  });
});
