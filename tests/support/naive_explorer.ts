// An enumerator of interrupt timings that shares no code with the library. It
// interprets a program on an explicit state, copies that state at every choice,
// and walks the whole graph. It knows nothing of loops, and skips nothing.
// random_programs.ts describes the programs.
import { ALARMS } from "./random_programs.ts";

const MAIN = -1;

const copyOf = (state) => JSON.parse(JSON.stringify(state));

function sourceOf(program, frame) {
  return frame.id === MAIN ? { code: program.main } : program.sources[frame.id];
}

/** The handler that would start now. WFI asks as if PRIMASK were clear. */
function takeable(program, state, primask = state.primask) {
  let level = primask ? 0 : state.basepri || Infinity;
  for (const { id } of state.frames.slice(1)) {
    level = Math.min(level, program.sources[id].priority);
  }
  let next;
  // SysTick is listed last, but has the lowest number.
  const ids = program.sources.map((_, id) => id)
    .sort((a, b) => +!program.sources[a].isTick - +!program.sources[b].isTick);
  for (const id of ids) {
    const { priority } = program.sources[id];
    if (state.pending[id] && state.enabled[id] && priority < level) {
      [next, level] = [id, priority];
    }
  }
  return next;
}

function applyWrite(state, value) {
  state.register = value;
  if (value === 0) state.line = false;
}

function land(state, ...kinds) {
  const { write, disable } = state.late;
  if (write && kinds.includes("write")) applyWrite(state, write.value);
  if (disable && kinds.includes("disable")) state.enabled[disable.id] = false;
  for (const kind of kinds) delete state.late[kind];
}

const landAll = (state) => land(state, "write", "disable", "entry");

function record(program, state, frame, text) {
  if (program.isQuiet) frame.seen += text;
  else state.log += text;
}

/** Starts and ends handlers until some code is about to take a step. */
function settle(program, state) {
  for (;;) {
    const top = state.frames.at(-1);
    const source = sourceOf(program, top);
    const next = state.late.entry ? undefined : takeable(program, state);
    if (next !== undefined && !top.isAsleep) {
      state.pending[next] = state.monitor = false;
      state.event = true;
      const frame = { id: next, pc: 0, phase: 0, register: 0, seen: "" };
      state.frames.push(frame);
      landAll(state);
      if (!program.sources[next].isSilent && !program.isQuiet) {
        state.log += `(${next}`;
      }
    } else if (
      top.pc < source.code.length || state.hasEnded && top.id === MAIN
    ) {
      return;
    } else {
      if (program.isQuiet && !source.isSilent) {
        state.results[top.id + 1] += `[${top.seen}]`;
      }
      if (top.id === MAIN) state.hasEnded = true;
      else {
        state.frames.pop();
        state.monitor = false;
        state.event = true;
        if (!source.isSilent && !program.isQuiet) state.log += ")";
        if (source.holdsLine && state.line) state.pending[top.id] = true;
      }
      if (top.id === MAIN) land(state, "entry");
      else landAll(state);
    }
  }
}

const SYSTEM = /Irq$|Pending$|^icer$|^tickint$/;
const RELEASES =
  /^(enable|basepri|enableIrq|setPending|disable|clrex|clearPending|getPending|disableIrq|icer|tickint)$/;
const BARRIERS = /^(dsb|isb)$/;

/** Each takes one step. One that returns true stays at the same operation. */
const OPERATIONS = {
  load: (state, _, n, see) => see(state.cells[n % 2]),
  store: (
    state,
    frame,
    n,
    see,
  ) => (state.cells[n % 2] = frame.register + n, see()),
  ldrex: (state, _, n, see) => (state.monitor = true, see(state.cells[n % 2])),
  strex(state, frame, n, see) {
    if (state.monitor) state.cells[n % 2] = frame.register + n;
    see(state.monitor ? 0 : 1);
    state.monitor = false;
  },
  /** Only if the last value was not 0, so that footprints depend on timing. */
  storeIf(state, frame, n) {
    if (frame.register !== 0) state.cells[n % 2] = n + 5;
  },
  clrex: (state) => void (state.monitor = false),
  disable: (state) => void (state.primask = true),
  enable: (state) => void (state.primask = false),
  basepri: (state, _, n) => void (state.basepri = n),
  enableIrq: (state, _, n) => void (state.enabled[n % 2] = true),
  disableIrq(state, _, n) {
    state.enabled[n % 2] = false;
    landAll(state);
  },
  setPending: (state, _, n) => void (state.pending[n % 2] = true),
  clearPending(state, _, n, __, program) {
    const id = n % 2;
    const isHeld = program.sources[id].holdsLine && state.line &&
      !state.frames.some((frame) => frame.id === id);
    if (!isHeld) state.pending[id] = false;
  },
  getPending: (state, _, n, see) => see(Number(state.pending[n % 2])),
  icer: (state, _, n) => void (state.enabled[n % 2] = false),
  readRegister: (
    state,
    _,
    __,
    see,
  ) => (land(state, "write"), see(state.register)),
  writeRegister: (state, _, n) => applyWrite(state, n),
  setAlarm(state, _, n) {
    for (const it of state.alarms) it.isLast = false;
    state.alarms.push({ ...ALARMS[n], isLast: true });
    state.alarms.sort((a, b) => a.cycles - b.cycles);
  },
  cancel(state) {
    state.alarms = state.alarms.filter(({ isLast }) => !isLast);
  },
  nop() {},
  dsb(state) {
    land(state, "write");
    if (state.late.disable) state.late.disable.sawDsb = true;
  },
  isb(state) {
    land(state, "entry");
    if (state.late.disable?.sawDsb) land(state, "disable");
  },
  tickint: (state, _, n) => void (state.tickint = n % 2 === 1),
  countTick(state, frame) {
    // A read and then a write. Waits count ticks, so that states are finite.
    if (frame.phase++ === 0) return true;
    for (const it of state.frames) if (it.ticks < 4) it.ticks++;
  },
  spin: (state) => state.cells[0] === 0,
  poll(state, frame, rounds, see) {
    if (state.cells[0] === 0 && ++frame.phase < rounds) return true;
    see(Number(state.cells[0] !== 0));
  },
  scan(state, frame, rounds, see) {
    frame.bits = (frame.bits ?? 0) |
      Number(state.cells[0] !== 0) << frame.phase;
    if (++frame.phase < rounds) return true;
    see(frame.bits);
  },
  /** Reads the start, and then the flag and the ticks in turn. */
  timedSpin(state, frame, ticks, see) {
    if (frame.phase === 0) frame.ticks = 0;
    else if (frame.phase === 1 && state.cells[0] !== 0) return see(1);
    else if (frame.phase === 2 && frame.ticks >= ticks) return see(0);
    frame.phase = frame.phase === 1 ? 2 : 1;
    return true;
  },
  wfi: (_, frame) => (frame.isAsleep = "wfi", true),
  wfe: (_, frame) => (frame.isAsleep = "wfe", true),
  sleepUntilSet(state, frame) {
    if (frame.phase === 0 && state.cells[0] !== 0) return false;
    if (frame.phase === 1) frame.isAsleep = "wfe";
    frame.phase = 1 - frame.phase;
    return true;
  },
};

function advance(frame) {
  frame.pc++;
  frame.phase = 0;
  delete frame.ticks;
  delete frame.bits;
}

/** The states after the next step: one, or more if its effect can be late. */
function afterStep(program, before) {
  const [name, argument] = sourceOf(program, before.frames.at(-1))
    .code[before.frames.at(-1).pc];
  const mostLate = !program.lateEffects
    ? 0
    : { writeRegister: 2, icer: 1 }[name] ?? 0;
  const results = [];
  for (let steps = 0; steps <= mostLate; steps++) {
    const state = copyOf(before);
    const frame = state.frames.at(-1);
    if (SYSTEM.test(name)) land(state, "write", "disable");
    if (name === "writeRegister") land(state, "write");
    if (!BARRIERS.test(name)) {
      for (const effect of Object.values(state.late)) effect.left--;
    }
    const see = (value) => {
      if (value !== undefined) frame.register = value;
      record(program, state, frame, ` ${value ?? "w"}`);
    };
    if (steps > 0) {
      const kind = name === "icer" ? "disable" : "write";
      state.late[kind] = { left: steps, id: argument % 2, value: argument };
      advance(frame);
    } else if (!OPERATIONS[name](state, frame, argument, see, program)) {
      advance(frame);
    }
    if (frame.isAsleep) landAll(state);
    results.push(state);
    const mayBeLate = program.lateEffects && RELEASES.test(name) &&
      !state.late.entry && takeable(program, state) !== undefined;
    for (const left of mayBeLate ? [1, 2] : []) {
      const copy = copyOf(state);
      copy.late.entry = { left };
      results.push(copy);
    }
  }
  return results;
}

function isReady(program, state, id) {
  const { when, isEvent, isAlarm } = program.sources[id];
  if (isAlarm && state.alarms.length === 0) return false;
  if (state.left[id] === 0 || (!isEvent && state.pending[id])) return false;
  if (when === "cell") return state.cells[1] !== 0;
  return when !== "register" || state.register !== 0;
}

function act(state, { marks, raises, holdsLine }) {
  if (marks === "cell") state.cells[0] += 100;
  if (marks === "register") state.register += 10;
  if (holdsLine) state.line = true;
  if (raises !== undefined) state.pending[raises] = true;
}

/** Time passes up to the first alarm, which rings. */
function ring(state) {
  const first = state.alarms.shift();
  for (const it of state.alarms) it.cycles -= first.cycles;
  act(state, first);
}

/** In a wait, all that are due at one time ring together. */
function passTime(before) {
  const state = copyOf(before);
  do ring(state); while (state.alarms[0]?.cycles === 0);
  return state;
}

function arrive(program, before, id) {
  const state = copyOf(before);
  const { isEvent, isTick, isAlarm } = program.sources[id];
  state.left[id]--;
  act(state, program.sources[id]);
  if (isAlarm) ring(state);
  if (!isEvent && (!isTick || state.tickint)) state.pending[id] = true;
  land(state, "entry");
  return state;
}

function tick(before, id) {
  const state = copyOf(before);
  state.pending[id] = true;
  return state;
}

/** Each next state, with 1 if it takes a preemption. Empty at the end. */
function successors(program, state) {
  const frame = state.frames.at(-1);
  const tickId = program.sources.findIndex(({ isTick }) => isTick);
  const ticks = tickId >= 0 && state.tickint;
  const ready = program.sources.map((_, id) => id)
    .filter((id) => isReady(program, state, id));
  const arrivals = (ids, cost) =>
    ids.map((id) => [arrive(program, state, id), cost]);
  if (frame.isAsleep) {
    const wakes = (it) =>
      frame.isAsleep === "wfi"
        ? takeable(program, it, false) !== undefined
        : it.event || takeable(program, it) !== undefined;
    if (wakes(state)) {
      const awake = copyOf(state);
      const top = awake.frames.at(-1);
      if (top.isAsleep === "wfe") awake.event = false;
      delete top.isAsleep;
      if (sourceOf(program, top).code[top.pc][0] !== "sleepUntilSet") {
        advance(top);
      }
      return [[awake, 0]];
    }
    if (state.alarms.length > 0) {
      return [[passTime(state), 0], ...arrivals(ready, 1)];
    }
    if (!ticks || !wakes(tick(state, tickId))) {
      return [[state, 0], ...arrivals(ready, 0)];
    }
    return [
      [tick(state, tickId), 0],
      ...arrivals(ready.filter((id) => id !== tickId), 1),
    ];
  }
  if (state.hasEnded && frame.id === MAIN) {
    if (Object.keys(state.late).length === 0) return arrivals(ready, 0);
    // Only the first arrival after main can come before what is late.
    const firsts = ready.map((id) => arrive(program, state, id));
    return [copyOf(state), ...firsts].map((it) => {
      settle(program, it);
      landAll(it);
      return [it, 0];
    });
  }
  const due = Object.keys(state.late).filter((kind) =>
    state.late[kind].left <= 0
  );
  if (due.includes("entry")) {
    const landed = copyOf(state);
    land(landed, "entry");
    return [[landed, 0]];
  }
  const landed = copyOf(state);
  land(landed, ...due);
  const next = [
    ...arrivals(ready, 1),
    ...afterStep(program, landed).map((it) => [it, 0]),
  ];
  // Time passes only for a wait that would go on for ever without it.
  const [name, limit] = sourceOf(program, frame).code[frame.pc];
  const isStuck = state.cells[0] === 0 &&
    (name === "spin" ||
      (name === "timedSpin" && frame.phase === program.tickPhase &&
        frame.ticks < limit));
  if (ticks && isStuck) next.push([tick(state, tickId), 0]);
  if (state.alarms.length > 0 && isStuck) next.push([passTime(state), 0]);
  return next;
}

/**
 * Every outcome with the fewest preemptions that lead to it, and whether some
 * timing leads to a state from which the program can never end. A spinning wait
 * gets its ticks at one step of its round, the program's `tickPhase`.
 */
export function enumerate(program) {
  const { sources } = program;
  const start = {
    cells: [0, 0],
    register: 0,
    frames: [{ id: MAIN, pc: 0, phase: 0, register: 0, seen: "" }],
    left: sources.map(({ times }) => times),
    pending: sources.map(() => false),
    enabled: sources.map(({ isDisabled }) => !isDisabled),
    results: ["", ...sources.map(() => "")],
    primask: false,
    basepri: 0,
    monitor: false,
    event: false,
    line: false,
    tickint: true,
    hasEnded: false,
    late: {},
    alarms: [],
    log: "",
  };
  const outcomes = new Map();
  const [done, cameFrom, canEnd] = [new Set(), new Map(), new Set()];
  let level = [[start]];
  for (let preemptions = 0; level.length > 0; preemptions++) {
    const later = [];
    for (const [state, from] of level) {
      settle(program, state);
      const key = JSON.stringify(state);
      cameFrom.set(key, [...cameFrom.get(key) ?? [], from]);
      if (done.has(key)) continue;
      done.add(key);
      const next = successors(program, state);
      for (const [it, cost] of next) {
        (cost ? later : level).push([it === state ? copyOf(it) : it, key]);
      }
      if (next.length > 0) continue;
      canEnd.add(key);
      const seen = program.isQuiet ? state.results.join("/") : state.log;
      const outcome = `${seen} = ${state.cells} ${state.register}`;
      if (!outcomes.has(outcome)) outcomes.set(outcome, preemptions);
    }
    level = later;
  }
  for (const key of canEnd) {
    for (const from of cameFrom.get(key)) if (from) canEnd.add(from);
  }
  return { outcomes, canGetStuck: canEnd.size < done.size };
}
