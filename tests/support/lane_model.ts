// The parallel add and subtract instructions, one lane at a time, in plain
// arithmetic with no bit operators.
export const PREFIXES = ["S", "Q", "SH", "U", "UQ", "UH"];
export const SUFFIXES = ["ADD8", "SUB8", "ADD16", "SUB16", "ASX", "SAX"];

/** `ge` is undefined where the instruction leaves those flags alone. */
export function laneModel(
  prefix: string,
  suffix: string,
  a: number,
  b: number,
) {
  const count = suffix.endsWith("8") ? 4 : 2;
  const span = 2 ** (32 / count);
  const min = prefix.startsWith("U") ? 0 : -span / 2;
  const max = min + span - 1;
  const lane = (x, i) => {
    const bits = Math.floor(x / span ** i) % span;
    return bits > max ? bits - span : bits;
  };
  let value = 0;
  let ge = 0;
  for (let i = 0; i < count; i++) {
    const adds = suffix.startsWith("ADD") ||
      suffix === (i === 1 ? "ASX" : "SAX");
    const other = lane(b, suffix.endsWith("X") ? 1 - i : i);
    let result = lane(a, i) + (adds ? other : -other);
    if (result >= (prefix === "U" && adds ? span : 0)) {
      ge += count === 4 ? 2 ** i : 3 * 4 ** i;
    }
    if (prefix.endsWith("Q")) result = Math.min(max, Math.max(min, result));
    if (prefix.endsWith("H")) result = Math.floor(result / 2);
    value += (result + 2 * span) % span * span ** i;
  }
  return { value, ge: prefix === "S" || prefix === "U" ? ge : undefined };
}
