// One region of the MPU, decoded from its two words.

/** What an access wants, as a bit in a region's rights. */
export const READ = 1;
export const WRITE = 2;
export const EXECUTE = 4;

/** How the M7's data cache treats memory. */
export type CachePolicy = "uncached" | "write-through" | "write-back";

/** An enabled region. */
export interface MpuRegion {
  readonly number: number;
  readonly start: number;
  readonly end: number;
  /** A bit for each eighth that it leaves out. */
  readonly gaps: number;
  readonly privileged: number;
  readonly unprivileged: number;
  readonly policy: CachePolicy;
}

/** The rights that Armv7-M's AP field gives, privileged and not. */
// deno-fmt-ignore
const V7_RIGHTS = [[0, 0], [3, 0], [3, 1], [3, 3], [0, 0], [1, 0], [1, 1], [1, 1]];

function v7Policy(rasr: number): CachePolicy {
  const [tex, cb] = [rasr >>> 19 & 7, rasr >>> 16 & 3];
  // The M7 does not cache shareable memory.
  if (rasr & 1 << 18) return "uncached";
  if (tex >= 4) {
    return cb === 0 ? "uncached" : cb === 2 ? "write-through" : "write-back";
  }
  if (tex > 1 || cb < 2) return "uncached";
  return cb === 2 ? "write-through" : "write-back";
}

export function decodeV7(
  number: number,
  base: number,
  rasr: number,
): MpuRegion {
  const size = 2 ** ((rasr >>> 1 & 31) + 1);
  const start = base - base % size;
  const [privileged, unprivileged] = V7_RIGHTS[rasr >>> 24 & 7].map((rights) =>
    rights & READ && (rasr & 1 << 28) === 0 ? rights | EXECUTE : rights
  );
  const gaps = size >= 256 ? rasr >>> 8 & 0xff : 0;
  const policy = v7Policy(rasr);
  return {
    number,
    start,
    end: start + size,
    gaps,
    privileged,
    unprivileged,
    policy,
  };
}

export function decodeV8(
  number: number,
  rbar: number,
  rlar: number,
): MpuRegion {
  const rights = READ | (rbar & 4 ? 0 : WRITE) | (rbar & 1 ? 0 : EXECUTE);
  return {
    number,
    start: rbar - rbar % 32,
    end: rlar - rlar % 32 + 32,
    gaps: 0,
    privileged: rights,
    unprivileged: rbar & 2 ? rights : 0,
    policy: "uncached",
  };
}

export function holds(
  { start, end, gaps }: MpuRegion,
  address: number,
): boolean {
  if (address < start || address >= end) return false;
  return gaps === 0 ||
    (gaps >>> (address - start) / ((end - start) / 8) & 1) === 0;
}
