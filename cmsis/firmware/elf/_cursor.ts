// Reads a mangled name, and gives up on one that is unknown or would take long.

const MAX_ITEMS = 500;
const MAX_LENGTH = 2000;
const UNKNOWN = { message: "the name cannot be read" };

/** A symbol's name in its source. */
export interface SourceName {
  readonly name: string;
  /** What tells overloads apart, such as `(int)`. */
  readonly parameters?: string;
  /** A constructor or destructor that is not the one for a whole object. */
  readonly isVariant?: boolean;
}

export class Cursor {
  at: number;
  readonly #text: string;
  #spent = 0;

  constructor(text: string, at: number) {
    this.#text = text;
    this.at = at;
  }

  get isAtEnd(): boolean {
    return this.at >= this.#text.length;
  }

  get next(): string {
    return this.#text[this.at] ?? this.fail();
  }

  attempt<T>(read: () => T): T | undefined {
    try {
      return this.#text.length > MAX_LENGTH ? undefined : read();
    } catch (error) {
      if (error !== UNKNOWN) throw error;
    }
  }

  fail(): never {
    throw UNKNOWN;
  }

  /** Counts an item, since back references can make a short name endless. */
  spend(): void {
    if (++this.#spent > MAX_ITEMS) this.fail();
  }

  bounded(text: string): string {
    return text.length > MAX_LENGTH ? this.fail() : text;
  }

  sees(text: string): boolean {
    return this.#text.startsWith(text, this.at);
  }

  takes(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.at += text.length;
    return isThere;
  }

  expect(text: string): void {
    if (!this.takes(text)) this.fail();
  }

  /** `pattern` must be sticky. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.#text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  /** A name whose length comes first. */
  counted(prefix: RegExp = /(\d+)/y): string {
    const length = Number((this.match(prefix) ?? this.fail())[1]);
    return this.#text.slice(this.at, this.at += length);
  }
}
