// Runs each example in the JSDoc and the manual. `deno test --doc` would start a
// worker for each, which takes minutes. `deno check --doc` checks their types.
import { assert } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { switchFlags } from "../cmsis/core/_flags.ts";
import { selected } from "../cmsis/core/_machine.ts";
import { DEFAULT_MODEL } from "../cmsis/core/_models.ts";

const ROOT = new URL("../", import.meta.url);

function* filesIn(path) {
  if (!path.endsWith("/")) return yield path;
  for (const { name, isDirectory } of Deno.readDirSync(new URL(path, ROOT))) {
    yield* filesIn(path + name + (isDirectory ? "/" : ""));
  }
}

function examplesIn(path) {
  const file = new URL(path, ROOT);
  const text = Deno.readTextFileSync(file);
  const prose = path.endsWith(".ts") ? text.replace(/^ *\* ?/gm, "") : text;
  const resolve = (name) =>
    name.startsWith(".") ? new URL(name, file) : import.meta.resolve(name);
  return [...prose.matchAll(/^```ts\n(.*?)^```/gms)].map((
    { 1: code, index },
  ) => ({
    title: `${path}:${prose.slice(0, index).split("\n").length}`,
    code: code.replace(
      / from "(.*)";/g,
      (_, name) => ` from "${resolve(name)}";`,
    ),
  }));
}

const examples = [
  "README.md",
  "mod.ts",
  "docs/",
  "cli/gdb/",
  "cmsis/",
  "ecb/",
  "uculib/",
]
  .flatMap((path) => [...filesIn(path)]).flatMap(examplesIn);
assert(examples.length > 400, "the examples were not found");

describe("the example at", () => {
  for (const { title, code } of examples) {
    const module = encodeURIComponent(`// ${title}\n${code}`);
    it(title, async () => {
      // Each is a script of its own, with a new default core.
      selected.current = null;
      switchFlags(DEFAULT_MODEL, 0);
      await import(`data:application/typescript,${module}`);
    });
  }
});
