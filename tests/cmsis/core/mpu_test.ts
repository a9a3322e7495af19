import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import { assertFault, onCore, onModels } from "../../support/core.ts";

describe("the MPU", () => {
  it(
    "binds a port, by privilege and by subregion",
    onModels(["cortex-m0plus", "cortex-m4", "cortex-m7"], (core) => {
      const words = core.u32(new Uint32Array(64));
      const rasr = c.ARM_MPU_RASR(
        1,
        c.ARM_MPU_AP_PRO,
        0,
        0,
        0,
        0,
        0b10,
        c.ARM_MPU_REGION_SIZE_256B,
      );
      c.ARM_MPU_SetRegion(c.ARM_MPU_RBAR(3, words.address), rasr);
      c.ARM_MPU_Enable(c.MPU_CTRL_PRIVDEFENA_Msk);
      assertFault(() => words.set(7, 1), "MemManage", words.address + 28);
      words.set(8, 5);
      assertEquals([words.get(7), words.get(8)], [0, 5]);
      c.__set_CONTROL(c.CONTROL_nPRIV_Msk);
      assertThrows(
        () => words.get(0),
        c.Fault,
        "without privilege by MPU region 3",
      );
      assertThrows(() => words.get(8), c.Fault, "no region");
    }),
  );

  it(
    "of Armv8-M forbids what two regions hold, and lets peripheral models by",
    onModels(["cortex-m23", "cortex-m33"], (core) => {
      const word = core.u32(1);
      const dma = core.register(0x40000000, {
        write: (value) => word.value = value,
      });
      const row = {
        RBAR: c.ARM_MPU_RBAR(word.address, 0, 0, 1, 1),
        RLAR: c.ARM_MPU_RLAR(word.address, 0),
      };
      c.ARM_MPU_Load(0, [row, row], 2);
      c.ARM_MPU_Enable(c.MPU_CTRL_PRIVDEFENA_Msk);
      assertThrows(() => word.value, c.Fault, "both MPU regions");
      dma.value = 9;
      c.ARM_MPU_ClrRegion(1);
      assertEquals(word.value, 9);
    }),
  );

  it(
    "refuses the other architecture's form, and a region that it lacks",
    onCore(() => {
      assertThrows(
        () => c.ARM_MPU_SetRegion(0, 0),
        TypeError,
        "takes 3 arguments",
      );
      assertThrows(() => c.ARM_MPU_ClrRegion(8), RangeError, "rnr");
      assertFault(() => c.MPU.RNR = 8, "Unpredictable");
      new c.Core({ model: "cortex-m0" }).run(() =>
        assertFault(() => c.ARM_MPU_Enable(0), "HardFault")
      );
    }),
  );
});

describe("Armv8-M's access constants", () => {
  it(
    "make a region read-only",
    onModels(["cortex-m33"], (core) => {
      const words = core.u32(new Uint32Array(8));
      const rbar = c.ARM_MPU_RBAR(
        words.address,
        c.ARM_MPU_SH_NON,
        c.ARM_MPU_AP_RO,
        c.ARM_MPU_AP_NP,
        c.ARM_MPU_XN,
      );
      assertEquals(rbar & 31, 0b111);
      c.ARM_MPU_SetRegion(0, rbar, c.ARM_MPU_RLAR(words.address, 0));
      c.ARM_MPU_Enable(c.MPU_CTRL_PRIVDEFENA_Msk);
      assertFault(() => words.set(1, 1), "MemManage", words.address + 4);
    }),
  );
});
