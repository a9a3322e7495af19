// Where a description's registers and fields lie, and what a write does to them.
import { show } from "../../../ecb/_errors.ts";
import type {
  BitAccess,
  PeripheralDescription,
  RegisterDescription,
} from "../description.ts";
import {
  at,
  checkInteger,
  checkObject,
  eachEntry,
  unknown,
} from "./_mistakes.ts";

const ACCESSES = ["rw", "r", "w", "rc_w1", "rc_w0", "rs"];
const REGISTER_KEYS = [
  "at",
  "reset",
  "access",
  "bits",
  "writable",
  "alias",
  "sets",
  "clears",
  "toggles",
  "dma",
];
const PERIPHERAL_KEYS = [
  "name",
  "base",
  "registers",
  "state",
  "defines",
  "mirrors",
  "lines",
  "rules",
  "counters",
  "retains",
  "lacks",
];
const MAX_WORD = 0xffffffff;
const FIELD = /^(\w+) +(\d+)(?::(\d+))?(?: +(\w+))?$/;

/** A register, a field or a word of state. */
export interface Place {
  /** Its index among the peripheral's words. */
  readonly slot: number;
  readonly shift: number;
  /** Unshifted. Undefined for state, which may hold any number. */
  readonly mask: number | undefined;
}

export interface Register extends Place {
  readonly name: string;
  readonly description: RegisterDescription;
  /** The bits with each kind of access. */
  readonly masks: Readonly<Record<BitAccess, number>>;
}

/** The word after the processor has written `value` to these `lanes`. */
export function afterWrite(
  { masks }: Register,
  word: number,
  value: number,
  lanes: number,
): number {
  const cleared = masks.rw | masks.rc_w1 & value | masks.rc_w0 & ~value;
  return (word & ~(cleared & lanes) | (masks.rw | masks.rs) & value & lanes) >>>
    0;
}

function checkIdentifier(name: unknown): void {
  if (typeof name === "string" && /^[a-z_]\w*$/i.test(name)) return;
  throw new RangeError(`${show(name)} is no name that C would take`);
}

function toAccess(name: string): BitAccess {
  if (!ACCESSES.includes(name)) throw unknown("access", name, ACCESSES);
  return name as BitAccess;
}

export class RegisterMap {
  readonly description: PeripheralDescription;
  /** In the order of their slots, which come first. */
  readonly registers: Register[] = [];
  readonly byOffset: Map<number, Register> = new Map();
  /** By name. A field is also there by its own name, which is null if two have it. */
  readonly places: Map<string, Place | null> = new Map();
  readonly resetWords: number[] = [];
  readonly size: number;

  constructor(description: PeripheralDescription) {
    at("the description", () => {
      checkObject(description, PERIPHERAL_KEYS);
      checkIdentifier(description.name);
    });
    const { name, base, registers, state } = this.description = description;
    eachEntry(`${name}.registers`, registers ?? null, (it, key) => {
      this.#addRegister(key, typeof it === "number" ? { at: it } : it);
    });
    eachEntry(`${name}.state`, state, (value, key) => {
      checkInteger("its value", value, Number.MAX_SAFE_INTEGER);
      const slot = this.resetWords.push(value) - 1;
      this.#name(key, { slot, shift: 0, mask: undefined });
    });
    for (const [path, place] of [...this.places]) {
      const [, field] = path.split(".");
      const other = this.places.get(field);
      const isOwnName = field in registers || field in (state ?? {});
      if (field === undefined || isOwnName) continue;
      this.places.set(field, other === undefined ? place : null);
    }
    this.size = Math.max(0, ...this.byOffset.keys()) + 4;
    at(name, () => {
      checkInteger("base", base, 2 ** 32 - this.size);
      if (base % 4 !== 0) throw new RangeError("base must be a multiple of 4");
    });
  }

  register(name: string): Register {
    const found = this.registers.find((it) => it.name === name);
    if (found !== undefined) return found;
    throw unknown("register", name, this.registers.map((it) => it.name));
  }

  place(name: string): Place {
    const place = this.places.get(name);
    if (place) return place;
    if (place === undefined) {
      const defined = Object.keys(this.description.defines ?? {});
      throw unknown("name", name, [...this.places.keys(), ...defined]);
    }
    const paths = [...this.places.keys()].filter((it) =>
      it.endsWith(`.${name}`)
    );
    throw new RangeError(`${name} may be ${paths.join(" or ")}; say which`);
  }

  #name(name: string, place: Place): void {
    checkIdentifier(name.split(".").at(-1));
    if (this.places.has(name)) throw new RangeError(`${name} is named twice`);
    this.places.set(name, place);
  }

  #addRegister(name: string, description: RegisterDescription): void {
    checkObject(description, REGISTER_KEYS);
    const { at: offset, reset = 0, access = "rw", bits = "" } = description;
    checkInteger("at", offset, MAX_WORD);
    checkInteger("reset", reset, MAX_WORD);
    const other = this.byOffset.get(offset);
    if (other) throw new RangeError(`${other.name} has the same offset`);
    if (offset % 4 !== 0) throw new RangeError("at must be a multiple of 4");
    const slot = this.resetWords.push(reset) - 1;
    const masks = { rw: 0, r: 0, w: 0, rc_w1: 0, rc_w0: 0, rs: 0 };
    let taken = 0;
    for (const text of String(bits).split(",").filter((it) => it.trim())) {
      const [, field, high, low = high, kind = access] =
        FIELD.exec(text.trim()) ?? [];
      const mask = 2 ** (+high - +low + 1) - 1;
      if (field === undefined || +high > 31 || +low > +high) {
        throw new RangeError(
          `${show(text.trim())} in bits is no field such as "MODE 3:1 rw"`,
        );
      }
      if (taken & mask << +low) {
        throw new RangeError(`${field} overlaps another field`);
      }
      taken |= mask << +low;
      masks[toAccess(kind)] |= mask << +low;
      this.#name(`${name}.${field}`, { slot, shift: +low, mask });
    }
    masks[toAccess(access)] |= ~taken;
    const register = {
      name,
      description,
      masks,
      slot,
      shift: 0,
      mask: MAX_WORD,
    };
    this.#name(name, register);
    this.registers.push(register);
    this.byOffset.set(offset, register);
  }
}
