import { assertEquals } from "@std/assert";
import { createHash } from "node:crypto";
import { exec } from "../../support/exec.ts";
import { MESSAGE, runHotCode } from "../../support/hot_code.ts";
import { slow } from "../../support/slow.ts";

slow("hot code goes the same where making code is forbidden", async () => {
  const fused = runHotCode();
  assertEquals(fused.digest, [...createHash("md5").update(MESSAGE).digest()]);
  const plain = await exec(".", Deno.execPath(), [
    "run",
    "--no-check",
    "--allow-read",
    "--v8-flags=--disallow-code-generation-from-strings",
    import.meta.resolve("../../support/hot_code.ts"),
  ]);
  assertEquals(fused, JSON.parse(plain));
});
