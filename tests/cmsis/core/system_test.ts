import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../mod.ts";
import {
  assertFault,
  BASELINE,
  install,
  installLoggers,
  MAINLINE,
  onCore,
  onModels,
} from "../../support/core.ts";
import { assertFails, assertPasses } from "../../support/explore.ts";

const { NVIC, SCB } = c;

describe("the system registers", () => {
  it(
    "lie at Arm's addresses",
    onCore((core) => {
      const word = (address) => core.pointer("u32", address).value;
      const arrays = ["ISER", "ICER", "ISPR", "ICPR", "IABR", "IPR"].map((
        name,
      ) => NVIC[name].address);
      assertEquals([...arrays, SCB.SHPR.address], [
        0xe000e100,
        0xe000e180,
        0xe000e200,
        0xe000e280,
        0xe000e300,
        0xe000e400,
        0xe000ed18,
      ]);
      [
        SCB.VTOR,
        SCB.SHCSR,
        SCB.CPACR,
        c.CoreDebug.DEMCR,
        c.DWT.CTRL,
        c.DWT.CYCCNT,
      ] = [-1, ~0xffff, -1, -1, -1, -1];
      assertEquals(
        [0xe000ed08, 0xe000ed24, 0xe000ed88, 0xe000edfc, 0xe0001000, 0xe0001004]
          .map(word),
        [0xffffff80, 0x70000, 0xf00000, 0x1000000, 1, 0xffffffff],
      );
      core.advance(3);
      assertEquals(c.DWT.CYCCNT, 2);
    }),
  );

  it("have QEMU's values for CCR at reset, and for ICSR in PendSV", () => {
    const ccr = (model) => new c.Core({ model }).run(() => SCB.CCR);
    assertEquals(["cortex-m0", "cortex-m4", "cortex-m33"].map(ccr), [
      0x208,
      0x200,
      0x201,
    ]);
    onModels([...BASELINE, ...MAINLINE], (core, log, model) => {
      install(c.PendSV_IRQn, 1, () => (log.push(SCB.ICSR), core.raise(0)));
      install(0, 0, () => log.push(SCB.ICSR));
      core.raise(c.PendSV_IRQn);
      assertEquals(log, [MAINLINE.includes(model) ? 0x80e : 0xe, 16]);
    })();
  });

  it(
    "do what the NVIC's functions do",
    onCore((_, log) => {
      c.NVIC_SetVector(37, () => log.push(NVIC.IABR.get(1)));
      NVIC.ISPR.set(1, 0x60);
      NVIC.ICPR.set(1, 0x40);
      assertEquals([NVIC.ICPR.get(1), log], [0x20, []]);
      NVIC.ISER.set(1, 0x20);
      NVIC.STIR = 37;
      NVIC.ICER.set(1, 0x20);
      NVIC.STIR = 37;
      NVIC.IPR.set(37, 0xff);
      SCB.SHPR.set(10, 0x50);
      assertEquals([
        log,
        c.NVIC_GetPriority(37),
        c.NVIC_GetPriority(36),
        c.NVIC_GetPriority(c.PendSV_IRQn),
      ], [[0x20, 0x20], 15, 0, 5]);
    }),
  );

  it(
    "take priorities only in words on the baseline cores, which lack some",
    onModels(BASELINE, () => {
      NVIC.IPR.set(1, 0xff00);
      SCB.SHPR.set(1, 0x40000000);
      assertEquals([5, c.SysTick_IRQn].map(c.NVIC_GetPriority), [3, 1]);
      assertFault(() => NVIC.IPR.cast("u8").set(0, 0), "BusFault", 0xe000e400);
      assertFault(() => NVIC.STIR = 0, "BusFault", 0xe000ef00);
      assertFault(() => c.DWT.CYCCNT, "BusFault", 0xe0001004);
    }),
  );

  it("keep STIR from unprivileged code, unless CCR allows it", () => {
    for (const ccr of [0, c.SCB_CCR_USERSETMPEND_Msk]) {
      onCore((_, log) => {
        installLoggers(log, { 3: 0 });
        SCB.CCR = ccr;
        c.__set_CONTROL(1);
        if (ccr) NVIC.STIR = 3;
        else assertFault(() => NVIC.STIR = 3, "BusFault", 0xe000ef00);
        assertEquals(log, ccr ? [3] : []);
      })();
    }
  });

  it(
    "give way to a user's own model of one",
    onCore((core) => {
      core.register(0xe0001004, { read: () => 7 });
      assertEquals(c.DWT.CYCCNT, 7);
    }),
  );

  it("have a _Pos for each _Msk", () => {
    for (const name of Object.keys(c).filter((it) => it.endsWith("_Msk"))) {
      assertEquals(
        c[name.replace("_Msk", "_Pos")],
        c[name].toString(2).match(/0*$/)[0].length,
        name,
      );
    }
  });
});

describe("SLEEPONEXIT", () => {
  it(
    "keeps thread mode asleep until a handler clears it",
    onCore((_, log) => {
      install(c.SysTick_IRQn, 0, () => log.push("tick") === 3 && (SCB.SCR = 0));
      c.SysTick_Config(10);
      SCB.SCR = c.SCB_SCR_SLEEPONEXIT_Msk;
      c.__WFI();
      assertEquals(log.length, 3);
    }),
  );

  it("is a sleep for ever if none does", () => {
    const scenario = (clears) => () => ({
      main() {
        c.__disable_irq();
        SCB.SCR = c.SCB_SCR_SLEEPONEXIT_Msk;
        c.__WFI();
        c.__enable_irq();
      },
      interrupts: [{
        irq: 0,
        when: () => SCB.SCR !== 0,
        handler: () => clears && (SCB.SCR = 0),
      }],
    });
    assertFails(scenario(false), "sleep");
    assertPasses(scenario(true));
  });
});

describe("__SVC", () => {
  it(
    "is a HardFault in a handler that is as urgent, and pends nothing",
    onCore((core, log) => {
      install(c.SVCall_IRQn, 2, (number) => log.push(number));
      install(0, 3, () => c.__SVC(1));
      install(1, 2, () => assertFault(() => c.__SVC(2), "HardFault"));
      core.raise(0);
      core.raise(1);
      assertEquals(log, [1]);
    }),
  );
});

describe("what changes state", () => {
  it(
    "refuses an operand that is missing or no number",
    onCore((core) => {
      const bytes = new Uint8Array(8).fill(1);
      c.__disable_irq();
      for (const bad of [undefined, "1", null]) {
        for (const name of Object.keys(c)) {
          if (
            /^__set_|^NVIC_SetPriorityGrouping|^SysTick_Config/.test(name)
          ) assertThrows(() => c[name](bad), TypeError, name);
          if (/^ecb_poke/.test(name)) {
            assertThrows(() => c[name](bytes, 0, bad), TypeError, name);
          }
        }
        assertThrows(
          () => c.NVIC_SetPriority(0, bad),
          TypeError,
          "priority",
        );
        assertThrows(() => core.apsr = bad, TypeError, "apsr");
      }
      assertEquals([c.__get_PRIMASK(), bytes[0]], [1, 1]);
    }),
  );
});
