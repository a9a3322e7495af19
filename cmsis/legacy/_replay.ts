// Replays the v3 strings that version 0.2.0 of the command printed. They hold for one
// scenario, so nothing here may change.
import type { Core } from "../core/core.ts";
import { Fault } from "../core/errors.ts";
import { ExploreError } from "../explore/error.ts";
import { explore } from "../explore/explore.ts";
import type { Scenario } from "../explore/scenario.ts";
import { NVIC_GetEnableIRQ, NVIC_GetPendingIRQ } from "../intrinsics/nvic.ts";
import { __get_IPSR } from "../intrinsics/status_registers.ts";
import {
  boot,
  type Booted,
  type Given,
  prepare,
  registerName,
} from "./_boot.ts";
import { type Plan, planOf } from "./_plan.ts";

const MAX_TIMES = 16;

export interface OldReplay {
  readonly booted: Booted;
  /** Undefined if the schedule does not fail. */
  readonly error: ExploreError | undefined;
  readonly target: string | null;
  /** The guessed values that it rests on. */
  readonly guesses: readonly string[];
}

function scenarioOf(
  booted: Booted,
  { interrupts, flagged }: Plan,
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
      })),
      events: flagged.map(({ name, irq, address, value, reads }) => ({
        name,
        times: MAX_TIMES,
        when: () =>
          __get_IPSR() !== irq + 16 &&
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

/** The string does not say how many arrivals its search allowed, so the fewest that fit are taken. */
function failureOf(
  booted: Booted,
  plan: Plan,
  all: boolean,
  replay: string,
): ExploreError | undefined {
  const setup = scenarioOf(booted, plan);
  for (let maxArrivals = 0;; maxArrivals++) {
    try {
      const { core } = booted;
      const { horizon } = plan;
      return void explore(setup, {
        maxArrivals,
        horizon,
        core,
        races: { all },
        replay,
        onWarning() {},
      });
    } catch (error) {
      if (error instanceof ExploreError) return error;
      if (!(error instanceof RangeError) || maxArrivals === MAX_TIMES) {
        throw error;
      }
    }
  }
}

function replayWith(
  given: Given,
  replay: string,
  trustsSvd: boolean,
): OldReplay {
  const booted = boot(given, trustsSvd);
  const plan = planOf(booted, given.irqs);
  const error = failureOf(booted, plan, given.all, replay);
  const { device, survey, erased } = booted;
  const { trace = [], race, cause } = error ?? {};
  const address = cause instanceof Fault ? cause.address : undefined;
  const waits = [...survey.guesses, ...survey.inputs, ...erased].flatMap(
    ({ address, value }) => {
      const name = registerName(device, address);
      const isRead = trace.some((it) =>
        it.operation === "read" && it.name === name
      );
      return isRead ? `${name} = 0x${value.toString(16)}` : [];
    },
  );
  const arrivals = plan.flagged.map(({ name }) => name)
    .filter((name) => trace.some(({ context }) => context === name));
  return {
    booted,
    error,
    target: race?.target ??
      (address === undefined ? null : registerName(device, address)),
    guesses: [...arrivals, ...waits],
  };
}

export function replayOld(given: Given, replay: string): OldReplay {
  try {
    return replayWith(given, replay, false);
  } catch (error) {
    // A string that does not fit may be from before chips were known.
    if (!(error instanceof RangeError) || !(given.chip || given.device)) {
      throw error;
    }
    return replayWith(given, replay, true);
  }
}
