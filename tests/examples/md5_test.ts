import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { createHash } from "node:crypto";
import { md5Final, md5Init, md5Update } from "../../examples/md5.ts";
import { forAll } from "../support/property.ts";

function md5(...chunks) {
  const context = md5Init();
  for (const chunk of chunks) md5Update(context, chunk);
  return md5Final(context).toHex();
}

const reference = (...chunks) =>
  chunks.reduce((hash, chunk) => hash.update(chunk), createHash("md5")).digest(
    "hex",
  );

describe("the MD5 port", () => {
  it("passes RFC 1321's test suite", () => {
    const lower = "abcdefghijklmnopqrstuvwxyz";
    for (
      const [text, digest] of [
        ["", "d41d8cd98f00b204e9800998ecf8427e"],
        ["a", "0cc175b9c0f1b6a831c399e269772661"],
        ["abc", "900150983cd24fb0d6963f7d28e17f72"],
        ["message digest", "f96b697d7cb7938d525a2f31aaf161d0"],
        [lower, "c3fcd3d76192e4007dfb496cca67e13b"],
        [
          `${lower.toUpperCase()}${lower}0123456789`,
          "d174ab98d277d9f5a5611c2c9f419d9f",
        ],
        ["1234567890".repeat(8), "57edf4a22be3c955ac49da2e2107b67a"],
      ]
    ) assertEquals(md5(new TextEncoder().encode(text)), digest);
  });

  it("equals node:crypto at every length up to 300", () => {
    for (let length = 0; length <= 300; length++) {
      const data = Uint8Array.from({ length }, (_, i) => i * 151 + length);
      assertEquals(md5(data), reference(data));
    }
  });

  it("equals node:crypto under random chunking", () => {
    forAll(
      fc.array(fc.uint8Array({ maxLength: 200, size: "max" })),
      (chunks) => {
        assertEquals(md5(...chunks), reference(...chunks));
      },
    );
  });
});
