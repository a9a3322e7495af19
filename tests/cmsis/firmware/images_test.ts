import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  Core,
  explore,
  ExploreError,
  Fault,
  Firmware,
  NVIC_EnableIRQ,
  SCB,
  struct,
} from "../../../cmsis/mod.ts";
import { cppName } from "../../../cmsis/firmware/elf/_cpp_names.ts";
import { rustName } from "../../../cmsis/firmware/elf/_rust_names.ts";
import { elfBytes, fixture, lineOf, M4 } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";
import { checkClasses, checkVariety } from "../../support/variety.ts";

const bytes = (name) => elfBytes(`tests/cmsis/firmware/c/${name}`);
const image = fixture("image");

function load(firmware, options = {}, coreOptions = {}) {
  const core = new Core({ model: "cortex-m4", ...coreOptions });
  return { core, c: firmware.load(core, options) };
}

describe("a file", () => {
  it("gives its source's values, with compressed type units or from Clang", () => {
    checkVariety(bytes("variety"));
    checkVariety(bytes("variety_clang"), { hasHalves: false });
  });

  it("of C++ has constructors, source names and classes by reference", () => {
    checkClasses(bytes("classes"));
    assertThrows(
      () => load(fixture("classes")).c.call("twice", 1),
      RangeError,
      '"twice(float)"',
    );
  });

  it("with no types warns once, and takes declarations", () => {
    const warnings = [];
    const { c } = load(
      new Firmware(bytes("variety_g1"), {
        onWarning: (it) => warnings.push(it),
      }),
    );
    const Point = struct("Point", { x: "f32", y: "f32" });
    c.declare("scale", "f32", ["f32", "i32"]);
    c.declare("swap", Point, [Point]);
    assertEquals([
      c.call("scale", 1.5, -3),
      c.call("swap", c.variable("origin", Point)).x,
    ], [-4.5, -2.5]);
    assertEquals(warnings, []);
    c.call("lower");
    c.variable("origin");
    assertEquals(warnings.length, 1);
    assertMatch(warnings[0], /no types for lower.*declare/);
    assertThrows(
      () => c.declare("scale", "float", []),
      TypeError,
      "type must be",
    );
  });

  it("says what an optimiser has changed, and which names are aliases", () => {
    const { c } = load(fixture("variety_clang"));
    assertThrows(() => c.variable("mode"), RangeError, "smaller form");
    assertThrows(
      () => c.call("second", 1, 2),
      RangeError,
      "changed how second takes",
    );
    assertThrows(
      () => c.replace("first_handler", () => {}),
      RangeError,
      "second_handler",
    );
  });

  it("has its variables unpacked from Keil's, IAR's and TI's tables", () => {
    for (const name of ["keil", "iar", "ti"]) {
      assertEquals(
        load(fixture(`tables_${name}`)).c.variable("levels").toArray(),
        [7, 7, 9, 9, 9, 9],
        name,
      );
    }
  });

  it("keeps the flash copy of a section whose segment has one address, as Keil's does", () => {
    const elf = bytes("image");
    const view = new DataView(elf.buffer);
    for (let i = 0; i < view.getUint16(44, true); i++) {
      const at = view.getUint32(28, true) + 32 * i;
      view.setUint32(at + 8, view.getUint32(at + 12, true), true);
    }
    const { c } = load(new Firmware(elf), { onOutput() {} });
    c.reset();
    assertEquals(c.variable("booted").value, 2);
  });

  it("for another architecture, or with no code, says so", () => {
    assertThrows(() => fixture("for_arm"), TypeError, "-mcpu");
    const { c } = load(fixture("for_m55"), {}, { model: "cortex-m33" });
    assertThrows(() => c.call("shift", 1n, 40), Fault, "Armv8.1-M");
    const elf = bytes("image");
    const view = new DataView(elf.buffer);
    const NOBITS = 8;
    for (const section of [1, 2]) {
      view.setUint32(view.getUint32(32, true) + 40 * section + 4, NOBITS, true);
    }
    assertThrows(() => new Firmware(elf), TypeError, "only debug information");
  });

  it("names its core", () => {
    assertEquals([image.model, fixture("programs").model], [
      "cortex-m4",
      "cortex-m0plus",
    ]);
  });
});

describe("a mangled name", () => {
  // The expected names are c++filt's, without results, suffixes and Rust's hashes.
  it("of C++ reads as its source", () => {
    for (
      const [symbol, expected] of [
        ["_ZNK2hw7Counter3getEv", "hw::Counter::get() const"],
        ["_ZN2hw7CounterD1Ev", "hw::Counter::~Counter()"],
        [
          "_ZN2hw7CounterpLERKS0_",
          "hw::Counter::operator+=(hw::Counter const&)",
        ],
        ["_Z3maxIiET_S0_S0_", "max<int>(int, int)"],
        [
          "_Z4hookPFviEPVKj",
          "hook(void (*)(int), unsigned int const volatile*)",
        ],
        ["_ZZ4mainE5count", "main::count"],
        ["_ZL5state", "state"],
        [
          "_ZNSt5arrayIhLj4EE4fillERKh",
          "std::array<unsigned char, 4>::fill(unsigned char const&)",
        ],
      ]
    ) {
      const { name, parameters = "" } = cppName(symbol);
      assertEquals(name + parameters, expected);
    }
    assertEquals(cppName("_ZN2hw"), undefined);
  });

  it("of Rust reads as its source", () => {
    for (
      const [symbol, expected] of [
        [
          "_ZN3app4ring13Ring$LT$T$GT$4push17h0123456789abcdefE",
          "app::ring::Ring<T>::push",
        ],
        ["_RNvNtCs1234_3app4uart4send", "app::uart::send"],
        ["_RNvMNtCs1234_3app4ringNtB2_4Ring4push", "app::ring::Ring::push"],
      ]
    ) assertEquals(rustName(symbol).name, expected);
    assertEquals(rustName("_RB_"), undefined);
  });
});

describe("an image", () => {
  it("copies code to its ITCM, prints, and exits", () => {
    let text = "";
    const { c } = load(image, { onOutput: (it) => text += it });
    c.reset();
    assertEquals([text, c.variable("booted").value], ["booted µs", 2]);
    assertThrows(() => load(image).c.reset(), Fault, "onOutput");
  });

  it("takes a fault in its own handler, and locks up at a second", () => {
    const options = { faultHandlers: true, onOutput() {} };
    const { c } = load(image, options);
    assertEquals(c.call("peek", 0x30000000), undefined);
    assertEquals([
      c.variable("fault_status").value,
      c.variable("fault_address").value,
    ], [0x8200, 0x30000000]);
    c.variable("faults_again").value = 1;
    assertThrows(() => c.call("peek", 0x30000000), Fault, "locks up");
  });

  it("finds its vectors with VTOR at 0, and refuses a table that is not aligned", () => {
    const { core, c } = load(image);
    const take = (vtor, irq) =>
      core.run(() => {
        SCB.VTOR = vtor;
        NVIC_EnableIRQ(irq);
        core.raise(irq);
      });
    take(0, 0);
    assertEquals(c.variable("runs").value, 1);
    core.memory(0, 0x400);
    core.pointer("u32", 4 * 16).value = core.pointer("u32", 0x08000000).get(15);
    take(0, 0);
    assertEquals([c.variable("runs").value, c.variable("ticks").value], [1, 1]);
    core.pointer("u32", 0x80 + 4 * 40).value = core.pointer("u32", 0x08000000)
      .get(40);
    assertThrows(() => take(0x80, 24), Fault, "not aligned to the 256 bytes");
  });

  it("keeps its heap and the core's objects apart", () => {
    const { core, c } = load(image);
    const block = c.call("_sbrk", 40_000).address;
    assert(core.u32(0, "mine").address >= block + 40_000);
    assertThrows(() => c.call("_sbrk", 64), RangeError, "into mine");
  });

  it("is told what is probably at an unmapped address", () => {
    for (
      const [address, hint] of [
        [0x40004400, 'unmodelled: "guess"'],
        [0x22000000, "bitBand"],
        [0xe000ef90, "SCB.ITCMCR, which the cortex-m4 does not have"],
        [0x1fff7a10, "core.memory"],
        [4, "null pointer"],
      ]
    ) assertThrows(() => load(image).c.call("peek", address), Fault, hint);
  });
});

describe("a guess", () => {
  const guessing = { unmodelled: "guess" };
  const values = (core) =>
    core.guesses.map(({ address, value }) => [address, value]);

  it("is the nearest value, and comes before any time passes", () => {
    const { core, c } = load(image, {}, guessing);
    assertEquals(c.call("start_clocks"), 1);
    assertEquals(values(core), [[0x40023800, 0x30000], [0x40023808, 0x18]]);
    assertEquals(
      core.guesses[0].where,
      lineOf("tests/cmsis/firmware/c/image.c", "!= value;"),
    );
  });

  it("is the same under explore, with state or without", () => {
    for (const state of [{}, undefined]) {
      const result = explore((core) => {
        const main = image.load(core).entry("start_clocks");
        return {
          main,
          state,
          check: () => main.result === 1 && core.guesses.length === 2,
        };
      }, { core: { ...M4.core, ...guessing } });
      assert(result.complete);
    }
  });

  it("leaves other registers, and a loop that counts, alone", () => {
    const { core, c } = load(image, {}, guessing);
    c.call("wait_with_control");
    c.call("ask_until_selected");
    c.call("send_zeros", 100);
    assertEquals(values(core), [[0x40004400, 0x80], [0x40008004, 4]]);
    assertEquals(c.call("peek", 0x4000440c), 0x2000);
  });

  slow(
    "is taken back if nothing ends the loop, and the hang names the register",
    () => {
      const { core, c } = load(image, { maxInstructions: 100_000 }, guessing);
      assertThrows(
        () => c.call("wait_for_magic"),
        Error,
        "polls the register at 0x40000010",
      );
      assertEquals([core.guesses, c.call("peek", 0x40000010)], [[], 0]);
      const setup = (core) => {
        core.register(0x40000010, { read: () => 0 }, "ID");
        return { main: image.load(core).entry("wait_for_magic"), state: {} };
      };
      assertThrows(
        () => explore(setup, { core: { ...M4.core, ...guessing } }),
        ExploreError,
        "polls the register ID",
      );
    },
  );
});
