import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { COMMAND, firmbits, outputOf, start } from "../support/command.ts";
import { slow } from "../support/slow.ts";

const APP = "tests/cmsis/chips/c/stm32f4_app.elf";
const run = (input, ...args) =>
  outputOf(start(...COMMAND, "run", ...args), input);

describe("firmbits run", () => {
  it("puts the UART on stdin and stdout, and says why it stopped", async () => {
    const { code, out, error } = await run("hello\n".repeat(50), APP);
    assertEquals([code, out], [0, "ready\n" + "HELLO\n".repeat(50)]);
    assertMatch(error, /input has ended\. It waits .* at stm32f4_app\.c:\d+/);
  });

  slow("stops at its cycles, at a fault and when stuck", async () => {
    const [cut, fault, stuck] = await Promise.all([
      run("abc", APP, "--cycles", "30000", "--chip", "stm32f4"),
      run("a!b", APP),
      run("a#b", APP),
    ]);
    assertEquals([cut.code, cut.out], [0, "rea"]);
    assertMatch(cut.error, /cycles are used up.*after 30,000 cycles/);
    assertEquals([fault.code, fault.out, stuck.code], [1, "ready\nA", 1]);
    assertMatch(fault.error, /It failed .*BusFault.*stm32f4_app\.c:\d+/);
    assertMatch(
      stuck.error,
      /stuck in a loop with no exit in USART2_IRQHandler/,
    );
  });

  slow("refuses what it cannot take", async () => {
    const cases = [
      [["run", "examples/c/app.elf"], /give --chip/],
      [["run", APP, "--chip", "avr"], /none of stm32f0/],
      [["run", APP, "--cycles", "0"], /--cycles must be/],
      [["run", APP, "--json"], /--json is not for firmbits run/],
      [[APP, "--cycles", "5"], /only for firmbits run/],
    ];
    for (const [args, pattern] of cases) {
      const { code, error } = await firmbits(...args);
      assertEquals(code, 2);
      assertMatch(error, pattern);
    }
  });
});

describe("firmbits", () => {
  const image = (name) => `tests/cmsis/firmware/c/loading_${name}.elf`;
  const rulesOf = ({ out }) => JSON.parse(out).findings.map((it) => it.rule);

  slow(
    "takes an odd stack pointer, a heap above the stack and unfilled flash",
    async () => {
      for (const name of ["heap", "at_zero"]) {
        assertEquals(rulesOf(await firmbits(image(name), "--json")), [
          "lost-update",
        ]);
      }
    },
  );

  slow("believes the chip and the file before an SVD file's core", async () => {
    const svd = await Deno.makeTempFile({ suffix: ".svd" });
    try {
      await Deno.writeTextFile(
        svd,
        `<device><name>X</name><cpu><name>CM0</name><nvicPrioBits>3</nvicPrioBits></cpu>
        <peripherals><peripheral><name>P</name><baseAddress>0x40000000</baseAddress>
        </peripheral></peripherals></device>`,
      );
      const args = [image("priorities"), "--svd", svd];
      assertMatch(
        (await firmbits(...args)).out,
        /priority 0x30, .* top 3 bits/,
      );
      assertEquals(
        rulesOf(await firmbits(...args, "--chip", "stm32f4", "--json")),
        ["lost-update"],
      );
    } finally {
      await Deno.remove(svd);
    }
  });
});
