// Moves inputs into a core or into typed arrays, and reads back what a call has left.
import { arrayLayout, type Layout } from "../c/_layout.ts";
import { allocate } from "../core/memory/_allocate.ts";
import { isArrayLike, isPlainObject } from "../core/memory/_initial.ts";
import { Pointer } from "../core/memory/_pointer.ts";
import type { CoreValues } from "../core/memory/_values.ts";
import { RecordView, toPointer } from "../core/memory/_view.ts";
import { fieldsOf } from "./_arbitraries.ts";
import { targetOf } from "./_inputs.ts";

const MAX_DEPTH = 8;
const MAX_SHOWN = 40;

const TYPED_ARRAYS: Readonly<Record<string, { from(values: never): unknown }>> =
  {
    u8: Uint8Array,
    i8: Int8Array,
    u16: Uint16Array,
    i16: Int16Array,
    u32: Uint32Array,
    i32: Int32Array,
    u64: BigUint64Array,
    i64: BigInt64Array,
    f32: Float32Array,
    f64: Float64Array,
  };

type Fields = Record<string, unknown>;

/** A copy of a struct or an array, with `change` made to each part. Anything else stays. */
function mapParts(
  type: Layout,
  value: unknown,
  change: (type: Layout, part: unknown, path: string) => unknown,
): unknown {
  if (type.kind === "array" && isArrayLike(value)) {
    return Array.from(value, (it, i) => change(type.element, it, `[${i}]`));
  }
  if (type.kind !== "record" || !isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, part]) => {
      const member = type.members.find((it) => it.name === name);
      return [name, member ? change(member.type, part, `.${name}`) : part];
    }),
  );
}

/** The type of what a pointer is to point to, going by the data for it. */
function pointeeOf(type: Layout, value: unknown): Layout {
  return isArrayLike(value)
    ? arrayLayout(targetOf(type), value.length)
    : targetOf(type);
}

/** Allocates what each pointer in `value` points to. */
export function inMemory(
  values: CoreValues,
  type: Layout,
  value: unknown,
  name: string,
): unknown {
  if (type.kind !== "pointer" || value === null) {
    return mapParts(
      type,
      value,
      (type, part, path) => inMemory(values, type, part, name + path),
    );
  }
  const pointee = pointeeOf(type, value);
  return allocate(
    `checkPort: ${name}`,
    values,
    pointee,
    inMemory(values, pointee, value, name),
    name,
  );
}

/** A copy in which arrays of numbers are typed arrays, and fields that were left out are 0. */
export function asPlain(type: Layout, value: unknown): unknown {
  if (type.kind === "pointer") {
    return value ? asPlain(pointeeOf(type, value), value) : null;
  }
  if (type.kind === "record") {
    return Object.fromEntries(
      fieldsOf(type).map((
        it,
      ) => [
        it.name,
        asPlain(it.type, (value as Fields | undefined)?.[it.name]),
      ]),
    );
  }
  if (type.kind !== "array") {
    return value ??
      (type.kind === "function"
        ? null
        : type.kind === "integer" && type.size === 8
        ? 0n
        : 0);
  }
  const elements = Array.from(
    { length: type.length },
    (_, i) => asPlain(type.element, (value as unknown[] | undefined)?.[i]),
  );
  return TYPED_ARRAYS[type.element.name]?.from(elements as never) ?? elements;
}

/**
 * The same data comes of a view, a `Ptr` and plain data. A pointer into an input stands for
 * all from there to that input's end, and any other for its address.
 */
export function snapshot(
  type: Layout,
  value: unknown,
  depth: number = 0,
): unknown {
  if (typeof value === "boolean") return Number(value);
  if (typeof value === "function") return `the function ${value.name}`;
  if (typeof value !== "object" || value === null) return value;
  if (type.kind === "record") {
    return Object.fromEntries(
      fieldsOf(type).map((
        it,
      ) => [it.name, snapshot(it.type, (value as Fields)[it.name], depth)]),
    );
  }
  const pointer = toPointer(value);
  if (type.kind === "pointer" && pointer) {
    const { objects } = Pointer.valuesOf(pointer).machine.memory;
    const { address } = pointer;
    const home = objects.find(({ start, end }) =>
      address >= start && address <= end
    );
    if (home === undefined || depth === MAX_DEPTH) {
      return `0x${address.toString(16)}`;
    }
    const target = targetOf(type);
    const length = Math.floor((home.end - address) / Math.max(target.size, 1));
    const whole = home.type!.kind === "record" && target.kind === "record"
      ? target
      : arrayLayout(target, length);
    return snapshot(
      whole,
      Pointer.valuesOf(pointer).refer({
        type: whole,
        address,
        bounds: home,
        packed: false,
      }),
      depth + 1,
    );
  }
  if (type.kind === "pointer") {
    return depth === MAX_DEPTH
      ? "deeper data"
      : snapshot(pointeeOf(type, value), value, depth + 1);
  }
  if (type.kind !== "array" || RecordView.is(value)) return value;
  return Array.from(
    pointer?.toArray() ?? value as unknown[],
    (it) => snapshot(type.element, it, depth),
  );
}

/** The path to the first part in which two snapshots differ, and the two values there. */
export function differenceOf(
  expected: unknown,
  actual: unknown,
): [path: string, expected: unknown, actual: unknown] | undefined {
  if (Object.is(expected, actual)) return;
  const [a, b] = [expected as Fields, actual as Fields];
  const areAlike = Object(a) === a && Object(b) === b &&
    Array.isArray(a) === Array.isArray(b) &&
    (!Array.isArray(a) || a.length === b.length);
  if (!areAlike) return ["", expected, actual];
  for (const key of Object.keys(a)) {
    const [path, ...values] = differenceOf(a[key], b[key]) ?? [];
    if (path !== undefined) {
      return [
        (Array.isArray(a) ? `[${key}]` : `.${key}`) + path,
        values[0],
        values[1],
      ];
    }
  }
}

export function format(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (Object.is(value, -0)) return "-0";
  if (isArrayLike(value)) {
    const shown = Array.from(value).slice(0, MAX_SHOWN).map(format);
    return `[${shown.join(", ")}${
      value.length > MAX_SHOWN ? `, and ${value.length - MAX_SHOWN} more` : ""
    }]`;
  }
  if (!isPlainObject(value)) {
    return typeof value === "function" ? "a function" : String(value);
  }
  return `{ ${
    Object.entries(value).map(([name, it]) => `${name}: ${format(it)}`).join(
      ", ",
    )
  } }`;
}
