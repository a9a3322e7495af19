import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { bench } from "../../support/board.ts";
import { seededRandom } from "../../support/random.ts";

const BASE = 0x60000000;

function described(description) {
  const rig = bench("stm32f4");
  rig.board.add({ name: "DEV", base: BASE, registers: {}, ...description });
  return { ...rig, DEV: rig.board.peripheral("DEV") };
}

describe("a described peripheral", () => {
  it("gives each kind of bit its behaviour, also for single bytes", () => {
    const { DEV, core } = described({
      registers: {
        R: {
          at: 0,
          reset: 0b011010,
          bits: "A 0, B 1 r, C 2 w, D 3 rc_w1, E 4 rc_w0, F 5 rs",
        },
        SET: { at: 4, sets: "PLAIN" },
        CLEAR: { at: 8, access: "w", clears: "PLAIN" },
        PLAIN: { at: 12, writable: "A" },
      },
    });
    core.pointer("u8", BASE + 1).value = 0xff;
    assertEquals(DEV.R, 0xff1a);
    DEV.PLAIN = 1;
    DEV.R = 0b111111;
    assertEquals([DEV.R, DEV.PLAIN], [0b110011, 0]);
    DEV.R = 0;
    DEV.SET = 6, DEV.CLEAR = 3;
    assertEquals([DEV.R, DEV.PLAIN, DEV.SET, DEV.CLEAR], [0b100010, 4, 4, 0]);
  });

  it("reads expressions by C's precedence", () => {
    const cases = {
      "1 + 2 * 3 << 1": 14,
      "6 & 3 == 3": 0,
      "1 | 6 ^ 3 & 5": 7,
      "0 && 1 || 5": 1,
      "0 ? 1 : 0 ? 2 : 3": 3,
      "~0 >> 28": 15,
      "-7 % 4 + 3 < 1": 1,
      "7 / 2 * 2": 7,
      "pick(2, 5, 6, 7) + popcount(0xff) + gather(0b1110, 2, 1)": 18,
    };
    for (const [text, value] of Object.entries(cases)) {
      const { DEV } = described({ registers: { R: 0 }, mirrors: { R: text } });
      assertEquals([text, DEV.R], [text, value]);
    }
  });

  it("runs delayed rules, drives its line, and drops a delay whose cause has gone", () => {
    const { DEV, core, isPending } = described({
      registers: { CR: { at: 0, bits: "GO 0, DONE 1 rc_w1" } },
      rules: [{ while: "GO", after: 100, do: "GO = 0; DONE = 1" }],
      lines: [{ irq: 90, while: "DONE" }],
    });
    DEV.CR = 1, core.advance(99), DEV.CR = 0, DEV.CR = 1, core.advance(99);
    assertEquals([DEV.CR, isPending(90)], [1, false]);
    core.advance(1);
    assertEquals([DEV.CR, isPending(90)], [2, true]);
  });

  it("counts as one that is stepped cycle by cycle does", () => {
    const random = seededRandom(24);
    const below = (n) => (random() >>> 8) % n;
    for (let round = 0; round < 150; round++) {
      const [top, match, cycles, down] = [
        below(9),
        below(12),
        1 + below(4),
        below(2),
      ];
      const { DEV, core } = described({
        registers: { CNT: 0, WRAPS: 4, FLAG: 8 },
        counters: [{
          count: "CNT",
          while: 1,
          cycles,
          top,
          max: 15,
          down,
          onWrap: round % 2 ? "WRAPS += 1" : "",
          compares: [{ at: match, do: "FLAG = 1" }],
        }],
      });
      let [count, wraps, flag, now] = [DEV.CNT = below(16), 0, 0, 0];
      for (let step = 0; step < 8; step++) {
        const stretch = below(40);
        core.advance(stretch);
        for (let i = 0; i < stretch; i++) {
          if (++now % cycles !== 0) continue;
          const wrapsNow = count === (down ? 0 : top);
          wraps += +wrapsNow * (round % 2);
          count = wrapsNow ? down * top : down ? count - 1 : (count + 1) % 16;
          if (count === match) flag = 1;
        }
        assertEquals([round, DEV.CNT, DEV.WRAPS, DEV.FLAG], [
          round,
          count,
          wraps,
          flag,
        ]);
        if (below(2)) DEV.FLAG = flag = 0;
      }
    }
  });

  it("wins over the chip's, and loses to a register of the core's", () => {
    const { core, board } = bench("stm32f4");
    const USART2 = board.peripheral("USART2");
    assertEquals(USART2.SR, 0xc0);
    board.add({
      name: "MINE",
      base: 0x40004400,
      registers: { SR: { at: 0, reset: 5 } },
    });
    assertEquals(USART2.SR, 5);
    core.register(0x40004400, { read: () => 7 });
    assertEquals(USART2.SR, 7);
  });

  it("lets a port's polling pass time", () => {
    const { core, set } = bench("stm32f4");
    const USART2 = set("USART2", { BRR: 100, CR1: 0x2008, DR: 65 });
    core.run(() => {
      while (!(USART2.SR & 0x40));
    });
    assertEquals(core.now, 1000);
  });

  it("does not hang on rules that never rest", () => {
    const rules = [{ while: "1", do: "R += 1" }];
    assertThrows(
      () => described({ registers: { R: 0 }, rules }),
      Error,
      "never come to rest",
    );
  });

  it("gives the path of a mistake, and changes nothing", () => {
    const R = { at: 0, bits: "EN 0" };
    const counter = { count: "R", while: 1, cycles: 1, top: 9 };
    const mistakes = [
      [
        { registres: {} },
        /^the description: .*"registres".*nearest are registers/,
      ],
      [{ base: 2 }, /^DEV: base must be a multiple of 4/],
      [{ registers: { R, S: 0 } }, /^DEV.registers.S: R has the same offset/],
      [
        { registers: { R: { at: 0, bits: "A 0:3" } } },
        /^DEV.registers.R: "A 0:3"/,
      ],
      [{ registers: { R: { at: 0, bits: "A 1:0, B 1" } } }, /B overlaps/],
      [{ registers: { R: { at: 0, bits: "A 0 w1c" } } }, /no access "w1c"/],
      [
        { registers: { R: { at: 0, sets: "Q" } } },
        /^DEV.registers.R: .*no register "Q"/,
      ],
      [
        { registers: { R, S: { ...R, at: 4 } }, mirrors: { EN: 1 } },
        /R.EN or S.EN/,
      ],
      [
        { rules: [{ on: "write R", do: "EM = 1" }] },
        /^DEV.rules\[0\].do: .*nearest are EN/,
      ],
      [{ rules: [{ on: "write R", do: "EN = (1" }] }, /expected "\)" after/],
      [
        { rules: [{ on: "poke R", do: "" }] },
        /^DEV.rules\[0\].on: it must start/,
      ],
      [{ rules: [{ do: "" }] }, /^DEV.rules\[0\]: it needs either on or while/],
      [
        { rules: [{ while: "take()", do: "" }] },
        /^DEV.rules\[0\].while: take changes/,
      ],
      [
        { rules: [{ on: "write R", after: 1, do: "R = value" }] },
        /keep it in state/,
      ],
      [
        { rules: [{ on: "write R", do: "send()" }] },
        /send takes 1 arguments, got 0/,
      ],
      [{ rules: {} }, /^DEV.rules: it must be an array/],
      [{ defines: { a: "b", b: "a" } }, /^DEV.defines.a: it depends on itself/],
      [
        { mirrors: { EN: 1 }, rules: [{ on: "reset", do: "EN = 0" }] },
        /is a mirror/,
      ],
      [{ lines: [{ irq: -1, while: "EN" }] }, /^DEV.lines\[0\]: irq must be/],
      [
        { lines: [{ irq: 1, while: "RCC.NONE" }] },
        /^DEV.lines\[0\].while: .*"NONE"/,
      ],
      [
        { counters: [counter], lines: [{ irq: 1, while: "R > 5" }] },
        /running count/,
      ],
      [
        { counters: [{ ...counter, top: undefined }] },
        /^DEV.counters\[0\].top: it must be/,
      ],
      [{ name: "RCC" }, /^RCC: the board has a peripheral of that name/],
    ];
    const { board } = bench("stm32f4");
    for (const [mistake, pattern] of mistakes) {
      const add = () =>
        board.add({ name: "DEV", base: BASE, registers: { R }, ...mistake });
      assertMatch(assertThrows(add).message, pattern);
    }
    assertThrows(() => board.peripheral("DEV"), RangeError);
    assert(board.events.every(({ name }) => !name.startsWith("DEV")));
  });
});
