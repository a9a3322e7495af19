import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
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
  slow(
    "finds the race, and replays it with what it rests on",
    () =>
      inTempDir(async (dir) => {
        const found = await firmbits(
          APP,
          "--irq",
          "UART0_IRQn",
          "--json",
          "--time",
          "600",
        );
        const {
          findings: [{ replay, ...finding }, ...more],
          complete,
          guesses,
        } = JSON.parse(found.out);
        const [own, other] = [line("count--", "#else"), line("count++")];
        assertEquals([found.code, complete, more], [1, true, []]);
        assertEquals([finding.id, finding.rule, finding.target, finding.at], [
          "lost-update:count",
          "lost-update",
          "count",
          [own, other, own],
        ]);
        assertEquals(
          guesses.filter(({ address }) => address === 0x40004000),
          [],
        );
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
      }),
  );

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
  });

  slow("says where an image stops, and how to model that", async () => {
    const { code, out } = await firmbits("examples/c/app_stuck.elf");
    assertEquals(code, 3);
    assertStringIncludes(out, line("0x600df00d"));
    assertMatch(out, /0x40003004.*`registers`/);
  });

  slow(
    "leaves an answer when time is up, and at a signal",
    () =>
      inTempDir(async (dir) => {
        const config = `${dir}/stuck.mjs`;
        await Deno.writeTextFile(
          config,
          `export default { replace: { Reset_Handler() { console.error("stuck"); for (;;); } } };`,
        );
        const timed = await firmbits(
          APP,
          "--time",
          "0.001",
          "--json",
          "--html",
          `${dir}/a.html`,
        );
        assertEquals([timed.code, JSON.parse(timed.out).complete], [3, false]);
        assertStringIncludes(
          await Deno.readTextFile(`${dir}/a.html`),
          "no pass",
        );
        for (const signals of [["SIGTERM"], ["SIGINT", "SIGINT"]]) {
          const child = start(...COMMAND, APP, "--config", config);
          const reader = child.stderr.getReader();
          await reader.read();
          reader.releaseLock();
          for (const it of signals) child.kill(it);
          const { code, out } = await outputOf(child);
          assertEquals([code, out.includes("It was interrupted.")], [3, true]);
        }
      }),
  );

  slow("takes a baseline, and writes SARIF", () =>
    inTempDir(async (dir) => {
      const first = await firmbits(APP, "--json", "--sarif", `${dir}/a.sarif`);
      const [result] =
        JSON.parse(await Deno.readTextFile(`${dir}/a.sarif`)).runs[0].results;
      const { artifactLocation: { uri }, region } =
        result.locations[0].physicalLocation;
      assertEquals([result.ruleId, `${uri}:${region.startLine}`], [
        "lost-update",
        line("count--", "#else"),
      ]);
      await Deno.writeTextFile(`${dir}/old.json`, first.out);
      const known = await firmbits(
        APP,
        "--json",
        "--baseline",
        `${dir}/old.json`,
      );
      assertEquals([known.code, JSON.parse(known.out).known], [0, [
        "lost-update:count",
      ]]);
      const only = (id) => firmbits(APP, "--only", id).then(({ code }) => code);
      assertEquals(
        await Promise.all([only("lost-update:count"), only("torn:count")]),
        [1, 0],
      );
    }));

  slow("still prints the findings if a file cannot be written", async () => {
    const { code, out, error } = await firmbits(APP, "--html", "tests");
    assertEquals([code, out.includes("lost-update:count")], [2, true]);
    assertStringIncludes(error, "cannot write tests");
  });

  slow(
    "keeps the firmware's names as text in every format",
    () =>
      inTempDir(async (dir) => {
        const hostile = Buffer.from(await Deno.readFile(APP)).toString("latin1")
          .replaceAll("count\0", "<b>\x1b\x07\0");
        await Deno.writeFile(`${dir}/a.elf`, Buffer.from(hostile, "latin1"));
        const { out } = await firmbits(
          `${dir}/a.elf`,
          "--html",
          `${dir}/a.html`,
          "--sarif",
          `${dir}/a.sarif`,
        );
        const [page, sarif] = ["html", "sarif"].map((it) =>
          Deno.readTextFileSync(`${dir}/a.${it}`)
        );
        for (const text of [out, page, sarif]) {
          assertEquals([text.includes("\x1b"), text.includes("u001b")], [
            false,
            true,
          ]);
        }
        assert(!page.includes("<b>\\"));
      }),
  );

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
          assertMatch(written, /scan\(firmware/);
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

  slow("names a mistake, with no stack trace", () =>
    inTempDir(async (dir) => {
      await Deno.writeTextFile(`${dir}/app.hex`, ":020000040800F2\n");
      await Deno.writeTextFile(
        `${dir}/bad.mjs`,
        "export default { ignore: [1] };",
      );
      await Deno.writeTextFile(`${dir}/bad.json`, '{ "findings": [{}] }');
      await Deno.symlink(await Deno.realPath(APP), `${dir}/link.html`);
      const mistakes = [
        [[APP, "--config", `${dir}/bad.mjs`], "ignore[0]"],
        [[APP, "--baseline", `${dir}/bad.json`], "findings[0].id"],
        [[APP, "--html", `${dir}/link.html`], "would overwrite"],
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
