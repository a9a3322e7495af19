// What variety.c and classes.cpp must give, however they are built. The expected
// values follow from their source.
import { Core, Firmware } from "../../cmsis/mod.ts";

function expect(what, actual, expected) {
  if (actual !== expected) {
    throw new Error(`${what} is ${actual}, not ${expected}`);
  }
}

/** An optimiser may make it impossible, but then the message must give the cure. */
function expectOrRefuse(what, get, expected) {
  try {
    expect(what, get(), expected);
  } catch (error) {
    if (
      !(error instanceof RangeError &&
        /__attribute__\(\(used/.test(error.message))
    ) throw error;
  }
}

function load(elf) {
  const onWarning = (text) => expect("a warning", text, undefined);
  const core = new Core({ model: "cortex-m4" });
  return { core, c: new Firmware(elf, { onWarning }).load(core) };
}

export function checkVariety(elf, { hasHalves = true } = {}) {
  const { c } = load(elf);
  const v = (name) => c.variable(name);
  const swapped = c.call("swap", v("origin"));
  expect("swap", `${swapped.x} ${swapped.y}`, "-2.5 1.5");
  expect("level", v("level").value, -3);
  expect("half", v("half").value, 0.75);
  for (
    const [expected, name, ...args] of [
      [4.5, "scale", 1.5, 3],
      [-3, "lower"],
      [321, "take_packed", 1, v("packed")],
      [651, "take_aligned", 1, v("aligned")],
      [871, "take_aligned_member", 1, v("aligned_member")],
      [2, "take_padded", v("padded"), 0.5],
      [3.5, "soft_add", 2, 1.5],
      [1.5, "soft_constant"],
      [1, "is_two", 1, Float64Array.of(2)],
      ...hasHalves ? [[1.25, "halve", 2.5]] : [],
    ]
  ) expect(name, c.call(name, ...args), expected);
  expectOrRefuse("mode", () => v("mode").value, 40);
  expectOrRefuse("second", () => c.call("second", 1, 2), 46);
}

export function checkClasses(elf) {
  const { core, c } = load(elf);
  const ticks = c.variable("hw::ticks");
  expect("ticks before its constructor", ticks.count, 0);
  c.construct();
  expect("add", c.call("hw::Counter::add", ticks, 4), 25);
  c.call("hw::Counter::Counter", ticks, 7);
  expect("get", c.call("hw::Counter::get", ticks), 7);
  expect("last", c.call("hw::Ring<short, 3>::last", core.i16([1, 2, -3])), -3);
  expect("twice(int)", c.call("twice(int)", -4), -8);
  expect("twice(float)", c.call("twice(float)", 1.25), 2.5);
  expect(
    "twice",
    c.call("twice(const char *, hw::Counter &)", core.u8(0x33), ticks),
    13,
  );
  const handle = c.call("open", 5);
  expect("bump", c.call("bump", 2, handle), 7);
  expect("the caller's handle", handle.id, 5);
  expect("wrap", c.call("wrap", 9).handle.id, 9);
}
