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

export interface Md5Context {
  state: Int32Array;
  /** The bytes of the block that is not full yet. */
  buffer: Uint8Array;
  length: number;
}

/** Step `i`: a = b + ((a + f + X[k] + T[i]) <<< s). */
function step(
  a: number,
  b: number,
  f: number,
  k: number,
  i: number,
  s: number,
): number {
  return b + ecb_rotl32(a + f + X[k & 15] + T[i] | 0, s) | 0;
}

function transform(state: Int32Array, bytes: Uint8Array, offset: number): void {
  for (let k = 0; k < 16; k++) X[k] = ecb_peek_le_u32_u(bytes, offset + 4 * k);
  let a = state[0], b = state[1], c = state[2], d = state[3];
  for (let i = 0; i < 16; i += 4) {
    a = step(a, b, b & c | ~b & d, i, i, 7);
    d = step(d, a, a & b | ~a & c, i + 1, i + 1, 12);
    c = step(c, d, d & a | ~d & b, i + 2, i + 2, 17);
    b = step(b, c, c & d | ~c & a, i + 3, i + 3, 22);
  }
  for (let i = 16; i < 32; i += 4) {
    a = step(a, b, b & d | c & ~d, 5 * i + 1, i, 5);
    d = step(d, a, a & c | b & ~c, 5 * i + 6, i + 1, 9);
    c = step(c, d, d & b | a & ~b, 5 * i + 11, i + 2, 14);
    b = step(b, c, c & a | d & ~a, 5 * i, i + 3, 20);
  }
  for (let i = 32; i < 48; i += 4) {
    a = step(a, b, b ^ c ^ d, 3 * i + 5, i, 4);
    d = step(d, a, a ^ b ^ c, 3 * i + 8, i + 1, 11);
    c = step(c, d, d ^ a ^ b, 3 * i + 11, i + 2, 16);
    b = step(b, c, c ^ d ^ a, 3 * i + 14, i + 3, 23);
  }
  for (let i = 48; i < 64; i += 4) {
    a = step(a, b, c ^ (b | ~d), 7 * i, i, 6);
    d = step(d, a, b ^ (a | ~c), 7 * i + 7, i + 1, 10);
    c = step(c, d, a ^ (d | ~b), 7 * i + 14, i + 2, 15);
    b = step(b, c, d ^ (c | ~a), 7 * i + 5, i + 3, 21);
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
