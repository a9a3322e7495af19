// The ports that have no interrupts, against their compiled C.
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { checkPort } from "../../cmsis/testing/mod.ts";
import { finsOpen, finsReceive } from "../../examples/fins_device.ts";
import { firStep } from "../../examples/fir_q15.ts";
import { md5Final, md5Init, md5Update } from "../../examples/md5.ts";
import { example } from "../support/firmware.ts";

const PLAIN = { plain: true, cases: 300 };

describe("a port equals its compiled C:", () => {
  it("MD5", () => {
    checkPort(example("md5"), "md5", (data, _length, state) => {
      const context = md5Init();
      md5Update(context, data);
      new Uint8Array(state.buffer).set(md5Final(context));
    }, { ...PLAIN, lengths: { state: 4 } });
  });

  it("the FIR filter, Q flag included", () => {
    checkPort(
      example("fir_q15"),
      "fir_step",
      (pairs, history, _count, sample) => firStep({ pairs, history }, sample),
      {
        ...PLAIN,
        lengths: { history: ({ count }) => 2 * count },
        when: ({ count }) => count > 0,
        saturation: true,
      },
    );
  });

  it("the FINS device", () => {
    // deno-fmt-ignore
    const frame = (command, data) => [0x46, 0x49, 0x4e, 0x53, 0, 0, 0, 8 + data.length, 0, 0, 0, command, 0, 0, 0, 0, ...data];
    // deno-fmt-ignore
    const request = fc.tuple(fc.constantFrom(1, 2), fc.nat(12), fc.nat(4), fc.uint8Array({ minLength: 8 })).map(([command, start, count, data]) =>
      frame(2, [0x80, 0, 2, 0, 10, 0, 0, 5, 0, 42, 1, command, 0x82, 0, start, 0, 0, count, ...data.subarray(0, command === 2 ? 2 * count : 0)]));
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
    const stream = fc.tuple(
      fc.nat(12),
      fc.array(request, { maxLength: 6 }),
      damage,
    ).map(([client, requests, damage]) => {
      const bytes = [frame(0, [0, 0, 0, client]), ...requests].flat();
      for (const [at, byte] of damage) bytes[at % bytes.length] = byte;
      return bytes;
    });
    const area = Array.from({ length: 12 }, (_, i) => 0x1001 * i);
    checkPort(
      example("fins_device"),
      "fins_receive",
      (c, bytes, _size, out) => {
        const connection = finsOpen(c.node, new Map([[c.area_code, c.area]]));
        const reply = finsReceive(connection, bytes);
        [c.client_node, c.closed] = [connection.clientNode, connection.closed];
        return out.set(reply), reply.length;
      },
      {
        ...PLAIN,
        inputs: {
          c: { node: 10, area_code: 0x82, area, area_words: 12 },
          in: stream,
          reply: Array(1000).fill(0),
        },
      },
    );
  });
});
