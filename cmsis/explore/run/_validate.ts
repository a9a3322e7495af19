// Mistakes in a scenario or its options. They are plain errors, not findings.
import { checkRange, typeError } from "../../../ecb/_errors.ts";
import {
  checkBoolean,
  checkFunction,
  checkKeys,
  checkName,
  checkNotPromise,
} from "../../core/_checks.ts";
import {
  checkIrq,
  checkPriorityIsConfigurable,
} from "../../core/exceptions/_irq.ts";
import { editDistance } from "../../core/_near_miss.ts";
import type { Machine } from "../../core/_machine.ts";
import type {
  ExploreOptions,
  HardwareEvent,
  Interrupt,
  Scenario,
} from "../scenario.ts";
import { UserData } from "./_user_data.ts";

const MAX_COUNT = 1_000_000_000;
/** Of one source, and of all together. Each is kept until its run ends. */
const MAX_TIMES = 100_000;
const MAX_ARRIVALS = 1_000_000;
const MAX_HORIZON = 0x100_0000;

const OPTIONS = [
  "core",
  "replay",
  "maxSchedules",
  "maxSteps",
  "maxPreemptions",
  "maxArrivals",
  "horizon",
  "lateEffects",
  "onProgress",
  "onSummary",
  "onWarning",
  "sample",
  "races",
  "onRace",
];
const SCENARIO_KEYS = [
  "main",
  "interrupts",
  "events",
  "check",
  "sometimes",
  "notes",
];
/** Users' own keys often look like these, so only an exact match counts. */
const SHORT_KEYS = ["state", "endless", "alarms"];

function checkRaces({ races = false, onRace }: ExploreOptions): void {
  if (onRace !== undefined && races === false) {
    throw new TypeError("explore: onRace hears of nothing unless races is set");
  }
  if (typeof races === "boolean") return;
  checkKeys("explore", "races", races, ["ignore", "all"]);
  const { ignore = [], all = false } = races;
  if (!Array.isArray(ignore) || ignore.some((it) => typeof it !== "string")) {
    throw typeError("explore", "races.ignore", ignore, "an array of names");
  }
  checkBoolean("explore", "races.all", all);
}

export function checkOptions(options: ExploreOptions): void {
  checkKeys("explore", "options", options, OPTIONS);
  const {
    replay,
    maxSchedules = 1,
    maxSteps = 1,
    maxPreemptions = 0,
    maxArrivals = 0,
    horizon = 1,
    lateEffects = false,
    sample,
  } = options;
  checkRange("explore", "maxPreemptions", maxPreemptions, 0, MAX_COUNT);
  checkRange("explore", "maxArrivals", maxArrivals, 0, MAX_COUNT);
  checkBoolean("explore", "lateEffects", lateEffects);
  checkRange(
    "explore",
    "maxSchedules",
    maxSchedules,
    1,
    Number.MAX_SAFE_INTEGER,
  );
  checkRange("explore", "maxSteps", maxSteps, 1, MAX_COUNT);
  checkRange("explore", "horizon", horizon, 1, MAX_HORIZON);
  for (
    const name of ["onProgress", "onSummary", "onWarning", "onRace"] as const
  ) {
    if (options[name] === undefined || typeof options[name] === "function") {
      continue;
    }
    throw typeError("explore", name, options[name], "a function");
  }
  if (replay !== undefined && typeof replay !== "string") {
    throw typeError("explore", "replay", replay, "a string");
  }
  checkRaces(options);
  if (sample === undefined) return;
  checkKeys("explore", "sample", sample, ["runs", "seed"]);
  checkRange("explore", "sample.runs", sample.runs, 1, MAX_COUNT);
  checkRange(
    "explore",
    "sample.seed",
    sample.seed,
    Number.MIN_SAFE_INTEGER,
    Number.MAX_SAFE_INTEGER,
  );
}

function checkSource(
  caller: string,
  { times = 1, name, when }: Interrupt | HardwareEvent,
): void {
  checkRange(caller, "times", times, 0, MAX_TIMES);
  checkName(caller, name);
  if (when !== undefined) checkFunction(caller, "when", when);
}

function checkEvent(event: HardwareEvent, index: number): void {
  const label = `events[${index}]`;
  checkKeys("explore", label, event, [
    "name",
    "times",
    "when",
    "run",
    "optional",
  ]);
  checkBoolean(`explore: ${label}`, "optional", event.optional ?? false);
  checkFunction(`explore: ${label}`, "run", event.run);
  checkSource(`explore: ${label}`, event);
}

/** A scenario may carry other keys, but not ones that were meant for us. */
function checkOtherKeys(
  scenario: Scenario,
  warn: (text: string) => void,
): void {
  for (const [key, value] of Object.entries(scenario)) {
    if (SCENARIO_KEYS.includes(key) || SHORT_KEYS.includes(key)) continue;
    if (OPTIONS.includes(key) && key !== "core") {
      warn(
        `"${key}" is an option, so in the scenario it does nothing. Move it to explore's second argument.`,
      );
    }
    const listsInterrupts = Array.isArray(value) &&
      value.some((it) => it?.irq !== undefined);
    const meant = listsInterrupts
      ? "interrupts"
      : SCENARIO_KEYS.find((known) =>
        editDistance(key.toLowerCase(), known) <= (known.length > 6 ? 2 : 1)
      ) ?? (/^check(er|ed)$/.test(key) ? "check" : undefined);
    if (meant === undefined) continue;
    const isAbsent = scenario[meant as keyof Scenario] === undefined;
    // With one of these two misspelt, every scenario would pass.
    if (
      isAbsent &&
      (meant === "interrupts" ||
        (meant === "check" && typeof value !== "number" &&
          typeof value !== "boolean"))
    ) {
      throw new TypeError(
        `explore: unknown key "${key}" in the scenario; did you mean ${meant}?`,
      );
    }
    warn(
      `the scenario's key "${key}" is ignored. Rename it if you meant ${meant}.`,
    );
  }
}

function checkInterrupt(
  machine: Machine,
  interrupt: Interrupt,
  index: number,
): void {
  const caller = `explore: interrupts[${index}]`;
  checkKeys("explore", `interrupts[${index}]`, interrupt, [
    "irq",
    "handler",
    "priority",
    "times",
    "name",
    "onRaise",
    "when",
  ]);
  const { irq, handler, priority = 0, onRaise } = interrupt;
  checkIrq(caller, machine.model, irq);
  const hasVector = machine.processor?.vector(irq) !== undefined;
  if (handler !== undefined || !hasVector) {
    checkFunction(caller, "handler", handler);
  }
  const bits = machine.priorityBits;
  checkRange(
    caller,
    `priority, with ${bits} priority bits,`,
    priority,
    0,
    (1 << bits) - 1,
  );
  if (priority !== 0) checkPriorityIsConfigurable(caller, irq);
  checkSource(caller, interrupt);
  if (onRaise !== undefined) checkFunction(caller, "onRaise", onRaise);
}

export function checkScenario(
  machine: Machine,
  scenario: Scenario,
  warn: (text: string) => void,
): void {
  if (typeof scenario !== "object" || scenario === null) {
    throw typeError(
      "explore",
      "what setup returns",
      scenario,
      "an object with a main function",
    );
  }
  checkNotPromise("explore: setup", scenario);
  const { main, interrupts = [], events = [], check, notes, sometimes = {} } =
    scenario;
  checkFunction("explore", "main", main);
  if (check !== undefined) checkFunction("explore", "check", check);
  if (notes !== undefined) checkFunction("explore", "notes", notes);
  const { endless = false, state = {} } = scenario;
  if (typeof state !== "object" || state === null) {
    throw typeError("explore", "state", state, "an object or array");
  }
  UserData.save(state);
  checkBoolean("explore", "endless", endless);
  if (machine.clock.usersAlarms > 0 || typeof scenario.alarms === "number") {
    checkRange("explore", "alarms", scenario.alarms ?? 0, 0, MAX_TIMES);
  }
  if (
    typeof sometimes !== "object" || sometimes === null ||
    Array.isArray(sometimes)
  ) {
    throw typeError(
      "explore",
      "sometimes",
      sometimes,
      "an object of functions",
    );
  }
  for (const name in sometimes) {
    checkFunction("explore", `sometimes["${name}"]`, sometimes[name]);
  }
  checkOtherKeys(scenario, warn);
  if (!Array.isArray(events)) {
    throw typeError("explore", "events", events, "an array");
  }
  events.forEach(checkEvent);
  if (!Array.isArray(interrupts)) {
    throw typeError("explore", "interrupts", interrupts, "an array");
  }
  for (const [index, interrupt] of interrupts.entries()) {
    checkInterrupt(machine, interrupt, index);
    const first = interrupts.findIndex(({ irq }) => irq === interrupt.irq);
    if (first === index) continue;
    throw new RangeError(
      `explore: interrupts[${index}] is a duplicate of interrupts[${first}]: both use irq ${interrupt.irq}; list it once and raise its times`,
    );
  }
  const arrivals = [...interrupts, ...events].reduce(
    (sum, { times = 1 }) => sum + times,
    0,
  );
  checkRange("explore", "the sum of all times", arrivals, 0, MAX_ARRIVALS);
}
