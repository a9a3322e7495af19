import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import deno from "../deno.json" with { type: "json" };
import npm from "../package.json" with { type: "json" };

describe("deno.json and package.json", () => {
  it("agree on the name, version and licence", () => {
    for (const key of ["name", "version", "license"]) {
      assertEquals(npm[key], deno[key]);
    }
  });

  it("have the same entry points", () => {
    const built = Object.entries(deno.exports).map((
      [name, path],
    ) => [name, path.replace(/^\.(.*)ts$/, "./dist$1js")]);
    assertEquals(npm.exports, Object.fromEntries(built));
  });
});
