import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import { COMMAND, firmbits, outputOf, start } from "../support/command.ts";
import { lineOf } from "../support/firmware.ts";
import { slow } from "../support/slow.ts";

const APP = "examples/c/app.elf";
const line = (text, after) => lineOf("examples/c/app.c", text, after);

async function inTempDir(work) {
  const dir = await Deno.makeTempDir();
  try {
    await work(dir);
  } finally {
    await Deno.remove(dir, { recursive: true });
  }
}

describe("the command", () => {
  it("finds the race, and replays it with what it rests on", () =>
    inTempDir(async (dir) => {
      const found = await firmbits(
        APP,
        "--irq",
        "UART0_IRQn",
        "--json",
        "--time",
        "600",
      );
      const { findings: [{ replay, ...finding }, ...more], complete, guesses } =
        JSON.parse(found.out);
      const [own, other] = [line("count--", "#else"), line("count++")];
      assertEquals([found.code, complete, more], [1, true, []]);
      assertEquals(finding, {
        rule: "lost-update",
        target: "count",
        at: [own, other, own],
      });
      assertEquals(guesses.filter(({ address }) => address === 0x40004000), []);
      assertEquals(guesses[0], {
        address: 0x40003000,
        value: 3,
        where: line("CLOCK & CLOCK_READY"),
      });

      const again = await firmbits(
        APP,
        "--irq",
        "5",
        "--replay",
        replay,
        "--html",
        `${dir}/race.html`,
      );
      assertEquals(again.code, 1);
      assertStringIncludes(
        again.out,
        "It rests on guessed values: UART0 (0x40001000 = 0x20)",
      );
      assertStringIncludes(
        await Deno.readTextFile(`${dir}/race.html`),
        "count--;",
      );
    }));

  slow("passes the fix, and names the lines that never ran", async () => {
    const { code, out } = await firmbits(
      "examples/c/app_fixed.elf",
      "--svd",
      "examples/chip.svd",
    );
    assertEquals(code, 0);
    assertStringIncludes(out, "UART0.SR = 0x20");
    assertStringIncludes(out, line("drops++").replace(":", ": "));
    assertEquals((await firmbits(APP, "--ignore", "count")).code, 0);
    assertEquals((await firmbits(APP, "--times", "1")).code, 0);
  });

  slow("says where an image stops, and how to model that", async () => {
    const { code, out } = await firmbits("examples/c/app_stuck.elf");
    assertEquals(code, 3);
    assertStringIncludes(out, `polls 0x40003004 at ${line("0x600df00d")}`);
    assertStringIncludes(out, "core.register(0x40003004");
  });

  slow("leaves a partial answer when time is up, and at Ctrl-C", async () => {
    const endless = ["examples/c/app_fixed.elf", "--times", "16"];
    const child = start(...COMMAND, ...endless);
    const timed = await firmbits(...endless, "--time", "3", "--json");
    child.kill("SIGINT");
    const interrupted = await outputOf(child);
    assertEquals(
      [timed.code, JSON.parse(timed.out).complete, interrupted.code],
      [3, false, 3],
    );
    assertStringIncludes(interrupted.out, "It was interrupted.");
  });

  slow(
    "writes a test that runs as it is, and overwrites nothing",
    () =>
      inTempDir(async (dir) => {
        for (const [name, code] of [["app", 1], ["app_fixed", 0]]) {
          const test = `${dir}/${name}_test.ts`;
          const args = [
            `examples/c/${name}.elf`,
            "--svd",
            "examples/chip.svd",
            "--init",
            test,
          ];
          assertEquals((await firmbits(...args)).code, 0);
          const written = await Deno.readTextFile(test);
          assertMatch(written, /ADD A MODEL[^]*ADD A CHECK/);
          assertEquals([
            (await firmbits(...args)).code,
            await Deno.readTextFile(test),
          ], [2, written]);
          const linked = written.replace(
            "@firmbits/firmbits",
            new URL("../../mod.ts", import.meta.url).href,
          );
          await Deno.writeTextFile(test, linked);
          const run = await outputOf(
            start("test", "--config", "deno.json", "--allow-read", test),
          );
          assertEquals([run.code, run.out.includes("lost-update")], [
            code,
            code === 1,
          ], run.error);
        }
      }),
  );

  it("has help and a version", async () => {
    const [help, version] = await Promise.all([
      firmbits("--help"),
      firmbits("--version"),
    ]);
    assertEquals([help.code, version.out], [0, `${config.version}\n`]);
    assertStringIncludes(help.out, "Examples:");
  });

  it("names a mistake, with no stack trace", () =>
    inTempDir(async (dir) => {
      await Deno.writeTextFile(`${dir}/app.hex`, ":020000040800F2\n");
      const mistakes = [
        [[], "give one ELF file"],
        [[APP, "--tims", "2"], "--tims"],
        [[APP, "--times", "0"], "--times must be"],
        [["\x1b[2J.elf"], "cannot read \\u001b[2J.elf"],
        [[`${dir}/app.hex`], ".elf file"],
        [[APP, "--core", "m4"], "cortex-m4"],
        [[APP, "--svd", APP], "no CMSIS-SVD file"],
        [[APP, "--html", APP], "would overwrite"],
      ];
      for (const [args, text] of mistakes) {
        const { code, out, error } = await firmbits(...args);
        assertEquals([code, out], [2, ""], error);
        assertStringIncludes(error, text);
        assert(!error.includes("    at "), error);
      }
    }));
});
