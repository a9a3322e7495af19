// The search itself. `_test_file.ts` writes the same as a test.
import {
  __get_IPSR,
  type Core,
  explore,
  ExploreError,
  type ExploreOptions,
  NVIC_GetEnableIRQ,
  NVIC_GetPendingIRQ,
  type Scenario,
} from "../mod.ts";
import { type Booted, prepare } from "./_boot.ts";
import type { Findings } from "./_findings.ts";
import type { Plan, Stage } from "./_plan.ts";
import { MAX_TIMES, type Request } from "./_request.ts";

/**
 * A replay string holds for one list of sources, so `times` is the same at each
 * depth, and `maxArrivals` bounds them. Those that are `spent` do not come.
 */
function scenarioOf(
  booted: Booted,
  { interrupts, flagged }: Plan,
  spent: ReadonlySet<string>,
): (core: Core) => Scenario {
  const inputs = new Map(
    booted.survey.inputs.map(({ address, value }) => [address, value]),
  );
  return (core) => {
    const c = booted.firmware.load(core, { onOutput() {} });
    prepare(core, booted);
    /** By IRQ: the flag that its handler is to see. */
    const raised = new Map<
      number,
      { address: number; value: number; reads: number }
    >();
    core.onUnmodelledRead = (address, value) => {
      const irq = __get_IPSR() - 16;
      const flag = raised.get(irq);
      if (flag?.address !== address) {
        return inputs.has(address) ? value | inputs.get(address)! : undefined;
      }
      if (--flag.reads === 0) raised.delete(irq);
      return flag.value;
    };
    return {
      main: c.boot(),
      interrupts: interrupts.map(({ irq, name, isPlain }) => ({
        irq,
        name,
        times: isPlain ? MAX_TIMES : 0,
        ...spent.has(name) && { when: () => false },
      })),
      events: flagged.map(({ name, irq, address, value, reads }) => ({
        name,
        times: MAX_TIMES,
        when: () =>
          !spent.has(name) && __get_IPSR() !== irq + 16 &&
          NVIC_GetEnableIRQ(irq) && !NVIC_GetPendingIRQ(irq),
        run() {
          raised.set(irq, { address, value, reads });
          core.raise(irq);
        },
      })),
      endless: true,
      state: { raised },
    };
  };
}

function optionsOf(
  booted: Booted,
  { ignore, all }: Request,
  stage: Stage,
  findings: Findings,
): ExploreOptions {
  return {
    ...stage,
    core: booted.core,
    races: { ignore, all },
    maxSchedules: Number.MAX_SAFE_INTEGER,
    onRace: (_race, error) => findings.add(error),
    // The summary has the others that matter here.
    onWarning: (text) => /cannot work/.test(text) && findings.warn(text),
  };
}

/** It deepens by arrivals. A source that leads to a failure is left out from then on. */
export function search(
  booted: Booted,
  plan: Plan,
  request: Request,
  findings: Findings,
): void {
  const spent = new Set<string>();
  const setup = scenarioOf(booted, plan, spent);
  for (const stage of plan.stages) {
    for (let isDone = false; !isDone;) {
      try {
        explore(setup, {
          ...optionsOf(booted, request, stage, findings),
          onProgress: ({ schedules }) =>
            findings.noteProgress(stage, schedules),
          onSummary: (summary) => findings.noteStage(stage, summary),
        });
        isDone = true;
      } catch (error) {
        if (!(error instanceof ExploreError)) throw error;
        if (error.kind === "limit") {
          return findings.noteStop(
            "It has more schedules than it can hold; try --irq.",
          );
        }
        findings.add(error);
        const source = error.trace.findLast(({ operation }) =>
          operation === "arrives"
        )?.context;
        findings.noteStop(`It left out what comes after that ${error.kind}.`);
        if (source === undefined || spent.has(source)) return;
        spent.add(source);
      }
    }
  }
}

/** The string does not say how many arrivals its search allowed, so the fewest that fit are taken. */
export function replay(
  booted: Booted,
  plan: Plan,
  request: Request,
  findings: Findings,
): void {
  const setup = scenarioOf(booted, plan, new Set());
  const horizon = Math.max(...plan.stages.map((it) => it.horizon));
  for (let maxArrivals = 0;; maxArrivals++) {
    try {
      explore(setup, {
        ...optionsOf(booted, request, { maxArrivals, horizon }, findings),
        replay: request.replay,
      });
      return;
    } catch (error) {
      if (error instanceof ExploreError) return findings.add(error);
      if (!(error instanceof RangeError) || maxArrivals === MAX_TIMES) {
        throw error;
      }
    }
  }
}
