// The expected values are the product specification's.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { bench } from "../../support/board.ts";

describe("the nRF52's", () => {
  it("timer clears itself at a compare, by its shortcut", () => {
    const { core, set, isPending } = bench("nrf52");
    const TIMER = set("TIMER1", {
      CC0: 10,
      SHORTS: 1,
      INTENSET: 1 << 16,
      TASKS_START: 1,
    });
    core.advance(64 * 23);
    TIMER.TASKS_CAPTURE1 = 1;
    assertEquals([TIMER.CC1, TIMER.EVENTS_COMPARE0, isPending(9)], [
      3,
      1,
      true,
    ]);
  });

  it("RTC needs the slow clock, and keeps its fraction of a cycle", () => {
    const { core, set } = bench("nrf52");
    const RTC = set("RTC1", {
      CC0: 5,
      CC1: 5,
      EVTENSET: 1 << 17,
      TASKS_START: 1,
    });
    core.advance(64e6);
    set("CLOCK", { TASKS_LFCLKSTART: 1 });
    core.advance(64e6);
    assertEquals([RTC.COUNTER, RTC.EVENTS_COMPARE0, RTC.EVENTS_COMPARE1], [
      32768,
      0,
      1,
    ]);
  });

  it("UARTE goes on in the buffer that was set up meanwhile", () => {
    const { core, board, set, sent } = bench("nrf52");
    const [a, b] = [core.u8([0, 0]), core.u8([0, 0])];
    board.feed("UART0", [1, 2, 3]);
    const UARTE = set("UARTE0", {
      ENABLE: 8,
      BAUDRATE: 0x10000000,
      SHORTS: 32,
      RXD_PTR: a.address,
      RXD_MAXCNT: 2,
      TASKS_STARTRX: 1,
    });
    UARTE.RXD_PTR = b.address;
    core.advance(3 * 640);
    set("UARTE0", {
      SHORTS: 0,
      TASKS_STOPRX: 1,
      TXD_PTR: a.address,
      TXD_MAXCNT: 2,
      TASKS_STARTTX: 1,
    });
    core.advance(5 * 640);
    assertEquals([b.toArray(), UARTE.RXD_AMOUNT, sent("UARTE0")], [[3, 0], 1, [
      1,
      2,
    ]]);
    assertEquals([UARTE.EVENTS_ENDTX, UARTE.EVENTS_RXTO], [1, 1]);
  });

  it("SPIM pads with ORC, and TWIM writes, reads and stops by its shortcuts", () => {
    const { core, board, set, sent } = bench("nrf52");
    const [tx, rx] = [core.u8([5]), core.u8([0, 0])];
    const buffers = {
      TXD_PTR: tx.address,
      TXD_MAXCNT: 1,
      RXD_PTR: rx.address,
      RXD_MAXCNT: 2,
    };
    const SPIM = set("SPIM0", {
      ...buffers,
      ENABLE: 7,
      ORC: 9,
      TASKS_START: 1,
    });
    core.advance(1e5);
    assertEquals([sent("SPIM0"), rx.toArray(), SPIM.EVENTS_END], [[5, 9], [
      255,
      255,
    ], 1]);
    board.feed("TWIM1", [7, 8]);
    const TWIM = set("TWIM1", {
      ...buffers,
      ENABLE: 6,
      ADDRESS: 0x50,
      SHORTS: 0x1080,
      TASKS_STARTTX: 1,
    });
    core.advance(1e5);
    assertEquals([sent("TWIM1"), rx.toArray(), TWIM.EVENTS_STOPPED], [
      [0xa0, 5, 0xa1],
      [7, 8],
      1,
    ]);
  });

  it("SAADC scans its channels into the buffer", () => {
    const { core, board, set } = bench("nrf52");
    const results = core.u16([0, 0]);
    board.feed("SAADC", [100]);
    const SAADC = set("SAADC", {
      ENABLE: 1,
      CH0_PSELP: 1,
      CH3_PSELP: 2,
      RESULT_PTR: results.address,
      RESULT_MAXCNT: 2,
      TASKS_START: 1,
      TASKS_SAMPLE: 1,
    });
    core.advance(1e4);
    assertEquals([results.toArray(), SAADC.EVENTS_END], [[100, 512], 1]);
  });

  it("GPIOTE sees a falling edge, and a sensed level", () => {
    const { board, set } = bench("nrf52");
    const P0 = set("P0", { PIN_CNF11: 0x3000c });
    const GPIOTE = set("GPIOTE", { CONFIG0: 2 << 16 | 11 << 8 | 1 });
    const seen = () => [P0.IN, GPIOTE.EVENTS_IN0, GPIOTE.EVENTS_PORT];
    assertEquals(seen(), [1 << 11, 0, 0]);
    board.setPin("P0", 11, false);
    assertEquals(seen(), [0, 1, 1]);
  });

  it("UICR only loses bits, while writes are on", () => {
    const { core, set } = bench("nrf52");
    const word = core.pointer("u32", 0x10001200);
    word.value = 0;
    set("NVMC", { CONFIG: 1 });
    word.value = 0xff0, word.value = 0x0ff;
    assertEquals(word.value, 0x0f0);
    set("NVMC", { CONFIG: 2, ERASEUICR: 1 });
    assertEquals(word.value, 0xffffffff);
  });
});
