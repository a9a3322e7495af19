import {
  assert,
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { assertSpyCalls, spy } from "@std/testing/mock";
import { addressOf, explore, sizeof, struct, toPlain } from "../../../mod.ts";
import { example, M4 } from "../../support/firmware.ts";
import { loadedOn, unitLine, units } from "../../support/units.ts";

for (const [compiler, suffix] of [["GCC", ""], ["Clang", "_clang"]]) {
  describe(`a file from ${compiler}`, () => {
    it("gives its types", () => {
      const [c, core] = loadedOn(units(suffix));
      assertEquals(
        ["Link", "link", "struct link", "Wire"].map((it) => sizeof(c.type(it))),
        [32, 32, 32, 5],
      );
      const link = core.alloc(c.type("Link"), { next: c.variable("chain") });
      assertEquals(c.call("read_through", link), c.constant("BODY"));
      assertThrows(() => c.type("Lnik"), RangeError, "Did you mean");
    });

    it("gives macros the values that the compiler does", () => {
      const [c] = loadedOn(units(suffix));
      const names = ["TOP_BIT", "ALL_ONES", "NARROWED", "MIXED", "WIDE"];
      assertEquals(
        names.map((it) => BigInt(c.constant(it))),
        c.variable("macros").toArray(),
      );
      assertEquals([c.constant("FROM_ENUM"), c.constant("BROKEN")], [60, -1]);
      assertThrows(() => c.constant("TEXT"), RangeError, "no integer constant");
    });

    it("lets what it leaves undefined be replaced, and names what is not", () => {
      const [c, core] = loadedOn(example(`sensor${suffix}`));
      const reading = core.alloc(c.type("Reading"));
      assertThrows(
        () => c.call("sensor_read", reading),
        RangeError,
        "calls i2c_read, from sensor.c:28",
      );
      c.declare("i2c_read", "i32", ["u8", "u32", "u32"]);
      c.replace("i2c_read", (address, data) => {
        [0x80, 0, 0x80].forEach((byte, i) =>
          core.pointer("u8", data).set(i, byte)
        );
        return address - c.constant("SENSOR_ADDRESS");
      });
      c.variable("milliseconds", "u32").value = 77;
      assertEquals([
        c.call("sensor_read", reading),
        reading.celsius,
        c.variable("last_read_at").value,
      ], [0, 42, 77]);
    });
  });
}

describe("a compiled function", () => {
  it("can be spied on, also where it calls itself", () => {
    const [c] = loadedOn(units());
    const factorial = spy(c.original("factorial"));
    c.replace("factorial", factorial);
    assertEquals(c.call("factorial", 4), 24);
    assertSpyCalls(factorial, 4);
  });

  it("serves as a callback, by its address or as the original", () => {
    const [c] = loadedOn(units());
    assertEquals(
      [c.addressOf("twice"), c.original("twice")].map((it) =>
        c.call("apply", it, 4)
      ),
      [9, 9],
    );
    assertEquals(c.addressOf("total"), c.variable("total").address);
  });
});

describe("a view", () => {
  it("is compared and printed by its contents", () => {
    const [c, core] = loadedOn(units());
    const [a, b] = [1, 2].map(() =>
      core.alloc(c.type("Link"), {
        grid: [[1], [2, 3]],
        next: c.variable("chain"),
      })
    );
    assertEquals(a, b);
    b.grid.get(1).set(1, 9);
    assertNotEquals(a, b);
    assertEquals(JSON.stringify(a.grid), "[[1,0],[2,3]]");
    assertEquals(
      JSON.stringify(c.variable("wire")),
      '{"id":1,"value":287454020}',
    );
  });

  it("goes to plain data and back", () => {
    const [c, core] = loadedOn(units());
    const chain = c.variable("chain");
    const plain = toPlain(chain);
    assertEquals([plain.high, plain.flags, plain.grid], [2, {
      mode: 5,
      trim: -3,
    }, [[1, 2], [3, 4]]]);
    assertEquals(core.alloc(c.type("Link"), plain), chain);
    chain.flags = Object.assign(Object.create(null), { trim: 2 });
    assertEquals(toPlain(chain.flags), { mode: 0, trim: 2 });
    assertEquals(toPlain(c.call("scaled", { x: 1, z: 3 }, 2)), {
      x: 2,
      y: 0,
      z: 6,
    });
  });

  it("that a call returns takes no RAM, until it is changed or pointed to", () => {
    const [c, core] = loadedOn(units());
    const chain = c.variable("chain");
    const before = core.u32(0).address;
    const copies = [1, 2, 3].map(() => c.call("copy_of", chain));
    assertEquals([copies[0], c.call("scaled", {}, 1).x], [chain, 0]);
    assertEquals(core.u32(0).address, before + 4);
    const [row, { flags }] = [copies[1].grid.get(1), copies[1]];
    row.set(0, 8);
    addressOf(copies[1], "stamp").value++;
    flags.mode = 1;
    chain.next = copies[1];
    assert(chain.next === copies[1]);
    const { grid, stamp, flags: { mode } } = toPlain(
      c.call("copy_of", copies[1]),
    );
    assertEquals([grid, stamp, mode, copies[2].stamp], [
      [[1, 2], [8, 4]],
      8n,
      1,
      7n,
    ]);
  });

  it("warns once if its layout is not that of the file's type", () => {
    const warnings = [];
    const [c, core] = loadedOn(
      units("", { onWarning: (it) => warnings.push(it) }),
    );
    c.call(
      "scaled",
      core.alloc(struct("Vector", { x: "f32", y: "f32", z: "f32" })),
      1,
    );
    const swapped = core.alloc(
      struct("Vector", { y: "f32", x: "f32", z: "f32" }),
    );
    for (const by of [1, 2]) c.call("scaled", swapped, by);
    assertEquals(warnings.length, 1);
    assertMatch(
      warnings[0],
      /y is a float at offset 0, but the file's y is a float at offset 4/,
    );
  });
});

describe("bounds", () => {
  it("stops code at the first byte past an object, and names it", () => {
    const [c, core] = loadedOn(units(), { bounds: true });
    const [first, second] = [
      core.u8([0, 0, 0], "first"),
      core.u32([1, 2], "second"),
    ];
    c.call("fill", first, 2);
    assertThrows(
      () => c.call("fill", first, 3),
      RangeError,
      `fill writes 1 byte at offset 3 of first, which has 3, at ${
        unitLine("void fill")
      }`,
    );
    assertEquals(c.call("sum_words", second, 2), 3);
    assertThrows(
      () => c.call("sum_words", second.address - 4, 1),
      RangeError,
      "reads 4 bytes at offset -4 of second",
    );
  });
});

describe("coverage", () => {
  const linesOf = (firmware, prefix) =>
    firmware.toLcov().split("\n").filter((it) => it.startsWith(prefix));
  const number = (text) => unitLine(text).split(":")[1];

  it("has functions, lines and both ways of a branch", () => {
    const firmware = units();
    const state = () => [
      linesOf(firmware, "FNDA:1,").length,
      linesOf(firmware, `DA:${number("twice(total)")},`)[0].at(-1),
      linesOf(firmware, `BRDA:${number("0x600df00d")},`).map((it) => it.at(-1))
        .sort().join(""),
    ];
    assertEquals(state(), [0, "0", "--"]);
    loadedOn(firmware)[0].call("classify", 1);
    assertEquals(state(), [1, "0", "01"]);
    loadedOn(firmware)[0].call("classify", 0x600df00d);
    assertEquals(state(), [2, "1", "11"]);
  });

  it("of a search is that of all its schedules", () => {
    const firmware = units();
    explore((core) => {
      const c = firmware.load(core);
      const code = core.u32(0);
      return {
        main: () => void c.call("classify", code.value),
        interrupts: [{ irq: 0, handler: () => void (code.value = 0x600df00d) }],
      };
    }, M4);
    assertEquals(firmware.linesNotRun("classify"), []);
  });
});
