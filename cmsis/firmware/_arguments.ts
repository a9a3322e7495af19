// Values as the words of a call, in both directions.
import { typeError } from "../../ecb/_errors.ts";
import {
  arrayLayout,
  FUNCTION_POINTER,
  type Layout,
  NUMBERS,
  type Signature,
} from "../c/_layout.ts";
import { S0 } from "../core/_follower.ts";
import { allocate } from "../core/memory/_allocate.ts";
import { detachedView } from "../core/memory/_detached.ts";
import { wordOf } from "../core/memory/_encoding.ts";
import { Initial, isPlainObject } from "../core/memory/_initial.ts";
import type { Pointer } from "../core/memory/_pointer.ts";
import type { CoreValues } from "../core/memory/_values.ts";
import { RecordView, toPointer } from "../core/memory/_view.ts";
import { isByReference, type Slot, wordsIn } from "./_aapcs.ts";
import { type Cpu, FloatRegisters, SP } from "./thumb/_cpu.ts";
import { saveFloatsIfOwed } from "./thumb/_lazy_floats.ts";

/** The type that `value` travels as where the debug information gives none. */
function promoted(value: unknown, isVariadic: boolean): Layout {
  if (typeof value === "bigint") return NUMBERS.u64;
  if (typeof value === "function") return FUNCTION_POINTER;
  if (isVariadic && value instanceof Float64Array) return NUMBERS.f64;
  return isVariadic && typeof value === "number" && !Number.isInteger(value)
    ? NUMBERS.f64
    : NUMBERS.u32;
}

/** The signature of one call: `declared`, with the types of any further `args`. */
export function signatureFor(
  caller: string,
  declared: Signature | undefined,
  args: readonly unknown[],
): Signature {
  if (declared === undefined) {
    const fraction = args.find((it) =>
      typeof it === "number" && !Number.isInteger(it)
    );
    if (fraction !== undefined) {
      throw typeError(
        caller,
        "an argument",
        fraction,
        "an integer, since there is no debug information; compile with -g, or use declare",
      );
    }
    return {
      result: NUMBERS.u32,
      parameters: args.map((it) => promoted(it, false)),
      isVariadic: false,
    };
  }
  const { parameters, isVariadic } = declared;
  if (args.length === parameters.length) return declared;
  if (isVariadic && args.length > parameters.length) {
    const rest = args.slice(parameters.length).map((it) => promoted(it, true));
    return { ...declared, parameters: [...parameters, ...rest] };
  }
  const wanted = parameters.map(({ name }) => name).join(", ");
  throw new TypeError(
    `${caller}: it takes ${parameters.length} arguments (${wanted}), got ${args.length}`,
  );
}

function structBytes(
  caller: string,
  parameter: string,
  values: CoreValues,
  type: Layout,
  value: unknown,
): ArrayLike<number> {
  if (isPlainObject(value)) {
    const initial = new Initial(caller, values);
    initial.add(type, 0, value, parameter);
    return initial.toBytes(type.size);
  }
  if (
    RecordView.is(value) && RecordView.isDetached(value) &&
    RecordView.placeOf(value).type.size === type.size
  ) {
    return RecordView.bytesOf(value);
  }
  const pointer = toPointer(value);
  if (pointer?.type.size !== type.size) {
    throw typeError(
      caller,
      parameter,
      value,
      `a view of ${type.name}, or a plain object`,
    );
  }
  pointer.addressFor(caller, values.machine, type.size);
  return (pointer.cast(arrayLayout(NUMBERS.u8, type.size)) as Pointer)
    .toArray() as number[];
}

/** Converts as C would for a prototype, and takes any pointer for any other. */
export function toWords(
  caller: string,
  parameter: string,
  values: CoreValues,
  type: Layout,
  value: unknown,
): number[] {
  if (type.kind === "record") {
    const bytes = structBytes(caller, parameter, values, type, value);
    return Array.from(
      { length: wordsIn(type) },
      (_, i) => wordOf(bytes, 4 * i),
    );
  }
  const pointer = typeof value === "object" ? toPointer(value) : undefined;
  const isWord = type.size === 4 && type.kind !== "float";
  if (isWord && pointer) {
    return [pointer.addressFor(caller, values.machine, 0) | 0];
  }
  if (isWord && (value === null || typeof value === "number")) {
    return [value! | 0];
  }
  if (value instanceof Float64Array && value.length === 1) value = value[0];
  if (type.kind === "integer" && typeof value === "boolean") {
    value = Number(value);
  }
  if (
    type.kind === "integer" && type.size === 8 && Number.isSafeInteger(value)
  ) value = BigInt(value as number);
  const [low, high] = values.encode(caller, parameter, type, value);
  // A narrow integer is extended by whoever passes it.
  return type.size === 8 ? [low, high] : [
    type.size < 4 && type.kind === "integer"
      ? values.decode(type, low, 0) as number
      : low,
  ];
}

/** Replay strings count on the addresses of objects, so under `explore` a result has one at once. */
export function staysOutOfRam({ machine }: CoreValues, type: Layout): boolean {
  return (!machine.mayBeObserved || machine.isTimed) && !isByReference(type);
}

/** A struct is copied into a new object. */
export function fromWords(
  values: CoreValues,
  type: Layout,
  words: readonly number[],
): unknown {
  if (type.kind !== "record") return values.decode(type, words[0], words[1]);
  if (staysOutOfRam(values, type)) {
    return detachedView(
      values,
      type,
      Array.from(
        { length: type.size },
        (_, i) => words[i >> 2] >>> 8 * i & 0xff,
      ),
    );
  }
  const view = allocate("a call", values, type, undefined, undefined);
  const { address } = toPointer(view)!;
  for (let i = 0; i < type.size; i++) {
    values.machine.memory.ram.write(address + i, 1, words[i >> 2] >>> 8 * i);
  }
  return view;
}

/** `toWords` for an argument. A class that travels by reference is copied first. */
export function argumentWords(
  caller: string,
  parameter: string,
  values: CoreValues,
  type: Layout,
  value: unknown,
): number[] {
  const words = toWords(caller, parameter, values, type, value);
  return isByReference(type)
    ? [toPointer(fromWords(values, type, words))!.address | 0]
    : words;
}

export function readSlots(cpu: Cpu, slots: readonly Slot[]): number[] {
  return slots.map((slot) => {
    if (slot.in === "stack") {
      return cpu.loadSaved(cpu.r[SP] + 4 * slot.index | 0);
    }
    return slot.in === "core"
      ? cpu.r[slot.index]
      : cpu.fpu?.words[slot.index] ?? 0;
  });
}

/** The registers among them, as a follower numbers them. */
export function registersOf(slots: readonly Slot[]): number[] {
  return slots.filter((it) => it.in !== "stack").map((it) =>
    it.in === "fpu" ? S0 + it.index : it.index
  );
}

export function writeSlots(
  cpu: Cpu,
  slots: readonly Slot[],
  words: readonly number[],
): void {
  slots.forEach((slot, i) => {
    if (slot.in === "core") cpu.r[slot.index] = words[i];
    else if (slot.in === "fpu") {
      saveFloatsIfOwed(cpu);
      (cpu.fpu ??= new FloatRegisters()).words[slot.index] = words[i];
    } else cpu.storeSaved(cpu.r[SP] + 4 * slot.index | 0, words[i]);
  });
}
