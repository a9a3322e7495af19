import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Firmware } from "../../../cmsis/mod.ts";
import { exec } from "../../support/exec.ts";
import { elfBytes } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const GOOD = elfBytes("tests/cmsis/firmware/c/gcc");
const text = (it) => new TextEncoder().encode(it);
const patched = (at, ...bytes) => {
  const copy = GOOD.slice();
  copy.set(bytes, at);
  return copy;
};

describe("a file that is no Cortex-M program", () => {
  const profileAt =
    GOOD.findIndex((_, i) => String(GOOD.subarray(i, i + 4)) === "6,13,7,77") +
    3;
  for (
    const [bytes, type, what] of [
      [new Uint8Array(0), TypeError, "an empty file"],
      [text(":020000040800F2\n"), TypeError, "an Intel HEX file"],
      [text("S00600004844521B\n"), TypeError, "an S-record file"],
      [text("!<arch>\n"), TypeError, "a library archive"],
      [Uint8Array.of(0, 0x80, 0, 0x20, 1, 1, 0, 8), TypeError, "a raw binary"],
      [patched(16, 1), TypeError, "an object file. Link it"],
      [patched(18, 243), TypeError, "for RISC-V"],
      [patched(5, 2), TypeError, "big-endian"],
      [patched(profileAt, 65), TypeError, "for Cortex-A"],
      ["build/app.elf", TypeError, "the contents of an ELF file"],
      [GOOD.subarray(0, 30), RangeError, "truncated or corrupt"],
      [GOOD.subarray(0, GOOD.length - 1), RangeError, "truncated or corrupt: "],
    ]
  ) {
    it(`is called ${what}`, () =>
      void assertThrows(() => new Firmware(bytes), type, what));
  }

  slow("gets one of our errors, however it is damaged, in 128 MB", async () => {
    const script = import.meta.resolve("../../support/fuzz_elf.ts");
    const output = await exec(".", Deno.execPath(), [
      "run",
      "--allow-read",
      "--v8-flags=--max-old-space-size=128",
      script,
      "1500",
    ]);
    const { refused, used } = JSON.parse(output);
    assertEquals(refused + used, 1500);
    assert(refused > 100 && used > 100, output);
  });
});
