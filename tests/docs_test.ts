import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as firmbits from "../mod.ts";

describe("the function index", () => {
  it("lists exactly the exports", () => {
    const index = Deno.readTextFileSync(
      new URL("../docs/functions.md", import.meta.url),
    );
    const listed = index.match(/^- .*(\n {2}.*)*/gm).flatMap((item) =>
      item.match(/(?<=`)\w+(?=`)/g)
    );
    assertEquals(listed.sort(), Object.keys(firmbits).sort());
  });
});
