/** Puts something back, in place, as it was when it was saved. Any number of times. */
export type Restore = () => void;

/** Saves an object's public fields, but not what they point to. */
export function saveFields(object: object): Restore {
  const fields = { ...object };
  return () => void Object.assign(object, fields);
}

/** Saves which elements an array has. */
export function saveElements(array: unknown[]): Restore {
  const elements = array.slice();
  return () => {
    array.length = elements.length;
    for (let i = 0; i < elements.length; i++) array[i] = elements[i];
  };
}

export function inTurn(...restores: (Restore | undefined)[]): Restore {
  return () => {
    for (const restore of restores) restore?.();
  };
}
