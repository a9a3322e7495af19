import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  SysTick_Handler,
  uartInit,
  uartRead,
  USART_IRQHandler,
} from "../../examples/uart.ts";
import { SysTick_IRQn } from "../../mod.ts";
import { outcomesOf } from "../support/explore.ts";

/** The bytes 1, 2, 3... arrive while main reads with a timeout of `ticks`. */
function receive({ bytes, ticks, reads, firstIndex = 0 }) {
  return outcomesOf((core) => {
    let sent = 0;
    const uart = uartInit(
      core,
      core.register(0x40004404, { read: () => ++sent }, "DR"),
    );
    uart.head.value = uart.tail.value = firstIndex;
    const results = [];
    return {
      main() {
        for (let i = 0; i < reads; i++) results.push(uartRead(uart, ticks));
      },
      interrupts: [
        {
          irq: 38,
          name: "USART",
          priority: 1,
          times: bytes,
          handler: () => USART_IRQHandler(uart),
        },
        {
          irq: SysTick_IRQn,
          priority: 2,
          times: ticks,
          handler: () => SysTick_Handler(uart),
        },
      ],
      outcome() {
        const received = results.filter((byte) => byte !== -1);
        for (let byte; (byte = uartRead(uart, 0)) !== -1;) received.push(byte);
        assert(
          received.every((byte, i) => byte > (received[i - 1] ?? 0)),
          `out of order: ${received}`,
        );
        assertEquals(received.length + uart.dropped.value, bytes);
        return `read ${results}, dropped ${uart.dropped.value}`;
      },
    };
  });
}

describe("the UART port, under every timing", () => {
  it("returns a byte or times out, and loses none", () => {
    assertEquals(receive({ bytes: 2, ticks: 1, reads: 1 }), [
      "read -1, dropped 0",
      "read 1, dropped 0",
    ]);
  });

  it("counts an overflow, also where the indices wrap", () => {
    assertEquals(receive({ bytes: 5, ticks: 0, reads: 1, firstIndex: 254 }), [
      "read -1, dropped 1",
      "read 1, dropped 0",
      "read 1, dropped 1",
    ]);
  });

  it("keeps the order across reads", () => {
    assertEquals(
      receive({ bytes: 2, ticks: 0, reads: 2 }),
      ["-1,-1", "-1,1", "1,-1", "1,2"].map((reads) =>
        `read ${reads}, dropped 0`
      ),
    );
  });
});
