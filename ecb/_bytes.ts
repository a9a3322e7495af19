import { isInRange, show, typeError } from "./_errors.ts";

/** Throws unless `size` bytes at `offset` lie inside `bytes`. */
export function checkSpan(
  caller: string,
  bytes: Uint8Array,
  offset: number,
  size: number,
): void {
  // Probing the two ends shares its bounds checks with the access that follows.
  const fits = bytes instanceof Uint8Array && typeof offset === "number" &&
    bytes[offset] !== undefined && bytes[offset + size - 1] !== undefined;
  if (!fits) checkSpanSlowly(caller, bytes, offset, size);
}

function checkSpanSlowly(
  caller: string,
  bytes: Uint8Array,
  offset: number,
  size: number,
): void {
  if (typedArrayName(bytes) !== "Uint8Array") {
    throw typeError(caller, "bytes", bytes, "a Uint8Array");
  }
  const last = bytes.length - size;
  if (isInRange(offset, 0, last)) return;
  const allowed = last < 0
    ? "no offset fits"
    : `offset must be an integer in 0..${last}`;
  throw new RangeError(
    `${caller}: needs ${size} of ${bytes.length} bytes, so ${allowed}, got ${
      show(offset)
    }`,
  );
}

/** Also knows arrays from another realm, which `instanceof` does not. */
export function typedArrayName(value: unknown): string | undefined {
  const isTypedArray = ArrayBuffer.isView(value) && "length" in value;
  return isTypedArray ? (value as Uint8Array)[Symbol.toStringTag] : undefined;
}
