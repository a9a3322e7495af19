import { show, typeError } from "./_errors.ts";

/** Throws unless `size` bytes at `offset` lie inside `bytes`. */
export function checkSpan(
  caller: string,
  bytes: Uint8Array,
  offset: number,
  size: number,
): void {
  const fits = bytes instanceof Uint8Array && Number.isInteger(offset) &&
    offset >= 0 && offset + size <= bytes.length;
  if (!fits) throw spanError(caller, bytes, offset, size);
}

function spanError(
  caller: string,
  bytes: unknown,
  offset: number,
  size: number,
): Error {
  if (!(bytes instanceof Uint8Array)) {
    return typeError(caller, "bytes", bytes, "a Uint8Array");
  }
  const last = bytes.length - size;
  const allowed = last < 0
    ? "no offset fits"
    : `offset must be an integer in 0..${last}`;
  return new RangeError(
    `${caller}: needs ${size} of ${bytes.length} bytes, so ${allowed}, got ${
      show(offset)
    }`,
  );
}
