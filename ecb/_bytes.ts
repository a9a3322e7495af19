import { rangeError, typeError } from "./_errors.ts";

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

/** Also lets through arrays from another realm, which fail `instanceof`. */
function checkSpanSlowly(
  caller: string,
  bytes: Uint8Array,
  offset: number,
  size: number,
): void {
  if (bytes?.[Symbol.toStringTag] !== "Uint8Array") {
    throw typeError(caller, "bytes", bytes, "a Uint8Array");
  }
  const last = bytes.length - size;
  if (offset >>> 0 === offset && offset <= last) return;
  throw rangeError(
    caller,
    `offset, for ${size} of ${bytes.length} bytes,`,
    offset,
    0,
    last,
  );
}
