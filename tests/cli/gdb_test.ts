// The protocol itself. Real GDB is in tests/qemu/gdb.ts.
import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { record } from "../../cli/gdb/_record.ts";
import { serveGdb } from "../../cli/gdb/mod.ts";
import { explore } from "../../mod.ts";
import { raceOnCount } from "../support/failures.ts";

function framed(packet) {
  const sum = new TextEncoder().encode(packet).reduce((a, b) => a + b, 0);
  return `$${packet}#${(sum % 256).toString(16).padStart(2, "0")}`;
}

describe("the server for GDB", () => {
  it("answers bad packets with errors, refuses writes, and goes on", async () => {
    const listening = Promise.withResolvers();
    const served = serveGdb(raceOnCount(), {
      port: 0,
      onListen: listening.resolve,
    });
    const socket = await Deno.connect({
      hostname: "127.0.0.1",
      port: await listening.promise,
    });
    const exchange = async (text) => {
      await socket.write(new TextEncoder().encode(text));
      const buffer = new Uint8Array(1000);
      return new TextDecoder().decode(
        buffer.subarray(0, await socket.read(buffer)),
      );
    };
    assertEquals(await exchange("$g#00"), "-");
    for (
      const packet of [
        "mzz,4",
        "Z9,0,0",
        "m30000000,4",
        "M20000000,1:00",
        "P0=00000000",
        "c100",
      ]
    ) {
      assertMatch(await exchange(framed(packet)), /^\+\$E\w\w#/, packet);
    }
    assertEquals(await exchange(`noise${framed("qUnknown")}`), "+$#00");
    assertEquals(await exchange(framed("?")), `+${framed("S05")}`);
    assertEquals(await exchange("-"), framed("S05"));
    assertEquals(await exchange(framed("D")), `+${framed("OK")}`);
    socket.close();
    await served;
  });

  it("says why it cannot serve something", () => {
    const ofPort = assertThrows(() =>
      explore(() => ({ main() {}, check: () => false }))
    );
    assertThrows(() => record(ofPort), RangeError, "no compiled code");
    assertThrows(() => record(new Error()), TypeError, "ExploreError");
  });
});
