import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { checkPort, PortError } from "../../../cmsis/testing/mod.ts";
import { fmaf, i32, lsr, mul, u32, vcvt_s32, vcvt_u32 } from "../../../mod.ts";
import { unitLine, units } from "../../support/units.ts";

const firmware = units();
const { fround } = Math;
const check = (name, port, options = {}) =>
  checkPort(firmware, name, port, { cases: 200, ...options });
const failure = (...args) => assertThrows(() => check(...args), PortError);

describe("checkPort", () => {
  // Each is the function, its port, the trap, and the smallest input if that is plain to see.
  const TRAPS = {
    "a missing wrap": ["elapsed", (a, b) => u32(a - b), (a, b) => a - b, {
      now: 0,
      start: 1,
    }],
    "a signed shift": ["halve", (x) => lsr(x, 1), (x) => u32(x >> 1), {
      x: 2 ** 31,
    }],
    "a product above 2^53": ["product", mul, (a, b) => u32(a * b)],
    "a remainder of -0": ["remainder_of", (a) => i32(a % 7), (a) => a % 7, {
      a: -7,
    }],
    "a bigint that does not wrap": [
      "add64",
      (a, b) => BigInt.asUintN(64, a + b),
      (a, b) => a + b,
    ],
    "a fused multiply": ["mac", fmaf, (a, b, c) => fround(fround(a * b) + c)],
    "a saturating cast": ["to_u32", vcvt_u32, u32, { x: -1 }],
    "a signed one": ["to_s32", vcvt_s32, i32, { x: 2 ** 31 }],
  };
  for (const [trap, [name, right, wrong, smallest]] of Object.entries(TRAPS)) {
    it(`finds ${trap}, and passes its cure`, () => {
      const { kind, inputs } = failure(name, wrong);
      assertEquals([kind, inputs], ["difference", smallest ?? inputs]);
      assertEquals(check(name, right).linesNotRun, []);
    });
  }

  it("shows the input, both results and the seed", () => {
    assertEquals(
      failure("elapsed", (a, b) => a - b, { seed: 9 }).message,
      `checkPort: the port of elapsed differs from the C, for
  now = 0
  start = 1
In the C, the result is 4294967295. In the port it is -1.
The seed is 9.`,
    );
  });

  it("tries all inputs if they are few, and only those that a bool and an enum can have", () => {
    const { cases, isExhaustive } = check(
      "choose",
      (first, phase) => first ? phase : 0,
    );
    assertEquals([cases, isExhaustive], [6, true]);
  });

  it("ties a buffer to its count, and shrinks it", () => {
    const sum = (words) => words.reduce((a, b) => a + b, 0);
    check("sum_words", (words) => u32(sum(words.toArray())));
    const { inputs } = failure(
      "sum_words",
      (words) => u32(sum(words.subarray(0, 2))),
      { plain: true },
    );
    assertEquals(inputs, { words: [0, 0, 1], n: 3 });
  });

  it("compares buffers, and blames the C for leaving one", () => {
    const options = {
      inputs: { last: fc.nat(9) },
      lengths: { p: ({ last }) => last + 1 },
      plain: true,
    };
    check("fill", (p) => p.fill(0xee), options);
    assertMatch(
      failure("fill", (p) => p.fill(0xee, 0, 2), options).message,
      /p\[2\] is 238/,
    );
    const { kind, message, inputs } = failure("fill", (p) => p.fill(0xee), {
      ...options,
      lengths: { p: 4 },
    });
    assertEquals([kind, inputs.last], ["fault", 4]);
    assertMatch(
      message,
      /fill writes 1 byte at offset 4 of p, which has 4[^]*`lengths`/,
    );
  });

  it("compares structs, strings and pointers into them", () => {
    check(
      "scaled",
      (v, by) => ({
        x: fround(v.x * by),
        y: fround(v.y * by),
        z: fround(v.z * by),
      }),
    );
    check("copy_of", (link) => link);
    const skip = (text) => text.value === 32 ? skip(text.add(1)) : text;
    check("skip_spaces", skip);
    assertEquals(failure("skip_spaces", (text) => text).inputs, {
      text: [32, 0],
    });
  });

  it("makes globals inputs, and compares them", () => {
    const globals = ["total"];
    check("count_up", (by, { total }) => total.value += by, { globals });
    assertMatch(
      failure("count_up", (by, state) => state.total += by, {
        globals,
        plain: true,
      }).message,
      /total is 0\. In the port it is 4294967296/,
    );
  });

  it("reports a fault in the C as that, and an exception of the port's", () => {
    const port = (link) => link.next.phase;
    const { kind, cause } = failure("read_through", port);
    assertEquals([kind, cause.kind], ["fault", "BusFault"]);
    check("read_through", port, { inputs: { link: { next: { phase: 5 } } } });
    assertEquals(failure("twice", (x) => x.y.z).kind, "exception");
  });

  it("names the lines that no input reached", () => {
    const { linesNotRun } = check("classify", (code) => code & 1);
    assertEquals(linesNotRun, [
      unitLine("int twice"),
      unitLine("twice(total)"),
    ]);
    const options = {
      inputs: { code: 0x600df00d },
      replace: { twice: () => 7 },
    };
    assertEquals(check("classify", () => 7, options).cases, 1);
  });

  it("names a mistake in its options", () => {
    const mistakes = [
      ["twice", { inputs: { y: 1 } }, '"y"'],
      ["fill", { lengths: { p: "size" } }, "lengths.p"],
      ["twice", { when: () => false }, "every input"],
      ["apply", {}, "fn is a function pointer"],
      ["twice", { case: 1 }, "case"],
    ];
    for (const [name, options, text] of mistakes) {
      assertThrows(() => check(name, () => 0, options), Error, text);
    }
  });
});
