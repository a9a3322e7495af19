// The expected values are rp2040js's where it has them, and else the datasheet's.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { RP2040 } from "rp2040js";
import { bench, chipFixture } from "../../support/board.ts";
import { seededRandom } from "../../support/random.ts";

const code = (letters) => letters.charCodeAt(0) | letters.charCodeAt(1) << 8;
const bitsOf = (Type, value) => new BigUint64Array(Type.of(value, 0).buffer)[0];

describe("the RP2040's", () => {
  it("divider, aliases and spin locks agree with rp2040js", () => {
    const [{ core }, other] = [bench("rp2040"), new RP2040()];
    const random = seededRandom(2040);
    const pick = (list) => list[(random() >>> 8) % list.length];
    const SIO = 0xd0000000;
    const agree = (...addresses) =>
      addresses.forEach((at) =>
        assertEquals([at, core.pointer("u32", at).value], [
          at,
          other.readUint32(at) >>> 0,
        ])
      );
    const write = (at, value) => {
      core.pointer("u32", at).value = value;
      other.writeUint32(at, value >>> 0);
    };
    for (let i = 0; i < 300; i++) {
      const kind = SIO + pick([0x60, 0x68]);
      const divisor = pick([0, 7, -3, random() >> 12]);
      // rp2040js departs from the Pico SDK for a negative number divided by 0.
      write(kind, divisor === 0 ? random() >>> 1 : random());
      write(kind + 4, divisor);
      agree(SIO + 0x74, SIO + 0x70);
      write(SIO + pick([0x10, 0x14, 0x18, 0x1c]), random() >>> 2);
      write(0x40054038 + pick([0, 0x1000, 0x2000, 0x3000]), random() & 15);
      write(SIO + pick([0x100, 0x17c]), 1);
      agree(SIO + 0x10, 0x40054038, SIO + pick([0x100, 0x17c]), SIO + 0x5c);
    }
  });

  it("timer counts microseconds, and an alarm fires after the low word wraps", () => {
    const { core, set, isPending } = bench("rp2040");
    set("CLOCKS", { CLK_REF_CTRL: 2 });
    set("WATCHDOG", { TICK: 0x20c });
    const TIMER = set("TIMER", { TIMELW: -10, TIMEHW: 0, INTE: 4, ALARM2: 5 });
    core.advance(14 * 12);
    assertEquals([TIMER.TIMELR, TIMER.TIMEHR, TIMER.ARMED, isPending(2)], [
      4,
      1,
      4,
      false,
    ]);
    core.advance(12);
    assertEquals([TIMER.ARMED, isPending(2)], [0, true]);
  });

  it("DMA feeds the UART, and chains to a copy", () => {
    const { core, set, sent } = bench("rp2040");
    const text = core.u8(Array.from({ length: 40 }, (_, i) => i));
    const copy = core.u8([0, 0]);
    set("UART0", { UARTIBRD: 1, UARTLCR_H: 0x70, UARTDMACR: 2, UARTCR: 0x301 });
    const DMA = set("DMA", {
      CH1_READ_ADDR: text.address + 4,
      CH1_WRITE_ADDR: copy.address,
      CH1_TRANS_COUNT: 2,
      CH1_AL1_CTRL: 0x3f << 15 | 1 << 11 | 0x31,
      CH0_READ_ADDR: text.address,
      CH0_WRITE_ADDR: 0x40034000,
      CH0_TRANS_COUNT: 40,
      CH0_CTRL_TRIG: 20 << 15 | 1 << 11 | 0x11,
    });
    assertEquals([DMA.CH0_TRANS_COUNT, DMA.INTR], [7, 0]);
    core.advance(2000);
    assertEquals([sent("UART0"), copy.toArray(), DMA.INTR], [text.toArray(), [
      4,
      5,
    ], 3]);
  });

  it("UART interrupts at its FIFO's level, or else after a timeout", () => {
    const { core, board, set } = bench("rp2040");
    const UART = set("UART1", {
      UARTIBRD: 1,
      UARTLCR_H: 0x70,
      UARTIFLS: 0,
      UARTCR: 0x301,
    });
    board.feed("UART1", "abcde");
    core.advance(4 * 160);
    assertEquals([UART.UARTRIS, UART.UARTDR, UART.UARTDR, UART.UARTRIS], [
      0x10,
      97,
      98,
      0,
    ]);
    core.advance(160 + 32 * 16);
    assertEquals(UART.UARTRIS, 0x40);
  });

  it("PWM wraps at half the rate when phase-correct, and a pin's edge is latched", () => {
    const { core, board, set, isPending } = bench("rp2040");
    const PWM = set("PWM", { CH0_TOP: 9, CH1_TOP: 9, CH1_CSR: 2, EN: 3 });
    assertEquals([19, 1].map((it) => (core.advance(it), PWM.INTR)), [1, 3]);
    const IO = set("GPIO", { PROC0_INTE0: 8 << 8 });
    board.setPin("GPIO", 2, true), board.setPin("GPIO", 2, false);
    assertEquals([IO.INTR0 >> 8 & 15, isPending(13)], [0b1101, true]);
  });

  describe("boot ROM", () => {
    const { core } = bench("rp2040");
    const c = chipFixture("rp2040_rom").load(core);
    const rom = (name, a = 0, b = 0, n = 0) =>
      c.call("call_rom", code(name), a, b, n);

    it("counts bits, and lacks what it does not know", () => {
      assertEquals(
        [rom("P3", 0xf1), rom("L3", 1), rom("T3", 0), rom("R3", 6), rom("ZZ")],
        [5, 31, 32, 0x60000000, 0xdead],
      );
    });

    it("copies and fills at each alignment and length", () => {
      const start = Array.from({ length: 32 }, (_, i) => i + 1);
      const bytes = core.u8(start);
      for (let i = 0; i < 200; i++) {
        const [to, from, length] = [i % 4, 16 + (i >> 2) % 4, i >> 4];
        start.forEach((it, at) => bytes.set(at, it));
        assertEquals(
          rom("MC", bytes.address + to, bytes.address + from, length),
          bytes.address + to,
        );
        rom("MS", bytes.address + from, 0x1aa, length);
        assertEquals(
          bytes.toArray(),
          [...start].copyWithin(to, from, from + length).fill(
            0xaa,
            from,
            from + length,
          ),
        );
      }
    });

    it("programs and erases the flash", () => {
      const [data, flash] = [core.u8([1, 2]), core.pointer("u32", 0x10040000)];
      rom("RP", 0x40000, data.address, 2);
      assertEquals(flash.value, 0xffff0201);
      rom("RE", 0x40000, 0x1000);
      assertEquals(flash.value, 0xffffffff);
    });

    it("calculates with no denormals, and rounds down to integers", () => {
      const [f, d] = [Float32Array, Float64Array].map((it) =>
        bitsOf.bind(null, it)
      );
      const single = (at, a, b = 0n) =>
        BigInt.asUintN(
          32,
          c.call("call_table", code("SF"), at, a | b << 32n, 0n),
        );
      const double = (at, a, b = 0n) =>
        c.call("call_table", code("SD"), at, a, b);
      assertEquals(single(0x0c, f(1), f(3)), f(1 / 3));
      assertEquals(single(0x08, f(2 ** -100), f(2 ** -30)), 0n);
      assertEquals(single(0x1c, f(-1.5)), 0xfffffffen);
      assertEquals(single(0x24, f(1e20)), 0xffffffffn);
      assertEquals(single(0x30, 3n, 1n), f(1.5));
      assertEquals(double(0x04, d(0.3), d(0.1)), d(0.3 - 0.1));
      assertEquals(double(0x48, d(0)), d(0));
      assertEquals(double(0x5c, -5n), d(-5));
    });
  });
});
