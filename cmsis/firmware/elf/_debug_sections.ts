// The sections of debug information, unpacked when they are first read.
import { unzlibSync } from "fflate";
import { CorruptError, Reader } from "./_reader.ts";

const SHF_COMPRESSED = 0x800;
const ZLIB = 1;
/** Both kinds of header are this long: ELF's, and that of GNU's `.zdebug_`. */
const HEADER_BYTES = 12;
/** Deflate cannot do better, so a header that claims more is corrupt. */
const MAX_RATIO = 1032;
const ADLER_MODULUS = 65521;

interface Stored {
  readonly name: string;
  readonly flags: number;
  readonly bytes: Uint8Array;
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return high * 0x1_0000 + low;
}

function unpack({ name, flags, bytes }: Stored): Uint8Array {
  const isGnu = name.startsWith(".z");
  if (!isGnu && (flags & SHF_COMPRESSED) === 0) return bytes;
  const header = new Reader(bytes, name).take(HEADER_BYTES);
  const view = new DataView(header.buffer, header.byteOffset);
  const size = isGnu ? view.getUint32(8) : view.getUint32(4, true);
  try {
    if (size <= MAX_RATIO * bytes.length) {
      const unpacked = unzlibSync(bytes.subarray(HEADER_BYTES), {
        out: new Uint8Array(size),
      });
      // fflate does not look at the checksum, which ends the stream.
      const stated = new DataView(bytes.buffer, bytes.byteOffset).getUint32(
        bytes.length - 4,
      );
      if (unpacked.length === size && adler32(unpacked) === stated) {
        return unpacked;
      }
    }
  } catch {
    // The same is said of either.
  }
  throw new CorruptError(`${name} cannot be unpacked`);
}

export class DebugSections {
  /** They are compressed in a way that is not read, and so count as absent. */
  readonly areUnreadable: boolean;
  readonly #stored = new Map<string, Stored>();
  readonly #unpacked = new Map<string, Uint8Array>();

  constructor(sections: readonly Stored[]) {
    const debug = sections.filter(({ name }) => /^\.z?debug_/.test(name));
    this.areUnreadable = debug.some(({ flags, bytes }) =>
      flags & SHF_COMPRESSED && bytes[0] !== ZLIB
    );
    if (this.areUnreadable) return;
    for (const it of debug) this.#stored.set(it.name.replace(".z", "."), it);
  }

  /** One that is absent is empty. */
  get(name: string): Uint8Array {
    let bytes = this.#unpacked.get(name);
    if (bytes === undefined) {
      const stored = this.#stored.get(name);
      this.#unpacked.set(
        name,
        bytes = stored ? unpack(stored) : new Uint8Array(0),
      );
    }
    return bytes;
  }
}
