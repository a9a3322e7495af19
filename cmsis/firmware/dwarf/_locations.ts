// Where the debug information says that a function finds its arguments.
import { Reader } from "../elf/_reader.ts";
import { type Entry, TAG } from "./_entries.ts";
import { locationsIn } from "./_ranges.ts";

const OP = {
  reg0: 0x50,
  breg0: 0x70,
  regx: 0x90,
  fbreg: 0x91,
  piece: 0x93,
  cfa: 0x9c,
} as const;
/** DWARF's numbers for s0 and d0. */
const [S0, D0] = [64, 256];

/** The place of a parameter's first word. */
export type Location =
  /** At the function's first instruction. */
  | { readonly in: "core" | "fpu"; readonly index: number }
  /** After its prologue. With no `register`, it is counted from the SP at the call. */
  | {
    readonly in: "frame";
    readonly register: number | undefined;
    readonly offset: number;
  }
  /** The compiler has put a constant in its place. */
  | { readonly in: "code" };

/** The first expression of a list, and the address from which it holds. */
function firstOfList(
  { unit }: Entry,
  list: number,
): { start: number; expression: Uint8Array } | undefined {
  for (const first of locationsIn(unit, list)) return first;
}

function decode(
  expression: Uint8Array,
  frameBase: unknown,
): Location | undefined {
  const reader = new Reader(expression, "a location");
  const operation = reader.u8();
  const operand = operation === OP.regx
    ? reader.uleb()
    : operation === OP.fbreg || operation >>> 4 === OP.breg0 >>> 4
    ? reader.sleb()
    : 0;
  if (!reader.isAtEnd && expression[reader.at] !== OP.piece) return;
  if (operation >= OP.reg0 && operation < OP.reg0 + 4) {
    return { in: "core", index: operation - OP.reg0 };
  }
  if (operation === OP.regx) {
    const index = operand >= D0 ? 2 * (operand - D0) : operand - S0;
    return index >= 0 && index < 16 ? { in: "fpu", index } : undefined;
  }
  if (operation >>> 4 === OP.breg0 >>> 4) {
    return { in: "frame", register: operation & 15, offset: operand };
  }
  if (
    operation !== OP.fbreg || !(frameBase instanceof Uint8Array) ||
    frameBase.length !== 1
  ) return;
  if (frameBase[0] === OP.cfa) {
    return { in: "frame", register: undefined, offset: operand };
  }
  if (frameBase[0] >>> 4 === OP.reg0 >>> 4) {
    return { in: "frame", register: frameBase[0] & 15, offset: operand };
  }
}

/** One for each parameter of the function at `pc`, undefined where it is not told. */
export function parameterLocations(
  fn: Entry,
  pc: number,
): (Location | undefined)[] {
  const own = fn.children.filter(({ tag }) => tag === TAG.parameter);
  // An optimised copy lists them in any order, each with its origin.
  const declared = fn.unit.follow(fn.values.origin)?.children.filter((
    { tag },
  ) => tag === TAG.parameter);
  const ordered = own.some(({ values }) => values.origin !== undefined)
    ? declared?.map((origin) =>
      own.find((it) => it.origins.includes(origin))
    ) ?? []
    : own;
  // DWARF 2 spells the SP at the call out as a list, which starts with the SP itself.
  const { frameBase: stated } = fn.values;
  const isCallersSp = typeof stated === "number" &&
    firstOfList(fn, stated)?.expression.join() === `${OP.breg0 + 13},0`;
  const frameBase = isCallersSp ? Uint8Array.of(OP.cfa) : stated;
  return ordered.map((parameter) => {
    const { location, constant } = parameter?.values ?? {};
    if (constant !== undefined) return { in: "code" };
    const first = typeof location === "number"
      ? firstOfList(fn, location)
      : { start: pc, expression: location };
    if (
      !(first?.expression instanceof Uint8Array) ||
      first.expression.length === 0
    ) return;
    const found = decode(first.expression, frameBase);
    // Later on, a register says nothing of where the argument came in.
    return found?.in === "frame" || first.start >>> 1 === pc >>> 1
      ? found
      : undefined;
  });
}
