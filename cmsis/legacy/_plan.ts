// The arrivals that version 0.2.0 of the command searched. Nothing here may change.
import { type Booted, registerName } from "./_boot.ts";
import type { StatusFlag, SurveyedInterrupt } from "./survey/survey.ts";

/** Each one multiplies the schedules. */
const MAX_FLAGS = 4;
/** The search counts ticks a little differently from the survey. */
const SPARE_TICKS = 4;
const SPARE_SHARE = 1.05;

/** An interrupt that comes with a guessed flag. */
interface Flagged extends StatusFlag {
  readonly irq: number;
  readonly name: string;
}

export interface Plan {
  /** Those that are `plain` also come with no flag. */
  readonly interrupts:
    readonly (SurveyedInterrupt & { readonly isPlain: boolean })[];
  readonly flagged: readonly Flagged[];
  /** The ticks that follow each arrival. */
  readonly horizon: number;
}

function chosen(
  { survey, device }: Booted,
  names: readonly string[],
): SurveyedInterrupt[] {
  const known = [...device?.interrupts ?? []];
  const all = survey.interrupts.map((it) => ({
    ...it,
    name: /^IRQ\d+$/.test(it.name)
      ? known.find(([, irq]) => irq === it.irq)?.[0] ?? it.name
      : it.name,
  }));
  if (names.length === 0) return all;
  const irqs = names.map((given) => {
    const bare = given.replace(/_(IRQn|IRQHandler|Handler)$/i, "")
      .toLowerCase();
    const found = all.find(({ irq, name }) =>
      [name, `${irq}`, `IRQ${irq}`, known.find(([, it]) => it === irq)?.[0]]
        .some((it) => it?.toLowerCase() === bare)
    );
    if (found !== undefined) return found.irq;
    throw new RangeError(
      `replay: the firmware enables no interrupt "${given}"; it enables ${
        all.map(({ name }) => name).join(", ") || "none"
      }`,
    );
  });
  return all.filter(({ irq }) => irqs.includes(irq));
}

export function planOf(booted: Booted, irqs: readonly string[]): Plan {
  const interrupts = chosen(booted, irqs).map((it) => ({
    ...it,
    isPlain: it.actsAlone || it.flags.length === 0,
  }));
  const flagged = interrupts.flatMap(({ irq, name, flags }) =>
    flags.slice(0, MAX_FLAGS).map((flag) => ({
      name: `${name} (${registerName(booted.device, flag.address)} = 0x${
        flag.value.toString(16)
      })`,
      irq,
      ...flag,
    }))
  );
  const { toStart, toSettle } = booted.survey.ticks;
  const horizon = Math.ceil(Math.max(toStart, toSettle) * SPARE_SHARE) +
    SPARE_TICKS;
  return { interrupts, flagged, horizon };
}
