// An enumerator of interrupt timings that shares no code with the library. It
// interprets a program on an explicit state, copies that state at every choice,
// and skips nothing.
//
// A program is { main, interrupts: [{ priority, times, code, marks }] }. Code
// is a list of [operation, argument]. An interrupt that `marks` adds 100 to
// cell 0 at the instant it arrives.

const MAIN = -1;

function startHandlers(program, state) {
  for (;;) {
    const top = state.frames.at(-1);
    let level = state.primask ? 0 : state.basepri || Infinity;
    for (const { id } of state.frames.slice(1)) {
      level = Math.min(level, program.interrupts[id].priority);
    }
    let next;
    program.interrupts.forEach(({ priority }, id) => {
      if (state.pending[id] && state.enabled[id] && priority < level) {
        [next, level] = [id, priority];
      }
    });
    if (next !== undefined) {
      state.pending[next] = state.monitor = false;
      state.frames.push({ id: next, pc: 0, register: 0 });
      state.log += `(${next}`;
    } else if (
      top.id !== MAIN && top.pc === program.interrupts[top.id].code.length
    ) {
      state.frames.pop();
      state.monitor = false;
      state.log += ")";
    } else return;
  }
}

const OPERATIONS = {
  load: (state, frame, n) => frame.register = state.cells[n % 2],
  store: (state, frame, n) => state.cells[n % 2] = frame.register + n,
  ldrex: (state, frame, n) =>
    [state.monitor, frame.register] = [true, state.cells[n % 2]],
  strex(state, frame, n) {
    if (state.monitor) state.cells[n % 2] = frame.register + n;
    [state.monitor, frame.register] = [false, state.monitor ? 0 : 1];
  },
  clrex: (state) => state.monitor = false,
  disable: (state) => state.primask = true,
  enable: (state) => state.primask = false,
  basepri: (state, _, n) => state.basepri = n,
  enableIrq: (state, _, n) => state.enabled[n % 2] = true,
  disableIrq: (state, _, n) => state.enabled[n % 2] = false,
  clearPending: (state, _, n) => state.pending[n % 2] = false,
  getPending: (state, frame, n) =>
    frame.register = Number(state.pending[n % 2]),
};

export const OPERATION_NAMES = Object.keys(OPERATIONS);

/**
 * Every outcome, as the handler entries, the values read and the final cells,
 * with the fewest preemptions that lead to it.
 */
export function enumerate(program) {
  const outcomes = new Map();
  const visit = (state) => {
    startHandlers(program, state);
    const frame = state.frames.at(-1);
    const code = frame.id === MAIN
      ? program.main
      : program.interrupts[frame.id].code;
    const isIdle = frame.pc === code.length;
    const ready = program.interrupts.map((_, id) => id).filter((id) =>
      state.left[id] > 0 && !state.pending[id]
    );
    for (const id of ready) {
      const copy = JSON.parse(JSON.stringify(state));
      copy.left[id]--;
      copy.pending[id] = true;
      if (!isIdle) copy.preemptions++;
      if (program.interrupts[id].marks) copy.cells[0] += 100;
      visit(copy);
    }
    if (!isIdle) {
      const [operation, argument] = code[frame.pc++];
      OPERATIONS[operation](state, frame, argument);
      if (/^(load|ldrex|strex|getPending)$/.test(operation)) {
        state.log += ` ${frame.register}`;
      } else if (operation === "store") state.log += " w";
      visit(state);
    } else if (ready.length === 0) {
      const outcome = `${state.log} = ${state.cells}`;
      outcomes.set(
        outcome,
        Math.min(state.preemptions, outcomes.get(outcome) ?? Infinity),
      );
    }
  };
  visit({
    cells: [0, 0],
    frames: [{ id: MAIN, pc: 0, register: 0 }],
    left: program.interrupts.map(({ times }) => times),
    pending: program.interrupts.map(() => false),
    enabled: program.interrupts.map(() => true),
    primask: false,
    basepri: 0,
    monitor: false,
    preemptions: 0,
    log: "",
  });
  return outcomes;
}
