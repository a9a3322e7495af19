// What is to be searched: which arrivals, and how deep.
import type { StatusFlag, SurveyedInterrupt } from "../mod.ts";
import { type Booted, registerName } from "./_boot.ts";
import { type Request, UsageError } from "./_request.ts";
import { hex } from "./_terminal.ts";

/** Each one multiplies the schedules. */
export const MAX_FLAGS = 4;
/** The search counts ticks a little differently from the survey. */
const SPARE_TICKS = 4;
const SPARE_SHARE = 1.05;

/** An interrupt that comes with a guessed flag. */
export interface Flagged extends StatusFlag {
  readonly irq: number;
  readonly name: string;
}

/** One search: the most arrivals in a schedule, and the ticks that follow each. */
export interface Stage {
  readonly maxArrivals: number;
  readonly horizon: number;
}

export interface Plan {
  /** Those that are `plain` also come with no flag. */
  readonly interrupts:
    readonly (SurveyedInterrupt & { readonly isPlain: boolean })[];
  readonly flagged: readonly Flagged[];
  readonly stages: readonly Stage[];
}

function chosen(
  { survey, device, stop }: Booted,
  names: readonly string[],
): SurveyedInterrupt[] {
  const known = [...device?.interrupts ?? []];
  const all = survey.interrupts.map((it) => ({
    ...it,
    name: /^IRQ\d+$/.test(it.name)
      ? known.find(([, irq]) => irq === it.irq)?.[0] ?? it.name
      : it.name,
  }));
  if (names.length === 0 || stop !== undefined) return all;
  const irqs = names.map((given) => {
    const bare = given.replace(/_(IRQn|IRQHandler|Handler)$/i, "")
      .toLowerCase();
    const found = all.find(({ irq, name }) =>
      [name, `${irq}`, `IRQ${irq}`, known.find(([, it]) => it === irq)?.[0]]
        .some((it) => it?.toLowerCase() === bare)
    );
    if (found !== undefined) return found.irq;
    throw new UsageError(
      `the firmware enables no interrupt "${given}"; it enables ${
        all.map(({ name }) => name).join(", ") || "none"
      }`,
    );
  });
  return all.filter(({ irq }) => irqs.includes(irq));
}

export function planOf(booted: Booted, { irqs, times }: Request): Plan {
  const interrupts = chosen(booted, irqs).map((it) => ({
    ...it,
    isPlain: it.actsAlone || it.flags.length === 0,
  }));
  const flagged = interrupts.flatMap(({ irq, name, flags }) =>
    flags.slice(0, MAX_FLAGS).map((flag) => ({
      name: `${name} (${registerName(booted.device, flag.address)} = ${
        hex(flag.value)
      })`,
      irq,
      ...flag,
    }))
  );
  const { toStart, toSettle } = booted.survey.ticks;
  const [near, far] = [toStart, Math.max(toStart, toSettle)].map((it) =>
    Math.ceil(it * SPARE_SHARE) + SPARE_TICKS
  );
  const stages = Array.from(
    { length: times },
    (_, i) => ({ maxArrivals: i + 1, horizon: near }),
  );
  // What a timer does much later, such as a blink, gets single arrivals.
  if (far > near) stages.push({ maxArrivals: 1, horizon: far });
  return { interrupts, flagged, stages };
}
