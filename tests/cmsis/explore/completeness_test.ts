import { assertEquals, assertNotEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import * as c from "../../../cmsis/mod.ts";
import { outcomesOf } from "../../support/explore.ts";
import { enumerate, OPERATION_NAMES } from "../../support/naive_explorer.ts";
import { forAll } from "../../support/property.ts";

/** The same program as a user would write it, with notes in plain variables. */
function scenarioOf(program, core) {
  const cells = core.u32([0, 0]);
  let log = "";
  const routine = (code) => {
    let register = 0;
    const note = (value) => {
      log += ` ${register = value}`;
    };
    const operations = {
      load: (n) => note(cells.get(n % 2)),
      store(n) {
        cells.set(n % 2, register + n);
        log += " w";
      },
      ldrex: (n) => note(c.__LDREXW(cells.add(n % 2))),
      strex: (n) => note(c.__STREXW(register + n, cells.add(n % 2))),
      clrex: c.__CLREX,
      disable: c.__disable_irq,
      enable: c.__enable_irq,
      basepri: (n) => c.__set_BASEPRI(n << 4),
      enableIrq: (n) => c.NVIC_EnableIRQ(n % 2),
      disableIrq: (n) => c.NVIC_DisableIRQ(n % 2),
      clearPending: (n) => c.NVIC_ClearPendingIRQ(n % 2),
      getPending: (n) => note(c.NVIC_GetPendingIRQ(n % 2)),
    };
    for (const [operation, argument] of code) operations[operation](argument);
  };
  return {
    main: () => routine(program.main),
    interrupts: program.interrupts.map((
      { priority, times, code, marks },
      irq,
    ) => ({
      irq,
      priority,
      times,
      onRaise: marks ? () => cells.value += 100 : undefined,
      handler() {
        log += `(${irq}`;
        routine(code);
        log += ")";
      },
    })),
    outcome: () => `${log} = ${cells.toArray()}`,
  };
}

const operation = fc.oneof(
  fc.constantFrom("load", "store"),
  fc.constantFrom(...OPERATION_NAMES),
);
const code = (minLength, maxLength) =>
  fc.array(fc.tuple(operation, fc.nat(3)), { minLength, maxLength });
const programs = fc.constantFrom([1, 1], [2, 1], [1, 1, 1]).chain((counts) =>
  fc.record({
    main: code(2, 6),
    interrupts: fc.tuple(
      ...counts.map((times) =>
        fc.record({
          times: fc.constant(times),
          priority: fc.nat(2),
          code: code(0, 3),
          marks: fc.constantFrom(false, false, true),
        })
      ),
    ),
  })
);

describe("explore against a naive enumerator", () => {
  it("reaches the same outcomes", () => {
    forAll(programs, (program) => {
      assertEquals(
        outcomesOf((core) => scenarioOf(program, core)),
        [...enumerate(program).keys()].sort(),
      );
    });
  });

  it("reaches a forbidden outcome with the fewest preemptions", () => {
    forAll(programs, fc.nat(), (program, pick) => {
      const outcomes = [...enumerate(program)];
      const [forbidden, fewest] = outcomes[pick % outcomes.length];
      const error = assertThrows(() =>
        c.explore((core) => {
          const scenario = scenarioOf(program, core);
          return {
            ...scenario,
            check: () => assertNotEquals(scenario.outcome(), forbidden),
          };
        }), c.ExploreError);
      assertEquals(error.schedule.match(/@\d/g)?.length ?? 0, fewest);
    });
  });
});
