// Gives C and C++ names a form that TypeScript takes, each once.

// deno-fmt-ignore
const RESERVED = `
  any arguments as async await bigint boolean break case catch class const continue debugger
  declare default delete do else enum eval export extends false finally for function globalThis if
  implements import in infer instanceof interface keyof let never new null number object package
  private protected public readonly return static string super switch symbol this throw true try
  type typeof undefined unique unknown var void while with yield NaN Infinity
  App arrayOf bitfield functionPointer pointerTo Ptr struct Struct union`.trim().split(/\s+/);

export class Identifiers {
  readonly #taken = new Set(RESERVED);

  /** `ns::Pair<int>` becomes `ns_Pair_int`, and `class` becomes `class_`. */
  take(name: string): string {
    const plain = name.replace(/\W+$/, "").replace(/\W+/g, "_").replace(
      /^(?=\d|$)/,
      "_",
    );
    let identifier = RESERVED.includes(plain) ? `${plain}_` : plain;
    for (let number = 2; this.#taken.has(identifier); number++) {
      identifier = `${plain}_${number}`;
    }
    this.#taken.add(identifier);
    return identifier;
  }
}

/** As a string, with nothing in it but printable ASCII. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[^ -~]/g,
    (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** As the key of a property. */
export function keyOf(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return /^[a-z_]\w*$/i.test(name) ? name : quoted(name);
}
