import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { zlibSync } from "fflate";
import { DebugSections } from "../../../cmsis/firmware/elf/_debug_sections.ts";
import { Core, Firmware } from "../../../cmsis/mod.ts";
import { elfBytes, M4 } from "../../support/firmware.ts";

describe("debug information", () => {
  it("is refused if it is compressed and its checksum is wrong", () => {
    const data = new Uint8Array(200).map((_, i) => 251 * i);
    const bytes = Uint8Array.of(
      1,
      0,
      0,
      0,
      data.length,
      0,
      0,
      0,
      1,
      0,
      0,
      0,
      ...zlibSync(data, { level: 0 }),
    );
    const read = () =>
      new DebugSections([{ name: ".debug_info", flags: 0x800, bytes }]).get(
        ".debug_info",
      );
    assertEquals(read(), data);
    bytes[100] ^= 1;
    assertThrows(read, Error, "cannot be unpacked");
  });

  it("describes a function with an empty parameter list", () => {
    const warnings = [];
    const firmware = new Firmware(elfBytes("tests/cmsis/firmware/c/endless"), {
      onWarning: (it) => warnings.push(it),
    });
    assertEquals([
      firmware.load(new Core(M4.core)).call("unprototyped"),
      warnings,
    ], [undefined, []]);
  });
});
