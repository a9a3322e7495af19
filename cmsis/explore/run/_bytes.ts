// Copies and hashes of typed arrays. One that has not changed shares those it had before.
import type { Restore } from "../../core/_saving.ts";
import { userCode } from "../../core/_user_code.ts";
import { Hash } from "./_hash.ts";

type Bytes = ArrayBufferView | ArrayBuffer;

interface Snapshot {
  readonly copy: Uint8Array;
  readonly hash: Hash;
  /** `userCode.runs` when the array was last known to equal it. */
  checkedAt: number;
}

const latest = /* @__PURE__ */ new WeakMap<Bytes, Snapshot>();

function bytesOf(it: Bytes): Uint8Array {
  return ArrayBuffer.isView(it)
    ? new Uint8Array(it.buffer, it.byteOffset, it.byteLength)
    : new Uint8Array(it);
}

/** Words are four times faster, where they fit. */
function unitsOf(bytes: Uint8Array, asWords: boolean): Int32Array | Uint8Array {
  return asWords
    ? new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4)
    : bytes;
}

function areEqual(bytes: Uint8Array, copy: Uint8Array): boolean {
  const asWords = (bytes.byteOffset | bytes.length) % 4 === 0;
  if (bytes.length !== copy.length) return false;
  const [a, b] = [unitsOf(bytes, asWords), unitsOf(copy, asWords)];
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function takeSnapshot(bytes: Uint8Array): Snapshot {
  const copy = bytes.slice();
  const hash = new Hash().add(copy.length);
  const units = unitsOf(copy, copy.length % 4 === 0);
  for (let i = 0; i < units.length; i++) hash.add(units[i]);
  return { copy, hash, checkedAt: -1 };
}

/** Unless TypeScript `isRunning`, only a call of it since the last time can have changed it. */
export function snapshotOf(array: Bytes, isRunning: boolean): Snapshot {
  let snapshot = latest.get(array);
  if (!isRunning && snapshot?.checkedAt === userCode.runs) return snapshot;
  const bytes = bytesOf(array);
  if (snapshot === undefined || !areEqual(bytes, snapshot.copy)) {
    latest.set(array, snapshot = takeSnapshot(bytes));
  }
  snapshot.checkedAt = isRunning ? -1 : userCode.runs;
  return snapshot;
}

export function restoreOf(array: Bytes, snapshot: Snapshot): Restore {
  return () => {
    const isUnchanged = latest.get(array) === snapshot &&
      snapshot.checkedAt === userCode.runs;
    if (!isUnchanged) bytesOf(array).set(snapshot.copy);
    latest.set(array, snapshot);
    snapshot.checkedAt = userCode.runs;
  };
}
