import { assertEquals } from "@std/assert";
import { describe } from "@std/testing/bdd";
import { firmbits, outputOf, start } from "../support/command.ts";
import { slow } from "../support/slow.ts";
import { UNITS } from "../support/units.ts";

const ROOT = new URL("../../", import.meta.url).href;

// It must pass the type check and then run. Each generated struct is laid over a variable.
const USER = `
import assert from "node:assert/strict";
import { Core, Firmware, sizeof, toPlain } from "@firmbits/firmbits";
import * as units from "./units.ts";
import * as shapes from "./shapes.ts";

const core = new Core({ model: "cortex-m4" });
const onWarning = assert.fail;
const c = new Firmware<units.App>(Deno.readFileSync("${UNITS}.elf"), { onWarning }).load(core);
const chain = c.variable("chain", units.Link);
assert.deepEqual([chain.next!.high, chain.flags.trim, chain.grid.get(1).get(0), chain.stamp], [2, -3, 3, 7n]);
assert.deepEqual(toPlain(c.variable("wire", units.Wire)), { id: 1, value: 0x11223344 });
assert.deepEqual([sizeof(units.Link), sizeof(units.class_), sizeof(units.Phase)], [32, 12, 1]);
assert.equal(core.alloc(units.Pun, { real: 1 }).bits, 0x3f800000);
assert.equal(c.call("read_through", core.alloc(c.type("Link"), { next: chain })), units.BODY);
assert.equal(c.call("scaled", { x: 2 }, 3).x, 6);
assert.equal(c.call("add64", units.WIDE, 1), 2n ** 40n + 1n);
c.variable("function").delete = c.call("choose", true, c.constant("BROKEN"));
c.replace("twice", (x) => c.original("twice")(x) + 1);
assert.equal(c.call("apply", c.original("twice"), 1), 3);

const cpp = new Firmware<shapes.App>(Deno.readFileSync("${
  UNITS.replace("units", "shapes")
}.elf"), { onWarning });
const other = new Core({ model: "cortex-m4" });
const net = cpp.load(other);
const port = other.alloc(shapes.net_Port, { mode: shapes.net_Mode_Busy, range: { second: 5 } });
assert.equal(net.call("net::Port::open", port, net.call("net::twice(int)", 1)), 7);

export function mistakes(untyped: Firmware) {
  untyped.load(core).variable("chain").flags.mode = 1;
  // @ts-expect-error A misspelt field.
  c.variable("chain").phsae = 1;
  // @ts-expect-error A misspelt function.
  c.call("twise", 1);
  // @ts-expect-error A missing argument.
  c.call("elapsed", 1);
  // @ts-expect-error Another struct.
  c.call("read_through", c.variable("wire"));
  // @ts-expect-error A pointer to another width.
  c.entry("fill", c.variable("total"), 1);
  // @ts-expect-error A wrong result.
  c.replace("twice", () => "4");
}
export const isFirmware: Firmware = cpp;
`;

describe("firmbits types", () => {
  slow(
    "writes modules that pass Deno's checks, and match the file",
    async () => {
      const dir = await Deno.makeTempDir();
      try {
        const modules = [];
        for (const name of ["units", "shapes", "units_clang"]) {
          const { out, error } = await firmbits(
            "types",
            `${UNITS.replace("units", name)}.elf`,
          );
          assertEquals(error, "");
          modules.push(`${dir}/${name}.ts`);
          await Deno.writeTextFile(
            modules.at(-1),
            out.replace("@firmbits/firmbits", `${ROOT}mod.ts`),
          );
        }
        await Deno.writeTextFile(
          `${dir}/user.ts`,
          USER.replace("@firmbits/firmbits", `${ROOT}mod.ts`),
        );
        const commands = [
          ["fmt", "--check", ...modules],
          ["lint", ...modules],
          ["check", "--config", "deno.json", modules[2]],
          [
            "run",
            "--check",
            "--config",
            "deno.json",
            "--allow-read",
            `${dir}/user.ts`,
          ],
        ];
        for (const args of commands) {
          const { code, error } = await outputOf(start(...args));
          assertEquals(code, 0, error);
        }
      } finally {
        await Deno.remove(dir, { recursive: true });
      }
    },
  );
});
