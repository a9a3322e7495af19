// MD5, from RFC 1321. Use it for checksums only: collisions are easy to make,
// so it protects against accidents and not against attackers.
import {
  ecb_peek_le_u32_u,
  ecb_poke_le_u32_u,
  ecb_poke_le_u64_u,
  ecb_rotl32,
} from "@firmbits/firmbits/ecb";

const BLOCK = 64;
const LENGTH_OFFSET = 56;
const T = Int32Array.from(
  { length: 64 },
  (_, i) => Math.floor(2 ** 32 * Math.abs(Math.sin(i + 1))),
);
const X = new Int32Array(16);

// V8 folds a local constant, but reloads an import at every use.
const peek = ecb_peek_le_u32_u;
const rotl = ecb_rotl32;

export interface Md5Context {
  state: Int32Array;
  /** The bytes of the block that is not full yet. */
  buffer: Uint8Array;
  length: number;
}

/**
 * The RFC's F and G are rearranged so that each step waits less for the last.
 */
function transform(state: Int32Array, bytes: Uint8Array, offset: number): void {
  let a = state[0], b = state[1], c = state[2], d = state[3];
  for (let i = 0; i < 16; i += 4) {
    // Loaded as they are needed, so that the loads overlap the arithmetic.
    X[i] = peek(bytes, offset + 4 * i);
    X[i + 1] = peek(bytes, offset + 4 * i + 4);
    X[i + 2] = peek(bytes, offset + 4 * i + 8);
    X[i + 3] = peek(bytes, offset + 4 * i + 12);
    a = a + X[i] + T[i] + (d ^ b & (c ^ d)) | 0;
    a = b + rotl(a, 7) | 0;
    d = d + X[i + 1] + T[i + 1] + (c ^ a & (b ^ c)) | 0;
    d = a + rotl(d, 12) | 0;
    c = c + X[i + 2] + T[i + 2] + (b ^ d & (a ^ b)) | 0;
    c = d + rotl(c, 17) | 0;
    b = b + X[i + 3] + T[i + 3] + (a ^ c & (d ^ a)) | 0;
    b = c + rotl(b, 22) | 0;
  }
  for (let i = 16; i < 32; i += 4) {
    a = a + X[5 * i + 1 & 15] + T[i] + (c & ~d) + (b & d) | 0;
    a = b + rotl(a, 5) | 0;
    d = d + X[5 * i + 6 & 15] + T[i + 1] + (b & ~c) + (a & c) | 0;
    d = a + rotl(d, 9) | 0;
    c = c + X[5 * i + 11 & 15] + T[i + 2] + (a & ~b) + (d & b) | 0;
    c = d + rotl(c, 14) | 0;
    b = b + X[5 * i & 15] + T[i + 3] + (d & ~a) + (c & a) | 0;
    b = c + rotl(b, 20) | 0;
  }
  for (let i = 32; i < 48; i += 4) {
    a = a + X[3 * i + 5 & 15] + T[i] + (c ^ d ^ b) | 0;
    a = b + rotl(a, 4) | 0;
    d = d + X[3 * i + 8 & 15] + T[i + 1] + (b ^ c ^ a) | 0;
    d = a + rotl(d, 11) | 0;
    c = c + X[3 * i + 11 & 15] + T[i + 2] + (a ^ b ^ d) | 0;
    c = d + rotl(c, 16) | 0;
    b = b + X[3 * i + 14 & 15] + T[i + 3] + (d ^ a ^ c) | 0;
    b = c + rotl(b, 23) | 0;
  }
  for (let i = 48; i < 64; i += 4) {
    a = a + X[7 * i & 15] + T[i] + (c ^ (b | ~d)) | 0;
    a = b + rotl(a, 6) | 0;
    d = d + X[7 * i + 7 & 15] + T[i + 1] + (b ^ (a | ~c)) | 0;
    d = a + rotl(d, 10) | 0;
    c = c + X[7 * i + 14 & 15] + T[i + 2] + (a ^ (d | ~b)) | 0;
    c = d + rotl(c, 15) | 0;
    b = b + X[7 * i + 5 & 15] + T[i + 3] + (d ^ (c | ~a)) | 0;
    b = c + rotl(b, 21) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}

export function md5Init(): Md5Context {
  return {
    state: Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476),
    buffer: new Uint8Array(BLOCK),
    length: 0,
  };
}

export function md5Update(context: Md5Context, data: Uint8Array): void {
  const { state, buffer } = context;
  let at = 0;
  while (at < data.length) {
    const used = context.length % BLOCK;
    const taken = Math.min(BLOCK - used, data.length - at);
    if (taken === BLOCK) {
      transform(state, data, at);
    } else {
      buffer.set(data.subarray(at, at + taken), used);
      if (used + taken === BLOCK) transform(state, buffer, 0);
    }
    at += taken;
    context.length += taken;
  }
}

/** The 16-byte digest. As in C, the context is spent afterwards. */
export function md5Final(context: Md5Context): Uint8Array {
  const padding = BLOCK - (context.length + BLOCK - LENGTH_OFFSET) % BLOCK;
  const trailer = new Uint8Array(padding + 8);
  trailer[0] = 0x80;
  ecb_poke_le_u64_u(trailer, padding, BigInt(context.length) * 8n);
  md5Update(context, trailer);
  const digest = new Uint8Array(16);
  context.state.forEach((word, i) => ecb_poke_le_u32_u(digest, 4 * i, word));
  return digest;
}
