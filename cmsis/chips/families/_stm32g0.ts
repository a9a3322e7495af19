import type { PeripheralDescription } from "../description.ts";
import { type Family, span, type Variant } from "../engine/_family.ts";
import { adcV2 } from "../peripherals/stm32/_adc.ts";
import { dmaV1 } from "../peripherals/stm32/_dma.ts";
import { extiV2 } from "../peripherals/stm32/_exti.ts";
import { flashV3 } from "../peripherals/stm32/_flash.ts";
import { i2cV2 } from "../peripherals/stm32/_i2c.ts";
import { pwrL4, rccG0 } from "../peripherals/stm32/_rcc.ts";
import { rtcV2 } from "../peripherals/stm32/_rtc.ts";
import { spi } from "../peripherals/stm32/_spi.ts";
import { usartV2 } from "../peripherals/stm32/_usart.ts";
import * as common from "./_stm32.ts";

/** Those that do not follow from the address, counted through APBRSTR1 and APBRSTR2. */
const RESET_BITS: Readonly<Record<string, number>> = {
  USART5: 8,
  USART6: 9,
  LPUART1: 20,
  TIM14: 47,
  ADC1: 52,
};

function resetBit({ name, base }: PeripheralDescription): string {
  const bit = RESET_BITS[name] ?? (base >> 10 & 31) + (base >> 16 & 1) * 32;
  return `RCC.APBRSTR${(bit >> 5) + 1} >> ${bit % 32} & 1`;
}

export function stm32g0(variant: Variant): Family {
  const ports = "ABCDEF";
  return common.stm32(variant, {
    coreOptions: { model: "cortex-m0plus", priorityBits: 2 },
    windows: [
      span(0x40010000, 0x400),
      span(0x40012400, 0x3800),
      span(0x40020000, 0x3400),
      span(0x40025000, 0x1400),
      span(0x50000000, 0x1800),
    ],
    factory: [0x1fff75e0, 0x1fff7590],
    resetBit,
    system: [
      rccG0(variant.crystal),
      pwrL4(),
      flashV3(3, variant.flashSize, "PNB 12:3, BKER 13"),
      extiV2(0x40021800, { ports, irqs: common.M0_PIN_IRQS }),
      {
        ...rtcV2(true),
        lines: [{ irq: 2, while: "MISR && EXTI.IMR1 >> 19 & 1" }],
      },
      ...common.ports(ports, 0x50000000, [
        [0xebffffff, 0x0c000000, 0x24000000],
        [0xffffffff],
        [0xffffffff],
      ]),
      dmaV1("DMA1", 0x40020000, common.M0_DMA_IRQS),
      dmaV1("DMA2", 0x40020400, [11, 11, 11, 11, 11]),
    ],
    peripherals: [
      ...common.each({
        ...common.M0_USARTS,
        USART6: [0x13c00, 29],
        LPUART1: [0x8000, 29],
      }, usartV2),
      ...common.timers({ ...common.M0_TIMERS, TIM4: [0x0800, 16] }, ["TIM2"]),
      ...common.each(
        { ...common.M0_SPIS, SPI3: [0x3c00, 26] },
        (...it) => spi(...it, true),
      ),
      ...common.each(common.M0_I2CS, i2cV2),
      adcV2("ADC1", 0x40012400, 12, {
        triggers: { 2: "TIM2", 3: "TIM3", 4: "TIM15", 5: "TIM6", 6: "TIM4" },
        fields: "ALIGN 5, EXTSEL 8:6",
        hasChselr: true,
        sampling: "2, 4, 8, 13, 20, 40, 80, 161",
        control: 0,
      }),
    ],
  });
}
