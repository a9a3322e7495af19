// Failed searches of failures.c.
import { exploreWithin, LIMITS } from "../../cmsis/explore/_explore_within.ts";
import { ExploreError } from "../../cmsis/mod.ts";
import { fixture, lineOf, M4 } from "./firmware.ts";

export const failureLine = (text) =>
  lineOf("tests/cmsis/firmware/c/failures.c", text);

const QUICK = { ...LIMITS, horizon: { polls: 2000, ticks: 2000 } };

function errorOf(build, scenario, options = {}) {
  const firmware = fixture(`failures${build}`);
  try {
    exploreWithin(QUICK, (core) => scenario(firmware.load(core)), {
      ...M4,
      ...options,
    });
  } catch (error) {
    if (error instanceof ExploreError) return error;
    throw error;
  }
  throw new Error("it has passed");
}

export const raceOnCount = (build = "") =>
  errorOf(build, (c) => ({
    main: c.entry("driver_send"),
    interrupts: [{
      irq: 1,
      name: "Count",
      handler: c.handler("Count_IRQHandler"),
    }],
  }), { races: true });

/** A handler faults while a task runs on the process stack. */
export const faultOverTask = (build = "") =>
  errorOf(build, (c) => ({
    main: c.entry("start_task"),
    interrupts: [{
      irq: 2,
      handler: c.handler("Job_IRQHandler"),
      when: () => c.variable("count").value > 0,
    }],
    endless: true,
  }));

export const failureOf = (name, args = [], scenario = {}) =>
  errorOf("", (c) => ({ main: c.entry(name, ...args), ...scenario }), {
    maxSteps: 1e6,
  });
