/** A file that ends early, or whose parts do not fit together. */
export class CorruptError extends RangeError {
  constructor(problem: string) {
    super(
      `Firmware: the ELF file is truncated or corrupt: ${problem}. Give the linker's output, read as bytes.`,
    );
  }
}

const MAX_STRING = 65_536;

/** Reads little-endian data, and never past its end. */
export class Reader {
  at: number;
  readonly bytes: Uint8Array;
  /** What the bytes are, for messages. */
  readonly name: string;

  constructor(bytes: Uint8Array, name: string, at = 0) {
    this.bytes = bytes;
    this.name = name;
    this.at = at;
  }

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** Up to 8 bytes. Past 2^53 the value is only near. */
  unsigned(size: number): number {
    const start = this.#claim(size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) {
      value = value * 256 + this.bytes[start + i];
    }
    return value;
  }

  u8(): number {
    return this.bytes[this.#claim(1)];
  }

  u16(): number {
    return this.unsigned(2);
  }

  u32(): number {
    return this.unsigned(4);
  }

  uleb(): number {
    return this.#leb(false);
  }

  sleb(): number {
    return this.#leb(true);
  }

  take(size: number): Uint8Array {
    const start = this.#claim(size);
    return this.bytes.subarray(start, start + size);
  }

  /** A string that ends in a zero byte. */
  string(): string {
    const length = this.bytes.subarray(this.at, this.at + MAX_STRING).indexOf(
      0,
    );
    if (length < 0) {
      throw new CorruptError(`a string in ${this.name} does not end`);
    }
    const bytes = this.take(length + 1).subarray(0, length);
    return bytes.every((byte) => byte < 0x80) && length < 1000
      ? String.fromCharCode(...bytes)
      : new TextDecoder().decode(bytes);
  }

  #leb(signed: boolean): number {
    let value = 0, scale = 1, byte = 0x80;
    for (let count = 0; byte & 0x80; count++, scale *= 128) {
      if (count === 19) {
        throw new CorruptError(`a number in ${this.name} does not end`);
      }
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    return signed && byte & 0x40 ? value - scale : value;
  }

  #claim(size: number): number {
    const start = this.at;
    if (!(start >= 0 && size >= 0 && start + size <= this.bytes.length)) {
      throw new CorruptError(
        `${size} bytes at ${start} lie outside the ${this.bytes.length} of ${this.name}`,
      );
    }
    this.at += size;
    return start;
  }
}
