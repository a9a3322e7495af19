// The expected values are the reference manuals'.
import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { addressOf } from "../../../cmsis/mod.ts";
import { bench } from "../../support/board.ts";

describe("the STM32's", () => {
  it("clocks give the frequency that each family's PLL is set to", () => {
    const settings = {
      stm32f0: [{ CFGR: 10 << 18 | 2 }, 48e6],
      stm32f1: [{ CFGR: 7 << 18 | 1 << 16 | 2 }, 72e6],
      stm32f4: [{ PLLCFGR: 1 << 22 | 336 << 6 | 8, CFGR: 2 }, 168e6],
      stm32g0: [{ PLLCFGR: 1 << 29 | 8 << 8 | 2, CFGR: 2 }, 64e6],
      stm32g4: [{ PLLCFGR: 85 << 8 | 3 << 4 | 2, CFGR: 3 }, 170e6],
      stm32l4: [{ PLLCFGR: 40 << 8 | 1, CFGR: 8 << 4 | 3 }, 40e6],
    };
    for (const [name, [values, hertz]] of Object.entries(settings)) {
      const { board, set } = bench(name);
      const RCC = set("RCC", values);
      RCC.CR |= 1 << 24;
      assertEquals([name, board.hertz, RCC.CR >> 25 & 1], [name, hertz, 1]);
    }
  });

  it("USART sends and receives at its pace, and then sees an idle line", () => {
    const { core, board, set, sent, isPending } = bench("stm32l4");
    board.feed("USART2", "ab");
    core.advance(5000);
    const USART = set("USART2", { BRR: 100, CR1: 0x2d, TDR: 1 });
    const flags = () => USART.ISR >> 4 & 15;
    USART.TDR = 2;
    core.advance(999);
    assertEquals([flags(), sent("USART2"), isPending(38)], [0, [1], false]);
    core.advance(5000);
    assertEquals([flags(), USART.RDR, isPending(38)], [0b1110, 97, true]);
    core.advance(2000);
    assertEquals([flags(), USART.RDR, sent("USART2")], [0b1111, 98, [1, 2]]);
    set("RCC", { APB1RSTR: 1 << 17 });
    assertEquals(USART.CR1, 0);
  });

  it("timer takes its prescaler at an update, and counts repetitions", () => {
    const { core, set } = bench("stm32f4");
    const TIM = set("TIM1", { PSC: 9, ARR: 99, RCR: 1, CCR1: 50, CR1: 1 });
    core.advance(100);
    assertEquals([TIM.CNT, TIM.SR & 3], [0, 3]);
    TIM.SR = 0;
    core.advance(1999);
    assertEquals([TIM.CNT, TIM.SR & 1], [99, 0]);
    core.advance(1);
    assertEquals(TIM.SR & 1, 1);
  });

  it("timer counts up and down when centre-aligned", () => {
    const { core, set } = bench("stm32f1");
    const TIM = set("TIM2", { ARR: 3, CR1: 0x21 });
    const counts = Array.from({ length: 8 }, () => (core.advance(1), TIM.CNT));
    assertEquals(counts, [1, 2, 3, 2, 1, 0, 1, 2]);
  });

  it("timer starts conversions, which circular DMA stores", () => {
    const { core, board, set } = bench("stm32g0");
    const results = core.u16([0, 0, 0, 0]);
    board.feed("ADC1", [10, 20, 30, 40, 50]);
    const ADC = set("ADC1", { CFGR: 1 << 10 | 3 << 6 | 3, CHSELR: 1, CR: 5 });
    const DMA = set("DMA1", {
      CPAR1: addressOf(ADC, "DR").address,
      CMAR1: results.address,
      CNDTR1: 4,
      CCR1: 0x5a1,
    });
    set("TIM3", { ARR: 999, CR2: 0x20, CR1: 1 });
    core.advance(2500);
    assertEquals([DMA.ISR, DMA.CNDTR1], [0b0101, 2]);
    DMA.IFCR = 4;
    core.advance(3000);
    assertEquals([DMA.ISR, results.toArray()], [0b0011, [50, 20, 30, 40]]);
  });

  it("DMA stream copies memory, and turns itself off", () => {
    const { core, set, isPending } = bench("stm32f7");
    const [from, to] = [core.u32([1, 2, 3]), core.u32([0, 0, 0])];
    const DMA = set("DMA2", {
      S1PAR: from.address,
      S1M0AR: to.address,
      S1NDTR: 3,
      S1CR: 0x5691,
    });
    core.advance(100);
    assertEquals([to.toArray(), DMA.LISR, DMA.S1CR & 1, isPending(57)], [
      [1, 2, 3],
      0xc00,
      0,
      true,
    ]);
  });

  it("EXTI sees the chosen edge of the chosen port", () => {
    const { board, set, isPending } = bench("stm32f4");
    set("GPIOC", { PUPDR: 1 << 26 });
    set("SYSCFG", { EXTICR4: 2 << 4 });
    const EXTI = set("EXTI", { FTSR: 1 << 13, IMR: 1 << 13 });
    board.setPin("GPIOA", 13, false);
    assertEquals(EXTI.PR, 0);
    board.setPin("GPIOC", 13, false);
    assertEquals([EXTI.PR, isPending(40)], [1 << 13, true]);
  });

  it("calendar turns over to a leap day, and raises its alarm through EXTI", () => {
    const { core, set, isPending } = bench("stm32f4");
    set("RCC", { BDCR: 0x8101 });
    set("EXTI", { RTSR: 1 << 17, IMR: 1 << 17 });
    set("RTC", { WPR: 0xca });
    const RTC = set("RTC", {
      WPR: 0x53,
      ISR: 0x80,
      TR: 0x235959,
      DR: 0x246228,
      ALRMAR: 0x29000001,
      CR: 0x1100,
    });
    RTC.ISR = 0;
    core.advance(16e6);
    assertEquals([RTC.TR, RTC.DR, isPending(41)], [0, 0x248229, false]);
    core.advance(16e6);
    assertEquals(isPending(41), true);
  });

  it("flash is programmed only when unlocked, and erased by its own units", () => {
    const kinds = [
      ["stm32f1", 0x08000400, 0x400, { CR: 2, AR: 0x08000500 }, 0x42],
      ["stm32f4", 0x08010000, 0x10000, {}, 0x10022],
      ["stm32l4", 0x08081000, 0x800, {}, 0x10812],
    ];
    for (const [name, start, size, before, erase] of kinds) {
      const { core, set } = bench(name);
      const cells = [-4, 0, size - 4, size].map((it) =>
        core.pointer("u16", start + it)
      );
      const write = (value) => cells.forEach((it) => it.value = value);
      const FLASH = set("FLASH", { CR: 1 });
      write(1);
      FLASH.KEYR = 0x45670123, FLASH.KEYR = 0xcdef89ab, FLASH.CR = 1;
      write(6);
      set("FLASH", before).CR = erase;
      assertEquals(cells.map((it) => it.value), [6, 0xffff, 0xffff, 6]);
      assertEquals(core.pointer("u16", start - 0x08000004).value, 6);
    }
  });

  it("SPI exchanges frames, and overruns if nobody reads", () => {
    const { core, board, set, sent } = bench("stm32f1");
    board.feed("SPI1", [0x12, 0x34]);
    const SPI = set("SPI1", { CR1: 0x844, DR: 0xabcd });
    SPI.DR = 0x0102;
    core.advance(64);
    assertEquals([SPI.SR, SPI.DR, SPI.SR, SPI.SR], [0x43, 0x1234, 0x42, 0x02]);
    assertEquals(sent("SPI1"), [0xab, 0xcd, 1, 2]);
  });

  it("I2C masters of both kinds write a byte, and read two", () => {
    const { core, board, set, sent } = bench("stm32f1");
    const I2C = set("I2C1", { CCR: 40, CR1: 0x101 });
    const wait = (
      mask,
    ) => (core.advance(2000), assertEquals(I2C.SR1 & mask, mask));
    board.feed("I2C1", [7, 8, 9]);
    wait(1), I2C.DR = 0xa0, wait(2), I2C.SR2, I2C.DR = 5, wait(0x84);
    I2C.CR1 = 0xd01, wait(1), I2C.DR = 0xa1, wait(2);
    I2C.CR1 = 0x801, I2C.SR2, wait(0x44), I2C.CR1 |= 0x200;
    assertEquals([I2C.DR, I2C.DR], [7, 8]);
    core.advance(2000);
    assertEquals([sent("I2C1"), I2C.SR1, I2C.SR2], [[0xa0, 5, 0xa1], 0, 0]);

    const later = bench("stm32g4");
    const NEW = later.set("I2C1", { CR1: 1, CR2: 1 << 16 | 0x20a0 });
    const flags = () => (later.core.advance(100), NEW.ISR & 0x8066);
    later.board.feed("I2C1", [7]);
    assertEquals(flags(), 0x8002);
    NEW.TXDR = 5;
    assertEquals(flags(), 0x8040);
    NEW.CR2 = 1 << 25 | 2 << 16 | 0x24a0;
    assertEquals([flags(), NEW.RXDR, flags(), NEW.RXDR], [
      0x8004,
      7,
      0x24,
      0xff,
    ]);
    assertEquals(later.sent("I2C1"), [0xa0, 5, 0xa1]);
  });

  it("board warns of a mode or a request that it lacks", () => {
    const { set, warnings } = bench("stm32f1");
    set("SPI1", { CR1: 0x40 });
    set("DMA1", { CPAR1: 0x40007408, CNDTR1: 1, CCR1: 0x11 });
    assertMatch(warnings[0], /SPI1 up for slave mode/);
    assertMatch(warnings[1], /DMA waits to write 0x40007408/);
  });
});
