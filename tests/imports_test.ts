import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";

const ROOT = new URL("../", import.meta.url).href;

/** The folders that each may import from, beside its own. */
const MAY_USE = {
  "ecb": [],
  "cmsis/c": ["ecb"],
  "cmsis/core": ["ecb", "cmsis/c", "cmsis/_stack_here.ts"],
  "cmsis/intrinsics": ["ecb", "cmsis/c", "cmsis/core"],
  "cmsis/device": ["ecb", "cmsis/c", "cmsis/core", "@rgrove/parse-xml"],
  "cmsis/firmware": [
    "ecb",
    "cmsis/c",
    "cmsis/core",
    "cmsis/intrinsics",
    "cmsis/legacy/survey",
    "fflate",
  ],
  "cmsis/legacy/survey": ["cmsis/core", "cmsis/firmware"],
  "cmsis/scan": [
    "ecb",
    "cmsis/core",
    "cmsis/chips",
    "cmsis/device",
    "cmsis/firmware",
    "cmsis/rules",
    "cmsis/explore/error.ts",
    "cmsis/explore/report",
    "cmsis/explore/run/_shared_stack.ts",
    "fflate",
  ],
  "cmsis/chips": [
    "ecb",
    "cmsis/c",
    "cmsis/core",
    "cmsis/firmware",
    "cmsis/explore/scenario.ts",
  ],
  "cmsis/rules": ["ecb", "cmsis/c", "cmsis/core"],
  "cmsis/explore/run": ["ecb", "cmsis/core", "cmsis/explore/scenario.ts"],
  "cmsis/explore/loops": ["ecb", "cmsis/core", "cmsis/explore/run"],
  "cmsis/explore/races": [
    "ecb",
    "cmsis/core",
    "cmsis/rules",
    "cmsis/explore/run",
    "cmsis/explore/error.ts",
    "cmsis/explore/scenario.ts",
  ],
  "cmsis/explore/search": [
    "ecb",
    "cmsis/core",
    "cmsis/explore/run",
    "cmsis/explore/loops",
  ],
  "cmsis/explore": ["ecb", "cmsis/core", "cmsis/rules/race_rule.ts"],
  "uculib": ["ecb", "cmsis/c", "cmsis/core", "cmsis/intrinsics"],
};

/** Each file of the library, with what it imports, types included. */
const imports = new Map();
(function visit(file) {
  if (imports.has(file)) return;
  const url = new URL(file, ROOT);
  const code = Deno.readTextFileSync(url).replace(/\/\*[^]*?\*\//g, "");
  const targets = [...code.matchAll(/ from "([^"]+)";/g)].map(([, path]) =>
    path.startsWith(".") ? new URL(path, url).href.slice(ROOT.length) : path
  );
  imports.set(file, targets);
  targets.filter((it) => it.endsWith(".ts")).forEach(visit);
})("mod.ts");

describe("the library's imports", () => {
  it("point one way", () => {
    for (const [file, targets] of imports) {
      const folder = Object.keys(MAY_USE).find((it) =>
        file.startsWith(`${it}/`)
      );
      if (folder === undefined) continue;
      const allowed = [`${folder}/`, ...MAY_USE[folder]];
      assertEquals(
        targets.filter((it) => !allowed.some((start) => it.startsWith(start))),
        [],
        file,
      );
    }
  });

  it("form no circle", () => {
    const left = new Map(imports);
    for (let size = 0; size !== left.size;) {
      size = left.size;
      for (const [file, targets] of left) {
        if (!targets.some((it) => left.has(it))) left.delete(file);
      }
    }
    assertEquals([...left.keys()], []);
  });
});
