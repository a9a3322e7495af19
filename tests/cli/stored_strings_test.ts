import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { firmbits, outputOf, start } from "../support/command.ts";
import { slow } from "../support/slow.ts";

const M4 = "tests/cmsis/firmware/c/guessed_m4_O2.elf";
const M0 = "tests/cmsis/firmware/c/guessed_m0plus_O0.elf";
const APP = "examples/c/app.elf";
const WITH_SVD = `${APP} --svd examples/chip.svd`;
const WAITS = "t@167+4x3,t@243+6x7";

// The command printed these in version 0.2.0. They rest on its guesses and its
// survey, and users keep them, so no row may ever be edited. Each is
// [arguments, string, the variable, the line of the lost write].
// deno-fmt-ignore
const V3 = [
  [M4, `v3:1o0f55k:s20007ff4x1,${WAITS},e0@299,e0@309`, "0x20007ff4", "guessed.c:24"],
  [M4, `v3:78rjsi:s20007ff4x1,${WAITS},e1@299,e1@307`, "errors", "guessed.c:23"],
  [M0, `v3:f4p6xo:s20007ff0x1,${WAITS},e0@299,e0@309`, "0x20007ff0", "guessed.c:24"],
  [M0, `v3:flv1i6:s20007ff0x1,${WAITS},e1@299,e1@307`, "0x20000004", "guessed.c:23"],
  [APP, "v3:16ns9w1:t@112+10x6,e0@184,e0@198", "count", "app.c:30"],
  [WITH_SVD, "v3:18r9sj6:t@112+10x6,e0@184,e0@198", "count", "app.c:30"],
];

describe("a replay string that the command has printed", () => {
  V3.forEach(([args, replay, target, line], row) => {
    (row === 0 ? it : slow)(`${replay} replays ${args}`, async () => {
      const { code, out, error } = await firmbits(
        ...args.split(" "),
        "--json",
        "--replay",
        replay,
      );
      assertEquals(code, 1, error);
      const found = JSON.parse(out).findings.map((
        it,
      ) => [it.rule, it.target, it.at[1], it.replay]);
      assertEquals(found, [["lost-update", target, line, replay]]);
    });
  });
});

describe("a file that the command has written", () => {
  slow("replays a scan's finding", async () => {
    const { out } = await firmbits(
      M4,
      "--json",
      "--replay",
      "tests/cli/stored/scan_v4.txt",
    );
    assertEquals(JSON.parse(out).findings.map(({ rule }) => rule), [
      "lost-update",
    ]);
  });

  slow(
    "still finds the race, as the test that --init wrote in 0.2.0",
    async () => {
      const test = await Deno.makeTempFile({ suffix: ".test.mjs" });
      try {
        const root = new URL("../../", import.meta.url).href;
        const text = await Deno.readTextFile(
          "tests/cli/stored/init_v3.mjs.txt",
        );
        await Deno.writeTextFile(
          test,
          text.replace("../../../", root).replace(
            "@firmbits/firmbits",
            `${root}mod.ts`,
          ),
        );
        const { code, out } = await outputOf(
          start(
            "test",
            "--no-check",
            "--config",
            "deno.json",
            "--allow-read",
            test,
          ),
        );
        assertEquals([code, out.includes("change to count")], [1, true], out);
      } finally {
        await Deno.remove(test);
      }
    },
  );
});
