// Real-time clocks. Each defines `alarm` and `wakeup`, the signals that it gives EXTI.
import type { PeripheralDescription as Description } from "../../description.ts";
import { inRow, merged, range } from "../_build.ts";

const BASE = 0x40002800;
const BACKUP_RESET = { on: "change RCC.BDRST", if: "value" };

/** The F1's, which only counts. */
export function rtcV1(): Description {
  return {
    name: "RTC",
    base: BASE,
    registers: {
      CRH: 0x00,
      CRL: {
        at: 0x04,
        bits: "SECF 0 rc_w0, ALRF 1 rc_w0, OWF 2 rc_w0, RSF 3 r, RTOFF 5 r",
      },
      PRLH: 0x08,
      PRLL: { at: 0x0c, reset: 0x8000 },
      DIVH: { at: 0x10, access: "r" },
      DIVL: { at: 0x14, access: "r" },
      ...inRow(0x18, "CNTH CNTL"),
      ALRH: { at: 0x20, reset: 0xffff },
      ALRL: { at: 0x24, reset: 0xffff },
    },
    state: { divider: 0x8000 },
    retains: ["PRLH", "PRLL", "CNTH", "CNTL", "ALRH", "ALRL", "divider"],
    defines: { alarm: "ALRF", wakeup: 0, reload: "(PRLH & 15) << 16 | PRLL" },
    mirrors: {
      RSF: "RCC.RTCEN",
      RTOFF: 1,
      DIVH: "divider >> 16",
      DIVL: "divider & 0xffff",
    },
    lines: [{ irq: 3, while: "CRL & CRH & 7" }],
    rules: [
      { on: "change reload", do: "divider = value" },
      { ...BACKUP_RESET, do: "CNTH = 0; CNTL = 0" },
    ],
    counters: [{
      count: "divider",
      while: "RCC.RTCEN",
      cycles: "RCC.rtc",
      top: "reload",
      down: 1,
      onWrap: `SECF = 1;
        if (CNTH == ALRH && CNTL == ALRL) ALRF = 1;
        CNTL = CNTL + 1 & 0xffff;
        if (!CNTL) CNTH = CNTH + 1 & 0xffff;
        if (!CNTL && !CNTH) OWF = 1`,
    }],
  };
}

/** Adds 1 to a field of two decimal digits. */
function increment(field: string): string {
  return `${field} += (${field} & 15) == 9 ? 7 : 1;`;
}

const nextDay = (): string => `
  WDU = WDU % 7 + 1;
  if (DATE < lastDay) ${increment("DATE")}
  else {
    DATE = 1;
    if (MONTH < 0x12) ${increment("MONTH")}
    else { MONTH = 1; if (YEAR < 0x99) ${increment("YEAR")} else YEAR = 0 }
  }`;

const nextSecond = (): string => `
  ${increment("SECONDS")}
  if (SECONDS == 0x60) { SECONDS = 0; ${increment("MINUTES")} }
  if (MINUTES == 0x60) {
    MINUTES = 0; ${increment("HOURS")}
    if (FMT && HOURS == 0x13) HOURS = 1;
    if (FMT && HOURS == 0x12) PM ^= 1;
    if (FMT ? HOURS == 0x12 && !PM : HOURS == 0x24) {
      if (!FMT) HOURS = 0;
      ${nextDay()}
    }
  }`;

function raiseAlarm(x: string): string {
  const ALRM = `ALRM${x}R`;
  const parts = range(3).map((i) =>
    `(${ALRM} & ${0x80 << 8 * i} || !((${ALRM} ^ TR) & ${0x7f << 8 * i}))`
  );
  const day =
    `(${ALRM} >> 31 || (${ALRM} >> 24 & 0x3f) == (${ALRM} >> 30 & 1 ? WDU : DATE))`;
  return `if (ALR${x}E && ${parts.join(" && ")} && ${day}) ALR${x}F = 1;`;
}

/** The calendar. On the G0 and G4 it `hasSr`, a register of its own for the flags. */
export function rtcV2(hasSr: boolean): Description {
  const locked = { writable: "unlocked" };
  const status =
    "ALRAWF 0, ALRBWF 1, WUTWF 2, INITS 4, RSF 5, INITF 6, INIT 7 rw";
  const ALARMS = ["A", "B"];
  const [control, subseconds, key] = hasSr
    ? [0x18, 0x08, 0x24]
    : [0x08, 0x28, 0x24];
  return {
    name: "RTC",
    base: BASE,
    registers: {
      TR: {
        at: 0x00,
        bits: "SECONDS 6:0, MINUTES 14:8, HOURS 21:16, PM 22",
        writable: "INIT",
      },
      DR: {
        at: 0x04,
        reset: 0x2101,
        bits: "DATE 5:0, MONTH 12:8, WDU 15:13, YEAR 23:16",
        writable: "INIT",
      },
      CR: {
        ...locked,
        at: control,
        bits:
          "WUCKSEL 2:0, FMT 6, ALRAE 8, ALRBE 9, WUTE 10, TSE 11, ALRAIE 12, ALRBIE 13, WUTIE 14",
      },
      SSR: { at: subseconds, access: "r" },
      PRER: {
        at: 0x10,
        reset: 0x7f00ff,
        bits: "PREDIV_S 14:0, PREDIV_A 22:16",
        ...locked,
      },
      WUTR: { at: 0x14, reset: 0xffff, ...locked },
      WPR: { at: key, access: "w" },
      ...merged(ALARMS, (x, i) => ({
        [`ALRM${x}R`]: { at: hasSr ? 0x40 + 8 * i : 0x1c + 4 * i, ...locked },
        [`ALRM${x}SSR`]: {
          at: 0x44 + (hasSr ? 8 : 4) * i,
          bits: "SS 14:0, MASKSS 27:24",
          ...locked,
        },
      })),
      ...hasSr
        ? {
          ICSR: { at: 0x0c, access: "r", bits: status, ...locked },
          SR: { at: 0x50, access: "r", bits: "ALRAF 0, ALRBF 1, WUTF 2" },
          MISR: { at: 0x54, access: "r" },
          SCR: { at: 0x5c, access: "w", clears: "SR" },
        }
        : {
          ISR: {
            at: 0x0c,
            access: "r",
            bits: `${status}, ALRAF 8 rc_w0, ALRBF 9 rc_w0, WUTF 10 rc_w0`,
          },
        },
    },
    state: { key: 0, unlocked: 0, countdown: 0 },
    retains: true,
    defines: {
      alarm: "ALRAF && ALRAIE || ALRBF && ALRBIE",
      wakeup: "WUTF && WUTIE",
      isLeap: "((YEAR >> 4) * 10 + (YEAR & 15)) % 4 == 0",
      lastDay: `MONTH == 2 ? 0x28 + isLeap
        : MONTH == 4 || MONTH == 6 || MONTH == 9 || MONTH == 0x11 ? 0x30 : 0x31`,
      wakeupReload: "(WUTR & 0xffff) + (WUCKSEL >= 6) * 0x10000",
    },
    mirrors: {
      ALRAWF: "!ALRAE",
      ALRBWF: "!ALRBE",
      WUTWF: "!WUTE",
      INITS: "YEAR != 0",
      INITF: "INIT",
      RSF: "RCC.RTCEN && !INIT",
      ...hasSr ? { MISR: "SR & CR >> 12 & 7" } : {},
    },
    rules: [
      {
        on: "write WPR",
        do: "unlocked = key == 0xca && value == 0x53; key = value",
      },
      { on: "change INIT", do: "SSR = PREDIV_S" },
      { on: "change WUTE", do: "countdown = wakeupReload" },
      {
        ...BACKUP_RESET,
        do:
          "TR = 0; DR = 0x2101; CR = 0; PRER = 0x7f00ff; ALRAF = 0; ALRBF = 0; WUTF = 0",
      },
    ],
    counters: [{
      count: "SSR",
      while: "RCC.RTCEN && !INIT",
      cycles: "(PREDIV_A + 1) * RCC.rtc",
      top: "PREDIV_S",
      down: 1,
      onWrap: nextSecond() +
        ALARMS.map((x) => `if (!ALRM${x}SSR.MASKSS) ${raiseAlarm(x)}`).join(""),
      compares: ALARMS.map((x) => ({
        at: `ALR${x}E && ALRM${x}SSR.MASKSS ? ALRM${x}SSR.SS : -1`,
        do: raiseAlarm(x),
      })),
    }, {
      name: "wakes up",
      count: "countdown",
      while: "RCC.RTCEN && WUTE",
      cycles:
        "RCC.rtc * (WUCKSEL < 4 ? 16 >> WUCKSEL : (PREDIV_A + 1) * (PREDIV_S + 1))",
      top: "wakeupReload",
      down: 1,
      onWrap: "WUTF = 1",
    }],
    lacks: { "time stamps": "TSE" },
  };
}
