// A UART receive ring, timed out by software timers that SysTick runs down.
import {
  __DMB,
  __WFE,
  type Core,
  type Ptr,
  u8,
  UcuBmListDecZf16SmNc,
} from "@firmbits/firmbits";

const RING_SIZE = 4;
const RX_TIMER = 0;
const TIMER_COUNT = 2;

/**
 * The driver's globals. Each index has one writer, so the ring needs no lock.
 */
export interface Uart {
  DR: Ptr;
  slots: Ptr;
  head: Ptr;
  tail: Ptr;
  dropped: Ptr;
  timers: Ptr;
}

export function uartInit(core: Core, DR: Ptr): Uart {
  return {
    DR,
    slots: core.u8(new Uint8Array(RING_SIZE), "slots"),
    head: core.u8(0, "head"),
    tail: core.u8(0, "tail"),
    dropped: core.u8(0, "dropped"),
    timers: core.u16(new Uint16Array(TIMER_COUNT), "timers"),
  };
}

export function USART_IRQHandler(
  { DR, slots, head, tail, dropped }: Uart,
): void {
  const byte = DR.value;
  const at = head.value;
  if (u8(at - tail.value) === RING_SIZE) {
    dropped.value++;
    return;
  }
  slots.set(at % RING_SIZE, byte);
  __DMB();
  head.value = at + 1;
}

export function SysTick_Handler({ timers }: Uart): void {
  UcuBmListDecZf16SmNc(timers, TIMER_COUNT);
}

/** The next byte, or -1 if none comes within `ticks`. */
export function uartRead(
  { slots, head, tail, timers }: Uart,
  ticks: number,
): number {
  const at = tail.value;
  timers.set(RX_TIMER, ticks);
  while (head.value === at) {
    if (timers.get(RX_TIMER) === 0) return -1;
    // WFI would miss an interrupt that came since the two tests above.
    __WFE();
  }
  const byte = slots.get(at % RING_SIZE);
  tail.value = at + 1;
  return byte;
}
