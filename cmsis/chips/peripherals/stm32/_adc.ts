// The regular channels. A result is the next value fed, or else half the range.
import type {
  PeripheralDescription as Description,
  RuleDescription,
} from "../../description.ts";
import { inRow, range } from "../_build.ts";

const SAMPLE = "available() ? take() : 0x800 >> 2 * RES";

/** The timers whose TRGO starts a conversion, by the value of EXTSEL. */
export type Triggers = Readonly<Record<number, string>>;

function triggering(
  triggers: Triggers,
  isArmed: string,
  start: string,
): { rules: RuleDescription[]; isOther: string } {
  const entries = Object.entries(triggers);
  return {
    rules: entries.map(([selection, timer]) => ({
      on: `change ${timer}.trigger`,
      if: `${isArmed} && EXTSEL == ${selection} && !left`,
      do: start,
    })),
    isOther: [isArmed, ...entries.map(([it]) => `EXTSEL != ${it}`)].join(
      " && ",
    ),
  };
}

/** That of the F1, or with `isF4` that of the F4 and F7. */
export function adcV1(
  name: string,
  base: number,
  irq: number,
  triggers: Triggers,
  isF4: boolean,
): Description {
  const start = "left = SCAN ? L + 1 : 1; STRT = 1";
  const isArmed = isF4 ? "ADON && EXTEN" : "ADON && EXTTRIG && EXTSEL != 7";
  const { rules, isOther } = triggering(triggers, isArmed, start);
  const sampling = isF4
    ? "3, 15, 28, 56, 84, 112, 144, 480"
    : "2, 8, 14, 29, 42, 56, 72, 240";
  return {
    name,
    base,
    registers: {
      SR: { at: 0x00, access: "rc_w0", bits: "EOC 1, STRT 4" },
      CR1: { at: 0x04, bits: "EOCIE 5, AWDIE 6, SCAN 8, RES 25:24" },
      CR2: {
        at: 0x08,
        bits: `ADON 0, CONT 1, DMA 8, ALIGN 11, ${
          isF4
            ? "EOCS 10, EXTSEL 27:24, EXTEN 29:28, SWSTART 30 w"
            : "CAL 2 w, RSTCAL 3 w, EXTSEL 19:17, EXTTRIG 20, SWSTART 22 w"
        }`,
      },
      ...inRow(0x0c, "SMPR1 SMPR2"),
      SQR1: { at: 0x2c, bits: "L 23:20" },
      SQR2: 0x30,
      SQR3: { at: 0x34, bits: "SQ1 4:0" },
      JSQR: 0x38,
      DR: { at: 0x4c, access: "r", dma: { read: "DMA && unread" } },
    },
    state: { left: 0, unread: 0 },
    defines: {
      smp: "(SQ1 < 10 ? SMPR2 >> 3 * SQ1 : SMPR1 >> 3 * (SQ1 - 10)) & 7",
      clock: `2 * (${isF4 ? "ADC_Common" : "RCC"}.ADCPRE + 1) * RCC.apb2`,
    },
    lines: [{ irq, while: "EOC && EOCIE" }],
    rules: [
      { on: "write SWSTART", if: "ADON", do: start },
      // On the F1, so does setting ADON again with nothing else changed.
      ...isF4 ? [] : [{ on: "write ADON", if: "value == previous", do: start }],
      { on: "change ADON", do: "left = 0" },
      ...rules,
      {
        name: "converts",
        while: "left",
        after: `(pick(smp, ${sampling}) + 12 - 2 * RES) * clock`,
        do: `DR = (${SAMPLE}) << ALIGN * (4 + 2 * RES) & 0xffff;
          unread = 1; left -= 1;
          if (!left || ${isF4 ? "EOCS" : 0}) EOC = 1;
          if (!left && CONT) { ${start} }`,
      },
      { on: "read DR", do: "EOC = 0; unread = 0" },
    ],
    lacks: {
      "a trigger other than a timer's TRGO": isOther,
      "injected channels or the watchdog": "ADON && (JSQR || AWDIE)",
    },
  };
}

export function adcCommon(base: number): Description {
  const CCR = { at: 4, bits: "ADCPRE 17:16" };
  return { name: "ADC_Common", base, registers: { CCR } };
}

export interface AdcOptions {
  readonly triggers: Triggers;
  /** The fields of CFGR that move between the families. */
  readonly fields: string;
  /** The sequence is a set of bits, as on the F0 and G0. */
  readonly hasChselr: boolean;
  /** The ADC's cycles for each choice of sampling time. */
  readonly sampling: string;
  readonly control: number;
}

/** That of the later families. Its clock is taken to be a quarter of the core's. */
export function adcV2(
  name: string,
  base: number,
  irq: number,
  { triggers, fields, hasChselr, sampling, control }: AdcOptions,
): Description {
  const start = "left = length";
  const { rules, isOther } = triggering(triggers, "ADSTART && EXTEN", start);
  const untilEndMark = range(8).map((i) =>
    `(CHSELR >> ${4 * i} & 15) == 15 ? ${i} : `
  );
  return {
    name,
    base,
    registers: {
      ISR: {
        at: 0x00,
        access: "rc_w1",
        bits: "ADRDY 0, EOSMP 1, EOC 2, EOS 3, EOCAL 11, CCRDY 13",
      },
      IER: { at: 0x04, bits: "AWDIE 9:7" },
      CR: {
        at: 0x08,
        reset: control,
        bits:
          "ADEN 0 rs, ADDIS 1 w, ADSTART 2 rs, JADSTART 3 w, ADSTP 4 w, JADSTP 5 w, ADCAL 31 w",
      },
      CFGR: {
        at: 0x0c,
        bits:
          `DMAEN 0, RES 4:3, EXTEN 11:10, CONT 13, DISCEN 16, CHSELRMOD 21, ${fields}`,
      },
      ...inRow(0x10, "CFGR2 SMPR1"),
      ...hasChselr ? { CHSELR: 0x28 } : {
        SMPR2: 0x18,
        SQR1: { at: 0x30, bits: "L 3:0, SQ1 10:6" },
        JSQR: 0x4c,
      },
      DR: { at: 0x40, access: "r", dma: { read: "DMAEN && EOC" } },
    },
    // `rank` counts the conversions of a sequence, and `left` those of a trigger.
    state: { left: 0, rank: 0 },
    defines: {
      ranks: hasChselr
        ? `max(!CHSELRMOD ? popcount(CHSELR) : ${untilEndMark.join("")} 8, 1)`
        : "L + 1",
      length: "DISCEN ? 1 : ranks",
      smp: hasChselr
        ? "SMPR1 & 7"
        : "(SQ1 < 10 ? SMPR1 >> 3 * SQ1 : SMPR2 >> 3 * (SQ1 - 10)) & 7",
    },
    lines: [{ irq, while: "ISR & IER" }],
    rules: [
      { on: "change ADEN", if: "value", do: "ADRDY = 1" },
      { on: "write ADSTART", if: "ADEN && !EXTEN && !left", do: start },
      { on: "write ADSTP", do: "ADSTART = 0; left = 0; rank = 0" },
      { on: "write ADDIS", do: "ADEN = 0; ADSTART = 0; left = 0; rank = 0" },
      ...hasChselr
        ? [
          { on: "write CHSELR", do: "CCRDY = 1" },
          { on: "write ADCAL", do: "EOCAL = 1" },
        ]
        : [],
      ...rules,
      {
        name: "converts",
        while: "left",
        after: `(pick(smp, ${sampling}) + 12 - 2 * RES) * 4`,
        do: `DR = (${SAMPLE}) << ALIGN * (4 + 2 * RES) & 0xffff;
          EOSMP = 1; EOC = 1; left -= 1; rank += 1;
          if (rank >= ranks) { EOS = 1; rank = 0 }
          if (!left) { if (CONT) ${start}; else if (!EXTEN) ADSTART = 0 }`,
      },
      { on: "read DR", do: "EOC = 0" },
    ],
    lacks: {
      "a trigger other than a timer's TRGO": isOther,
      "injected channels or the watchdog": `ADEN && (${
        hasChselr ? 0 : "JSQR"
      } || AWDIE)`,
    },
  };
}
