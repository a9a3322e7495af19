import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../cmsis/mod.ts";
import {
  assertFault,
  install,
  installLoggers,
  onCore,
  onModels,
} from "../../support/core.ts";

const NMI = c.NonMaskableInt_IRQn;
const HARD_FAULT = c.HardFault_IRQn;

describe("masks", () => {
  it(
    "PRIMASK is bit 0, and holds back even priority 0",
    onCore((core, log) => {
      installLoggers(log, { 0: 0 });
      c.__set_PRIMASK(3);
      core.raise(0);
      assertEquals([log, c.__get_PRIMASK()], [[], 1]);
      c.__set_PRIMASK(2);
      assertEquals([log, c.__get_PRIMASK()], [[0], 0]);
    }),
  );

  it(
    "BASEPRI holds back equal and less urgent priorities",
    onCore((core, log) => {
      installLoggers(log, { 4: 4, 5: 5, 6: 6 });
      c.__set_BASEPRI(0x50);
      for (const irq of [6, 5, 4]) core.raise(irq);
      assertEquals(log, [4]);
      c.__set_BASEPRI(5);
      assertEquals([log, c.__get_BASEPRI()], [[4, 5, 6], 0]);
    }),
  );

  it("BASEPRI acts on groups", () => {
    for (
      const [group, basepri, priority, runs] of [[5, 0xb0, 8, 0], [
        5,
        0xb0,
        7,
        1,
      ], [7, 0xf0, 0, 0]]
    ) {
      onCore((core, log) => {
        installLoggers(log, { 0: priority });
        c.NVIC_SetPriorityGrouping(group);
        c.__set_BASEPRI(basepri);
        core.raise(0);
        assertEquals(log.length, runs);
      })();
    }
  });

  it(
    "BASEPRI_MAX compares the whole byte, then drops unimplemented bits",
    onCore(() => {
      const after = (value) => (c.__set_BASEPRI_MAX(value), c.__get_BASEPRI());
      assertEquals([0x80, 0x90, 0, 0x100, 0x14f, 0x05].map(after), [
        0x80,
        0x80,
        0x80,
        0x80,
        0x40,
        0,
      ]);
    }),
  );

  it(
    "FAULTMASK holds back all but NMI, whose return keeps it",
    onCore((core, log) => {
      installLoggers(log, { 0: 0 });
      for (const irq of [NMI, HARD_FAULT]) {
        c.NVIC_SetVector(irq, () => log.push(irq));
      }
      c.__disable_fault_irq();
      for (const irq of [0, HARD_FAULT, NMI]) core.raise(irq);
      assertEquals([log, c.__get_FAULTMASK()], [[NMI], 1]);
      c.__enable_fault_irq();
      assertEquals(log, [NMI, HARD_FAULT, 0]);
    }),
  );

  it(
    "FAULTMASK is cleared by a return, and cannot be set in NMI or HardFault",
    onCore((core, log) => {
      for (const irq of [c.PendSV_IRQn, NMI, HARD_FAULT]) {
        c.NVIC_SetVector(irq, () => {
          c.__set_FAULTMASK(1);
          log.push(c.__get_FAULTMASK());
        });
        core.raise(irq);
        log.push(c.__get_FAULTMASK());
      }
      assertEquals(log, [1, 0, 0, 0, 0, 0]);
    }),
  );

  it("PRIMASK and BASEPRI outlive a handler and block tail-chaining", () => {
    for (const mask of [c.__disable_irq, () => c.__set_BASEPRI(0x10)]) {
      onCore((core, log) => {
        installLoggers(log, { 1: 1 });
        install(0, 0, () => (core.raise(1), mask()));
        core.raise(0);
        assertEquals([log, c.NVIC_GetPendingIRQ(1)], [[], 1]);
      })();
    }
  });
});

describe("unprivileged thread mode", () => {
  const masks =
    () => [c.__get_PRIMASK(), c.__get_BASEPRI(), c.__get_FAULTMASK()];

  it(
    "cannot change masks or CONTROL",
    onCore((core, log) => {
      c.NVIC_SetVector(NMI, () => log.push(masks()));
      c.__set_CONTROL(1);
      for (
        const write of [
          c.__disable_irq,
          c.__disable_fault_irq,
          c.__set_PRIMASK,
          c.__set_FAULTMASK,
          c.__set_BASEPRI,
          c.__set_BASEPRI_MAX,
        ]
      ) write(0x41);
      c.__set_CONTROL(0);
      core.raise(NMI);
      assertEquals([log, c.__get_CONTROL()], [[[0, 0, 0]], 1]);
    }),
  );

  it(
    "reads masks as 0 and cannot clear them, but keeps its flags",
    onCore((core, log) => {
      c.NVIC_SetVector(NMI, () => log.push(masks()));
      c.__disable_irq();
      c.__disable_fault_irq();
      c.__set_BASEPRI(0x40);
      c.__set_CONTROL(1);
      c.__enable_irq();
      c.__enable_fault_irq();
      core.raise(NMI);
      c.__SSAT(200, 8);
      assertEquals([masks(), log, c.__get_APSR()], [
        [0, 0, 0],
        [[1, 0x40, 1]],
        1 << 27,
      ]);
    }),
  );

  it(
    "gets a BusFault from the NVIC, SCB and SysTick",
    onCore(() => {
      assertFault(() => c.__LDRT(0xe000e100), "BusFault", 0xe000e100);
      assertFault(() => c.__LDRT(0xe000e010), "BusFault", 0xe000e010);
      c.__set_CONTROL(1);
      assertFault(() => c.NVIC_EnableIRQ(33), "BusFault", 0xe000e104);
      assertFault(() => c.NVIC_GetPendingIRQ(0), "BusFault", 0xe000e200);
      assertFault(
        () => c.NVIC_SetPriority(c.SysTick_IRQn, 0),
        "BusFault",
        0xe000ed23,
      );
      assertFault(() => c.NVIC_GetPriority(2), "BusFault", 0xe000e402);
      assertFault(() => c.NVIC_SetPriorityGrouping(0), "BusFault", 0xe000ed0c);
      assertFault(() => c.SysTick_Config(100), "BusFault", 0xe000e014);
      assertFault(() => c.SCB.ICSR, "BusFault", 0xe000ed04);
    }),
  );

  it(
    "gets a MemManage fault from a protected object",
    onCore((core, log) => {
      const [open, secret] = [core.u32(1), core.u8([2, 3], "secret")];
      const register = core.register(0x40000000, { read: () => 4 });
      core.protect(secret.add(1));
      core.protect(register);
      install(0, 0, () => log.push(secret.value, register.value));
      assertFault(() => c.__STRBT(0, secret), "MemManage", secret.address);
      assertEquals([c.__LDRT(open), secret.value], [1, 2]);
      c.__set_CONTROL(1);
      assertFault(() => secret.value, "MemManage", secret.address);
      assertFault(() => secret.set(1, 0), "MemManage", secret.address + 1);
      assertFault(
        () => c.__UNALIGNED_UINT32_READ(open.address + 1),
        "MemManage",
        open.address + 1,
      );
      assertFault(() => register.value, "MemManage", register.address);
      core.raise(0);
      assertEquals([log, open.value, secret.toArray()], [[2, 4], 1, [2, 3]]);
    }),
  );

  it(
    "ends only through a handler",
    onModels(["cortex-m0plus", "cortex-m4"], (core) => {
      install(0, 0, () => c.__set_CONTROL(0));
      c.__set_CONTROL(1);
      assertEquals(c.__get_CONTROL(), 1);
      core.raise(0);
      assertEquals([c.__get_CONTROL(), c.NVIC_GetEnableIRQ(0)], [0, 1]);
    }),
  );

  it(
    "does not exist on the M0",
    onModels(["cortex-m0"], () => {
      c.__set_CONTROL(1);
      assertEquals(c.__get_CONTROL(), 0);
    }),
  );
});

describe("CONTROL.SPSEL", () => {
  it(
    "is written by a handler only on Armv8-M, until it returns",
    onModels(["cortex-m4", "cortex-m33"], (core, log, model) => {
      install(0, 0, () => {
        log.push(c.__get_CONTROL());
        c.__set_CONTROL(2);
        log.push(c.__get_CONTROL());
      });
      core.raise(0);
      assertEquals([log, c.__get_CONTROL()], [[
        0,
        model === "cortex-m33" ? 2 : 0,
      ], 0]);
      c.__set_CONTROL(2);
      core.raise(0);
      assertEquals([log[2], c.__get_CONTROL()], [0, 2]);
    }),
  );
});
