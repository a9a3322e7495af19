import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as f from "../../../cmsis/mod.ts";
import {
  assertFails,
  assertPasses,
  outcomesOf,
} from "../../support/explore.ts";
import { example, fixture, lineOf, M4 } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const BUGS = "examples/c/compiler_bugs.c";
const [broken, fixed] = [
  example("compiler_bugs"),
  example("compiler_bugs_fixed"),
];

describe("explore finds in the compiler's output", () => {
  it("a missing volatile", () => {
    const scenario = (firmware) => (core) => {
      const c = firmware.load(core);
      return {
        main: () => c.call("wait_until_ready"),
        interrupts: [{ irq: 18, handler: c.handler("ADC_IRQHandler") }],
      };
    };
    const { message } = assertFails(scenario(broken), "hang", M4);
    assertMatch(
      message,
      new RegExp(`main +read +ready +0 +${lineOf(BUGS, "while (!ready)")}`),
    );
    assertMatch(
      message,
      new RegExp(`write +ready +1 +${lineOf(BUGS, "ready = 1")}`),
    );
    assertPasses(scenario(fixed), M4);
  });

  it("a missing memory clobber", () => {
    const scenario = (firmware) => (core) => {
      const c = firmware.load(core);
      let taken = 0;
      c.variable("count").value = 1;
      return {
        main: () => taken = c.call("take_count"),
        interrupts: [{
          irq: 28,
          name: "TIM2",
          handler: c.handler("TIM2_IRQHandler"),
        }],
        check: () => taken + c.variable("count").value === 2,
      };
    };
    const { message } = assertFails(scenario(broken), "assertion", M4);
    assertMatch(
      message,
      new RegExp(
        `write +count +0 +${lineOf(BUGS, "count = 0")} +<- overwrites TIM2's`,
      ),
    );
    assertPasses(scenario(fixed), M4);
  });
});

for (const build of ["gcc", "gcc_O0", "clang"]) {
  const firmware = fixture(build);
  /** The outcomes, which must be the same with notes and without. */
  const outcomes = (setup, options = M4) => {
    const [plain, reduced] = [false, true].map((hasNotes) =>
      outcomesOf((core) => {
        let result;
        const { main, outcome = () => result, ...rest } = setup(
          firmware.load(core),
          core,
        );
        return {
          ...rest,
          main: () => result = main(),
          outcome,
          notes: hasNotes ? () => [result] : undefined,
        };
      }, options)
    );
    assertEquals(reduced, plain);
    return plain;
  };

  describe(`explore, on code from ${build}`, () => {
    it("shares a local once its address is out", () => {
      assertEquals(
        outcomes((c) => ({
          main: () => c.call("share_local"),
          interrupts: [{ irq: 0, handler: c.handler("fill_local") }],
        })),
        [0, 1],
      );
    });

    it("takes no step for other locals", () => {
      const schedules = assertPasses((core) => {
        const c = firmware.load(core);
        return {
          main: () => c.call("count_up", 3),
          interrupts: [{ irq: 0, handler() {} }],
        };
      }, M4);
      assertEquals(schedules, 7);
    });

    it("lets a TypeScript handler call C within an instruction", () => {
      assertEquals(
        outcomes((c) => ({
          main: () => c.call("count_up", 2),
          interrupts: [{
            irq: 0,
            times: 2,
            handler: () => c.call("count_up", 1),
          }],
          outcome: () => c.variable("count").value,
        })),
        [2, 3, 4],
      );
    });

    it("starts an interrupted LDRD again, so that it does not tear", () => {
      const seen = outcomes((c) => {
        c.variable("wide").value = 0xffffffffn;
        return {
          main: () => c.call("read_wide"),
          interrupts: [{ irq: 0, handler: c.handler("increment_wide") }],
        };
      });
      // Clang reads a volatile one with two instructions.
      assertEquals(
        seen.filter((it) => build !== "clang" || it <= 1n << 32n && it > 0n),
        [0xffffffffn, 1n << 32n],
      );
    });

    slow("reaches a poll's timeout, and lets a delay's time pass", () => {
      assertEquals(
        outcomes((c) => ({
          main: () => c.call("poll", 20_000),
          interrupts: [{ irq: 0, handler: c.handler("PendSV_Handler") }],
        })),
        [0, 1],
      );
      assertEquals(
        outcomes((c) => {
          f.SysTick_Config(1000);
          return {
            main: () => c.call("delay", 50),
            outcome: () => c.variable("ticks").value,
          };
        }),
        [50],
      );
    });

    it("finds a race between two tasks", () => {
      assertEquals(
        outcomes((c, core) => {
          f.NVIC_DisableIRQ(0);
          // The tick switches whenever a task sleeps, and the interrupt anywhere.
          f.NVIC_SetVector(f.SysTick_IRQn, () => core.raise(0));
          f.SysTick_Config(1000);
          c.replace("finished", c.stop);
          const [count, result] = [c.variable("count"), c.variable("result")];
          return {
            main: () => c.reset(),
            interrupts: [{
              irq: 0,
              priority: 15,
              when: () =>
                f.NVIC_GetEnableIRQ(0) && !result.value && !count.value,
              handler: c.handler("Switch_Handler"),
            }],
            outcome: () => count.value,
          };
        }),
        [1, 2],
      );
    });

    it("finds each missing barrier", () => {
      const LATE = { ...M4, lateEffects: true };
      const scenarios = {
        __DSB: (c, core, hasBarrier) => {
          core.register(0x40000000, { write: () => core.setIrqLine(1, false) });
          return {
            main() {},
            interrupts: [{
              irq: 1,
              onRaise: () => core.setIrqLine(1, true),
              handler: () => c.call("clear_flag", hasBarrier),
            }],
            check: () => c.variable("count").value === 1,
          };
        },
        __ISB: (c, _, hasBarrier) => ({
          main: () => assert(c.call("yield", hasBarrier)),
        }),
        "__DSB() and then __ISB": (c, _, hasBarrier) => ({
          main: () => c.call("disable_and_free", hasBarrier),
          interrupts: [{
            irq: 0,
            handler: () => assert(!c.variable("result").value),
          }],
        }),
      };
      for (const [barrier, scenario] of Object.entries(scenarios)) {
        const setup = (hasBarrier) => (core) =>
          scenario(firmware.load(core), core, hasBarrier);
        const { message } = assertFails(setup(false), "assertion", LATE);
        assert(
          message.includes(`. ${barrier}()`) &&
            /fixture\.c:\d+, /.test(message),
          message,
        );
        assertPasses(setup(true), LATE);
      }
    });
  });
}
