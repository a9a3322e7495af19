import { type Family, span, type Variant } from "../engine/_family.ts";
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

export function stm32f0(variant: Variant): Family {
  const { flashSize, crystal } = variant;
  const ports = "ABCDEF";
  const irqs = [...common.M0_PIN_IRQS, [2, 1 << 17 | 1 << 20]] as const;
  return common.stm32(variant, {
    coreOptions: { model: "cortex-m0", priorityBits: 2 },
    windows: [
      span(0x40010000, 0x800),
      span(0x40011400, 0x4c00),
      span(0x40020000, 0x3400),
      span(0x40024000, 0x400),
      span(0x48000000, 0x1800),
    ],
    factory: [0x1ffff7cc, 0x1ffff7ac],
    system: [
      rccF1("f0", crystal),
      flashV1(3, flashSize, flashSize > 0x10000 ? 0x800 : 0x400),
      lineSelection("SYSCFG", 0x40010000),
      extiV1(
        0x40010400,
        { ports, irqs },
        "SYSCFG",
        "RTC.alarm << 17 | RTC.wakeup << 20",
        0x0f940000,
      ),
      rtcV2(false),
      ...common.ports(ports, 0x48000000, [
        [0x28000000, 0x0c000000, 0x24000000],
        [0],
        [0],
      ]),
      dmaV1("DMA1", 0x40020000, common.M0_DMA_IRQS),
      dmaV1("DMA2", 0x40020400, [10, 10, 11, 11, 11]),
    ],
    peripherals: [
      ...common.each({
        ...common.M0_USARTS,
        USART6: [0x11400, 29],
        USART7: [0x11800, 29],
        USART8: [0x11c00, 29],
      }, usartV2),
      ...common.timers(common.M0_TIMERS, ["TIM2"]),
      ...common.each(common.M0_SPIS, (...it) => spi(...it, true)),
      ...common.each(common.M0_I2CS, i2cV2),
      adcV2("ADC1", 0x40012400, 12, {
        triggers: { 0: "TIM1", 2: "TIM2", 3: "TIM3", 4: "TIM15" },
        fields: "ALIGN 5, EXTSEL 8:6",
        hasChselr: true,
        sampling: "2, 8, 14, 29, 42, 56, 72, 240",
        control: 0,
      }),
    ],
  });
}
