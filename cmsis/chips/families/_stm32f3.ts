import { type Family, span, type Variant } from "../engine/_family.ts";
import { range } from "../peripherals/_build.ts";
import { adcV2 } from "../peripherals/stm32/_adc.ts";
import { dmaV1 } from "../peripherals/stm32/_dma.ts";
import { extiV1, lineSelection } from "../peripherals/stm32/_exti.ts";
import { flashV1 } from "../peripherals/stm32/_flash.ts";
import { i2cV2 } from "../peripherals/stm32/_i2c.ts";
import { rccF1 } from "../peripherals/stm32/_rcc.ts";
import { rtcV2 } from "../peripherals/stm32/_rtc.ts";
import { spi } from "../peripherals/stm32/_spi.ts";
import { usartV2 } from "../peripherals/stm32/_usart.ts";
import * as common from "./_stm32.ts";

export function stm32f3(variant: Variant): Family {
  const ports = "ABCDEFGH";
  const irqs = [...common.PIN_IRQS, [41, 1 << 17], [3, 1 << 20]] as const;
  const adc = (n: number, base: number, irq: number) =>
    adcV2(`ADC${n}`, base, irq, {
      triggers: n < 3
        ? {
          4: "TIM3",
          7: "TIM8",
          9: "TIM1",
          11: "TIM2",
          12: "TIM4",
          13: "TIM6",
          14: "TIM15",
        }
        : {
          4: "TIM8",
          7: "TIM2",
          9: "TIM1",
          11: "TIM3",
          12: "TIM4",
          13: "TIM7",
          14: "TIM15",
        },
      fields: "ALIGN 5, EXTSEL 9:6",
      hasChselr: false,
      sampling: "2, 3, 5, 8, 20, 62, 182, 602",
      control: 0x20000000,
    });
  return common.stm32(variant, {
    coreOptions: { model: "cortex-m4", priorityBits: 4, bitBand: true },
    ram: [span(0x10000000, 0x4000)],
    windows: [
      span(0x40010000, 0x800),
      span(0x40012400, 0x5c00),
      span(0x40020000, 0x3400),
      span(0x40024000, 0x400),
      span(0x48000000, 0x2000),
      span(0x50000000, 0x800),
      span(0xa0000000, 0x1000),
    ],
    factory: [0x1ffff7cc, 0x1ffff7ac],
    system: [
      rccF1("f3", variant.crystal),
      flashV1(4, variant.flashSize, 0x800),
      lineSelection("SYSCFG", 0x40010000),
      extiV1(
        0x40010400,
        { ports, irqs },
        "SYSCFG",
        "RTC.alarm << 17 | RTC.wakeup << 20",
        0x1f800000,
      ),
      rtcV2(false),
      ...common.ports(ports, 0x48000000, [
        [0xa8000000, 0x0c000000, 0x64000000],
        [0x280, 0xc0, 0x100],
        [0],
      ]),
      dmaV1("DMA1", 0x40020000, range(7, 11)),
      dmaV1("DMA2", 0x40020400, range(5, 56)),
    ],
    peripherals: [
      ...common.each({ USART1: [0x13800, 37], ...common.USARTS }, usartV2),
      ...common.timers({
        ...common.TIMERS,
        ...common.TIMERS_15_TO_17,
        TIM20: [0x15000, 78, 80],
      }, ["TIM2", "TIM5"]),
      ...common.each(
        { ...common.SPIS, SPI4: [0x13c00, 84] },
        (...it) => spi(...it, true),
      ),
      ...common.each({ ...common.I2CS, I2C3: [0x7800, 72] }, i2cV2),
      adc(1, 0x50000000, 18),
      adc(2, 0x50000100, 18),
      adc(3, 0x50000400, 47),
      adc(4, 0x50000500, 61),
    ],
  });
}
