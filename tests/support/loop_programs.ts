// Random programs with long loops, as data, as ports and as compiled code.
//
// A program is `main` and up to two handlers of one priority. Each is a list of
// [operation, a, b, c] over three cells. The first cell is the flag that ends waits.
//
//   load a, store a b
//   work     a rounds that each write cell 1; round b writes a value of its own;
//            with c, the flag ends it
//   poll     for the flag, a times; spin does so without end. Round b is special
//   timed    the same for a ticks, spinning; sleep does so asleep
//   device   waits for a device, which start a makes ready after a polls
//   lend     adds to a local while a handler may poke it
//   arm      ends the loop while cell 2 is BUSY, and else lets peek read cell 1 while it is
//   reset
import * as c from "../../cmsis/mod.ts";
import { fixture } from "./firmware.ts";
import { seededRandom } from "./random.ts";

const NAMES =
  "end load store work poll spin timed sleep device start reset lend poke arm peek"
    .split(" ");

export const BUSY = 7;

export function loopProgram(seed: number) {
  const random = seededRandom(Math.imul(seed + 1, 0x9e3779b1));
  const below = (n) => (random() >>> 8) % n;
  const pick = (list) => list[below(list.length)];
  if (seed % 8 === 3) {
    const rounds = 30 + below(10);
    return {
      main: [["store", 2, BUSY], ["work", rounds, 10 + below(15), 1], [
        "store",
        2,
        0,
      ]],
      handlers: ["arm", "peek"].map((name) => ({ times: 1, code: [[name]] })),
    };
  }
  const times = pick([[1], [1], [1, 1], [1, 1], [2]]);
  const isAlone = times.length === 1 && times[0] === 1;
  const handlers = times.map((count) => ({ times: count, code: [] }));
  const give = (...operation) => pick(handlers).code.push(operation);
  const loop = () => {
    const name = pick([
      "work",
      "work",
      "poll",
      "spin",
      "timed",
      "sleep",
      "device",
    ]);
    // Work is tried in every combination, so two arrivals square its length.
    const most = name === "work" && !isAlone ? 40 : pick([12, 60, 200, 600]);
    const rounds = 3 + below(most - 2);
    if (name === "work") give("load", 1);
    if (name === "device") give("start", rounds);
    else if (name === "spin" || below(4) > 0) give("store", 0, 1);
    return [name, rounds, below(rounds), below(2)];
  };
  const plain = () => {
    const name = pick(["load", "store", "store", "lend"]);
    if (name === "lend") give("poke");
    else if (below(2) === 0) give(pick(["load", "store"]), 2, 3);
    return [name, 2, 1 + below(2)];
  };
  const some = (most) => Array.from({ length: below(most + 1) }, plain);
  const main = [...some(1), loop(), ...some(2)];
  if (isAlone && below(3) === 0) main.push(loop());
  if (below(6) === 0) handlers.at(-1).code.push(["reset"]);
  return { main, handlers };
}

/** The hardware and the verdict, which all forms share. */
function around({ main, handlers }, core, cells, results) {
  const device = { left: -1 };
  core.register(0x40000000, {
    read: () => device.left > 0 ? (device.left--, 0) : +(device.left === 0),
  }, "SR");
  core.register(0x40000004, {
    write: (polls) => device.left < 0 && (device.left = polls),
  }, "CR");
  core.onReset = () => {};
  const hasClock = main.some(([name]) => name === "timed" || name === "sleep");
  if (hasClock) {
    c.SysTick_Config(2 ** 24), c.NVIC_SetPriority(c.SysTick_IRQn, 0);
  }
  return {
    device,
    hasClock,
    interrupts: (handlerOf) =>
      handlers.map(({ times }, irq) => ({
        irq,
        times,
        handler: handlerOf(irq + 1),
      })),
    outcome: () => `${results.toArray().slice(0, 3)} = ${cells.toArray()}`,
  };
}

/** It has `data`, for its notes or state, and an `outcome()`. */
export function asPort(program, core) {
  const cells = core.u32([0, 0, 0], "cells");
  const results = core.u32([0, 0, 0], "results");
  const [ticks, local, isLent] = [core.u32(0), core.u32(0), core.u32(0)];
  const isArmed = core.u32(0);
  const { device, hasClock, interrupts, outcome } = around(
    program,
    core,
    cells,
    results,
  );
  const [SR, CR] = [0, 4].map((at) => core.pointer("u32", 0x40000000 + at));
  const poll = (rounds, special) => {
    for (let round = 0; round < rounds; round++) {
      if (cells.value) return round === special ? 2 : 1;
    }
  };
  const timed = (idle) => (limit, special) => {
    for (const start = ticks.value;; idle()) {
      const round = ticks.value - start;
      if (cells.value) return round === special ? 2 : 1;
      if (round >= limit) return;
    }
  };
  const operations = {
    load: (cell) => cells.get(cell),
    store: (cell, value) => cells.set(cell, value),
    work(rounds, special, mayEnd) {
      for (let round = 0; round < rounds && !(mayEnd && cells.value); round++) {
        cells.set(1, round === special ? 1 : 2 + round % 2);
      }
    },
    poll,
    spin: (_, special) => poll(Infinity, special),
    timed: timed(() => {}),
    sleep: timed(c.__WFI),
    device() {
      while (!SR.value);
    },
    start: (polls) => void (CR.value = polls),
    reset: c.NVIC_SystemReset,
    lend() {
      [local.value, isLent.value] = [0, 1];
      local.value++;
      isLent.value = 0;
      return local.value;
    },
    arm: () =>
      void (cells.get(2) === BUSY ? cells.set(0, 1) : isArmed.value = 1),
    peek: () => isArmed.value && cells.get(2) === BUSY ? cells.get(1) : 0,
    poke: () => isLent.value && (local.value += 2, 1),
  };
  const codes = [program.main, ...program.handlers.map(({ code }) => code)];
  const routine = (index) => () => {
    let seen = 0;
    for (const [name, ...args] of codes[index]) {
      seen = seen * 5 + (operations[name](...args) ?? 0);
    }
    results.set(index, results.get(index) * 1000 + seen);
  };
  if (hasClock) c.NVIC_SetVector(c.SysTick_IRQn, () => ticks.value++);
  return {
    main: routine(0),
    interrupts: interrupts(routine),
    data: device,
    outcome,
  };
}

const firmware = fixture("programs");

/** If it `isMixed`, one handler and one function are TypeScript. */
export function asCompiled(program, core, isMixed) {
  const loaded = firmware.load(core);
  const table = new Uint16Array(3 * 32);
  [program.main, ...program.handlers.map(({ code }) => code)].forEach((
    code,
    routine,
  ) =>
    code.forEach(([name, ...args], i) =>
      table.set([NAMES.indexOf(name), ...args], 32 * routine + 4 * i)
    )
  );
  core.memory(0x08040000, 1024, {
    readOnly: true,
    init: new Uint8Array(table.buffer),
  });
  const [cells, results] = ["cells", "results"].map((it) =>
    loaded.variable(it)
  );
  const { device, hasClock, interrupts, outcome } = around(
    program,
    core,
    cells,
    results,
  );
  if (hasClock) {
    c.NVIC_SetVector(c.SysTick_IRQn, loaded.handler("SysTick_Handler"));
  }
  if (isMixed) loaded.replace("load", (cell) => cells.get(cell));
  return {
    main: loaded.entry("run", 0),
    interrupts: interrupts((index) =>
      isMixed && index === 1
        ? () => loaded.call("run", 1)
        : loaded.handler(`handler${index}`)
    ),
    data: device,
    outcome,
  };
}
