// Enumerates the timings of the programs of loop_programs.ts. It shares no code
// with the library, and recognises no loop: it is told which operations are waits.

import { BUSY } from "./loop_programs.ts";

export const STUCK = "stuck";
/** Rounds past this one are alike, which keeps the states of an endless wait finite. */
const capOf = ([name, , special]) => name === "spin" ? special + 3 : 3;

const copyOf = (state) => ({
  ...state,
  cells: [...state.cells],
  results: [...state.results],
  left: [...state.left],
});

function runHandler(state, code, index) {
  let seen = 0;
  for (const [name, a, b] of code) {
    if (name === "reset") return void (state.wasReset = true);
    if (name === "store") state.cells[a] = b;
    if (name === "start" && state.device < 0) state.device = a;
    const pokes = name === "poke" && state.isLent;
    if (pokes) state.local += 2;
    const isBusy = state.cells[2] === BUSY;
    if (name === "arm" && isBusy) state.cells[0] = 1;
    if (name === "arm" && !isBusy) state.isArmed = true;
    const peeked = name === "peek" && state.isArmed && isBusy
      ? state.cells[1]
      : 0;
    seen = seen * 5 + (name === "load" ? state.cells[a] : +!!pokes + peeked);
  }
  state.results[index] = state.results[index] * 1000 + seen;
}

function timed(state, limit, special) {
  if (state.phase === 0) state.held = state.round;
  else if (state.cells[0]) return state.held === special ? 2 : 1;
  else if (state.held >= limit) return 0;
  state.phase ^= 1;
}

/** Each takes one access to shared memory, and returns a number if it is done. */
const STEPS = {
  load: (state, cell) => state.cells[cell],
  store: (state, cell, value) => (state.cells[cell] = value, 0),
  work(state, rounds, special, mayEnd) {
    if (mayEnd && (state.phase ^= 1)) return state.cells[0] ? 0 : undefined;
    state.cells[1] = state.round === special ? 1 : 2 + state.round % 2;
    return ++state.round === rounds ? 0 : undefined;
  },
  poll(state, rounds, special) {
    if (state.cells[0]) return state.round === special ? 2 : 1;
    return ++state.round === rounds ? 0 : undefined;
  },
  spin(state, _, special) {
    if (state.cells[0]) return state.round === special ? 2 : 1;
    state.round++;
  },
  timed,
  sleep: timed,
  device(state) {
    if (state.device === 0) return 0;
    if (state.device > 0) state.device--;
    state.round++;
  },
  lend(state) {
    const phase = state.phase++;
    if (phase === 0) [state.local, state.isLent] = [0, true];
    if (phase === 1) state.held = state.local;
    if (phase === 2) state.local = state.held + 1;
    if (phase === 3) state.isLent = false;
    return phase === 4 ? state.local : undefined;
  },
};

function afterStep({ main }, before) {
  const state = copyOf(before);
  const operation = main[state.pc];
  const result = STEPS[operation[0]](state, ...operation.slice(1));
  if (["spin", "device"].includes(operation[0])) {
    state.round = Math.min(state.round, capOf(operation));
  }
  if (result === undefined) return state;
  Object.assign(state, {
    round: 0,
    phase: 0,
    held: 0,
    seen: state.seen * 5 + result,
  });
  // Storing the result is a step of its own.
  state.pc++;
  return state;
}

/** Whether the guarantee gives an arrival here only once, and not in combination. */
function isInMiddleOfWait({ main, handlers }, { pc, round }) {
  const [name, rounds] = main[pc] ?? [];
  const isRead = handlers.some(({ code }) => {
    const load = code.findIndex(([it, cell]) =>
      (it === "load" && cell === 1) || it === "peek"
    );
    return load >= 0 && !code.slice(0, load).some(([it]) => it === "reset");
  });
  if (name === "work" && isRead) return false;
  if (name === "spin" || name === "device") return round >= 2;
  const edge = name === "timed" || name === "sleep" ? 1 : 2;
  return round >= edge && round < rounds - 1;
}

function isStuck({ main }, { pc, cells, device }) {
  const [name] = main[pc] ?? [];
  return (name === "spin" && !cells[0]) || (name === "device" && device < 0);
}

/** With `onlyCovered`, it keeps to the timings that docs/guarantee.md promises. */
function successors(program, state, onlyCovered) {
  const { main, handlers } = program;
  const hasEnded = state.pc > main.length;
  const ready = handlers.map((_, id) => id).filter((id) => state.left[id] > 0);
  const isMiddle = onlyCovered && isInMiddleOfWait(program, state);
  let allowed = ready;
  if (state.hadMiddle) allowed = hasEnded ? ready.slice(0, 1) : [];
  else if (isMiddle && state.hadArrival) allowed = [];
  const next = allowed.map((id) => {
    const after = copyOf(state);
    after.left[id]--;
    after.hadArrival = onlyCovered;
    after.hadMiddle ||= isMiddle;
    runHandler(after, handlers[id].code, id + 1);
    return after;
  });
  if (hasEnded) return next;
  if (state.pc === main.length) {
    const results = state.results.with(0, state.seen);
    return [...next, { ...state, pc: state.pc + 1, results }];
  }
  const [name] = main[state.pc];
  const isTimed = name === "timed" || name === "sleep";
  const stepped = afterStep(program, state);
  if (!isTimed) return [...next, stepped];
  if (!onlyCovered) {
    // The search gives no round more than one tick, and this allows two.
    const ticked = {
      ...state,
      round: Math.min(state.round + 1, state.held + 2),
    };
    return [...next, stepped, ticked];
  }
  // One tick comes after each round that has failed. A spin's may wait for the next.
  const hasFailed = state.phase === 1 && stepped.pc === state.pc;
  return [
    ...next,
    hasFailed ? { ...stepped, round: state.round + 1 } : stepped,
  ];
}

export function enumerate(program, onlyCovered) {
  const queue = [{
    pc: 0,
    round: 0,
    phase: 0,
    held: 0,
    seen: 0,
    cells: [0, 0, 0],
    results: [0, 0, 0],
    device: -1,
    local: 0,
    left: program.handlers.map(({ times }) => times),
  }];
  const [done, outcomes] = [new Set(), new Set()];
  for (const state of queue) {
    const key = JSON.stringify(state);
    if (done.has(key)) continue;
    done.add(key);
    const isSpent = state.left.every((count) => count === 0);
    if (state.wasReset || (isSpent && state.pc > program.main.length)) {
      outcomes.add(`${state.results} = ${state.cells}`);
    } else if (isSpent && isStuck(program, state)) outcomes.add(STUCK);
    else queue.push(...successors(program, state, onlyCovered));
  }
  return outcomes;
}
