// Small random programs, as data and as scenarios.
//
// A program has `main` and `sources`. Code is a list of [operation, argument]
// over two cells of RAM and a peripheral register. A source is an interrupt, an
// event or SysTick. One that `marks` changes a cell or the register as it
// arrives, and one that `holdsLine` stays pending until 0 is written there. A
// program that `isQuiet` records what each context saw, and else the order of all.
import * as c from "../../cmsis/mod.ts";
import { seededRandom } from "./random.ts";

const MEMORY = ["load", "store", "load", "store", "storeIf"];
const CONTROL = [
  ..."ldrex strex clrex disable enable basepri enableIrq disableIrq".split(" "),
  ..."clearPending getPending readRegister writeRegister nop".split(" "),
];
const LATE = "writeRegister icer setPending enable enableIrq dsb isb nop".split(
  " ",
);

/** What `setAlarm` sets, by its argument. */
export const ALARMS = [
  { cycles: 100, marks: "cell" },
  { cycles: 300, marks: "cell" },
  { cycles: 200, marks: "register", raises: 1 },
  { cycles: 100, marks: "register", raises: 0 },
];

/** Main and the handlers set alarms by writing a register, and main waits. */
function withAlarms(program, below) {
  const { main, sources } = program;
  const insert = (code, ...operations) =>
    code.splice(below(code.length + 1), 0, ...operations);
  const wait = ["wfi", "wfe", "spin", "sleepUntilSet"][below(5)];
  insert(main, ["setAlarm", below(4)], ...wait ? [[wait, 0]] : []);
  // A handler whose alarm raised an interrupt could go on for ever.
  if (below(2)) insert(main, ["setAlarm", below(4)]);
  else insert(sources[0].code, ["setAlarm", below(2)]);
  if (below(3) === 0) insert(below(2) ? main : sources[1].code, ["cancel", 0]);
  sources.push({ isEvent: true, isAlarm: true, times: below(3) });
  return program;
}

/** `kind` is "plain", "guards", "waits", "time", "late" or "alarms". */
export function randomProgram(seed: number, kind: string) {
  const random = seededRandom(Math.imul(seed, 0x9e3779b1));
  const below = (n) => (random() >>> 8) % n;
  const pick = (list) => list[below(list.length)];
  const waits = kind === "waits" || kind === "time";
  const isEndless = waits && below(2) === 0;
  const isMostlyMemory = below(2) === 0;
  const wait = () =>
    pick([
      ["poll", pick([2, 3, 40])],
      [pick(["wfi", "wfe"]), 0],
      isEndless ? [pick(["spin", "sleepUntilSet"]), 0] : ["poll", 30],
      ...kind === "time"
        ? [["timedSpin", 1 + below(3)], ["timedSpin", 1], ["tickint", below(3)]]
        : [["scan", 4]],
    ]);
  const code = (least, most, isMain) =>
    Array.from({ length: least + below(most - least + 1) }, () => {
      if (waits && below(isMain ? 3 : 12) === 0) return wait();
      const others = kind === "late" && below(3) > 0 ? LATE : CONTROL;
      const name = pick(below(isMostlyMemory ? 6 : 2) > 0 ? MEMORY : others);
      // A handler that pends could storm.
      return [name === "setPending" && !isMain ? "nop" : name, below(4)];
    });
  const counts = pick(
    kind === "late" || kind === "time" || kind === "alarms"
      ? [[1, 1], [1, 0]]
      : [[1, 1], [2, 1], [1, 1, 1], [2, 0]],
  );
  const hasGuards = kind !== "plain" && kind !== "alarms";
  const sources = counts.map((times) => ({
    times,
    priority: below(3),
    code: code(0, 3, false),
    marks: pick([
      undefined,
      undefined,
      undefined,
      "cell",
      hasGuards ? "register" : undefined,
    ]),
    when: hasGuards
      ? pick([undefined, undefined, undefined, "cell", "register"])
      : undefined,
    isDisabled: hasGuards && below(6) === 0,
    isSetUp: hasGuards && below(2) === 0,
  }));
  if (waits && below(4) > 0) sources[0].code.push(["store", 2]);
  if (kind === "late" && below(2) === 0) {
    const { code } = sources[0];
    const others = code.filter(([name]) => name !== "writeRegister");
    others.splice(below(others.length + 1), 0, ["writeRegister", 0]);
    Object.assign(sources[0], { holdsLine: true, code: others });
  }
  if (hasGuards && sources.length < 3 && below(2) === 0) {
    const [marks, when] = [
      pick(["cell", "register"]),
      pick([undefined, undefined, "cell"]),
    ];
    sources.push({
      isEvent: true,
      times: 1,
      marks,
      when,
      raises: pick([undefined, 1]),
    });
  }
  if (kind === "time") {
    // How many ticks an endless wait gets is the search's choice.
    const own = isEndless
      ? []
      : code(0, 1, false).filter(([name]) => MEMORY.includes(name));
    sources.push({
      isTick: true,
      isSilent: isEndless,
      times: below(2),
      priority: below(3),
      isSetUp: true,
      code: [["countTick", 0], ...own.map(([name]) => [name, 1])],
    });
  }
  const main = code(2, { time: 4, late: 4, alarms: 3 }[kind] ?? 6, true);
  // A long loop that nothing ends gets arrivals in all its rounds.
  const codes = [main, ...sources.map((source) => source.code ?? [])];
  let room = codes.flat().some(([, rounds]) => rounds > 16) ? 2 : Infinity;
  for (const source of sources) {
    room -= source.times = Math.min(source.times, room);
  }
  const isQuiet = below(3) > 0;
  const program = { main, sources, isQuiet, lateEffects: kind === "late" };
  return kind === "alarms" ? withAlarms(program, below) : program;
}

/** The program as a user would write it. It has `notes`, and an `outcome()`. */
export function scenarioOf(program, core) {
  const { sources, isQuiet } = program;
  const cells = core.u32([0, 0], "cells");
  const ticks = core.u32(0, "ticks");
  const notes = {
    register: 0,
    lastAlarm: -1,
    log: "",
    results: ["", ...sources.map(() => "")],
  };
  const R = core.register(0x40000000, {
    read: () => notes.register,
    write(value) {
      notes.register = value;
      if (value === 0) core.setIrqLine(0, false);
    },
  }, "R");
  // Only the alarm that was set last can be cancelled.
  let cancel = () => {};
  const TIMER = core.register(0x40000400, {
    write(n) {
      if (n === ALARMS.length) return cancel();
      notes.lastAlarm = n;
      cancel = core.after(ALARMS[n].cycles, hardware(ALARMS[n]));
    },
  }, "TIMER");
  const routine = (id, { code, isSilent }) => () => {
    let [register, seen] = [0, ""];
    const see = (value?) => {
      register = value ?? register;
      if (isQuiet) seen += ` ${value ?? "w"}`;
      else notes.log += ` ${value ?? "w"}`;
    };
    const operations = {
      load: (n) => see(cells.get(n % 2)),
      store: (n) => (cells.set(n % 2, register + n), see()),
      storeIf: (n) => register !== 0 ? cells.set(n % 2, n + 5) : c.__NOP(),
      ldrex: (n) => see(c.__LDREXW(cells.add(n % 2))),
      strex: (n) => see(c.__STREXW(register + n, cells.add(n % 2))),
      clrex: c.__CLREX,
      disable: c.__disable_irq,
      enable: c.__enable_irq,
      basepri: (n) => c.__set_BASEPRI(n << 4),
      enableIrq: (n) => c.NVIC_EnableIRQ(n % 2),
      disableIrq: (n) => c.NVIC_DisableIRQ(n % 2),
      setPending: (n) => c.NVIC_SetPendingIRQ(n % 2),
      clearPending: (n) => c.NVIC_ClearPendingIRQ(n % 2),
      getPending: (n) => see(c.NVIC_GetPendingIRQ(n % 2)),
      icer: (n) => c.NVIC.ICER.set(0, 1 << n % 2),
      readRegister: () => see(R.value),
      writeRegister: (n) => R.value = n,
      setAlarm: (n) => TIMER.value = n,
      cancel: () => TIMER.value = ALARMS.length,
      nop: c.__NOP,
      dsb: c.__DSB,
      isb: c.__ISB,
      wfi: c.__WFI,
      wfe: c.__WFE,
      tickint: (n) => c.SysTick.CTRL = 5 | n % 2 << 1,
      countTick: () => ticks.value++,
      spin() {
        while (!cells.value);
      },
      sleepUntilSet() {
        while (!cells.value) c.__WFE();
      },
      poll(rounds) {
        while (rounds-- > 0) if (cells.value) return see(1);
        see(0);
      },
      scan(rounds) {
        let bits = 0;
        for (let i = 0; i < rounds; i++) bits |= Number(cells.value !== 0) << i;
        see(bits);
      },
      timedSpin(limit) {
        const start = ticks.value;
        while (!cells.value) if (ticks.value - start >= limit) return see(0);
        see(1);
      },
    };
    const isLogged = id >= 0 && !isQuiet && !isSilent;
    if (isLogged) notes.log += `(${id}`;
    for (const [name, argument] of code) operations[name](argument);
    if (isLogged) notes.log += ")";
    if (isQuiet && !isSilent) notes.results[id + 1] += `[${seen}]`;
  };
  const hardware = ({ marks, raises, holdsLine }) =>
    marks || holdsLine
      ? () => {
        if (marks === "cell") cells.value += 100;
        if (marks === "register") notes.register += 10;
        if (holdsLine) core.setIrqLine(0, true);
        if (raises !== undefined) core.raise(raises);
      }
      : undefined;
  const guards = {
    cell: () => cells.get(1) !== 0,
    register: () => notes.register !== 0,
  };
  const [interrupts, events] = [[], []];
  sources.forEach((source, id) => {
    const { times, priority, isSetUp, isTick } = source;
    const when = guards[source.when];
    if (source.isAlarm) return;
    if (source.isEvent) {
      return events.push({ times, when, run: hardware(source) });
    }
    const irq = isTick ? c.SysTick_IRQn : id;
    if (isTick) c.SysTick_Config(1_000_000);
    if (isSetUp) c.NVIC_SetPriority(irq, priority);
    if (source.isDisabled) c.NVIC_DisableIRQ(irq);
    interrupts.push({
      irq,
      times,
      when,
      priority: isSetUp ? undefined : priority,
      onRaise: hardware(source),
      handler: routine(id, source),
    });
  });
  return {
    main: routine(-1, { code: program.main }),
    interrupts,
    events,
    alarms: sources.find(({ isAlarm }) => isAlarm)?.times,
    notes: () => [notes],
    outcome: () =>
      `${
        isQuiet ? notes.results.join("/") : notes.log
      } = ${cells.toArray()} ${notes.register}`,
  };
}
