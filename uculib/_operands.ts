import { currentMachine } from "../cmsis/core/_current.ts";
import { addCallingModule } from "../cmsis/core/_location.ts";
import { asPointer } from "../cmsis/core/memory/_array_field.ts";
import type { Ptr } from "../cmsis/c/ptr.ts";
import { checkRange, show } from "../ecb/_errors.ts";

export type UnsignedArray = Uint8Array | Uint16Array | Uint32Array;

/** What a uculib function asks of its first two arguments. */
export interface Signature {
  readonly name: string;
  /** The element width. */
  readonly bits: 8 | 16 | 32;
  /** The largest value of the count's C type. */
  readonly maxCount: 0xff | 0xffff;
  /** Whether it touches one element more than its count. */
  readonly countsMoves?: boolean;
  /** Whether it masks interrupts, which it can do only on the current core. */
  readonly masks?: boolean;
}

/**
 * The quick test that lets a typed array of `length` skip {@linkcode hasWork}.
 */
export function fits(
  count: number,
  maxCount: 0xff | 0xffff,
  length: number,
): boolean {
  return (count & maxCount) === count && count > 0 && count <= length;
}

/** Also knows arrays from another realm, which `instanceof` does not. */
export function typedArrayName(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) && "length" in value
    ? (value as Uint8Array)[Symbol.toStringTag]
    : undefined;
}

/** Lets a timeline name the caller of these functions, and not a line of theirs. */
function stackInUculib(): string | undefined {
  return new Error().stack;
}

function checkKind({ name, bits }: Signature, block: unknown): void {
  const pointer = asPointer(block);
  if (
    pointer
      ? pointer.type.name === `u${bits}`
      : typedArrayName(block) === `Uint${bits}Array`
  ) return;
  const actual = pointer ? `a Ptr to ${pointer.type.name}` : show(block);
  throw new TypeError(
    `${name}: the array must be a Uint${bits}Array or a Ptr to u${bits}, got ${actual}`,
  );
}

/** Throws unless `count` suits the C type and a block of `length` elements. */
export function checkCount(
  { name, maxCount, countsMoves }: Signature,
  count: number,
  length: number,
): void {
  checkRange(name, "the count", count, 0, maxCount);
  const room = Math.max(countsMoves ? length - 1 : length, 0);
  if (count <= room) return;
  const hint = countsMoves ? "; pass the length minus one" : "";
  throw new RangeError(
    `${name}: the count must be in 0..${room} for an array of ${length}, got ${count}${hint}`,
  );
}

/**
 * Throws unless the arguments suit `signature`. False if there is nothing to
 * do, in which case `block` may be null.
 */
export function hasWork<T extends UnsignedArray | Ptr>(
  signature: Signature,
  block: T | null,
  count: number,
): block is T {
  checkCount(signature, count, Infinity);
  if (count === 0) return false;
  addCallingModule(stackInUculib);
  checkKind(signature, block);
  checkCount(signature, count, block!.length);
  if (signature.masks) {
    asPointer(block)?.addressFor(signature.name, currentMachine(), 0);
  }
  return true;
}

/** Checks the arguments in full, then calls the form that suits `block`. */
export function apply<T extends UnsignedArray>(
  signature: Signature,
  block: T | Ptr | null,
  count: number,
  onArray: (array: T, count: number) => void,
  onPointer: (pointer: Ptr, count: number) => void,
): void {
  if (!hasWork(signature, block, count)) return;
  if (asPointer(block)) onPointer(block as Ptr, count);
  else onArray(block as T, count);
}
