// Values of C's types: random ones, those at the edges, and all of them.
import * as fc from "fast-check";
import type {
  Layout,
  Member,
  NumberLayout,
  RecordLayout,
} from "../c/_layout.ts";
import { isBigint } from "../core/memory/_encoding.ts";

type Value = number | bigint;

/** Of fields that overlap, as a union's do, only the first has a value of its own. */
export function fieldsOf({ members }: RecordLayout): Member[] {
  let end = 0;
  return members.filter(({ offset, type, bits }) => {
    const start = 8 * offset + (bits?.shift ?? 0);
    if (start < end || type.size === 0) return false;
    end = start + (bits?.width ?? 8 * type.size);
    return true;
  });
}

function rangeOf(
  { signed, size }: NumberLayout,
  width: number = 8 * size,
): [min: bigint, max: bigint] {
  const count = 1n << BigInt(width);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

const FLOAT_EDGES = [
  0,
  1,
  -1,
  0.5,
  -0.5,
  0.1,
  1.5,
  2.5,
  -0,
  2 ** 15,
  2 ** 24 + 2,
  2 ** 31,
  -(2 ** 31),
  2 ** 32,
  1e10,
  -1e10,
  2 ** -149,
  3.4e38,
  Infinity,
  -Infinity,
  NaN,
];

/** The simplest come first. */
export function edgesOf(type: NumberLayout, width?: number): readonly Value[] {
  if (type.kind === "float") {
    return type.size === 8 ? FLOAT_EDGES : FLOAT_EDGES.map(Math.fround);
  }
  const [min, max] = rangeOf(type, width);
  const around = [7n, 8n, 15n, 16n, 31n, 32n].flatMap((
    bit,
  ) => [(1n << bit) - 1n, 1n << bit]);
  const edges = type.choices?.map(BigInt) ??
    [
      0n,
      1n,
      -1n,
      2n,
      31n,
      32n,
      ...around,
      max,
      min,
      max - 1n,
      min + 1n,
      max / 2n + 1n,
    ];
  return [...new Set(edges)].filter((it) => it >= min && it <= max).map((it) =>
    isBigint(type) ? it : Number(it)
  );
}

/** All the values of a narrow integer, the nearest to 0 first. Undefined for other types. */
export function allValuesOf(type: Layout): readonly number[] | undefined {
  if (type.kind !== "integer") return;
  if (type.choices || type.size > 2) return type.choices;
  return Array.from(
    { length: 2 ** (8 * type.size) },
    (_, i) => !type.signed ? i : i % 2 ? -(i + 1) / 2 : i / 2,
  );
}

/** The first of each choice spans the whole range, so that any value can shrink through it. */
function numberOf(type: NumberLayout, width?: number): fc.Arbitrary<Value> {
  const edges = fc.constantFrom(...edgesOf(type, width));
  if (type.choices) return edges;
  if (type.kind === "float") {
    const round = type.size === 8 ? Number : Math.fround;
    // Random bits are nearly all tiny or huge, and firmware's values are neither.
    const ordinary = [1e3, 1e6].map((scale) =>
      fc.integer({ min: -1e6, max: 1e6 }).map((it) => round(it / scale))
    );
    return fc.oneof(
      type.size === 8 ? fc.double() : fc.float(),
      ...ordinary,
      edges,
    );
  }
  const [min, max] = rangeOf(type, width);
  const between = (low: bigint, high: bigint): fc.Arbitrary<Value> =>
    isBigint(type)
      ? fc.bigInt({ min: low, max: high })
      : fc.integer({ min: Number(low), max: Number(high) });
  const smaller = [1n << 8n, 1n << 17n, 1n << 33n].filter((it) => it < max).map(
    (it) => between(type.signed ? -it : 0n, it),
  );
  return fc.oneof(
    { arbitrary: between(min, max), weight: 3 },
    ...smaller,
    edges,
  );
}

export function arrayOf(
  element: Layout,
  minLength: number,
  maxLength: number,
): fc.Arbitrary<unknown[]> {
  return fc.array(arbitraryOf(element), { minLength, maxLength, size: "max" });
}

/** A pointer within a struct is null, since nothing says what it points to. */
export function arbitraryOf(
  type: Layout,
  width?: number,
): fc.Arbitrary<unknown> {
  if (type.kind === "pointer" || type.kind === "function") {
    return fc.constant(null);
  }
  if (type.kind === "array") {
    return arrayOf(type.element, type.length, type.length);
  }
  if (type.kind !== "record") return numberOf(type, width);
  const fields = fieldsOf(type).map((
    it,
  ) => [it.name, arbitraryOf(it.type, it.bits?.width)]);
  return fc.record(Object.fromEntries(fields), { noNullPrototype: true });
}
