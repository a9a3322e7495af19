import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as ecb from "../../ecb/mod.ts";

describe("hints", () => {
  it("never change the meaning of an expression", () => {
    const value = {};
    assertStrictEquals(ecb.ecb_expect(value, 0), value);
    for (const name of ["expect_true", "expect_false", "likely", "unlikely"]) {
      assertEquals([0, 0n, null, 7, 1n].map(ecb[`ecb_${name}`]), [
        false,
        false,
        false,
        true,
        true,
      ]);
    }
    assertEquals(ecb.ecb_is_constant(1), false);
  });

  it("throw when a promise is broken", () => {
    ecb.ecb_assume(1);
    assertThrows(() => ecb.ecb_assume(0), Error, "ecb_assume");
    assertThrows(ecb.ecb_unreachable, Error, "ecb_unreachable");
  });

  it("ecb_prefetch checks its immediates and leaves the address alone", () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    ecb.ecb_prefetch(proxy, 1, 3);
    assertThrows(
      () => ecb.ecb_prefetch(proxy, 2, 0),
      RangeError,
      "ecb_prefetch: rw must be an integer in 0..1, got 2",
    );
    assertThrows(() => ecb.ecb_prefetch(proxy, 0, 4), RangeError, "0..3");
    assertThrows(() => ecb.ecb_prefetch(proxy, 0, 0.5), RangeError, "0.5");
  });

  it("ecb_array_length counts elements", () => {
    assertEquals(ecb.ecb_array_length(new Uint16Array(3)), 3);
    for (const bad of [null, 5, new ArrayBuffer(4), () => {}]) {
      assertThrows(() => ecb.ecb_array_length(bad), TypeError, "an array");
    }
  });

  it("the host is little-endian", () => {
    assertEquals([ecb.ecb_little_endian(), ecb.ecb_big_endian()], [
      true,
      false,
    ]);
  });
});
