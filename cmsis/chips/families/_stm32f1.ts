import { type Family, span, type Variant } from "../engine/_family.ts";
import { range } from "../peripherals/_build.ts";
import { adcV1 } from "../peripherals/stm32/_adc.ts";
import { dmaV1 } from "../peripherals/stm32/_dma.ts";
import { extiV1, lineSelection } from "../peripherals/stm32/_exti.ts";
import { flashV1 } from "../peripherals/stm32/_flash.ts";
import { gpioV1 } from "../peripherals/stm32/_gpio.ts";
import { i2cV1 } from "../peripherals/stm32/_i2c.ts";
import { rccF1 } from "../peripherals/stm32/_rcc.ts";
import { rtcV1 } from "../peripherals/stm32/_rtc.ts";
import { spi } from "../peripherals/stm32/_spi.ts";
import { usartV1 } from "../peripherals/stm32/_usart.ts";
import * as common from "./_stm32.ts";

export function stm32f1(variant: Variant): Family {
  const { flashSize, crystal } = variant;
  const ports = "ABCDEFG";
  const irqs = [...common.PIN_IRQS, [41, 1 << 17]] as const;
  return common.stm32(variant, {
    coreOptions: { model: "cortex-m3", priorityBits: 4, bitBand: true },
    windows: [
      span(0x40010000, 0x8400),
      span(0x40020000, 0x3400),
      span(0x40028000, 0x2000),
      span(0x50000000, 0x40000),
      span(0xa0000000, 0x1000),
    ],
    factory: [0x1ffff7e0, 0x1ffff7e8],
    system: [
      rccF1("f1", crystal),
      flashV1(4, flashSize, flashSize > 0x20000 ? 0x800 : 0x400),
      lineSelection("AFIO", 0x40010000),
      extiV1(0x40010400, { ports, irqs }, "AFIO", "RTC.alarm << 17", 0),
      rtcV1(),
      dmaV1("DMA1", 0x40020000, range(7, 11)),
      dmaV1("DMA2", 0x40020400, [56, 57, 58, 59, 59]),
    ],
    peripherals: [
      ...[...ports].map((it, i) => gpioV1(`GPIO${it}`, 0x40010800 + 0x400 * i)),
      ...common.each({ USART1: [0x13800, 37], ...common.USARTS }, usartV1),
      ...common.timers({
        ...common.TIMERS,
        TIM9: [0x14c00, 24],
        TIM10: [0x15000, 25],
        TIM11: [0x15400, 26],
        ...common.TIMERS_12_TO_14,
        ...common.TIMERS_15_TO_17,
      }, []),
      ...common.each(common.SPIS, (...it) => spi(...it, false)),
      ...common.each(common.I2CS, i2cV1),
      adcV1("ADC1", 0x40012400, 18, { 4: "TIM3" }, false),
      adcV1("ADC2", 0x40012800, 18, { 4: "TIM3" }, false),
      adcV1("ADC3", 0x40013c00, 47, { 4: "TIM8" }, false),
    ],
  });
}
