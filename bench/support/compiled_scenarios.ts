// The compiled drivers that resuming is measured on. Their C is in ../c/drivers.c.
import {
  type Core,
  Firmware,
  type Scenario,
  SysTick_IRQn,
} from "@firmbits/firmbits";

export const M0_PLUS = { core: { model: "cortex-m0plus" } } as const;

let drivers: Firmware | undefined;

function load(core: Core) {
  drivers ??= new Firmware(
    Deno.readFileSync(new URL("../c/drivers.elf", import.meta.url)),
  );
  return drivers.load(core);
}

const [START, ABORT, STARTED, SENT] = [1, 4, 1, 2];

/** Three jobs of four bytes, which take six interrupts each. */
export function busMaster(
  core: Core,
  timeout: number,
  ticks: number,
): Scenario {
  const c = load(core);
  const bus = { next: 0, status: 0, sent: [] as number[] };
  core.register(0x40005400, {
    write(command) {
      bus.status = 0;
      bus.next = command & START && !(command & ABORT) ? STARTED : 0;
    },
  }, "CR");
  core.register(0x40005404, { read: () => bus.status }, "SR");
  core.register(0x40005408, {
    write(byte) {
      bus.sent.push(byte);
      bus.status = 0;
      bus.next = SENT;
    },
  }, "DR");
  const job = c.entry("transfer", 3, timeout);
  const expected = [0x10, 0x20, 0x30].flatMap((
    a,
  ) => [a, a, a + 1, a + 2, a + 3]);
  return {
    main: job,
    interrupts: [{
      irq: 4,
      times: 18,
      when: () => bus.next !== 0,
      onRaise() {
        bus.status = bus.next;
        bus.next = 0;
      },
    }, { irq: SysTick_IRQn, times: ticks }],
    state: bus,
    check: () =>
      bus.sent.length >= 5 * job.result! &&
      bus.sent.every((byte, i) => byte === expected[i]),
    sometimes: { done: () => job.result === 3, late: () => job.result! < 3 },
  };
}

const [ORE, RXNE] = [0x08, 0x20];

function uartLine(core: Core) {
  const line = { status: 0, data: 0, sent: 0 };
  core.register(0x40004400, { read: () => line.status }, "SR");
  core.register(0x40004404, { read: () => (line.status = 0, line.data) }, "DR");
  const send = () => {
    line.sent++;
    if (line.status & RXNE) line.status |= ORE;
    else [line.status, line.data] = [RXNE, line.sent];
  };
  return { line, send };
}

export function compiledReceive(
  core: Core,
  bytes: number,
  timeout: number,
): Scenario {
  const main = load(core).entry("receive", bytes, timeout);
  const { line, send } = uartLine(core);
  return {
    main,
    interrupts: [{ irq: SysTick_IRQn }],
    events: [{ name: "byte", times: bytes, run: send }],
    state: line,
    sometimes: Object.fromEntries(
      ["success", "timeout", "overrun"].map((
        it,
        i,
      ) => [it, () => main.result === i]),
    ),
  };
}

export function spinOnRam(core: Core): Scenario {
  const main = load(core).entry("wait_for_flag");
  return { main, interrupts: [{ irq: 5 }], state: {} };
}

export function spinOnRegister(core: Core): Scenario {
  const main = load(core).entry("wait_for_register");
  const { line, send } = uartLine(core);
  return { main, events: [{ run: send }], state: line };
}

export function superLoop(core: Core): Scenario {
  const c = load(core);
  return {
    main: c.boot(),
    interrupts: [0, 1, 2, 3].map((irq) => ({ irq })),
    state: {},
    endless: true,
    check: () => c.variable("served").value === 15,
  };
}
