// Where a call's arguments and result lie, by the Arm procedure call standard.
import {
  type Layout,
  NUMBERS,
  type RecordLayout,
  type Signature,
} from "../c/_layout.ts";

/** The place of one word. */
export interface Slot {
  readonly in: "core" | "fpu" | "stack";
  /** A register's number, or the words from the SP. */
  readonly index: number;
}

export interface Convention {
  readonly parameters: readonly (readonly Slot[])[];
  /** Undefined if the caller passes the address of a place for it in r0. */
  readonly result: readonly Slot[] | undefined;
  readonly stackWords: number;
}

const CORE_REGISTERS = 4;
const FPU_WORDS = 16;

function slots(place: Slot["in"], first: number, count: number): Slot[] {
  return Array.from(
    { length: count },
    (_, i) => ({ in: place, index: first + i }),
  );
}

/** The size of its floats, if it holds floats of one size, and not even padding else. */
function floatSize(type: Layout): number | undefined {
  if (type.kind === "float") return type.size;
  if (type.kind === "array") return floatSize(type.element);
  if (type.kind !== "record" || type.isByReference) return;
  let filled = 0;
  for (const { offset, type: { size } } of type.members) {
    if (offset <= filled) filled = Math.max(filled, offset + size);
  }
  const [size, ...others] = type.members.map((member) =>
    floatSize(member.type)
  );
  return filled === type.size && others.every((it) => it === size)
    ? size
    : undefined;
}

/** The words in each of its elements, if it travels in the FPU's registers. */
function fpuStride(type: Layout): number | undefined {
  const size = floatSize(type);
  if (size === 2) return type.kind === "float" ? 1 : undefined;
  return size !== undefined && type.size <= 4 * size ? size / 4 : undefined;
}

export function isByReference(type: Layout): type is RecordLayout {
  return type.kind === "record" && type.isByReference === true;
}

/** Whether it starts in an even register or stack word. */
export function isDoubleAligned(type: Layout): boolean {
  return ((type as RecordLayout).argumentAlign ?? type.align) >= 8;
}

export function wordsIn(type: Layout): number {
  return Math.ceil(type.size / 4);
}

export function conventionOf(
  signature: Signature,
  hasHardFloat: boolean,
): Convention {
  const { result: type } = signature;
  const usesFpu = (signature.hasHardFloat ?? hasHardFloat) &&
    !signature.isVariadic;
  let result: Slot[] | undefined = [];
  if (type && usesFpu && fpuStride(type)) {
    result = slots("fpu", 0, wordsIn(type));
  } else if (type?.kind === "record" && (type.size > 4 || type.isByReference)) {
    result = undefined;
  } else if (type) result = slots("core", 0, wordsIn(type));

  let [core, stack] = [result ? 0 : 1, 0];
  const isFree = Array.from({ length: FPU_WORDS }, () => true);
  const onStack = (type: Layout, count: number) => {
    if (isDoubleAligned(type)) stack += stack % 2;
    return slots("stack", (stack += count) - count, count);
  };
  const parameters = signature.parameters.map((declared) => {
    const type = isByReference(declared) ? NUMBERS.u32 : declared;
    const [count, stride] = [
      wordsIn(type),
      usesFpu ? fpuStride(type) : undefined,
    ];
    if (stride !== undefined) {
      // A single can fill the gap that a double has left.
      const first = isFree.findIndex((_, i) =>
        i % stride === 0 && i + count <= FPU_WORDS &&
        isFree.slice(i, i + count).every(Boolean)
      );
      if (first < 0) return isFree.fill(false), onStack(type, count);
      isFree.fill(false, first, first + count);
      return slots("fpu", first, count);
    }
    if (isDoubleAligned(type)) core += core % 2;
    const room = Math.max(CORE_REGISTERS - core, 0);
    const inCore = count <= room ? count : stack === 0 ? room : 0;
    const head = slots("core", core, inCore);
    core = inCore < count ? CORE_REGISTERS : core + count;
    return inCore < count ? [...head, ...onStack(type, count - inCore)] : head;
  });
  return { parameters, result, stackWords: stack };
}
