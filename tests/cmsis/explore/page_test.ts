import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  __disable_irq,
  __enable_irq,
  explore,
  ExploreError,
  toHtml,
} from "../../../cmsis/mod.ts";

const HOSTILE = '<img src=x onerror="alert(1)">';

function failure(options) {
  return assertThrows(() =>
    explore((core) => {
      const [count, other] = [core.u32(0, HOSTILE), core.u32(0)];
      return {
        main() {
          for (let i = 0; i < 100; i++) other.value = i;
          __disable_irq();
          other.value = 0;
          __enable_irq();
          count.value++; // <b>the race</b>
        },
        interrupts: [{
          irq: 0,
          name: "</title><script>",
          handler: () => void count.value++,
        }],
        check: () => count.value === 2,
      };
    }, options), ExploreError);
}

describe("toHtml", () => {
  it("draws lanes, masks and folds, and joins a race, with or without the option", () => {
    for (const races of [true, false]) {
      const page = toHtml(failure({ races }));
      assertEquals(page.match(/<circle/g).length, 3);
      for (
        const part of [
          /lane preempted/,
          /class="row masked"/,
          /\.\.\. \d+ steps \.\.\./,
        ]
      ) assertMatch(page, part);
    }
  });

  it("keeps names and source lines as text", () => {
    const page = toHtml(failure({ races: true }), {
      readSource: (url) => Deno.readTextFileSync(new URL(url)),
    });
    assert(!/<(img|script|b>)/.test(page));
    assertStringIncludes(page, "&lt;b&gt;the race&lt;/b&gt;");
  });

  it("takes any ExploreError, and nothing else", () => {
    const made = new ExploreError("by hand", {
      kind: "hang",
      trace: [],
      schedule: "",
    });
    const readSource = () => assert(false);
    for (const error of [made, failure({ maxSchedules: 1 })]) {
      assertStringIncludes(
        toHtml(error, { readSource }),
        `<span class="kind">${error.kind}</span>`,
      );
    }
    assertThrows(
      () => toHtml(new Error("other")),
      TypeError,
      "an ExploreError",
    );
  });
});
