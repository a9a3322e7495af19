import { type Family, span, type Variant } from "../engine/_family.ts";
import { clock } from "../peripherals/nrf52/_clock.ts";
import { gpiote, port } from "../peripherals/nrf52/_gpio.ts";
import { nvmc, PAGE_BYTES, UICR } from "../peripherals/nrf52/_nvmc.ts";
import { rtc } from "../peripherals/nrf52/_rtc.ts";
import { saadc } from "../peripherals/nrf52/_saadc.ts";
import { spimTwim } from "../peripherals/nrf52/_spim_twim.ts";
import { timer } from "../peripherals/nrf52/_timer.ts";
import { uart } from "../peripherals/nrf52/_uart.ts";

const FICR = 0x10000000;

/** With 1 MiB of flash it is the nRF52840, and else the nRF52832. */
export function nrf52({ flashSize }: Variant): Family {
  const is840 = flashSize >= 0x100000;
  const ficr = {
    0x010: PAGE_BYTES,
    0x014: flashSize / PAGE_BYTES,
    0x060: 0x1234abcd,
    0x064: 0x5678ef01,
    0x100: is840 ? 0x52840 : 0x52832,
    0x10c: is840 ? 256 : 64,
    0x110: flashSize / 1024,
    // Nordic's workarounds for errata go by the kind and revision here.
    0x130: is840 ? 8 : 6,
    0x134: is840 ? 3 : 6,
  };
  return {
    coreOptions: { model: "cortex-m4", priorityBits: 3 },
    flash: [span(0, flashSize), span(UICR, PAGE_BYTES)],
    ram: [],
    constants: {
      span: span(FICR, PAGE_BYTES),
      halfwords: new Map(
        Object.entries(ficr).flatMap(([at, word]) => [
          [FICR + +at, word & 0xffff],
          [FICR + +at + 2, word >>> 16],
        ]),
      ),
    },
    showsFlashAtZero: false,
    windows: [
      span(0x40000000, 0x30000),
      span(0x50000000, 0x1000),
      span(0x5002a000, 0x2000),
    ],
    sysTickCycles: 1,
    clockName: "CLOCK",
    synonyms: {
      POWER: "CLOCK",
      UART0: "UARTE0",
      TWIM0: "SPIM0",
      TWIM1: "SPIM1",
    },
    peripherals: [
      clock(),
      nvmc(flashSize),
      port("P0", 0x50000000),
      port("P1", 0x50000300),
      gpiote(),
      uart("UARTE0", 2),
      uart("UARTE1", 40),
      ...[3, 4, 35, 47].map((id, n) => spimTwim(`SPIM${n}`, id)),
      ...[8, 9, 10, 26, 27].map((id, n) =>
        timer(`TIMER${n}`, id, n < 3 ? 4 : 6)
      ),
      ...[11, 17, 36].map((id, n) => rtc(`RTC${n}`, id, n === 0 ? 3 : 4)),
      saadc(),
      {
        name: "PPI",
        base: 0x4001f000,
        registers: {
          CHEN: 0x500,
          CHENSET: { at: 0x504, sets: "CHEN" },
          CHENCLR: { at: 0x508, clears: "CHEN" },
        },
        lacks: { "joining events to tasks": "CHEN" },
      },
    ],
  };
}
