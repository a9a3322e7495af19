import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as c from "../../../mod.ts";
import { assertFails, lostUpdate } from "../../support/explore.ts";
import { slow } from "../../support/slow.ts";

const source = Deno.readTextFileSync(new URL(import.meta.url)).split("\n");

/** The source line of this file that an event points to. */
function lineOf({ location }) {
  assert(location.startsWith(`${import.meta.url}:`), location);
  return source[Number(location.split(":").at(-1)) - 1];
}

describe("the failure message", () => {
  it("gives the verdict, the timeline and how to replay", () => {
    const { message } = assertFails(lostUpdate, "assertion");
    const timeline = message.replace(/explore\.ts:\d+/g, "FILE").replace(
      / {2,}/g,
      "  ",
    ).split("\n");
    assertMatch(
      timeline[0],
      /^check failed after TIM2 arrived in main at FILE: .*/,
    );
    assertEquals(timeline.slice(-13), [
      "  step  context  operation  target  value  where",
      "  1  main  read  count  0  FILE",
      "  TIM2  arrives  FILE  <- interrupts main",
      "  | TIM2  starts",
      "  2  | TIM2  read  count  0  FILE",
      "  3  | TIM2  write  count  1  FILE",
      "  | TIM2  returns",
      "  4  main  write  count  1  FILE  <- overwrites TIM2's write",
      "  main  returns",
      "  check  read  count  1  FILE",
      "  check  fails  FILE",
      "",
      `To replay it, add { replay: "v1:1cspmwn:0@1" } to explore's options.`,
    ]);
  });

  it("points at the user's lines, through uculib too", () => {
    const { trace } = assertFails((core) => ({
      main() {
        c.__disable_irq();
        c.UcuAmU8aDnbzU16nRxn(core.u8([0]), 1);
        c.__LDREXW(0);
      },
    }), "fault");
    assertEquals(trace.map((event) => lineOf(event).match(/c\.(\w+)/)[1]), [
      "__disable_irq",
      "UcuAmU8aDnbzU16nRxn",
      "__LDREXW",
    ]);
  });

  it("names variables, elements, registers and interrupts, or gives an address", () => {
    const { trace, message } = assertFails((core) => ({
      main() {
        core.u8(0).value = 1;
        core.i16([0, 0], "samples").set(1, -2);
        core.u64(0n, "wide").value = 0x12345n;
        core.register(0x40000000, { write() {} }, "DR").value = 0x80;
        c.NVIC_SetPendingIRQ(7);
        c.__set_BASEPRI(0x55);
        c.__WFI();
      },
    }), "sleep");
    assertEquals(trace.slice(0, 6).map(({ name }) => name), [
      "0x20000000",
      "samples[1]",
      "wide",
      "wide+4",
      "DR",
      "IRQ7",
    ]);
    for (
      const row of [
        /samples\[1\] +-2 /,
        /wide +0x12345 /,
        /DR +0x80 /,
        /__set_BASEPRI +0x50 /,
      ]
    ) assertMatch(message, row);
  });

  it("shows nesting, held arrivals, wake-ups and the peripheral's side", () => {
    const { trace, message } = assertFails((core) => {
      const [busy, status] = [core.u8(0, "busy"), core.u8(0, "status")];
      return {
        main: c.__WFE,
        interrupts: [
          {
            irq: 0,
            name: "UART",
            priority: 2,
            handler: () => busy.value = busy.value++,
          },
          {
            irq: 1,
            name: "DMA",
            priority: 1,
            onRaise: () => status.value = 1,
            handler: () => assert(!busy.value || !c.NVIC_GetPendingIRQ(2)),
          },
          { irq: 2, name: "ADC", priority: 3, handler() {} },
        ],
      };
    }, "assertion");
    for (
      const row of [
        /^DMA failed after ADC arrived in UART .* and DMA arrived in UART/,
        /UART +arrives .* <- wakes main/,
        /ADC +arrives .* <- stays pending/,
        /\| hardware +write +status/,
        /\| \| DMA +read +busy +1/,
      ]
    ) {
      assertMatch(message, row);
    }
    assertEquals([trace.at(-1).context, trace.at(-1).nesting], ["DMA", 2]);
  });

  it("folds 10,000 steps into a screen that still shows the race", () => {
    const { message, trace } = assertFails((core) => {
      const [count, filler] = [core.u32(0, "count"), core.u32(0, "filler")];
      const work = () => {
        for (let i = 0; i < 2500; i++) filler.value++;
      };
      return {
        main() {
          work();
          const stale = count.value;
          work();
          count.value = stale + 1;
        },
        interrupts: [{ irq: 0, handler: () => count.value++ }],
        check: () => assert(count.value === 2),
      };
    }, "assertion");
    assert(message.split("\n").length <= 40 && trace.length > 10_000);
    assertMatch(message, /5001 +main +read +count +0 +message_test\.ts:\d+/);
    assertMatch(
      message,
      /10004 +main +write +count +1 +message_test\.ts:\d+ +<- overwrites IRQ0's write/,
    );
    const folded = [...message.matchAll(/\.\.\. ([\d,]+) steps/g)].map((
      [, count],
    ) => Number(count.replace(",", "")));
    assertEquals(
      folded.reduce((a, b) => a + b) + message.match(/^ +\d+ /gm).length,
      10_004,
    );
  });

  it("folds many handler runs and a long cause too", () => {
    const { message } = assertFails((core) => ({
      ...lostUpdate(core, { times: 500 }),
      check() {
        throw new Error("a long diff\n".repeat(100));
      },
    }), "assertion");
    assert(message.split("\n").length <= 50);
    assertStringIncludes(message, "handler runs ...");
    assertMatch(message, /^check failed with no preemption: a long diff\n/);
  });

  slow("keeps the write that the failing code read, however far back", () => {
    for (const filler of [500, 300_000]) {
      const { message } = assertFails((core) => {
        const [mode, other] = [core.u8(0, "mode"), core.u32(0, "other")];
        const work = () => {
          for (let i = 0; i < filler; i++) other.value = i;
        };
        return {
          main: () => (work(), mode.value = 7, work(), assert(!mode.value)),
        };
      }, "assertion");
      assertMatch(message, new RegExp(`${filler + 1} +main +write +mode +7`));
      assert(message.split("\n").length <= 45);
    }
  });

  it("names endless recursion", () => {
    const { message } = assertFails((core) => {
      const depth = core.u32(0);
      const recurse = () => (depth.value++, recurse(), 0);
      return { ...lostUpdate(core), main: recurse };
    }, "hang");
    assertStringIncludes(message, "endless recursion");
  });

  slow("names a line that its handler never lowers", () => {
    const { message } = assertFails((core) => ({
      ...lostUpdate(core, { onRaise: () => core.setIrqLine(0, true) }),
    }), "hang");
    assertMatch(message, /interrupt storm: TIM2 .* line is still high/);
  });

  it("is small for a sampled failure, whose progress counts only the runs", () => {
    const counts = [];
    const { schedule } = assertFails(
      (core) => {
        const { main, ...rest } = lostUpdate(core, { times: 32 });
        const pad = core.u32(0);
        return {
          ...rest,
          main() {
            for (let i = 0; i < 15; i++) pad.value = i;
            main();
          },
        };
      },
      "assertion",
      {
        sample: { runs: 10, seed: 1 },
        onProgress: ({ schedules }) => counts.push(schedules),
      },
    );
    assertEquals([schedule.match(/@\d/g).length, counts], [1, []]);
  });
});
