import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import * as port from "../../examples/uart.ts";
import { Core, SysTick_Config, SysTick_IRQn } from "../../mod.ts";
import { outcomesOf } from "../support/explore.ts";
import { compiledFunctions, example, M4 } from "../support/firmware.ts";
import { forAll } from "../support/property.ts";
import { slow } from "../support/slow.ts";

const firmware = example("uart");
const asPort = () => port;
const compiled = (core) => compiledFunctions(firmware.load(core));

/** A USART that holds one byte, and flags an overrun if another comes first. */
function connect(core, driver, firstIndex) {
  const line = { status: 0, data: 0, sent: 0, lost: 0 };
  const USART = core.peripheral(0x40004400, port.USART_TypeDef, {
    SR: { read: () => line.status },
    DR: { read: () => (line.status = 0, line.data) },
  }, "USART2");
  const huart = core.alloc(port.UART_Handle, {
    head: firstIndex,
    tail: firstIndex,
  }, "huart");
  driver.UART_Init(huart, USART);
  const send = (byte = line.sent + 1) => {
    line.sent++;
    if (line.status & port.SR_ORE) line.lost++;
    if (line.status) line.status |= port.SR_ORE;
    else [line.status, line.data] = [port.SR_RXNE, byte];
  };
  return { line, huart, send, isListening: () => USART.CR1 & port.CR1_RXNEIE };
}

/** The bytes 1, 2, 3... arrive while main reads with a timeout of `ticks`. */
function receive(driverFor, { bytes, ticks, reads, firstIndex = 0 }) {
  return outcomesOf((core) => {
    const driver = driverFor(core);
    const { line, huart, send, isListening } = connect(
      core,
      driver,
      firstIndex,
    );
    const results = [];
    SysTick_Config(1000);
    return {
      main() {
        for (let i = 0; i < reads; i++) {
          results.push(driver.UART_Read(huart, ticks));
        }
      },
      interrupts: [
        {
          irq: 38,
          name: "USART2",
          times: bytes,
          when: isListening,
          onRaise: send,
          handler: () => driver.UART_IRQHandler(huart),
        },
        { irq: SysTick_IRQn, handler: () => driver.UART_Tick(huart) },
      ],
      notes: () => [line, results],
      outcome() {
        const received = results.filter((byte) => byte !== -1);
        for (let byte; (byte = driver.UART_Read(huart, 0)) !== -1;) {
          received.push(byte);
        }
        assert(
          received.every((byte, i) => byte > (received[i - 1] ?? 0)),
          `out of order: ${received}`,
        );
        return `read ${results}, then ${received.length} in all, dropped ${huart.dropped}`;
      },
    };
  }, M4);
}

const SMALL = { bytes: 2, ticks: 2, reads: 1 };
const WRAPPING = { bytes: 5, ticks: 0, reads: 2, firstIndex: 254 };

describe("the UART port", () => {
  it("returns a byte or times out, under every timing", () => {
    assertEquals(receive(asPort, { ...SMALL, bytes: 1 }), [
      "read -1, then 1 in all, dropped 0",
      "read 1, then 1 in all, dropped 0",
    ]);
  });

  slow(
    "has the outcomes of its compiled C, also where the ring fills and wraps",
    () => {
      for (const size of [SMALL, WRAPPING]) {
        assertEquals(receive(asPort, size), receive(compiled, size));
      }
      assert(
        receive(asPort, WRAPPING).includes(
          "read -1,-1, then 4 in all, dropped 1",
        ),
      );
    },
  );

  slow("is caught if it forgets that the indices wrap", () => {
    const wrong = {
      ...port,
      UART_IRQHandler(huart) {
        if (!(huart.Instance.SR & port.SR_RXNE)) return;
        const [byte, at] = [huart.Instance.DR, huart.head];
        if (at - huart.tail === 4) return huart.dropped++;
        huart.slots.set(at % 4, byte);
        huart.head = at + 1;
      },
    };
    const outcomes = (driverFor) => {
      try {
        return receive(driverFor, WRAPPING);
      } catch (error) {
        return error.message.match(/out of order/)[0];
      }
    };
    assertNotEquals(outcomes(() => wrong), outcomes(compiled));
  });

  it("can replace one function of the C", () => {
    let calls = 0;
    const mixed = (core) => {
      const loaded = firmware.load(core);
      loaded.replace(
        "UART_IRQHandler",
        (huart) => (calls++, port.UART_IRQHandler(huart)),
      );
      return compiledFunctions(loaded);
    };
    assertEquals(receive(mixed, SMALL), receive(compiled, SMALL));
    assert(calls > 0);
  });

  it("equals its compiled C on any sequence of calls", () => {
    forAll(
      fc.nat(255),
      fc.array(fc.tuple(fc.nat(4), fc.nat(255)), { maxLength: 40 }),
      (firstIndex, actions) => {
        const [ours, theirs] = [asPort, compiled].map((driverFor) => {
          const core = new Core(M4.core);
          const driver = driverFor(core);
          const { huart, send } = connect(core, driver, firstIndex);
          return actions.map(([action, n]) => {
            if (action < 3) send(n);
            if (action === 1 || action === 2) driver.UART_IRQHandler(huart);
            if (action === 3) huart.timer = n % 3, driver.UART_Tick(huart);
            return [
              action === 4 && driver.UART_Read(huart, 0),
              huart.dropped,
              huart.timer,
            ];
          });
        });
        assertEquals(ours, theirs);
      },
    );
  });
});
