import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  Core,
  Device,
  explore,
  ExploreError,
  Fault,
  waitUntil,
} from "../../../cmsis/mod.ts";

const SVD = Deno.readTextFileSync(
  new URL("../../../examples/chip.svd", import.meta.url),
);
const device = new Device(SVD);

const withRegisters = (registers) =>
  `<device><peripherals><peripheral><name>P</name><baseAddress>0x40000000</baseAddress><registers>${registers}</registers></peripheral></peripherals></device>`;
const register = (name, offset, rest = "") =>
  `<register><name>${name}</name><addressOffset>${offset}</addressOffset>${rest}</register>`;

describe("Device", () => {
  it("lays out derived peripherals, arrays and clusters", () => {
    const core = new Core(device.coreOptions);
    const chip = device.load(core);
    const dma = chip.peripheral("DMA");
    dma.CH.get(2).ADDR.set(1, 77);
    dma.STARTB = 5;
    assertEquals(
      [
        core.pointer("u32", 0x40002044).value,
        dma.CH.get(3).COUNT,
        dma.STARTB,
        chip.peripheral("UART1").BAUD,
      ],
      [77, 1024, 0, 10],
    );
    assertEquals([chip.irq("UART1_IRQn"), device.registerAt(0x40002044)], [
      6,
      "DMA.CH[2].ADDR[1]",
    ]);
    assertEquals(device.coreOptions, { model: "cortex-m4", priorityBits: 3 });
    assertThrows(() => chip.peripheral("UART2"), RangeError, "UART0, UART1");
    assertThrows(
      () => core.pointer("u32", 0x40001010).value,
      Fault,
      "BusFault",
    );
    assertThrows(() => device.load(core), RangeError, "already");
  });

  it("has the stated side effects for the code, and none for the hardware", () => {
    const uart = device.load(new Core()).peripheral("UART0", {
      DR: { write: () => uart.SR |= 0x28 },
    });
    uart.SR = 0;
    uart.DR = 1;
    assertEquals([uart.SR, uart.SR], [0xa8, 0x88]);
    uart.SR = 8;
    assertEquals(uart.SR, 0x80);
  });

  it("knows each way in which a write can change a bit", () => {
    const kinds = {
      oneToClear: 4,
      oneToSet: 14,
      oneToToggle: 6,
      zeroToClear: 8,
      zeroToSet: 13,
      zeroToToggle: 9,
      clear: 0,
      set: 15,
      modify: 10,
    };
    for (const [kind, expected] of Object.entries(kinds)) {
      const rest =
        `<resetValue>0b1100</resetValue><modifiedWriteValues>${kind}</modifiedWriteValues>`;
      const block = new Device(withRegisters(register("R", 0, rest))).load(
        new Core(),
      ).peripheral("P");
      block.R = 0b1010;
      assertEquals(block.R & 15, expected, kind);
    }
  });

  it("gives way to a model, and lets a read-only flag be guessed", () => {
    const core = new Core({ unmodelled: "guess" });
    const chip = device.load(core);
    core.register(0x40001400, { read: () => 3 });
    const uart = chip.peripheral("UART0");
    while (uart.SR & 0x80);
    assertEquals([
      chip.peripheral("UART1").SR,
      core.guesses.map(({ value }) => value),
    ], [3, [0]]);
  });

  it("names its registers in a timeline, and is waited on without time", () => {
    const setup = (core) => {
      const uart = device.load(core).peripheral("UART0");
      return {
        main() {
          waitUntil(() => (uart.BAUD & 0x100) !== 0);
          uart.CR |= 1;
        },
        interrupts: [{ irq: 5, handler: () => void (uart.CR |= 2) }],
        notes: () => [],
        check: () => uart.CR === 3,
      };
    };
    assertThrows(
      () => explore(setup, { core: { unmodelled: "guess" } }),
      ExploreError,
      "UART0.CR",
    );
  });

  it("reads other encodings, and prose that is not XML", () => {
    const text = SVD.replace("Status", "R & D <b> \u00b5s").replaceAll(
      "\n",
      "\r\n",
    );
    const utf16 = (isLittle) => {
      const view = new DataView(new ArrayBuffer(2 * text.length + 2));
      [..."\ufeff" + text].forEach((it, i) =>
        view.setUint16(2 * i, it.charCodeAt(0), isLittle)
      );
      return view.buffer;
    };
    const latin1 = Uint8Array.from(text, (it) => it.charCodeAt(0));
    for (const svd of ["\ufeff" + text, latin1, utf16(true), utf16(false)]) {
      assertEquals(new Device(svd).registerAt(0x40001404), "UART1.DR");
    }
  });

  it("warns of an odd register, and loads the rest", () => {
    const warnings = [];
    const registers = register("A", "0xZZ") + register("B", 6) +
      register("C", 8, "<resetValue>+0X1F</resetValue>") +
      register("D", 12).replace("<register>", '<register derivedFrom="E">');
    const odd = new Device(withRegisters(registers), {
      onWarning: (it) => warnings.push(it),
    });
    assertEquals(warnings.map((it) => it.match(/P\.\w/)[0]), [
      "P.A",
      "P.B",
      "P.D",
    ]);
    assertEquals(odd.load(new Core()).peripheral("P").C, 31);
  });

  it("refuses what is no SVD file, or too deep or large", () => {
    for (
      const text of [
        "chip.svd",
        "<html></html>",
        SVD.slice(0, 900),
        "<device/>",
      ]
    ) {
      assertThrows(() => new Device(text), TypeError, "no CMSIS-SVD file");
    }
    assertThrows(
      () => new Device("<a>".repeat(1e5)),
      RangeError,
      "deeper than 64",
    );
    const array = "<dim>60000</dim><dimIncrement>4</dimIncrement>";
    const cluster =
      `<cluster><name>C%s</name><addressOffset>0</addressOffset>${array}${
        register("R%s", 0, "<dim>99</dim><dimIncrement>4</dimIncrement>")
      }</cluster>`;
    assert(
      assertThrows(() => new Device(withRegisters(cluster)), RangeError).message
        .includes("registers"),
    );
  });
});

describe("the rarer parts of SVD", () => {
  const load = (svd) =>
    new Device(svd, { onWarning: assert.bind(null, false) }).load(new Core());
  const derived = (from, name, offset) =>
    register(name, offset).replace(
      "<register>",
      `<register derivedFrom="${from}">`,
    );
  const peripheral = (name, base, from, rest = "") =>
    `<peripheral derivedFrom="${from}"><name>${name}</name><baseAddress>${base}</baseAddress>${rest}</peripheral>`;

  it("derive from an instance of an array, and through a derived peripheral", () => {
    const array = register(
      "CH%s",
      0,
      "<dim>2</dim><dimIncrement>4</dimIncrement><resetValue>7</resetValue>",
    );
    const others = peripheral("Q", 0x40001000, "P") +
      peripheral(
        "R",
        0x40002000,
        "P",
        `<registers>${derived("Q.COPY", "FAR", 12)}</registers>`,
      );
    const chip = load(
      withRegisters(array + derived("CH1", "COPY", 8)).replace(
        "</peripherals>",
        `${others}</peripherals>`,
      ),
    );
    assertEquals([chip.peripheral("P").COPY, chip.peripheral("R").FAR], [7, 7]);
  });

  it("put a prefix and a suffix on names", () => {
    const svd = withRegisters(register("CR", 0, "<resetValue>5</resetValue>"))
      .replace(
        "<registers>",
        "<prependToName>P_</prependToName><appendToName>_R</appendToName><registers>",
      );
    const { P_CR_R, CR } = load(svd).peripheral("P");
    assertEquals([P_CR_R, CR, new Device(svd).registerAt(0x40000000)], [
      5,
      5,
      "P.P_CR_R",
    ]);
  });

  it("have bits that take one write, and exact 64-bit reset values", () => {
    const wide = register(
      "ID",
      8,
      "<size>64</size><resetValue>0xfedcba9876543211</resetValue>",
    );
    const block = load(
      withRegisters(
        register("KEY", 0, "<access>read-writeOnce</access>") + wide,
      ),
    ).peripheral("P");
    block.KEY = 1;
    block.KEY = 2;
    assertEquals([block.KEY, block.ID], [1, 0xfedcba9876543211n]);
  });

  it("are not looked for in an empty file", () => {
    assertThrows(() => new Device(new Uint8Array(0)), TypeError, "it is empty");
  });
});
