import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { scan } from "../../../cmsis/mod.ts";
import { appLine, scanApp } from "../../support/apps.ts";
import { example } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const idsIn = (findings) => findings.map(({ id }) => id);

describe("scan", () => {
  const BUGS = {
    after_input: "lost-update:lines",
    enabled_early: "fault:on_event()",
    after_delays: "lost-update:events",
    wide_clock: "torn:micros",
    table_in_ram: "lost-update:events",
    asserting: "assertion:asserting()",
  };
  Object.entries(BUGS).forEach(([name, id], row) => {
    (row < 2 ? it : slow)(`finds ${id} in ${name}, and replays it`, () => {
      const { verdict, findings } = scanApp(name);
      assertEquals([verdict, idsIn(findings)], ["findings", [id]]);
      // A replay needs neither the chip's descriptions nor the guesses.
      const [again] =
        scanApp(name, { chip: undefined, replay: findings[0].replay }).findings;
      assertEquals(again, { ...findings[0], alsoAt: [] });
    });
    slow(`passes the fix of ${name}`, () => {
      const { verdict, doubts, findings } = scanApp(name, {}, true);
      assertEquals([verdict, doubts, findings], ["clean", [], []]);
    });
  });

  it("says what ran", () => {
    const result = scanApp("after_input", {}, true);
    assertEquals(result.interrupts.map(({ name, source }) => [name, source]), [[
      "USART2",
      "described",
    ]]);
    assertEquals(result.variables.find(({ name }) => name === "lines"), {
      name: "lines",
      readers: ["USART2", "main"],
      writers: ["USART2", "main"],
      protection: "masking",
    });
    // An exception's frame is eight words.
    assertEquals(result.stacks.map(({ peak }) => peak >= 32 && peak < 64), [
      true,
    ]);
    const lineNumber = (text) => +appLine(text).split(":")[1];
    assertEquals(
      ["micros +=", "lines++"].map((it) =>
        result.linesNotRun["apps.c"].includes(lineNumber(it))
      ),
      [true, false],
    );
  });

  it("does not pass an error handler, until the register is given", () => {
    const { verdict, unconfirmed } = scanApp("checks_id");
    assertEquals([verdict, idsIn(unconfirmed)], ["inconclusive", [
      "error-handler:checks_id()",
    ]]);
    assertMatch(unconfirmed[0].unconfirmed, /0x40050000/);
    assertEquals(
      scanApp("checks_id", { registers: { 0x40050000: 0x5a17 } }).verdict,
      "clean",
    );
  });

  it("does not pass an armed interrupt that never comes, unless it is ignored", () => {
    assertMatch(
      scanApp("timer_never_starts").doubts.join(),
      /^TIM3 is armed, but did no work/,
    );
    assertEquals(
      scanApp("timer_never_starts", { ignore: ["TIM3"] }).verdict,
      "clean",
    );
  });

  slow(
    "does not pass a wait that was never met, until the input is given",
    () => {
      const options = { ignore: ["last"], instructions: 2_000_000 };
      assertMatch(
        scanApp("waits_for_password", options).doubts.join(),
        /no main loop/,
      );
      assertEquals(
        scanApp("waits_for_password", {
          ...options,
          input: { USART2: "open sesame" },
        }).doubts,
        [],
      );
    },
  );

  it("passes an unused line, a polled SysTick and a reset on purpose", () => {
    for (const name of ["StartDefaultTask", "resets_on_purpose"]) {
      const { verdict, doubts } = scanApp(name);
      assertEquals([verdict, doubts], ["clean", []], name);
    }
  });

  it("doubts a function that must run and does not, and uses one that is replaced", () => {
    assertMatch(
      scanApp("StartDefaultTask", { reach: ["on_event"] }).doubts.join(),
      /on_event never ran/,
    );
    const replace = { on_event() {} };
    assertEquals(scanApp("enabled_early", { replace }).findings, []);
  });

  it("stops at the same point for the same budget, and does not pass", () => {
    const run = () => scanApp("after_input", { instructions: 50_000 }, true);
    const result = run();
    assertEquals([result.verdict, result], ["inconclusive", run()]);
    assert(result.counts.instructions < 55_000);
  });

  it("names the key of a mistake", () => {
    const mistakes = [
      [{ time: 3 }, "time"],
      [{ times: 0 }, "times"],
      [{ chip: "stm33" }, "chip"],
      [{ ignore: [1] }, "ignore[0]"],
      [{ input: { USART9: "a" } }, "input.USART9"],
      [{ registers: { 0x40000000: -1 } }, "registers[0x40000000]"],
      [{ memory: [{ start: 0 }] }, "memory[0].size"],
      [{ reach: ["nobody"] }, "reach"],
      [{ replay: "v4:scan:abc:1" }, "damaged"],
    ];
    for (const [options, key] of mistakes) {
      assertThrows(() => scanApp("after_input", options), Error, key);
    }
  });

  it("refuses the replay of another build", () => {
    const [{ replay }] = scanApp("enabled_early").findings;
    assertThrows(
      () => scan(example("app"), { replay }),
      RangeError,
      "another build",
    );
  });
});
