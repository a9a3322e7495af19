// What the load and store instructions do, whatever their encoding.
import { type Access, access } from "../../core/memory/_access.ts";
import { type Cpu, PC, SP } from "./_cpu.ts";
import type { Run } from "./_encoding.ts";

const READ_ONE_OF_MANY = /* @__PURE__ */ access("read", 4, {
  alignedOnly: true,
});
const WRITE_ONE_OF_MANY = /* @__PURE__ */ access("write", 4, {
  alignedOnly: true,
});

/** What a single load or store moves. */
export interface Kind {
  readonly isLoad: boolean;
  readonly size: number;
  readonly signed?: boolean;
}

/** At `r[n] + offset`, which is by far the commonest form. */
export function transferAt(
  { isLoad, size, signed }: Kind,
  t: number,
  n: number,
  offset: number,
): Run {
  if (!isLoad) {
    return size === 4
      ? (cpu) => cpu.store(cpu.r[n] + offset | 0, 4, cpu.r[t])
      : (cpu) => cpu.store(cpu.r[n] + offset | 0, size, cpu.r[t]);
  }
  if (t === PC) {
    return (cpu) => cpu.branchExchange(cpu.load(cpu.r[n] + offset | 0, 4));
  }
  if (t === SP && size === 4) {
    return (cpu) => {
      const [from, to] = [cpu.r[SP], cpu.load(cpu.r[n] + offset | 0, 4)];
      cpu.threads?.moved(from >>> 0, to >>> 0, "load");
      cpu.r[SP] = to;
    };
  }
  if (size === 4) {
    return (cpu) => void (cpu.r[t] = cpu.load(cpu.r[n] + offset | 0, 4));
  }
  const unused = signed ? 32 - 8 * size : 0;
  return (cpu) =>
    void (cpu.r[t] = cpu.load(cpu.r[n] + offset | 0, size) << unused >> unused);
}

/** At `r[n] + (r[m] << shift)`. */
export function transferIndexed(
  { isLoad, size, signed }: Kind,
  t: number,
  n: number,
  m: number,
  shift: number,
): Run {
  if (!isLoad) {
    return (cpu) =>
      cpu.store(cpu.r[n] + (cpu.r[m] << shift) | 0, size, cpu.r[t]);
  }
  const unused = signed ? 32 - 8 * size : 0;
  return (cpu) => {
    const value =
      cpu.load(cpu.r[n] + (cpu.r[m] << shift) | 0, size) << unused >> unused;
    if (t === PC) cpu.branchExchange(value);
    else cpu.r[t] = value;
  };
}

export function loadLiteral(
  { size, signed }: Kind,
  t: number,
  address: number,
): Run {
  const unused = signed ? 32 - 8 * size : 0;
  if (t === PC) return (cpu) => cpu.branchExchange(cpu.load(address, 4));
  return (cpu) => void (cpu.r[t] = cpu.load(address, size) << unused >> unused);
}

/** At `r[n] + before`, after which `r[n]` moves by `step`. */
export function transferAndMove(
  { isLoad, size, signed }: Kind,
  t: number,
  n: number,
  before: number,
  step: number,
): Run {
  if (n === SP && size === 4 && before === Math.min(step, 0)) {
    if (step === (isLoad ? 4 : -4)) return isLoad ? pop([t]) : push([t]);
  }
  const unused = signed ? 32 - 8 * size : 0;
  return (cpu) => {
    const base = cpu.r[n];
    if (!isLoad) {
      if (n === SP) cpu.checkSp(base + step | 0);
      cpu.store(base + before | 0, size, cpu.r[t]);
    } else {
      const value = cpu.load(base + before | 0, size) << unused >> unused;
      if (t === PC) cpu.branchExchange(value);
      else cpu.r[t] = value;
    }
    cpu.r[n] = base + step;
  };
}

/** An exclusive, ordered or unprivileged one. `d` takes a store's status. */
export function transferAs(
  how: Access,
  { isLoad, signed }: Kind,
  t: number,
  n: number,
  offset: number,
  d?: number,
): Run {
  const unused = signed ? 32 - 8 * how.size : 0;
  return (cpu) => {
    const address = cpu.r[n] + offset | 0;
    if (isLoad) {
      return void (cpu.r[t] = cpu.loadAs(how, address) << unused >> unused);
    }
    const status = cpu.storeAs(how, address, cpu.r[t]);
    if (d !== undefined) cpu.r[d] = status;
  };
}

export function registersIn(list: number): number[] {
  return Array.from({ length: 16 }, (_, i) => i).filter((i) => list >> i & 1);
}

function beforeWord(cpu: Cpu, index: number): void {
  cpu.movedCount = index;
  // A handler that comes now has the earlier words moved again.
  if (cpu.isObserved && cpu.restartsIfPreempted && index > 0) {
    cpu.machine.memory.watcher?.exposed();
  }
}

/**
 * Loads `count` words into `cpu.moved`, so that no register changes until the
 * last has come. An interrupt can land between any two.
 */
export function loadWords(
  cpu: Cpu,
  address: number,
  count: number,
  restarts: boolean,
): number[] {
  const { moved } = cpu;
  cpu.restartsIfPreempted = restarts;
  for (let i = cpu.movedCount; i < count; i++) {
    beforeWord(cpu, i);
    moved[i] = cpu.loadAligned(READ_ONE_OF_MANY, address + 4 * i | 0);
  }
  cpu.movedCount = 0;
  cpu.restartsIfPreempted = false;
  return moved;
}

export function storeWords(
  cpu: Cpu,
  address: number,
  from: Int32Array,
  indices: readonly number[],
  restarts: boolean,
): void {
  cpu.restartsIfPreempted = restarts;
  for (let i = cpu.movedCount; i < indices.length; i++) {
    beforeWord(cpu, i);
    cpu.storeAligned(
      WRITE_ONE_OF_MANY,
      address + 4 * i | 0,
      cpu.moved[i] = from[indices[i]],
    );
  }
  cpu.movedCount = 0;
  cpu.restartsIfPreempted = false;
}

/** From `r[n] + before` up, after which `r[n]` moves by `step`. */
export function transferMany(
  isLoad: boolean,
  registers: readonly number[],
  n: number,
  before: number,
  step: number,
  restarts: boolean,
): Run {
  const size = 4 * registers.length;
  if (
    n === SP && step === (isLoad ? size : -size) && before === Math.min(step, 0)
  ) {
    return isLoad ? pop(registers) : push(registers);
  }
  return (cpu) => {
    const { r } = cpu;
    const base = r[n];
    if (!isLoad) {
      if (n === SP) cpu.checkSp(base + step | 0);
      storeWords(cpu, base + before | 0, r, registers, restarts);
      r[n] = base + step;
      return;
    }
    const words = loadWords(cpu, base + before | 0, registers.length, restarts);
    r[n] = base + step;
    for (let i = 0; i < registers.length; i++) r[registers[i]] = words[i];
    if (registers[registers.length - 1] === PC) cpu.branchExchange(r[PC]);
  };
}

export function push(registers: readonly number[]): Run {
  return (cpu) => pushWords(cpu, cpu.r, registers);
}

export function pushWords(
  cpu: Cpu,
  from: Int32Array,
  indices: readonly number[],
): void {
  const sp = cpu.r[SP] - 4 * indices.length | 0;
  cpu.checkSp(sp);
  for (let i = 0; i < indices.length; i++) {
    cpu.storeSaved(sp + 4 * i | 0, from[indices[i]]);
    cpu.noteOnStack?.(i, sp + 4 * i >>> 0, 4, true);
  }
  cpu.r[SP] = sp;
}

export function pop(registers: readonly number[]): Run {
  const returns = registers[registers.length - 1] === PC;
  return (cpu) => {
    popWords(cpu, cpu.r, registers);
    if (returns) cpu.branchExchange(cpu.r[PC]);
  };
}

export function popWords(
  cpu: Cpu,
  to: Int32Array,
  indices: readonly number[],
): void {
  const sp = cpu.r[SP];
  cpu.stack?.beforeRise();
  for (let i = 0; i < indices.length; i++) {
    to[indices[i]] = cpu.loadSaved(sp + 4 * i | 0);
    cpu.noteOnStack?.(i, sp + 4 * i >>> 0, 4, false);
  }
  cpu.r[SP] = sp + 4 * indices.length;
  if (cpu.isObserved) cpu.release(sp, cpu.r[SP]);
}
