/** Adds `value` to the list that `index` keeps under `key`. */
export function append<Key, Value>(
  index: Map<Key, Value[]>,
  key: Key,
  value: Value,
): void {
  const known = index.get(key);
  if (known === undefined) index.set(key, [value]);
  else known.push(value);
}
