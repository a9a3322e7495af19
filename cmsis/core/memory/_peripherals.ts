// Puts a user's registers and memory on the bus.
import { checkRange, typeError } from "../../../ecb/_errors.ts";
import { type Layout, memberOf, type RecordLayout } from "../../c/_layout.ts";
import {
  checkBoolean,
  checkFunction,
  checkKeys,
  checkName,
  checkNotPromise,
  checkNumber,
} from "../_checks.ts";
import { hex } from "../_faults.ts";
import type { Machine } from "../_machine.ts";
import { overlapsFixedRegister, PRIVATE_BUS } from "../system/_system_space.ts";
import { lanesOf, wrap } from "./_access.ts";
import { fallbackOf, type HookedBlock } from "./_fallback.ts";
import { BIT_BAND_ALIASES } from "./_bit_band.ts";
import { overlaps, type Span } from "./_objects.ts";
import { Region } from "./_region.ts";

interface Hooks {
  read?(index: number): number;
  write?(value: number, index: number): void;
}

/** A register with the peripheral's side attached. */
interface Hooked extends Span {
  readonly read: (() => number) | undefined;
  readonly write: ((value: number) => void) | undefined;
  /** Within its own hooks, a register just stores. */
  isBusy: boolean;
}

function checkVacant(
  caller: string,
  machine: Machine,
  span: Span,
  alignment: number,
): void {
  const refuse = (problem: string) =>
    new RangeError(`${caller}: ${hex(span.start)} ${problem}`);
  if (span.start % alignment !== 0) {
    throw refuse(`is not a multiple of ${alignment}`);
  }
  machine.memory.checkVacant(caller, span);
  if (overlapsFixedRegister(span)) throw refuse("is already a register");
  if (machine.bitBand && BIT_BAND_ALIASES.some((it) => overlaps(it, span))) {
    throw refuse("overlaps a bit-band alias");
  }
}

export function mapMemory(
  machine: Machine,
  start: number,
  size: number,
  options: { readOnly?: boolean; name?: string; init?: ArrayLike<number> },
): void {
  const caller = "core.memory";
  checkRange(caller, "size", size, 1, 2 ** 32);
  checkKeys(caller, "options", options, ["readOnly", "name", "init"]);
  const { readOnly = false, name, init = [] } = options;
  checkBoolean(caller, "readOnly", readOnly);
  checkName(caller, name);
  checkRange(caller, "the length of init", init?.length, 0, size);
  const region = new Region(start, start + size, name, readOnly);
  checkVacant(caller, machine, region, 4);
  if (overlaps(region, PRIVATE_BUS)) {
    throw new RangeError(`${caller}: ${hex(start)} overlaps the private bus`);
  }
  for (let i = 0; i < init.length; i++) {
    checkNumber(caller, "each byte of init", init[i]);
    region.write(start + i, 1, init[i]);
  }
  machine.memory.map(region);
}

function attach(
  caller: string,
  machine: Machine,
  span: Span,
  hooks: Hooks,
  label: string,
  index: number[],
): Hooked {
  const { read, write } = hooks;
  if (read !== undefined) checkFunction(caller, `${label}.read`, read);
  if (write !== undefined) checkFunction(caller, `${label}.write`, write);
  const at = index.slice(-1) as [number];
  const callRead = read?.bind(hooks, ...at);
  return {
    start: span.start,
    end: span.end,
    isBusy: false,
    read: read && (() => {
      const value = machine.asHook(callRead!);
      if (typeof value === "number") return value;
      const subject = `register ${label}`;
      throw typeError(subject, "the result of read()", value, "a number");
    }),
    write: write && ((value) => {
      const result = machine.asHook(() => write.call(hooks, value, ...at));
      if (typeof result !== "object") return;
      checkNotPromise(`write() of register ${label}`, result);
    }),
  };
}

/** Maps one 32-bit register that has no storage. */
export function mapRegister(
  machine: Machine,
  start: number,
  hooks: Hooks,
  name: string | undefined,
): void {
  const caller = "core.register";
  const span = { start, end: start + 4 };
  checkVacant(caller, machine, span, 4);
  if (hooks?.read === undefined && hooks?.write === undefined) {
    const expected = "an object with read, write or both";
    throw typeError(caller, "handlers", hooks, expected);
  }
  const label = name ?? hex(start);
  const { read, write } = attach(caller, machine, span, hooks, label, []);
  machine.memory.map({
    start,
    end: span.end,
    name,
    type: undefined,
    refusal(isWrite, size) {
      if (!isWrite) return read ? undefined : "finds a write-only register";
      if (!write) return "finds a read-only register";
      if (size < 4) return "finds a register that takes only 32-bit writes";
    },
    read: (address) => read!() >>> (address << 3),
    write: (_address, _size, value) => write!(value >>> 0),
  });
}

/** Walks `hooks` along `type`, and attaches those that it finds. */
function attachAll(
  machine: Machine,
  type: Layout,
  start: number,
  hooks: object,
  label: string,
  index: number[],
): Hooked[] {
  const caller = "core.peripheral";
  if (type.kind === "array") {
    return Array.from({ length: type.length }, (_, i) => {
      const at = start + i * type.element.size;
      return attachAll(machine, type.element, at, hooks, label, [i]);
    }).flat();
  }
  if (type.kind !== "record") {
    checkKeys(caller, `the hooks of ${label}`, hooks, ["read", "write"]);
    if (type.size > 4 || start % type.size !== 0) {
      throw new TypeError(
        `${caller}: ${label} must be an aligned register of 8, 16 or 32 bits`,
      );
    }
    const span = { start, end: start + type.size };
    return [attach(caller, machine, span, hooks, label, index)];
  }
  if (typeof hooks !== "object" || hooks === null) {
    throw typeError(caller, `the hooks of ${label}`, hooks, "an object");
  }
  const found: Hooked[] = [];
  for (const [field, inner] of Object.entries(hooks)) {
    const { type: fieldType, offset, bits } = memberOf(caller, type, field);
    const name = `${label}.${field}`;
    if (bits !== undefined) {
      throw new TypeError(
        `${caller}: ${name} is a bit-field; put it in a union with its whole register, and hook that`,
      );
    }
    if (inner === undefined) continue;
    const at = start + offset;
    found.push(...attachAll(machine, fieldType, at, inner, name, index));
  }
  return found;
}

/** Where a block's registers keep their values. */
type Bits = Pick<Region, "read" | "write">;

/** A block of registers, which store their values unless they are hooked. */
class RegisterBlock implements HookedBlock {
  readonly start: number;
  readonly end: number;
  readonly name: string;
  readonly type: Layout;
  readonly storage: Region | undefined;
  readonly #bits: Bits;
  readonly #hooked: readonly Hooked[];
  readonly #reached: Hooked[][] = [];

  constructor(
    span: Span,
    name: string,
    type: Layout,
    hooked: Hooked[],
    bits: Bits,
  ) {
    this.start = span.start;
    this.end = span.end;
    this.name = name;
    this.type = type;
    this.storage = bits instanceof Region ? bits : undefined;
    this.#bits = bits;
    this.#hooked = hooked;
  }

  read(address: number, size: number): number {
    let word = this.#bits.read(address, size) << (address << 3);
    for (const register of this.#reachedBy(address, size)) {
      const { start, end, read } = register;
      if (read === undefined || register.isBusy) continue;
      const lanes = lanesOf(start, end - start);
      register.isBusy = true;
      try {
        word = word & ~lanes | read() << (start << 3) & lanes;
      } finally {
        register.isBusy = false;
      }
    }
    return word >>> (address << 3);
  }

  write(address: number, size: number, value: number): void {
    this.#bits.write(address, size, value);
    for (const register of this.#reachedBy(address, size)) {
      const { start, end, write } = register;
      if (write === undefined || register.isBusy) continue;
      register.isBusy = true;
      try {
        const isWhole = start === address && end - start === size;
        const bits = isWhole ? value : this.#bits.read(start, end - start);
        write(wrap({ size: end - start, signed: false }, bits));
      } finally {
        register.isBusy = false;
      }
    }
  }

  hasHookAt(address: number): boolean {
    return address >= this.start && address < this.end &&
      this.#reachedBy(address - address % 4, 4).length > 0;
  }

  #reachedBy(address: number, size: number): readonly Hooked[] {
    const key = 4 * (address - this.start) + size - 1;
    return this.#reached[key] ??= this.#find(address, address + size);
  }

  /** Of a union's hooked members, an access reaches the one of its width. */
  #find(start: number, end: number): Hooked[] {
    const reached: Hooked[] = [];
    for (const register of this.#hooked) {
      if (register.start >= end || register.end <= start) continue;
      if (register.start === start && register.end === end) return [register];
      if (!reached.some((it) => overlaps(it, register))) reached.push(register);
    }
    return reached;
  }
}

export function mapPeripheral(
  machine: Machine,
  start: number,
  type: RecordLayout,
  hooks: object,
  name: string,
): void {
  const span = { start, end: start + type.size };
  checkVacant("core.peripheral", machine, span, Math.min(type.align, 4));
  const hooked = attachAll(machine, type, start, hooks, name, []);
  const storage = new Region(span.start, span.end);
  machine.memory.map(new RegisterBlock(span, name, type, hooked, storage));
}

/** Gives hooks to registers of the chip's description. */
export function hookDescribed(
  machine: Machine,
  start: number,
  type: RecordLayout,
  hooks: object,
  name: string,
): void {
  const fallback = fallbackOf(machine);
  const span = { start, end: start + type.size };
  const hooked = attachAll(machine, type, start, hooks, name, []);
  fallback.hooked = [
    ...fallback.hooked,
    new RegisterBlock(span, name, type, hooked, fallback),
  ];
  machine.memory.watcher?.created();
}
