import { type Family, span, type Variant } from "../engine/_family.ts";
import { range } from "../peripherals/_build.ts";
import { adcV2, type Triggers } from "../peripherals/stm32/_adc.ts";
import { dmaV1 } from "../peripherals/stm32/_dma.ts";
import { extiV1, lineSelection } from "../peripherals/stm32/_exti.ts";
import { flashV3 } from "../peripherals/stm32/_flash.ts";
import { i2cV2 } from "../peripherals/stm32/_i2c.ts";
import { pwrL4, rccL4 } from "../peripherals/stm32/_rcc.ts";
import { rtcV2 } from "../peripherals/stm32/_rtc.ts";
import { spi } from "../peripherals/stm32/_spi.ts";
import { usartV2 } from "../peripherals/stm32/_usart.ts";
import * as common from "./_stm32.ts";

const TRIGGERS: Triggers = {
  4: "TIM3",
  7: "TIM8",
  9: "TIM1",
  11: "TIM2",
  12: "TIM4",
  13: "TIM6",
  14: "TIM15",
};

/** The G4 grew out of the L4, and has its memory map. */
function l4OrG4(variant: Variant, isG4: boolean): Family {
  const ports = isG4 ? "ABCDEFG" : "ABCDEFGHI";
  const alarm = isG4 ? 17 : 18;
  const irqs = [...common.PIN_IRQS, [41, 1 << alarm], [3, 1 << 20]] as const;
  const adcs = isG4
    ? [[0x50000000, 18], [0x50000100, 18], [0x50000400, 47], [0x50000500, 61], [
      0x50000600,
      62,
    ]]
    : [[0x50040000, 18], [0x50040100, 18], [0x50040200, 47]];
  return common.stm32(variant, {
    coreOptions: { model: "cortex-m4", priorityBits: 4, bitBand: true },
    ram: [span(0x10000000, 0x10000)],
    windows: [
      span(0x40010000, 0x800),
      span(0x40011c00, 0x6400),
      span(0x40020000, 0x3400),
      span(0x40024000, 0x9000),
      span(0x48000000, 0x2400),
      span(0x50000000, 0x63000),
      span(0xa0000000, 0x2000),
    ],
    factory: [0x1fff75e0, 0x1fff7590],
    system: [
      rccL4(!isG4, variant.crystal),
      pwrL4(),
      flashV3(4, variant.flashSize, "PNB 10:3, BKER 11"),
      lineSelection("SYSCFG", 0x40010000),
      extiV1(
        0x40010400,
        { ports, irqs },
        "SYSCFG",
        `RTC.alarm << ${alarm} | RTC.wakeup << 20`,
        0xff820000,
      ),
      rtcV2(isG4),
      ...common.ports(ports, 0x48000000, [
        [0xabffffff, 0x0c000000, 0x64000000],
        [0xfffffebf, 0xc0, 0x100],
        [0xffffffff],
      ]),
      dmaV1("DMA1", 0x40020000, [...range(7, 11), ...isG4 ? [96] : []]),
      dmaV1("DMA2", 0x40020400, [
        ...range(5, 56),
        ...isG4 ? [97, 98, 99] : [68, 69],
      ]),
    ],
    peripherals: [
      ...common.each({
        USART1: [0x13800, 37],
        ...common.USARTS,
        LPUART1: [0x8000, isG4 ? 91 : 70],
      }, usartV2),
      ...common.timers({
        ...common.TIMERS,
        ...common.TIMERS_15_TO_17,
        ...isG4 ? { TIM20: [0x15000, 78, 80] } : {},
      }, ["TIM2", "TIM5"]),
      ...common.each(
        { ...common.SPIS, ...isG4 ? { SPI4: [0x13c00, 84] } : {} },
        (...it) => spi(...it, true),
      ),
      ...common.each({
        ...common.I2CS,
        I2C3: isG4 ? [0x7800, 92] : [0x5c00, 72],
        I2C4: [0x8400, isG4 ? 82 : 83],
      }, i2cV2),
      ...adcs.map(([base, irq], i) =>
        adcV2(`ADC${i + 1}`, base, irq, {
          triggers: TRIGGERS,
          fields: isG4 ? "EXTSEL 9:5, ALIGN 15" : "ALIGN 5, EXTSEL 9:6",
          hasChselr: false,
          sampling: "3, 7, 13, 25, 48, 93, 248, 641",
          control: 0x20000000,
        })
      ),
    ],
  });
}

export function stm32l4(variant: Variant): Family {
  return l4OrG4(variant, false);
}

export function stm32g4(variant: Variant): Family {
  return l4OrG4(variant, true);
}
