// A field that is left out of the hash merges states that differ, and one that is left out
// of a saved point resumes another run. So each new field must be in both, or be listed here.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { currentMachine } from "../../../cmsis/core/_current.ts";
import { Run } from "../../../cmsis/explore/run/_run.ts";
import { savePoint } from "../../../cmsis/explore/run/_save_point.ts";
import { Footprints } from "../../../cmsis/explore/search/_footprints.ts";
import { StateTracker } from "../../../cmsis/explore/search/_state_tracker.ts";
import { Core } from "../../../cmsis/mod.ts";
import { fixture } from "../../support/firmware.ts";

const FIXED = "it is set once, before main";
const REPORTS = "it only feeds messages and budgets";
const WITHIN_STEP = "it means nothing between two steps";
const OWN_RUN = "each run has its own";

const NOT_HASHED = {
  machine: {
    [FIXED]:
      "priorityBits mpuRegions strict bitBand isTimed hasV1Steps tasksHavePrivateFrames",
    [WITHIN_STEP]: "openHooks",
    "it follows from the thread, and from the stacks": "hasLeftMainStack",
  },
  exception: { [FIXED]: "wasDisabled" },
  sysTick: {
    [FIXED]: "reloadsAtOnce",
    "it follows from the chip's clock registers": "referenceCycles",
  },
  clock: {
    "only the time to each alarm decides what happens": "now limit",
    [REPORTS]: "frozenReads rings usersAlarms usersReads",
  },
  guesser: {
    [REPORTS]: "rounds",
    "code takes no time under explore": "stillCycles",
  },
  cpu: {
    [WITHIN_STEP]: "next budget granted restartsIfPreempted",
    [FIXED]: "isObserved",
    [REPORTS]: "executed outsideEvents instructions",
  },
  run: {
    [FIXED]: "maxSteps lateEffects",
    "it says where the run is, not what it will do":
      "position resumedAt decidedAtDepth preemptions incidents",
    "the active exceptions are hashed": "depth",
    [OWN_RUN]: "isAsking wasCutShort hasReadTime",
  },
};

const NOT_SAVED = {
  cpu: {
    [WITHIN_STEP]: "next budget granted restartsIfPreempted executed",
    [FIXED]: "isObserved",
  },
  run: {
    [FIXED]: "maxSteps",
    [OWN_RUN]: "incidents isAsking wasCutShort hasReadTime",
  },
};

/** Calls `use` with the parts of a run in which every field counts. */
function withParts(use) {
  const core = new Core({ model: "cortex-m4", unmodelled: "guess" });
  core.run(() => {
    const machine = currentMachine();
    const main = fixture("endless").load(core).entry("unprototyped");
    const { nvic, monitor, sysTick, dwt, clock, guesser, processor } = machine;
    const surroundings = {
      maxSteps: 100,
      maxArrivals: 9,
      savedPoints: { add() {} },
    };
    const run = new Run(machine, undefined, surroundings);
    run.prepare({ main, state: {} }, [], false);
    machine.sharedStack = { has: () => false };
    machine.lazyStatus = 1;
    monitor.arm(0x20000000, 4);
    const exception = Object.assign(nvic.exception(4), {
      enabled: true,
      priority: 0x40,
    });
    processor.executor.isRunning = true;
    Object.defineProperty(processor, "canSave", { value: true });
    processor.cpu.r[13] = 0x20001000;
    processor.cpu.moved.push(5);
    const tracker = run.tracker = new StateTracker(run, new Footprints());
    const hash = () => tracker.state(0).low;
    const save = () => {
      run.saved = undefined;
      savePoint(run, 0);
      return () => {
        const resumed = new Run(machine, undefined, surroundings);
        run.saved.resume(resumed);
        return resumed;
      };
    };
    use(
      {
        machine,
        nvic,
        exception,
        monitor,
        sysTick,
        dwt,
        clock,
        guesser,
        cpu: processor.cpu,
        run,
      },
      hash,
      save,
    );
  });
}

/** The names of the numbers and flags for which `isForgotten` holds, by their owner. */
function fieldsThatAre(isForgotten) {
  const fields = [];
  withParts((parts) => {
    for (const [owner, part] of Object.entries(parts)) {
      for (const [key, value] of Object.entries(part)) {
        if (typeof value === "number" || typeof value === "boolean") {
          fields.push([owner, key]);
        }
      }
    }
  });
  const found = [];
  for (const [owner, key] of fields) {
    withParts((parts, hash, save) => {
      // The flags are signs, and the stack pointer that is in use lies in r13.
      const bits = key === "n" || key === "v" ? 1 << 31 : 1;
      const part = parts[owner];
      if (key === "msp") {
        Object.assign(parts.machine, { usesProcessStack: true });
      }
      const change = () =>
        part[key] = typeof part[key] === "boolean"
          ? !part[key]
          : part[key] ^ bits;
      if (isForgotten({ part, key, change, hash, save })) {
        found.push(`${owner}.${key}`);
      }
    });
  }
  return found.sort();
}

const listed = (table) =>
  Object.entries(table).flatMap(([owner, byReason]) =>
    Object.values(byReason).flatMap((keys) =>
      keys.split(" ").map((key) => `${owner}.${key}`)
    )
  ).sort();

describe("each field of a run's state", () => {
  it("changes its hash, or is exempt", () => {
    const unhashed = fieldsThatAre(({ change, hash }) => {
      const before = hash();
      change();
      return hash() === before;
    });
    assertEquals(unhashed, listed(NOT_HASHED));
  });

  it("comes back with a saved point, or is exempt", () => {
    const unsaved = fieldsThatAre(({ part, key, change, save }) => {
      const expected = change();
      const resume = save();
      change();
      const resumed = resume();
      return (part instanceof Run ? resumed : part)[key] !== expected;
    });
    assertEquals(unsaved, listed(NOT_SAVED));
  });
});
