import type { PeripheralDescription as Description } from "../description.ts";
import { type Family, span, type Variant } from "../engine/_family.ts";
import {
  clocks,
  pll,
  resets,
  watchdog,
  xosc,
} from "../peripherals/rp2040/_clocks.ts";
import { dma } from "../peripherals/rp2040/_dma.ts";
import { ioBank, pads } from "../peripherals/rp2040/_gpio.ts";
import { pwm } from "../peripherals/rp2040/_pwm.ts";
import { installRom, XIP_BASE } from "../peripherals/rp2040/_rom.ts";
import { sio } from "../peripherals/rp2040/_sio.ts";
import { timer } from "../peripherals/rp2040/_timer.ts";
import { uart } from "../peripherals/rp2040/_uart.ts";
import { inRow } from "../peripherals/_build.ts";

/** Its bit in RESETS puts it back as it was. */
function resetBy(bit: number, it: Description): Description {
  const rule = { on: `change RESETS.RESET >> ${bit} & 1`, do: "reset()" };
  return { ...it, rules: [...it.rules ?? [], rule] };
}

/** As much of the flash's interface as a second-stage loader needs to find it ready. */
function flashInterface(): Description[] {
  return [{
    name: "XIP_CTRL",
    base: 0x14000000,
    registers: {
      CTRL: { at: 0x0, reset: 3 },
      FLUSH: { at: 0x4, access: "w" },
      STAT: { at: 0x8, reset: 3, access: "r" },
    },
  }, {
    name: "XIP_SSI",
    base: 0x18000000,
    registers: {
      ...inRow(
        0x00,
        "CTRLR0 CTRLR1 SSIENR MWCR SER BAUDR TXFTLR RXFTLR TXFLR RXFLR",
      ),
      ...inRow(0xf0, "RX_SAMPLE_DLY SPI_CTRLR0 TXD_DRIVE_EDGE"),
      SR: { at: 0x28, reset: 0b1110, access: "r" },
      // The flash's status: not busy, and in quad mode.
      DR0: { at: 0x60, reset: 2, access: "r" },
    },
  }];
}

export function rp2040({ flashSize, crystal }: Variant): Family {
  return {
    coreOptions: { model: "cortex-m0plus", priorityBits: 2 },
    flash: [span(XIP_BASE, flashSize)],
    ram: [span(0x15000000, 0x4000), span(0x50100000, 0x1000)],
    showsFlashAtZero: false,
    windows: [
      span(0x40000000, 0x70000),
      span(0x50000000, 0x404000),
      span(0xd0000000, 0x200),
    ],
    atomicAliases: span(0x40000000, 0x20000000),
    sysTickCycles: 125,
    clockName: "CLOCKS",
    synonyms: { GPIO: "IO_BANK0" },
    install: installRom,
    peripherals: [
      resets(),
      clocks(crystal),
      xosc(),
      resetBy(12, pll("PLL_SYS", 0x40028000, crystal)),
      resetBy(13, pll("PLL_USB", 0x4002c000, crystal)),
      watchdog(),
      sio(),
      resetBy(5, ioBank()),
      resetBy(8, pads()),
      resetBy(22, uart("UART0", 0x40034000, 20)),
      resetBy(23, uart("UART1", 0x40038000, 21)),
      resetBy(21, timer()),
      resetBy(14, pwm()),
      resetBy(2, dma()),
      ...flashInterface(),
    ],
  };
}
