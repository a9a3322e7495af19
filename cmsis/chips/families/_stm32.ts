// What the STM32 families share. They give a block the same address and the same
// interrupt wherever they can, so each family lists only its own choice of them.
import type { CoreOptions } from "../../core/options.ts";
import type { Span } from "../../core/memory/_objects.ts";
import type { PeripheralDescription as Description } from "../description.ts";
import { type Family, span, type Variant } from "../engine/_family.ts";
import { FLASH_START } from "../peripherals/stm32/_flash.ts";
import { gpioV2 } from "../peripherals/stm32/_gpio.ts";
import { tim } from "../peripherals/stm32/_tim.ts";

const APB1 = 0x40000000;
const APB2 = 0x40010000;
const AHB = 0x40018000;
const BLOCK_BYTES = 0x400;

/** By name: its offset from the start of APB1, and its interrupts. */
export type Instances = Readonly<Record<string, readonly number[]>>;

/** Those that have the same place on the F1, F3, F4, F7, G4 and L4. */
export const USARTS: Instances = {
  USART2: [0x4400, 38],
  USART3: [0x4800, 39],
  UART4: [0x4c00, 52],
  UART5: [0x5000, 53],
};
export const SPIS: Instances = {
  SPI1: [0x13000, 35],
  SPI2: [0x3800, 36],
  SPI3: [0x3c00, 51],
};
export const I2CS: Instances = { I2C1: [0x5400, 31], I2C2: [0x5800, 33] };
export const TIMERS: Instances = {
  TIM1: [0x12c00, 25, 27],
  TIM2: [0x0000, 28],
  TIM3: [0x0400, 29],
  TIM4: [0x0800, 30],
  TIM5: [0x0c00, 50],
  TIM6: [0x1000, 54],
  TIM7: [0x1400, 55],
  TIM8: [0x13400, 44, 46],
};
export const TIMERS_12_TO_14: Instances = {
  TIM12: [0x1800, 43],
  TIM13: [0x1c00, 44],
  TIM14: [0x2000, 45],
};
export const TIMERS_15_TO_17: Instances = {
  TIM15: [0x14000, 24],
  TIM16: [0x14400, 25],
  TIM17: [0x14800, 26],
};
export const PIN_IRQS = [
  [6, 0x0001],
  [7, 0x0002],
  [8, 0x0004],
  [9, 0x0008],
  [10, 0x0010],
  [23, 0x03e0],
  [40, 0xfc00],
] as const;

/** The same for the F0 and G0, which have 32 interrupts. */
export const M0_SPIS: Instances = { SPI1: [0x13000, 25], SPI2: [0x3800, 26] };
export const M0_I2CS: Instances = { I2C1: [0x5400, 23], I2C2: [0x5800, 24] };
export const M0_USARTS: Instances = {
  USART1: [0x13800, 27],
  USART2: [0x4400, 28],
  USART3: [0x4800, 29],
  USART4: [0x4c00, 29],
  USART5: [0x5000, 29],
};
export const M0_TIMERS: Instances = {
  TIM1: [0x12c00, 13, 14],
  TIM2: [0x0000, 15],
  TIM3: [0x0400, 16],
  TIM6: [0x1000, 17],
  TIM7: [0x1400, 18],
  TIM14: [0x2000, 19],
  TIM15: [0x14000, 20],
  TIM16: [0x14400, 21],
  TIM17: [0x14800, 22],
};
export const M0_PIN_IRQS = [[5, 0x0003], [6, 0x000c], [7, 0xfff0]] as const;
export const M0_DMA_IRQS = [9, 10, 10, 11, 11, 11, 11];

/** `make` also gets the core's cycles for one of the instance's bus. */
export function each(
  instances: Instances,
  make: (name: string, base: number, irq: number, clock: string) => Description,
): Description[] {
  return Object.entries(instances).map(([name, [offset, irq]]) =>
    make(name, APB1 + offset, irq, `RCC.apb${busOf(APB1 + offset)}`)
  );
}

function busOf(base: number): number {
  return base < APB2 ? 1 : 2;
}

/** Those in `wide` count in 32 bits. */
export function timers(instances: Instances, wide: string[]): Description[] {
  const channelsOf = (name: string) =>
    /^TIM[67]$/.test(name)
      ? 0
      : /^TIM(9|12|15)$/.test(name)
      ? 2
      : /^TIM1\d$/.test(name)
      ? 1
      : 4;
  return each(instances, (name, base) =>
    tim(name, base, {
      clock: `RCC.timers${busOf(base)}`,
      bits: wide.includes(name) ? 32 : 16,
      channels: channelsOf(name),
      irqs: instances[name].slice(1),
    }));
}

/** `resets` has those of ports A and B, and then that of the rest. */
export function ports(
  letters: string,
  base: number,
  resets: readonly (readonly number[])[],
): Description[] {
  return [...letters].map((letter) => {
    const index = letter.charCodeAt(0) - 65;
    const at = base + BLOCK_BYTES * index;
    return gpioV2(`GPIO${letter}`, at, resets[Math.min(index, 2)]);
  });
}

/** The bit that resets a block on an APB follows from its address. */
function resetBit({ base }: Description): string | undefined {
  if (base >= AHB) return;
  const bus = busOf(base);
  const bit = Math.floor((base - (bus === 1 ? APB1 : APB2)) / BLOCK_BYTES);
  return bit < 32
    ? `RCC.APB${bus}RSTR >> ${bit} & 1`
    : `RCC.APB1RSTR2 >> ${bit - 32} & 1`;
}

export interface Series {
  readonly coreOptions: CoreOptions;
  readonly ram?: readonly Span[];
  /** Beside the two APBs. */
  readonly windows: readonly Span[];
  /** Where the factory has put the flash's size in KiB, and the chip's ID. */
  readonly factory: readonly [size: number, id: number];
  /** Those that RCC does not reset, or not by one bit. */
  readonly system: readonly Description[];
  readonly peripherals: readonly Description[];
  readonly resetBit?: (peripheral: Description) => string | undefined;
}

export function stm32({ flashSize }: Variant, series: Series): Family {
  const [sizeAt, idAt] = series.factory;
  const withReset = (it: Description): Description => {
    const bit = (series.resetBit ?? resetBit)(it);
    const rule = { on: `change ${bit}`, do: "reset()" };
    return bit ? { ...it, rules: [...it.rules ?? [], rule] } : it;
  };
  // The factory's calibration values read as erased.
  const systemMemory = span(idAt - idAt % 0x1000, 0x1000);
  return {
    coreOptions: series.coreOptions,
    flash: [span(FLASH_START, flashSize)],
    ram: series.ram ?? [],
    constants: {
      span: systemMemory,
      halfwords: new Map([
        [sizeAt, flashSize / 1024],
        ...[0x12, 0x34, 0x5106, 0x3138, 0x3732, 0x3039].map((it, i) =>
          [idAt + 2 * i, it] as const
        ),
      ]),
    },
    showsFlashAtZero: true,
    windows: [span(APB1, APB2 - APB1), ...series.windows],
    sysTickCycles: 8,
    clockName: "RCC",
    peripherals: [...series.system, ...series.peripherals.map(withReset)],
  };
}
