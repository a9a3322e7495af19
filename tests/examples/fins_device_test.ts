import { assertEquals } from "@std/assert";
import { concat } from "@std/bytes";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { once } from "node:events";
import { createServer } from "node:net";
import fins from "omron-fins";
import { finsOpen, finsReceive } from "../../examples/fins_device.ts";
import { forAll } from "../support/property.ts";

const DM = 0x82;
const NODE = 10;
const open = (words = new Uint16Array(2000)) =>
  finsOpen(NODE, new Map([[DM, words]]));

const u32 = (value) => value.toString(16).padStart(8, "0");
function frame(command, data, error = 0) {
  const hex = data.replaceAll(" ", "");
  return Uint8Array.fromHex(
    `46494e53${u32(8 + hex.length / 2)}${u32(command)}${u32(error)}${hex}`,
  );
}
const HELLO = frame(0, "00000005");
const WELCOME = frame(1, "00000005 0000000a");
const request = (body, icf = "80") =>
  frame(2, `${icf}0002 000a00 000500 2a ${body}`);
const response = (body) => frame(2, `c00002 000500 000a00 2a ${body}`);

/** Serves one real client on loopback while `talk` runs. */
async function withClient(words, talk) {
  const server = createServer((socket) => {
    const connection = open(words);
    socket.on(
      "data",
      (segment) => socket.write(finsReceive(connection, segment)),
    );
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = fins.FinsClient(server.address().port, "127.0.0.1", {
    protocol: "tcp",
    timeout: 5000,
  }, false);
  try {
    client.connect();
    await once(client, "open", { signal: AbortSignal.timeout(5000) });
    await talk(
      client,
      (method, ...args) =>
        new Promise((resolve, reject) =>
          client[method](
            ...args,
            (error, message) =>
              message?.response ? resolve(message.response) : reject(error),
          )
        ),
    );
  } finally {
    client.disconnect();
    await once(server.close(), "close");
  }
}

describe("the FINS/TCP port", () => {
  it("serves the omron-fins client", async () => {
    const words = new Uint16Array(2000);
    words[7] = 0x1234;
    await withClient(words, async (client, call) => {
      assertEquals([client.client_node_no, client.server_node_no], [
        NODE + 1,
        NODE,
      ]);
      assertEquals((await call("write", "D8", [1, -2])).endCode, "0000");
      assertEquals((await call("read", "D7", 3)).values, [0x1234, 1, -2]);
      assertEquals((await call("read", "D2000", 1)).endCode, "1103");
      assertEquals((await call("write", "D1999", [1, 2])).endCode, "1104");
      assertEquals((await call("read", "W0", 1)).endCode, "1101");
      assertEquals((await call("stop")).endCode, "0401");
    });
    assertEquals([words[8], words[9], words[1999]], [1, 0xfffe, 0]);
  });

  it("answers the same however TCP splits or joins the frames", () => {
    const input = concat([
      HELLO,
      request("0102 82 0001 00 0002 beef 0102", "81"),
      request("0101 82 0000 00 0003"),
    ]);
    forAll(fc.array(fc.nat(input.length)), (cuts) => {
      const connection = open();
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      const replies = edges.map((edge, i) =>
        finsReceive(connection, input.subarray(edge, edges[i + 1]))
      );
      assertEquals(
        concat(replies),
        concat([WELCOME, response("0101 0000 0000 beef 0102")]),
      );
    });
  });

  it("gives an end code for a malformed command", () => {
    const connection = open();
    finsReceive(connection, HELLO);
    for (
      const [body, code] of [
        ["0101 82 0000", "1002"],
        ["0101 82 0000 00 0001 00", "1001"],
        ["0102 82 0000 00 0002 0001", "1003"],
        ["0101 82 0000 01 0001", "1103"],
        ["0101 82 0000 00 03e8", "110b"],
      ]
    ) {
      assertEquals(
        finsReceive(connection, request(body)),
        response(body.slice(0, 4) + code),
      );
    }
  });

  it("closes on a broken stream", () => {
    for (
      const [bytes, error] of [
        [new Uint8Array(8), 1],
        [frame(0, "00".repeat(3000)), 2],
        [frame(0, "00"), 2],
        [request("0101"), 3],
        [frame(0, "000000ff"), 0x23],
        [frame(0, "0000000a"), 0x24],
      ]
    ) {
      const connection = open();
      assertEquals(
        finsReceive(connection, concat([bytes, HELLO])),
        frame(3, "", error),
      );
      assertEquals(connection.closed, true);
    }
  });
});
