import {
  assertEquals,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Core, toHtml } from "../../../mod.ts";
import { scanApp } from "../../support/apps.ts";
import {
  failureLine,
  failureOf,
  faultOverTask,
  raceOnCount,
} from "../../support/failures.ts";
import { fixture, M4 } from "../../support/firmware.ts";

const namesIn = (frames) => frames.map((it) => it.function);
const placesIn = (frames) => frames.map(({ file, line }) => `${file}:${line}`);

function errorOfCall(build, name, ...args) {
  const c = fixture(`failures${build}`).load(new Core(M4.core));
  return assertThrows(() => c.call(name, ...args));
}

describe("a backtrace", () => {
  for (const build of ["", "_O0", "_clang"]) {
    it(`passes through inlined calls and tail calls in failures${build}`, () => {
      const { frames } = errorOfCall(build, "run_job", 4);
      assertEquals(namesIn(frames), ["store", "forward", "submit", "run_job"]);
      assertEquals(
        placesIn(frames),
        ["The fault", "A tail call", "An inlined call", "The outermost call"]
          .map(failureLine),
      );
      assertEquals(frames[0].locals, { to: 0, value: 5 });
      assertEquals(frames[3].locals.job, { id: 4, gain: 1.5, bytes: [7, 8] });
    });

    it(`passes through an exception to a task's stack in failures${build}`, () => {
      const { frames } = faultOverTask(build);
      const preempted = frames.findIndex((it) => it.isPreempted);
      assertEquals([
        frames[preempted - 1].function,
        ...namesIn(frames).slice(-2),
      ], ["Job_IRQHandler", "driver_send", "task"]);
    });
  }

  it("says what is optimised out", () => {
    assertEquals(
      errorOfCall("", "run_job", 4).frames[3].locals.unused,
      "optimised out",
    );
    assertEquals(errorOfCall("_O0", "run_job", 4).frames[3].locals.unused, 0);
  });

  it("has names without debug information", () => {
    const { frames } = faultOverTask("_bare");
    assertEquals(namesIn(frames).filter((it) => it !== "add"), [
      "store",
      "run_job",
      "Job_IRQHandler",
      "driver_send",
      "task",
    ]);
    assertEquals([frames[1].file, frames[1].locals], [undefined, {}]);
  });

  it("ends at a stack that is corrupt", () => {
    assertEquals(namesIn(errorOfCall("", "call_smash").frames), [
      "store",
      "smash",
    ]);
  });

  it("is there for each access of a race, in the message and on the page", () => {
    const error = raceOnCount();
    assertEquals(error.race.frames.map(namesIn), [
      ["add", "driver_send"],
      ["add", "Count_IRQHandler", "add", "driver_send"],
      ["add", "driver_send"],
    ]);
    assertEquals(error.race.frames.map(([{ locals }]) => locals.amount), [
      2,
      1,
      2,
    ]);
    assertStringIncludes(
      error.message,
      `in Count_IRQHandler, at ${failureLine("In the handler")}`,
    );
    assertMatch(
      toHtml(error),
      /in add, at failures.c:\d+<\/td><td><code>amount = 1/,
    );
  });

  it("is there for a scan's findings", () => {
    const [fault] = scanApp("enabled_early").findings;
    assertEquals([fault.frames[0].function, fault.frames.at(-1).function], [
      "on_event",
      "enabled_early",
    ]);
    const [race] = scanApp("after_input").findings;
    assertEquals(race.raceFrames.map(([it]) => it.function), [
      "take",
      "USART2_IRQHandler",
      "take",
    ]);
  });
});

describe("code that gives up", () => {
  const CASES = [
    [
      "divide",
      [0],
      `the assertion \`by != 0\` fails, at ${failureLine("assert(by")}`,
    ],
    [
      "give_up",
      [],
      `the code calls abort(), at ${failureLine("void give_up")}`,
    ],
    ["check_queue", [0], "an assertion fails, in configASSERT"],
    [
      "unwrap",
      [],
      `the code panics: no value, at ${failureLine("void unwrap")}`,
    ],
  ];
  for (const [name, args, text] of CASES) {
    it(`is reported as that, in ${name}`, () => {
      assertStringIncludes(errorOfCall("", name, ...args).message, text);
      // An endless main must not be taken to idle there.
      for (const endless of [false, true]) {
        const { kind, message } = failureOf(name, args, { endless });
        assertEquals(kind, "assertion");
        assertStringIncludes(message, text);
      }
    });
  }
});
