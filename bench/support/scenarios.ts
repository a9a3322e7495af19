// The drivers that the search is measured on.
import {
  __LDREXW,
  __STREXW,
  arrayOf,
  type Core,
  Firmware,
  type Scenario,
  struct,
  SysTick_Config,
  SysTick_IRQn,
  u32,
  waitUntil,
} from "@firmbits/firmbits";

const RING_SIZE = 16;
const Ring = struct("Ring", {
  head: "u8",
  tail: "u8",
  dropped: "u8",
  slots: arrayOf("u8", RING_SIZE),
});

function isWhole(received: number[], dropped: number, sent: number): boolean {
  return received.length + dropped === sent &&
    received.every((byte, i) => i === 0 || byte > received[i - 1]);
}

/**
 * A handler writes one byte while `main` reads twice. With `isBuggy`, a full
 * ring is overwritten.
 */
export function ring(core: Core, times: number, isBuggy = false): Scenario {
  const ring = core.alloc(Ring, {}, "ring");
  let sent = 0;
  const received: number[] = [];
  const DR = core.register(0x40004404, { read: () => ++sent }, "DR");
  const get = () => {
    const tail = ring.tail;
    if (ring.head === tail) return false;
    received.push(ring.slots.get(tail));
    ring.tail = (tail + 1) % RING_SIZE;
    return true;
  };
  return {
    main: () => (get(), get()),
    interrupts: [{
      irq: 37,
      times,
      handler() {
        const [byte, head] = [DR.value, ring.head];
        const next = (head + 1) % RING_SIZE;
        if (next === ring.tail && !(isBuggy && head === 1)) ring.dropped++;
        else {
          ring.slots.set(head, byte);
          ring.head = next;
        }
      },
    }],
    check() {
      while (get());
      return isWhole(received, ring.dropped, sent);
    },
    notes: () => [sent, received],
  };
}

let ringFirmware: Firmware | undefined;

/** The same ring, compiled. */
export function compiledRing(core: Core, times: number): Scenario {
  ringFirmware ??= new Firmware(
    Deno.readFileSync(new URL("../c/ring.elf", import.meta.url)),
  );
  const c = ringFirmware.load(core);
  let sent = 0;
  const received: number[] = [];
  core.register(0x40004404, { read: () => ++sent }, "DR");
  const get = () => {
    const byte = c.call("get");
    return byte >= 0 && received.push(byte);
  };
  return {
    main: () => (get(), get()),
    interrupts: [{ irq: 37, times, handler: c.handler("on_byte") }],
    check() {
      while (get());
      return isWhole(received, c.variable("ring").dropped, sent);
    },
    notes: () => [sent, received],
  };
}

/** `main` and two nested interrupts each take a block and give it back. */
export function freeList(core: Core, times: number): Scenario {
  const blocks = core.u32(new Uint32Array(8), "blocks");
  for (let i = 0; i < 3; i++) blocks.set(2 * i, blocks.add(2 * i + 2).address);
  const head = core.u32(blocks.address, "head");
  const use = (owner: number) => () => {
    let block;
    do block = core.pointer("u32", __LDREXW(head)); while (
      __STREXW(block.value, head)
    );
    block.set(1, owner);
    if (block.get(1) !== owner) throw new Error("a block has two owners");
    do block.value = __LDREXW(head); while (__STREXW(block.address, head));
  };
  return {
    main: use(1),
    interrupts: [2, 3].map((irq) => ({
      irq,
      priority: irq,
      times,
      handler: use(irq),
    })),
    notes: () => [],
  };
}

const USART = struct("USART", { SR: "u32", DR: "u32" });
const [ORE, RXNE] = [0x08, 0x20];

/**
 * Polls a status register for each byte, and gives up after `timeout` ticks in
 * all.
 */
export function blockingReceive(
  core: Core,
  bytes: number,
  timeout: number,
): Scenario {
  const line = { status: 0, data: 0, sent: 0 };
  const uart = core.peripheral(0x40004400, USART, {
    SR: { read: () => line.status },
    DR: { read: () => (line.status = 0, line.data) },
  });
  const uwTick = core.u32(0, "uwTick");
  const buffer = core.u8(new Uint8Array(bytes), "buffer");
  let result = "";
  const receive = () => {
    const start = uwTick.value;
    for (let i = 0; i < bytes; i++) {
      let status;
      while (!((status = uart.SR) & RXNE)) {
        if (u32(uwTick.value - start) > timeout) return "timeout";
      }
      if (status & ORE) return "overrun";
      buffer.set(i, uart.DR);
    }
    return "success";
  };
  SysTick_Config(48_000);
  return {
    main: () => result = receive(),
    interrupts: [{ irq: SysTick_IRQn, handler: () => uwTick.value++ }],
    events: [{
      name: "byte",
      times: bytes,
      run() {
        line.sent++;
        if (line.status & RXNE) line.status |= ORE;
        else [line.status, line.data] = [RXNE, line.sent];
      },
    }],
    sometimes: Object.fromEntries(
      ["success", "timeout", "overrun"].map((it) => [it, () => result === it]),
    ),
    notes: () => [line.status, line.data, line.sent, result],
  };
}

export function waitForFlag(core: Core): Scenario {
  const flag = core.u8(0, "flag");
  return {
    main() {
      while (!flag.value);
    },
    interrupts: [{ irq: 0, handler: () => flag.value = 1 }],
  };
}

/** A driver that sends twenty bytes, and waits for the hardware after each. */
export function twentyWaits(core: Core): Scenario {
  const line = { isBusy: false };
  const SR = core.register(0x40000000, { read: () => +!line.isBusy }, "SR");
  const DR = core.register(
    0x40000004,
    { write: () => line.isBusy = true },
    "DR",
  );
  return {
    main() {
      for (let byte = 0; byte < 20; byte++) {
        DR.value = byte;
        waitUntil(() => SR.value);
      }
    },
    events: [{
      times: 20,
      when: () => line.isBusy,
      run: () => line.isBusy = false,
    }],
    notes: () => [line],
  };
}

export function withoutNotes(scenario: Scenario): Scenario {
  return { ...scenario, notes: undefined };
}
