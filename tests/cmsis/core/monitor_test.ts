import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { assertFault, install, onCore } from "../../support/core.ts";

describe("the exclusive monitor", () => {
  it(
    "lets one STREX through per LDREX",
    onCore((core) => {
      const cell = core.u32(1);
      assertEquals([
        c.__STREXW(2, cell),
        c.__LDREXW(cell),
        c.__STREXW(3, cell),
        c.__STREXW(4, cell),
        cell.value,
      ], [1, 1, 0, 1, 3]);
      c.__LDAEX(cell);
      assertEquals(c.__STREXW(5, cell), 0);
    }),
  );

  it(
    "is cleared by CLREX",
    onCore((core) => {
      const cell = core.u32(1);
      c.__LDREXW(cell);
      c.__CLREX();
      assertEquals(c.__STREXW(2, cell), 1);
    }),
  );

  it(
    "is cleared by exception entry and by exception return",
    onCore((core, log) => {
      const cell = core.u32(1);
      install(0, 0, () => {
        log.push(c.__STREXW(2, cell));
        c.__LDREXW(cell);
      });
      c.__LDREXW(cell);
      core.raise(0);
      assertEquals([log, c.__STREXW(3, cell), cell.value], [[1], 1, 1]);
    }),
  );

  it(
    "survives a masked interrupt and plain stores",
    onCore((core) => {
      const [cell, other] = [core.u32(1), core.u32(1)];
      install(0, 0, () => {});
      c.__disable_irq();
      c.__LDREXW(cell);
      core.raise(0);
      cell.value = other.value = 9;
      assertEquals(c.__STREXW(2, cell), 0);
    }),
  );

  it(
    "holds no address or size",
    onCore((core) => {
      const [cell, other] = [core.u32(1), core.u8(1)];
      c.__LDREXW(cell);
      assertEquals([c.__STREXB(2, other), other.value, c.__STREXW(3, cell)], [
        0,
        2,
        1,
      ]);
    }),
  );

  it(
    "faults on a mismatched pair when strict",
    onCore((core) => {
      const [cell, other] = [core.u32(1), core.u32(1)];
      c.__LDREXW(cell);
      assertFault(() => c.__STREXW(2, other), "Unpredictable", other.address);
      assertFault(
        () => c.__STREXB(2, cell.address),
        "Unpredictable",
        cell.address,
      );
      assertEquals([c.__STREXW(3, cell), c.__STREXW(4, other), other.value], [
        0,
        1,
        1,
      ]);
    }, { strict: true }),
  );

  it(
    "faults on an unaligned access, armed or not",
    onCore((core) => {
      const odd = core.u32([0, 0]).address + 1;
      for (const load of [c.__LDREXW, c.__LDREXH, c.__LDA]) {
        assertFault(() => load(odd), "UsageFault", odd);
      }
      for (const store of [c.__STREXW, c.__STREXH, c.__STL]) {
        assertFault(
          () => store(0, odd),
          "UsageFault",
          odd,
        );
      }
      assertEquals(c.__STREXW(0, odd - 1), 1);
    }),
  );

  it("is bypassed on the M33's private bus", () => {
    const SYST_RVR = 0xe000e014;
    for (
      const [model, expected] of [["cortex-m33", [0, 1]], ["cortex-m4", [1, 0]]]
    ) {
      onCore((core) => {
        const unarmed = c.__STREXW(5, SYST_RVR);
        c.__LDREXW(SYST_RVR);
        assertEquals([unarmed, c.__STREXW(0, core.u32(0))], expected);
      }, { model })();
    }
  });
});
