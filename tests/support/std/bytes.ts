// The names of @std/bytes that the project uses, over node:buffer.
import { Buffer } from "node:buffer";

export function concat(buffers: Uint8Array[]): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.concat(buffers));
}

export function startsWith(source: Uint8Array, prefix: Uint8Array): boolean {
  return Buffer.compare(source.subarray(0, prefix.length), prefix) === 0;
}
