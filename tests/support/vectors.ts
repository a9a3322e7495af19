/** Reads a file of tests/vectors/ as `[name, rows]` pairs. */
export function readVectors(file: string) {
  const text = Deno.readTextFileSync(
    new URL(`../vectors/${file}`, import.meta.url),
  );
  return Object.entries(
    JSON.parse(
      text,
      (_, value) =>
        typeof value === "string" ? BigInt(value.slice(0, -1)) : value,
    ),
  );
}
