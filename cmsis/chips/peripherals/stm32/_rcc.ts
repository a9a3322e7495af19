// Clock controllers. Each oscillator is ready as soon as it is on. Each defines the
// core's `hertz`, and the core's cycles for one of `apb1`, `apb2`, their timers and `rtc`.
import type {
  PeripheralDescription as Description,
  RegisterDescription,
} from "../../description.ts";
import { inRow, merged } from "../_build.ts";

type Registers = Record<string, number | RegisterDescription>;

const BDCR = "LSEON 0, LSERDY 1 r, RTCSEL 9:8, RTCEN 15, BDRST 16";
const BUSES = "HPRE 7:4, PPRE1 10:8, PPRE2 13:11";

/** Any field `xRDY` follows `xON`. */
function rcc(
  base: number,
  registers: Registers,
  defines: Record<string, string | number>,
): Description {
  const ready = Object.values(registers).flatMap((it) =>
    typeof it === "number" ? [] : it.bits?.match(/\w+RDY/g) ?? []
  );
  const divider = (field: string) => `pick(${field}, 1, 1, 1, 1, 2, 4, 8, 16)`;
  return {
    name: "RCC",
    base,
    registers,
    retains: ["BDCR", "CSR"],
    mirrors: {
      SWS: "SW",
      ...merged(ready, (it) => ({ [it]: it.replace("RDY", "ON") })),
    },
    defines: {
      hertz:
        "system / (HPRE < 8 ? 1 : pick(HPRE - 8, 2, 4, 8, 16, 64, 128, 256, 512))",
      apb1: divider("PPRE1"),
      apb2: divider("PPRE2"),
      timers1: "max(apb1 / 2, 1)",
      timers2: "max(apb2 / 2, 1)",
      rtc: "hertz / pick(RTCSEL, 0, 32768, lsi, crystal / rtcDivider)",
      lsi: 32000,
      rtcDivider: 32,
      ...defines,
    },
    rules: [
      { on: "write BDRST", do: "BDCR = 0x10000" },
      { on: "write RMVF", do: "CSR &= 0xffffff" },
      { on: "reset", do: "LSION = 0; SFTRSTF = 1; PINRSTF = 1" },
    ],
  };
}

function csr(at: number, reset: number, bits: string): RegisterDescription {
  return {
    at,
    reset,
    access: "r",
    bits: `LSION 0 rw, LSIRDY 1, ${bits}, PINRSTF 26, SFTRSTF 28`,
  };
}

/** That of the F0, F1 and F3. */
export function rccF1(
  series: "f0" | "f1" | "f3",
  crystal: number,
): Description {
  const isF0 = series === "f0";
  const isF1 = series === "f1";
  return rcc(0x40021000, {
    CR: {
      at: 0x00,
      reset: 0x83,
      bits:
        "HSION 0, HSIRDY 1 r, HSEON 16, HSERDY 17 r, PLLON 24, PLLRDY 25 r, PLL2ON 26, PLL2RDY 27 r, PLL3ON 28, PLL3RDY 29 r",
    },
    CFGR: {
      at: 0x04,
      bits: `SW 1:0, SWS 3:2 r, ${BUSES}, ${
        isF1 ? "ADCPRE 15:14" : "HSISRC 15"
      }, PLLSRC 16, PLLXTPRE 17, PLLMUL 21:18`,
    },
    ...inRow(0x0c, "APB2RSTR APB1RSTR"),
    AHBENR: { at: 0x14, reset: 0x14 },
    ...inRow(0x18, "APB2ENR APB1ENR"),
    BDCR: { at: 0x20, bits: BDCR },
    CSR: csr(0x24, 0x0c000000, "RMVF 24 w"),
    CFGR2: { at: 0x2c, bits: "PREDIV 3:0" },
    ...isF0
      ? {
        CR2: {
          at: 0x34,
          reset: 0x80,
          bits: "HSI14ON 0, HSI14RDY 1 r, HSI48ON 16, HSI48RDY 17 r",
        },
      }
      : {},
  }, {
    crystal,
    divider: "max(PREDIV, PLLXTPRE) + 1",
    source: isF1
      ? "PLLSRC ? crystal / divider : 4e6"
      : `PLLSRC ? (HSISRC ? 48e6 : crystal) / divider : HSISRC ? 8e6 / divider : 4e6`,
    system: "pick(SW, 8e6, crystal, source * min(PLLMUL + 2, 16), 48e6)",
    lsi: 40000,
    ...isF1 ? { rtcDivider: 128 } : {},
    ...isF0 ? { apb2: "apb1" } : {},
  });
}

/** That of the F4 and F7. */
export function rccF4(crystal: number): Description {
  return rcc(0x40023800, {
    CR: {
      at: 0x00,
      reset: 0x83,
      bits:
        "HSION 0, HSIRDY 1 r, HSEON 16, HSERDY 17 r, PLLON 24, PLLRDY 25 r, PLLI2SON 26, PLLI2SRDY 27 r, PLLSAION 28, PLLSAIRDY 29 r",
    },
    PLLCFGR: {
      at: 0x04,
      reset: 0x24003010,
      bits: "PLLM 5:0, PLLN 14:6, PLLP 17:16, PLLSRC 22, PLLR 30:28",
    },
    CFGR: {
      at: 0x08,
      bits:
        "SW 1:0, SWS 3:2 r, HPRE 7:4, PPRE1 12:10, PPRE2 15:13, RTCPRE 20:16",
    },
    ...inRow(0x20, "APB1RSTR APB2RSTR"),
    AHB1ENR: { at: 0x30, reset: 0x100000 },
    ...inRow(0x34, "AHB2ENR AHB3ENR - APB1ENR APB2ENR"),
    BDCR: { at: 0x70, bits: BDCR },
    CSR: csr(0x74, 0x0e000000, "RMVF 24 w"),
  }, {
    crystal,
    vco: "(PLLSRC ? crystal : 16e6) * PLLN / PLLM",
    system: "pick(SW, 16e6, crystal, vco / (2 * PLLP + 2), vco / PLLR)",
    rtcDivider: "RTCPRE",
  });
}

export function rccG0(crystal: number): Description {
  return rcc(0x40021000, {
    CR: {
      at: 0x00,
      reset: 0x500,
      bits:
        "HSION 8, HSIRDY 10 r, HSIDIV 13:11, HSEON 16, HSERDY 17 r, HSI48ON 22, HSI48RDY 23 r, PLLON 24, PLLRDY 25 r",
    },
    CFGR: { at: 0x08, bits: "SW 2:0, SWS 5:3 r, HPRE 11:8, PPRE1 14:12" },
    PLLCFGR: {
      at: 0x0c,
      reset: 0x1000,
      bits: "PLLSRC 1:0, PLLM 6:4, PLLN 14:8, PLLR 31:29",
    },
    ...inRow(0x2c, "APBRSTR1 APBRSTR2 IOPENR - APBENR1 APBENR2"),
    BDCR: { at: 0x5c, bits: BDCR },
    CSR: csr(0x60, 0x0c000000, "RMVF 23 w"),
  }, {
    crystal,
    pll: "(PLLSRC == 3 ? crystal : 16e6) * PLLN / (PLLM + 1) / (PLLR + 1)",
    system: "pick(SW, 16e6 / (1 << HSIDIV), crystal, pll, lsi, 32768)",
    apb2: "apb1",
  });
}

/** That of the L4, and of the G4, which has no MSI. */
export function rccL4(hasMsi: boolean, crystal: number): Description {
  const ranges =
    "1e5, 2e5, 4e5, 8e5, 1e6, 2e6, 4e6, 8e6, 16e6, 24e6, 32e6, 48e6";
  return rcc(0x40021000, {
    CR: {
      at: 0x00,
      reset: hasMsi ? 0x63 : 0x500,
      bits:
        "MSION 0, MSIRDY 1 r, MSIRGSEL 3 rs, MSIRANGE 7:4, HSION 8, HSIRDY 10 r, HSEON 16, HSERDY 17 r, PLLON 24, PLLRDY 25 r, PLLSAI1ON 26, PLLSAI1RDY 27 r, PLLSAI2ON 28, PLLSAI2RDY 29 r",
    },
    CFGR: {
      at: 0x08,
      reset: hasMsi ? 0 : 5,
      bits: `SW 1:0, SWS 3:2 r, ${BUSES}`,
    },
    PLLCFGR: {
      at: 0x0c,
      reset: 0x1000,
      bits: "PLLSRC 1:0, PLLM 7:4, PLLN 14:8, PLLR 26:25",
    },
    ...inRow(0x38, "APB1RSTR APB1RSTR2 APB2RSTR - - AHB2ENR"),
    APB2ENR: 0x60,
    BDCR: { at: 0x90, bits: BDCR },
    CSR: csr(
      0x94,
      hasMsi ? 0x0c000600 : 0x0c000000,
      "MSISRANGE 11:8 rw, RMVF 23 w",
    ),
    CRRCR: { at: 0x98, bits: "HSI48ON 0, HSI48RDY 1 r" },
  }, {
    crystal,
    msi: `pick(MSIRGSEL ? MSIRANGE : MSISRANGE, ${ranges})`,
    pll:
      "pick(PLLSRC, 0, msi, 16e6, crystal) * PLLN / (PLLM + 1) / (2 * PLLR + 2)",
    system: "pick(SW, msi, 16e6, crystal, pll)",
  });
}

/** The F4's and F7's regulator, which is ready at once. */
export function pwrF4(): Description {
  return {
    name: "PWR",
    base: 0x40007000,
    registers: {
      CR: {
        at: 0x00,
        reset: 0xc000,
        bits: "CWUF 2 w, CSBF 3 w, ODEN 16, ODSWEN 17",
      },
      CSR: {
        at: 0x04,
        bits: "BRR 3 r, BRE 9, VOSRDY 14 r, ODRDY 16 r, ODSWRDY 17 r",
      },
    },
    mirrors: { BRR: "BRE", VOSRDY: 1, ODRDY: "ODEN", ODSWRDY: "ODSWEN" },
  };
}

/** That of the G0, G4 and L4. */
export function pwrL4(): Description {
  return {
    name: "PWR",
    base: 0x40007000,
    registers: {
      CR1: { at: 0x00, reset: 0x200, bits: "LPR 14" },
      SR2: { at: 0x14, access: "r", bits: "REGLPF 9" },
    },
    mirrors: { REGLPF: "LPR" },
  };
}
