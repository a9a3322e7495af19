import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FAMILIES } from "../../../cmsis/chips/_families.ts";
import {
  Chip,
  Core,
  Device,
  explore,
  ExploreError,
} from "../../../cmsis/mod.ts";
import { bench, chipFixture } from "../../support/board.ts";
import { example } from "../../support/firmware.ts";
import { slow } from "../../support/slow.ts";

const app = chipFixture("stm32f4_app");

describe("Chip", () => {
  it("is told from the names in a file, and says so", () => {
    assertMatch(Chip.of(app).evidence, /^stm32f4 is \d+ of the \d+ mentions/);
    assertEquals(Chip.of(chipFixture("rp2040_rom")).name, "rp2040");
    assertEquals(Chip.of(example("md5")), undefined);
  });

  it("takes the size of the flash from a part number", () => {
    const { core } = bench("STM32F411CEU6");
    assertEquals(core.pointer("u16", 0x1fff7a22).value, 512);
    assertEquals(core.pointer("u32", 0x0807fffc).value, 0xffffffff);
    assertThrows(
      () => core.pointer("u32", 0x08080000).value,
      Error,
      "BusFault",
    );
  });

  it("has descriptions that all compile, and are quiet at reset", () => {
    for (const name of Object.keys(FAMILIES)) {
      const { core, board, warnings } = bench(name);
      const { peripherals } = FAMILIES[name].describe({
        flashSize: 0x20000,
        crystal: 8e6,
      });
      const { events } = board;
      for (const it of peripherals) {
        const [first] = Object.keys(it.registers);
        board.peripheral(it.name)[first];
      }
      assertEquals(new Set(events.map((it) => it.name)).size, events.length);
      assertEquals(events.filter((it) => it.when()), []);
      assertEquals([warnings, core.pointer("u32", 0xe000e200).value], [[], 0]);
    }
  });

  it("runs firmware that is loaded before it or after", () => {
    for (const isFirst of [true, false]) {
      const chip = Chip.of(app);
      const core = new Core(chip.coreOptions);
      const early = isFirst ? app.load(core) : undefined;
      const board = chip.load(core);
      const c = early ?? app.load(core);
      board.feed("USART2", "hi\n");
      assertEquals(c.runFor(1e6).state, "idle");
      assertEquals(
        new TextDecoder().decode(board.output("USART2")),
        "ready\nHI\n",
      );
      board.program(0x08020001, [0x12]);
      assertEquals(
        [board.hertz, board.uart, core.pointer("u32", 0x08020000).value],
        [168e6, "USART2", 0xffff12ff],
      );
    }
  });

  it("leaves the rest to an SVD file, and warns of addresses that do not fit", () => {
    const { core, board, warnings } = bench("stm32f4");
    new Device(`<device><name>X</name><peripherals><peripheral><name>RNG</name>
      <baseAddress>0x50060800</baseAddress><registers><register><name>CR</name>
      <addressOffset>0</addressOffset><size>32</size><resetValue>9</resetValue></register>
      </registers></peripheral></peripherals></device>`).load(core);
    assertEquals([core.pointer("u32", 0x50060800).value, warnings], [9, []]);
    core.pointer("u32", 0x48000014).value = 1;
    assertMatch(warnings[0], /0x48000014, where this chip has no peripheral/);
    assertEquals(board.undescribed, [0x48000000, 0x50060800]);
  });

  it("refuses what it cannot take", () => {
    const { core, board } = bench("stm32f4");
    const refusals = [
      [() => new Chip("stm32h7"), /none of stm32f0/],
      [() => new Chip("nrf52", { flashSize: 5000 }), /multiple of 4096/],
      [() => Chip.of({}), /a Firmware/],
      [() => new Chip("rp2040").load(core), /has a chip already/],
      [() => board.feed("UART2", "x"), /nearest are .*USART2/],
      [() => board.feed("TIM2", "x"), /takes no input/],
      [() => board.feed("USART2", [1.5]), /value 0/],
      [() => board.setPin("RCC", 0, true), /has no pins/],
      [() => board.program(0x080fffff, [0, 0]), /no flash at 0x08100000/],
    ];
    for (const [call, pattern] of refusals) {
      assertMatch(assertThrows(call).message, pattern);
    }
    assertEquals(core.pointer("u8", 0x080fffff).value, 0xff);
  });
});

describe("explore, on a board's events,", () => {
  const chip = Chip.of(app);
  const search = (start, name, prepare, state, options = {}) =>
    explore((core) => {
      const [c, board] = [app.load(core), chip.load(core)];
      c.call(start);
      const main = c.entry(name);
      const check = prepare(c, board, main);
      return { main, events: board.events, check, state };
    }, {
      core: chip.coreOptions,
      onWarning: (text) => assert(false, text),
      ...options,
    });

  const drivers = {
    "a wrap that a timer's driver misses": [
      "start_timer",
      "read_time",
      (_c, _board, main) => () => main.result >= 0xfff0,
      /TIM3 counts on/,
    ],
    "a count that is lost in circular reception": [
      "start_reception",
      "take_unread",
      (c, board, main) => {
        board.feed("USART2", "abcd");
        return () => main.result + c.variable("unread").value === 4;
      },
      /USART2 receives a byte/,
    ],
  };
  for (
    const [bug, [start, name, prepare, pattern]] of Object.entries(drivers)
  ) {
    slow(`finds ${bug}, and passes its fix`, () => {
      for (const state of [undefined, {}]) {
        const fail = (options) =>
          assertThrows(
            () => search(start, name, prepare, state, options),
            ExploreError,
          );
        const error = fail();
        assertMatch(error.message, pattern);
        assertEquals(fail({ replay: error.schedule }).kind, "assertion");
        assert(search(start, `${name}_fixed`, prepare, state).complete);
      }
    });
  }

  slow(
    "comes to the same ends whether it saves and merges states or not",
    () => {
      const outcomes = [undefined, {}].map((state) => {
        const seen = new Set();
        search("start_reception", "take_unread", (c, board, main) => {
          board.feed("USART2", "abcde");
          return () =>
            void seen.add(
              `${main.result} ${c.variable("unread").value} ${
                c.variable("ring").toArray()
              } ${board.peripheral("USART2").SR}`,
            );
        }, state);
        return [...seen].sort();
      });
      assert(outcomes[0].length > 3);
      assertEquals(outcomes[1], outcomes[0]);
    },
  );

  it("lets waits for a peripheral end with no event", () => {
    const result = explore((core) => {
      const [c, board] = [app.load(core), chip.load(core)];
      board.feed("USART2", "x");
      const check = () =>
        new TextDecoder().decode(board.output("USART2")) === "ready\nX";
      return { main: c.boot(), endless: true, check, state: {} };
    }, { core: chip.coreOptions });
    assert(result.complete);
  });
});
