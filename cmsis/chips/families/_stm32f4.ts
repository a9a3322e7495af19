import { type Family, span, type Variant } from "../engine/_family.ts";
import { range } from "../peripherals/_build.ts";
import { adcCommon, adcV1, type Triggers } from "../peripherals/stm32/_adc.ts";
import { dmaV2 } from "../peripherals/stm32/_dma.ts";
import { extiV1, lineSelection } from "../peripherals/stm32/_exti.ts";
import { flashV2 } from "../peripherals/stm32/_flash.ts";
import { i2cV1, i2cV2 } from "../peripherals/stm32/_i2c.ts";
import { pwrF4, rccF4 } from "../peripherals/stm32/_rcc.ts";
import { rtcV2 } from "../peripherals/stm32/_rtc.ts";
import { spi } from "../peripherals/stm32/_spi.ts";
import { usartV1, usartV2 } from "../peripherals/stm32/_usart.ts";
import * as common from "./_stm32.ts";

/** The F7 has the F4's memory map, with the later USART, SPI and I2C. */
function f4OrF7(variant: Variant, isF7: boolean): Family {
  const ports = "ABCDEFGHIJK";
  const irqs = [...common.PIN_IRQS, [41, 1 << 17], [3, 1 << 22]] as const;
  const triggers: Triggers = isF7
    ? { 4: "TIM5", 7: "TIM8", 9: "TIM1", 11: "TIM2", 12: "TIM4", 13: "TIM6" }
    : { 6: "TIM2", 8: "TIM3", 14: "TIM8" };
  const backupRam = span(0x40024000, 0x1000);
  return common.stm32(variant, {
    coreOptions: isF7
      ? { model: "cortex-m7", priorityBits: 4, mpuRegions: 8 }
      : { model: "cortex-m4", priorityBits: 4, bitBand: true },
    ram: [isF7 ? span(0, 0x4000) : span(0x10000000, 0x10000), backupRam],
    windows: [
      span(0x40010000, 0x800),
      span(0x40011000, 0x7000),
      span(0x40020000, 0x60000),
      span(0x50000000, 0x61000),
      span(0xa0000000, 0x2000),
    ],
    factory: isF7 ? [0x1ff0f442, 0x1ff0f420] : [0x1fff7a22, 0x1fff7a10],
    system: [
      rccF4(variant.crystal),
      pwrF4(),
      flashV2(variant.flashSize, isF7 ? 0x8000 : 0x4000),
      lineSelection("SYSCFG", 0x40013800),
      extiV1(
        0x40013c00,
        { ports, irqs },
        "SYSCFG",
        "RTC.alarm << 17 | RTC.wakeup << 22",
        0,
      ),
      rtcV2(false),
      ...common.ports(ports, 0x40020000, [
        [0xa8000000, 0x0c000000, 0x64000000],
        [0x280, 0xc0, 0x100],
        [0],
      ]),
      dmaV2("DMA1", 0x40026000, [...range(7, 11), 47]),
      dmaV2("DMA2", 0x40026400, [...range(5, 56), 68, 69, 70]),
    ],
    peripherals: [
      ...common.each({
        USART1: [0x11000, 37],
        ...common.USARTS,
        USART6: [0x11400, 71],
        UART7: [0x7800, 82],
        UART8: [0x7c00, 83],
      }, isF7 ? usartV2 : usartV1),
      ...common.timers({
        ...common.TIMERS,
        TIM1: [0x10000, 25, 27],
        TIM8: [0x10400, 44, 46],
        TIM9: [0x14000, 24],
        TIM10: [0x14400, 25],
        TIM11: [0x14800, 26],
        ...common.TIMERS_12_TO_14,
      }, ["TIM2", "TIM5"]),
      ...common.each({
        ...common.SPIS,
        SPI4: [0x13400, 84],
        SPI5: [0x15000, 85],
        SPI6: [0x15400, 86],
      }, (...it) => spi(...it, isF7)),
      ...common.each(
        { ...common.I2CS, I2C3: [0x5c00, 72] },
        isF7 ? i2cV2 : i2cV1,
      ),
      ...range(3).map((i) =>
        adcV1(`ADC${i + 1}`, 0x40012000 + 0x100 * i, 18, triggers, true)
      ),
      adcCommon(0x40012300),
    ],
  });
}

export function stm32f4(variant: Variant): Family {
  return f4OrF7(variant, false);
}

export function stm32f7(variant: Variant): Family {
  return f4OrF7(variant, true);
}
