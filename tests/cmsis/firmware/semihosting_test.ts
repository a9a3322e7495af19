// The expected values are those of Arm's "Semihosting for AArch32 and AArch64".
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { __get_MSP, Chip, Core } from "../../../cmsis/mod.ts";
import { fixture, M4 } from "../../support/firmware.ts";

const SYS = {
  OPEN: 1,
  CLOSE: 2,
  READ: 6,
  ISERROR: 8,
  ISTTY: 9,
  SEEK: 10,
  FLEN: 12,
  CLOCK: 16,
  HEAPINFO: 22,
};

function host(core = new Core(M4.core)) {
  const c = fixture("endless").load(core, { onOutput() {} });
  return {
    core,
    call: (name, ...words) =>
      c.call("semihost", SYS[name], words.length ? core.u32(words) : null) | 0,
  };
}

describe("semihosting", () => {
  it("lists its extensions in a file that can be open twice", () => {
    const { core, call } = host();
    const name = core.u8(new TextEncoder().encode(":semihosting-features\0"));
    const [first, second, written] = [0, 1, 4].map((mode) =>
      call("OPEN", name.address, mode, name.length - 1)
    );
    const buffer = core.u8(new Uint8Array(6));
    assertEquals([written, call("FLEN", first), call("ISTTY", first)], [
      -1,
      5,
      0,
    ]);
    assertEquals([
      call("SEEK", second, 4),
      call("READ", second, buffer.address + 5, 1),
    ], [0, 0]);
    assertEquals(
      [call("READ", first, buffer.address, 8), call("CLOSE", first)],
      [3, 0],
    );
    assertEquals([...buffer.toArray()], [0x53, 0x48, 0x46, 0x42, 3, 3]);
  });

  it("tells errors, and where the stack is", () => {
    const { core, call } = host();
    const block = core.u32([9, 9, 9, 9]);
    call("HEAPINFO", block.address);
    assertEquals([...block.toArray()].slice(0, 3), [0, 0, core.run(__get_MSP)]);
    assertEquals([0, 5, 0xffffffff].map((status) => call("ISERROR", status)), [
      0,
      0,
      1,
    ]);
  });

  it("counts centiseconds on a chip, and fails with none", () => {
    assertEquals(host().call("CLOCK"), -1);
    const chip = new Chip("stm32f4");
    const core = new Core(chip.coreOptions);
    chip.load(core);
    core.advance(16e6 / 4);
    assertEquals(host(core).call("CLOCK"), 25);
  });
});
