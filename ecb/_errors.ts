/** Shows a value in an error message so that `"1"`, `1n` and `1` differ. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** The error for an argument that is not an integer from `min` to `max`. */
export function rangeError(
  caller: string,
  parameter: string,
  value: unknown,
  min: number,
  max: number | bigint,
): RangeError {
  return new RangeError(
    `${caller}: ${parameter} must be an integer in ${min}..${max}, got ${
      show(value)
    }`,
  );
}

/** The error for an argument of the wrong kind. */
export function typeError(
  caller: string,
  parameter: string,
  value: unknown,
  expected: string,
): TypeError {
  return new TypeError(
    `${caller}: ${parameter} must be ${expected}, got ${show(value)}`,
  );
}

/** Throws unless `value` is an integer from `min` to `max`. */
export function checkRange(
  caller: string,
  parameter: string,
  value: number,
  min: number,
  max: number,
): void {
  if (!(Number.isInteger(value) && value >= min && value <= max)) {
    throw rangeError(caller, parameter, value, min, max);
  }
}
